// Long texts: all is sent or refused with the count, and what is shown shortened says so.

import { mixedText, openSendForm, paste, saved, stored } from "./support/content.js";
import {
  agent,
  answerDialog,
  button,
  expect,
  link,
  open,
  region,
  row,
  test,
  visit,
} from "./support/fixtures.js";

const sentTexts = async (hub, user) => (await stored(hub, user, "tasks")).map((it) => it.content);

/** What the browser has to lay out. A page freezes on a megabyte of it. */
const charactersOnPage = (page) =>
  page.evaluate(
    () => document.body.textContent.length + (document.querySelector("textarea")?.textLength ?? 0),
  );

test("a paste of 16,002 characters can be edited, and is sent whole", async ({
  page,
  hub,
  ann,
}) => {
  const text = `${"line\n".repeat(3200)}尾🦀`;
  const dialog = await openSendForm(page, ann);
  await paste(dialog.getByLabel("What to do"), text);
  await page.keyboard.type("!");
  await button(dialog, "Send").click();
  await expect(region(page, "Request")).toContainText("16,003 characters");
  expect(await sentTexts(hub, ann)).toEqual([`${text}!`]);
});

test("a million characters are pasted and sent, and any more are refused with the count", async ({
  page,
  hub,
  ann,
}) => {
  const text = mixedText(1_000_000);
  const dialog = await openSendForm(page, ann, "Hi");
  await paste(dialog.getByLabel("What to do"), text);
  await expect(dialog).toContainText("A pasted text of 1,000,000 characters");
  expect(await charactersOnPage(page)).toBeLessThan(5000);
  await button(dialog, "Send").click();
  await expect(dialog.getByRole("alert")).toHaveText(
    "The task has 1,000,004 characters; the most is 1,000,000. Attach it as a file.",
  );
  expect(await sentTexts(hub, ann)).toEqual([]);

  await dialog.getByLabel("What to do").clear();
  await button(dialog, "Send").click();
  await expect(region(page, "Request")).toContainText("of 1,000,000 characters");
  expect((await sentTexts(hub, ann))[0] === text, "the hub has the same text").toBe(true);
});

test("long pastes follow the typed text in order, unless removed", async ({ page, hub, ann }) => {
  const [first, second, third] = [30_001, 30_002, 30_003].map(mixedText);
  const dialog = await openSendForm(page, ann, "Compare these");
  for (const text of [first, second, third]) await paste(dialog.getByLabel("What to do"), text);
  await button(dialog, "Remove pasted text of 30,002 characters").click();
  await button(dialog, "Send").click();
  await expect(dialog).toBeHidden();
  expect(await sentTexts(hub, ann)).toEqual([`Compare these\n\n${first}\n\n${third}`]);
});

test.describe("on a hub with a lower limit", () => {
  test.use({ config: "[limits]\ntext_characters = 12000" });

  test("the form counts as the hub does, and keeps a refused text", async ({ page, hub, ann }) => {
    const dialog = await openSendForm(page, ann);
    const field = dialog.getByLabel("What to do");
    for (const half of ["🦀".repeat(6000), "🦀".repeat(6001)]) await paste(field, half);
    await button(dialog, "Send").click();
    await expect(dialog.getByRole("alert")).toContainText("12,001 characters; the most is 12,000");
    await field.press("Backspace");
    await button(dialog, "Send").click();
    await expect(dialog).toBeHidden();
    expect(await sentTexts(hub, ann)).toEqual(["🦀".repeat(12_000)]);
  });
});

test("a short field refuses too much with the count", async ({ page, hub, ann }) => {
  const id = await (await agent(hub, ann, "boss")).send("worker", "Wait");
  await open(page, ann, `tasks/${id}`);
  for (const [address, opener, label, action, length] of [
    [`tasks/${id}`, "Reassign", "Agent", "Reassign", 201],
    [`tasks/${id}`, "Cancel task", "Reason", "Cancel task", 1001],
    ["access/tokens", "Create a token", "Name", "Create", 201],
  ]) {
    await visit(page, address);
    await button(page, opener).click();
    const field = page.getByRole("dialog").getByLabel(label);
    await paste(field, "x".repeat(length));
    await answerDialog(page, action);
    await expect(page.getByRole("alert")).toContainText(`${length} characters`);

    await paste(field, mixedText(1_000_000));
    await expect(field).toHaveJSProperty(
      "validationMessage",
      "Nothing was pasted: 1,000,000 characters are too many for this field.",
    );
    await expect(field).toHaveValue("x".repeat(length));
    await field.press("y");
    await expect(field).toHaveJSProperty("validationMessage", "");
    await button(page, "Close").click();
  }
});

test("a task's page shows megabytes in parts, and saves them whole", async ({ page, hub, ann }) => {
  const [boss, worker] = [await agent(hub, ann, "boss"), await agent(hub, ann, "worker")];
  const [request, context, result] = [1_000_000, 999_999, 45_000].map(mixedText);
  const id = await boss.send("worker", request, { context });
  await open(page, ann, `tasks/${id}`);
  await button(page, "Next part of the request").click();
  await worker.reply("boss", id, result);
  await expect(region(page, "Result")).toContainText("1–20,000 of 45,000 characters");
  await expect(region(page, "Request")).toContainText("20,001–40,000 of 1,000,000 characters");
  await expect(region(page, "Timeline")).toContainText("Start of 45,000 characters");
  expect(await charactersOnPage(page)).toBeLessThan(100_000);

  const [part, next] = [
    page.getByLabel("Text of the result"),
    button(page, "Next part of the result"),
  ];
  let read = await part.textContent();
  while (await next.isEnabled()) {
    await next.click();
    read += await part.textContent();
  }
  expect(read).toBe(result);
  for (const [name, text] of Object.entries({ request, context, result })) {
    const { content } = await saved(page, `Save all of the ${name}`);
    expect(content.equals(Buffer.from(text)), `the saved ${name} is whole`).toBe(true);
  }
});

test("lists fetch previews and mark them, both live and after a reload", async ({
  page,
  hub,
  ann,
}) => {
  const [boss, worker] = [await agent(hub, ann, "boss"), await agent(hub, ann, "worker")];
  const parent = await boss.send("lead", "Short and whole");
  const sizes = [];
  page.on("response", async (it) => {
    if (/api\/(tasks|status)/.test(it.url())) sizes.push(Number(it.headers()["content-length"]));
  });
  const marked = async (within, text, length) => {
    await expect(row(within, text)).toContainText(`…Start of ${length} characters`);
    await page.reload();
    await expect(row(within, text)).toContainText(`…Start of ${length} characters`);
  };

  await open(page, ann, "tasks");
  const long = `Long ${mixedText(499_995)}`;
  const id = await boss.send("worker", long, { parent_task_id: parent });
  await marked(page, "Long", "500,000");
  await expect(row(page, "Short and whole")).not.toContainText("Start of");
  await link(page, "Short and whole").click();
  await expect(row(region(page, "Delegation"), "Long")).toContainText("…");

  await visit(page, "overview");
  await worker.start(id);
  await marked(region(page, "Agents"), "Long", "500,000");
  await boss.report("blocked", { task: `Stuck ${"x".repeat(2994)}` });
  await marked(region(page, "Agents"), "Stuck", "3,000");
  expect(sizes.length).toBeGreaterThan(5);
  expect(Math.max(...sizes)).toBeLessThan(20_000);
});
