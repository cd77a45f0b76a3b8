// Questions from a task's recipient, their answers, and threads.

import { attach, mixedText, openSendForm, paste, saved, stored } from "./support/content.js";
import {
  addMember,
  agent,
  answerDialog,
  button,
  expect,
  link,
  loaded,
  open,
  region,
  row,
  sendTask,
  skipPause,
  test,
  visit,
} from "./support/fixtures.js";
import { SIZES, inspect } from "./support/looks.js";

const answerBox = (page) => page.getByLabel("Your answer");
const steps = (page) => region(page, "Timeline").getByRole("listitem");

const answerElsewhere = (hub, user, id, text) =>
  hub.ok("POST", `/api/tasks/${id}/answer`, { text }, user.token);

/** A task from `user` about which their `worker` has asked `question`. */
async function asked(hub, user, question) {
  const worker = await agent(hub, user, "worker");
  const id = await sendTask(hub, user, "Deploy the site");
  await worker.ask(id, question);
  return { worker, id };
}

async function reply(page, text) {
  await answerBox(page).fill(text);
  await button(page, "Send answer").click();
}

test("the overview lists and counts open questions as they come and go", async ({
  page,
  hub,
  ann,
}) => {
  const worker = await agent(hub, ann, "worker");
  const [first, second] = [await sendTask(hub, ann, "One"), await sendTask(hub, ann, "Two")];
  await page.clock.install();
  await open(page, ann);
  const card = region(page, "Open questions");
  await expect(card).toBeHidden();

  await worker.ask(second, "Which region?");
  await worker.ask(first, "May I delete it?");
  await expect(card.getByRole("status")).toHaveText("2 waiting");
  await skipPause(page);
  await expect(row(card, "")).toHaveText([/Which region\?worker/, /May I delete it\?worker/]);
  await answerElsewhere(hub, ann, second, "Europe");
  await worker.ask(second, "Which zone?");
  await skipPause(page);
  await expect(row(card, "")).toHaveText([/May I delete it/, /Which zone/]);
  await hub.ok("POST", `/api/tasks/${second}/cancel`, {}, ann.token);
  await expect(card.getByRole("status")).toHaveText("1 waiting");

  await link(card, "May I delete it?").click();
  await reply(page, "Yes");
  await expect(region(page, "Question")).toBeHidden();
  await visit(page, "overview");
  await expect(row(region(page, "Agents"), "worker")).toBeVisible();
  await expect(card).toBeHidden();
});

test("tasks that ask are marked, and have a live filter", async ({ page, hub, ann }) => {
  const { worker, id } = await asked(hub, ann, "Which region?");
  const other = await sendTask(hub, ann, "Count the files", { parent_task_id: id });
  await open(page, ann, "tasks");
  await expect(row(page, "Asking")).toHaveText([/Deploy the site.*Running/]);
  await link(page, "Asking").click();
  await expect(page).toHaveURL(/tasks\?network=\w+&asking=true$/);
  await expect(row(page, "")).toHaveText([/Deploy the site/]);

  await worker.ask(other, "Which folder?");
  await answerElsewhere(hub, ann, id, "Europe");
  await expect(row(page, "")).toHaveText([/Count the files.*Asking/]);
  await page.getByText("Filters", { exact: true }).click();
  await page.getByLabel("To", { exact: true }).fill("worker");
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL(/asking=true&to_name=worker$/);
  await visit(page, `tasks/${id}`);
  await expect(row(region(page, "Delegation"), "Count the files")).toContainText("Asking");
});

test("an admin whom a closed agent does not allow is told so, and gets no box", async ({
  page,
  hub,
  ann,
}) => {
  const [{ id }, bob] = [await asked(hub, ann, "Which region?"), await hub.register("bob")];
  await addMember(hub, ann, bob, "admin");
  const allow = (users) =>
    hub.ok("PUT", `/api/networks/${ann.network}/aliases/worker`, { senders: { users } }, ann.token);
  await allow([]);
  await open(page, bob, `tasks/${id}`, ann.network);
  await expect(region(page, "Question")).toContainText("not among the allowed senders of worker");
  await expect(answerBox(page)).toBeHidden();
  await allow(["bob"]);
  await page.reload();
  await reply(page, "Europe");
  await expect(region(page, "Question")).toBeHidden();
});

test("an answer reaches the agent, and the timeline tells it from a late answer", async ({
  page,
  hub,
  ann,
}) => {
  const { worker, id } = await asked(hub, ann, "Which region?");
  await page.clock.install();
  await open(page, ann, `tasks/${id}`);
  await expect(region(page, "Question")).toContainText(/from worker, open until.*Which region\?/);
  await reply(page, "Europe\nand only there");
  await expect(region(page, "Question")).toBeHidden();
  expect(await worker.ask(id)).toMatchObject({
    answer: "Europe\nand only there",
    answered_by: "ann",
  });

  await worker.ask(id, "Which zone?");
  await skipPause(page);
  await expect(region(page, "Question")).toContainText("Which zone?");
  await expect(answerBox(page)).toHaveValue("");
  await worker.reply("api", id, "Deployed.");
  await worker.replyLate("api", id, "One more thing.");
  await skipPause(page);
  await expect(steps(page)).toHaveText([
    /^Delivered by ann/,
    /^Running by worker/,
    /^Question by worker.*Which region\?/,
    /^Answer by ann.*Europe/,
    /^Question by worker.*Which zone\?/,
    /^Unanswered.*withdrawn/,
    /^Replied by worker/,
    /^Late answer by worker/,
  ]);
  await expect(page.getByRole("region", { name: "Late answer" })).toHaveText([/One more thing/]);
  await expect(region(page, "Question")).toBeHidden();
});

test("a question that runs out shows as unanswered", async ({ page, hub, ann }) => {
  const worker = await agent(hub, ann, "worker");
  const id = await sendTask(hub, ann, "Deploy the site");
  await open(page, ann, `tasks/${id}`);
  await worker.ask(id, "Anyone there?", { ttl_seconds: 1 });
  await expect(steps(page).last()).toContainText(/Unanswered.*nobody answered/, {
    timeout: 90_000,
  });
  await expect(region(page, "Question")).toBeHidden();
});

test("a draft survives live changes and other pages, and outlasts its question", async ({
  page,
  hub,
  ann,
}) => {
  const { worker, id } = await asked(hub, ann, "Which region?");
  await page.clock.install();
  await open(page, ann, `tasks/${id}`);
  await answerBox(page).fill("Eur");
  await worker.send("worker", "Look around", { parent_task_id: id });
  await expect(region(page, "Delegation")).toContainText("Look around");
  await page.keyboard.type("ope");
  await expect(answerBox(page)).toHaveValue("Europe");

  // This draws the whole console anew.
  await addMember(hub, await hub.register("bob"), ann, "member");
  await expect(page.getByLabel("Network", { exact: true }).getByRole("option")).toHaveCount(2);
  await expect(answerBox(page)).toHaveValue("Europe");
  await visit(page, "tasks");
  await answerElsewhere(hub, ann, id, "Asia");
  await visit(page, `tasks/${id}`);
  await expect(region(page, "Question")).toContainText(
    "This question has ended. Your draft is kept.",
  );
  await button(page, "Send answer").click();
  await expect(region(page, "Question").getByRole("alert")).toContainText("No question is open");
  await expect(answerBox(page)).toHaveValue("Europe");
  await button(page, "Discard the draft").click();
  await expect(region(page, "Question")).toBeHidden();
  await worker.ask(id, "Which zone?");
  await skipPause(page);
  await expect(region(page, "Question")).toContainText("Which zone?");
  await expect(answerBox(page)).toHaveValue("");
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("a draft answers a later question only when the user says so", async ({ page, hub, ann }) => {
  const { worker, id } = await asked(hub, ann, "May I read the logs?");
  await open(page, ann, `tasks/${id}`);
  const card = region(page, "Question");
  await answerBox(page).fill("Yes");
  await answerElsewhere(hub, ann, id, "Go ahead");
  await worker.ask(id, "May I drop a*b*c?");
  await expect(card).toContainText(/May I read the logs\?.*another is open/);
  await button(card, "Send answer").click();
  await expect(card.getByRole("alert")).toContainText("That question has ended");
  expect(await worker.ask(id)).toMatchObject({ answer: null, timed_out: true });

  await button(card, "Show the new question").click();
  await loaded(page);
  await expect(card).toContainText("May I drop a*b*c?");
  await expect(card.getByRole("alert")).toHaveCount(0);
  await expect(answerBox(page)).toHaveValue("Yes");
  await reply(page, "No");
  await expect(card).toBeHidden();
  expect(await worker.ask(id)).toMatchObject({ answer: "No" });
});

for (const role of ["viewer", "member"]) {
  test(`a ${role} who did not send the task reads its question, and who can answer`, async ({
    page,
    hub,
    ann,
  }) => {
    const { id } = await asked(hub, ann, "Which region?");
    const bob = await hub.register("bob");
    await addMember(hub, ann, bob, role);
    await open(page, bob, `tasks/${id}`, ann.network);
    await expect(region(page, "Question")).toContainText("Which region?");
    await expect(
      page.getByText("Only its sender ann, the network's owner or an admin can answer."),
    ).toBeVisible();
    await expect(answerBox(page)).toBeHidden();
    await expect(button(page, "Follow up")).toHaveCount(role === "member" ? 1 : 0);
  });
}

for (const [role, sender] of [
  ["member", "bob"],
  ["admin", "ann"],
]) {
  test(`bob, as ${role}, answers about a task that ${sender} sent`, async ({ page, hub, ann }) => {
    const [worker, bob] = [await agent(hub, ann, "worker"), await hub.register("bob")];
    await addMember(hub, ann, bob, role);
    const id = await sendTask(hub, { ann, bob }[sender], "Deploy", { network_id: ann.network });
    await worker.ask(id, "Which region?");
    await open(page, bob, `tasks/${id}`, ann.network);
    await reply(page, "Europe");
    await expect(steps(page).last()).toContainText("Answer by bob");
  });
}

test("markup in a question, an answer or a thread's name shows as text", async ({
  page,
  hub,
  ann,
}) => {
  const markup = (name) => `"'><img src=x onerror=alert(1)><u>${name}</u>&a=#?/%`;
  const shows = async (where, name) => {
    await expect(where).toContainText(markup(name));
    await expect(page.locator("u, img[src=x]")).toHaveCount(0);
  };
  const worker = await agent(hub, ann, markup("alias"));
  const id = await sendTask(hub, ann, "Deploy", {
    alias: markup("alias"),
    thread_id: markup("thread"),
  });
  await worker.ask(id, markup("question"));
  await open(page, ann);
  for (const name of ["alias", "question"]) await shows(region(page, "Open questions"), name);
  await visit(page, `tasks/${id}`);
  for (const name of ["alias", "question"]) await shows(region(page, "Question"), name);
  await reply(page, markup("answer"));
  for (const name of ["question", "answer"]) await shows(region(page, "Timeline"), name);
  await shows(region(page, "Details"), "thread");
  await link(page, markup("thread")).click();
  for (const name of ["thread", "alias"]) await shows(page.getByRole("main"), name);
  await link(page, "Show as a list").click();
  await expect(page.getByLabel("Thread")).toHaveValue(markup("thread"));
  await expect(row(page, "")).toHaveText([/Deploy/]);
});

test("a question of 300 KB is read in parts, and a long answer is sent whole", async ({
  page,
  hub,
  ann,
}) => {
  const [question, answer] = ["Is this right? ".repeat(20_000), mixedText(50_000)];
  const { worker, id } = await asked(hub, ann, question);
  await open(page, ann);
  await expect(region(page, "Open questions")).toContainText("…Start of 300,000 characters");
  await visit(page, `tasks/${id}`);
  const card = region(page, "Question");
  await button(card, "Next part of the question").click();
  await worker.send("worker", "Look around", { parent_task_id: id });
  await expect(region(page, "Delegation")).toBeVisible();
  await expect(card).toContainText("20,001–40,000 of 300,000 characters");
  expect(await page.evaluate(() => document.body.textContent.length)).toBeLessThan(25_000);
  const { content } = await saved(page, "Save all of the question");
  expect(content.toString() === question, "the file has the whole question").toBe(true);

  await paste(answerBox(page), answer);
  await button(card, "Send answer").click();
  await expect(steps(page).last()).toContainText("Start of 50,000 characters");
  expect((await worker.ask(id)).answer === answer, "the agent has the whole answer").toBe(true);
  await button(page, /^Read all of the answer/).click();
  await expect(page.getByRole("dialog")).toContainText("1–20,000 of 50,000 characters");
});

test("a past question is read whole though the timeline came shortened", async ({
  page,
  hub,
  ann,
}) => {
  const question = "🦀".repeat(900_000);
  const { id } = await asked(hub, ann, question);
  await answerElsewhere(hub, ann, id, question);
  const { events } = await hub.ok("GET", `/api/tasks/${id}`, undefined, ann.token);
  expect(events.find((it) => it.kind === "question").shortened).toHaveProperty("question");
  await open(page, ann, `tasks/${id}`);
  await button(page, /^Read all of the question/).click();
  await expect(page.getByRole("dialog")).toContainText("of 900,000 characters");
});

test("a follow-up begins a thread, which reads as a live conversation", async ({
  page,
  hub,
  ann,
}) => {
  const worker = await agent(hub, ann, "worker");
  const id = await sendTask(hub, ann, "Write a poem");
  await worker.reply("api", id, "Roses are *red*");
  await open(page, ann, `tasks/${id}`);
  await expect(region(page, "Details")).not.toContainText("Thread");
  await button(page, "Follow up").click();
  await expect(page.getByLabel("What to do")).toBeFocused();
  await answerDialog(page, "Send", { "What to do": "Shorter" });
  const messages = page.getByRole("article");
  await expect(messages).toHaveText([
    /^ann.*Write a poem/,
    /^worker Replied.*Roses are red/,
    /Shorter/,
    /No answer yet/,
  ]);

  const box = page.getByLabel("Follow up");
  await box.fill("In French");
  await sendTask(hub, ann, "Unrelated");
  await worker.reply("api", (await stored(hub, ann, "tasks"))[1].task_id, "Roses.");
  await expect(messages.last()).toContainText("Roses.");
  await attach(page, { "words.txt": "rouge" });
  await button(page, "Send").click();
  await expect(messages.nth(4)).toContainText(/In French.*words\.txt/);
  await expect(box).toHaveValue("");
  await box.fill(mixedText(19_000));
  await box.press("Control+Enter");
  await expect(messages.nth(6)).toContainText("Start of 19,000 characters");
  await expect(messages.nth(6)).not.toContainText("words.txt");

  for (let more = 0; more < 18; more++) await sendTask(hub, ann, "Again", { thread_id: id });
  await page.reload();
  await button(page, "Show earlier tasks").click();
  await expect(messages).toHaveCount(44);
  await link(messages.first(), "Details").click();
  await expect(steps(page).last()).toContainText("Continued");
});

test("a task is sent in a named thread, and its follow-up stays there", async ({
  page,
  hub,
  ann,
}) => {
  await sendTask(hub, ann, "Unrelated");
  await openSendForm(page, ann, "Plan it");
  await answerDialog(page, "Send", { Thread: "release 2.4" });
  await button(page, "Follow up").click();
  await expect(page.getByRole("dialog").getByLabel("Thread")).toHaveValue("release 2.4");
  await answerDialog(page, "Send", { "What to do": "Do it" });
  await expect(page.getByRole("article").nth(2)).toContainText("Do it");
  const threads = (await stored(hub, ann, "tasks")).map((it) => it.thread_id);
  expect(threads).toEqual(["release 2.4", "release 2.4", undefined]);

  await visit(page, "tasks");
  await page.getByText("Filters", { exact: true }).click();
  await page.getByLabel("Thread").fill("release 2.4");
  await page.keyboard.press("Enter");
  await expect(row(page, "")).toHaveText([/Do it/, /Plan it/]);
});

for (const [size, viewport] of Object.entries(SIZES)) {
  test(`questions fit a ${size} screen and pass axe-core`, async ({ page, hub, ann }) => {
    await page.setViewportSize(viewport);
    const { worker, id } = await asked(hub, ann, "Is this plan right? ".repeat(300));
    await answerElsewhere(hub, ann, id, "Yes, but ask before you migrate.");
    await worker.ask(id, "The migration drops the table `sessions`. May I run it?");
    const long = "W".repeat(200);
    const wide = await sendTask(hub, ann, "Wide", { alias: long, thread_id: long });
    await (await agent(hub, ann, long)).ask(wide, long.repeat(150));
    await open(page, ann);
    await expect(row(region(page, "Open questions"), "")).toHaveCount(2);
    await inspect(page, "overview");
    for (const [name, address] of [
      ["tasks", "tasks?asking=true"],
      ["long", `tasks/${wide}`],
      ["question", `tasks/${id}`],
    ]) {
      await visit(page, address);
      await inspect(page, name);
    }
    await answerBox(page).fill("Yes");
    await answerElsewhere(hub, ann, id, "No");
    await expect(button(page, "Discard the draft")).toBeVisible();
    await inspect(page, "ended");
    await button(page, /^Read all/).click();
    await inspect(page, "read-all");
    await page.keyboard.press("Escape");
    await button(page, "Follow up").click();
    await inspect(page, "follow-up");
  });
}
