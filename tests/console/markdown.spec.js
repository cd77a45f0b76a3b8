import { copied } from "./support/content.js";
import { agent, button, expect, link, open, region, test, visit } from "./support/fixtures.js";
import { DIFF, REVIEW } from "./support/seed.js";

test("an answer shows tables, code and diffs, and can be read raw and copied", async ({
  page,
  hub,
  ann,
}) => {
  const boss = await agent(hub, ann, "boss");
  const id = await boss.send("boss", `Review this:\n${DIFF}\nThanks, *really*.`, { context: DIFF });
  await boss.reply("boss", id, REVIEW);
  await open(page, ann, `tasks/${id}`);
  const result = region(page, "Result");
  await expect(result.getByRole("heading", { name: "Two findings" })).toBeVisible();
  await expect(result.getByRole("columnheader")).toHaveText(["File", "Finding", "Lines"]);
  await expect(result.getByRole("cell", { name: "13" })).toHaveCSS("text-align", "right");
  await expect(result.locator(".token-keyword")).toHaveText(["const"]);
  await expect(result.getByRole("checkbox", { checked: true })).toHaveCount(1);
  await expect(link(result, "https://example.com/retries")).toHaveAttribute(
    "rel",
    "noopener noreferrer",
  );
  for (const name of ["Request", "Context"]) {
    await expect(region(page, name).locator(".token-removed")).toHaveText([
      "-  return upload(body);",
    ]);
    await expect(region(page, name).locator(".token-added")).toHaveText([/retry/]);
  }
  await expect(region(page, "Request").locator("em")).toHaveText("really");

  expect(await copied(result, "Copy this code")).toMatch(/^\/\/ Wait.*"backoff"\);$/s);
  expect(await copied(result, "Copy the result")).toBe(REVIEW);
  await button(result, "Raw view of the result").click();
  expect(await result.locator(".raw").textContent()).toBe(REVIEW);
});

test("hostile Markdown runs nothing, loads nothing and hides nothing", async ({
  page,
  hub,
  ann,
}) => {
  const boss = await agent(hub, ann, "boss");
  const shown = [
    "<script>alert(1)</script>",
    "Inline <img src=x onerror=alert(1)> and <style>*{display:none}</style>",
    "<iframe src=/health></iframe>",
    "<!-- a comment -->",
  ];
  const addresses = [
    "javascript:alert(1)",
    "JaVaScRiPt:alert(2)",
    "data:text/html,x",
    "//example.com",
    "/api/auth/me",
    "#/access",
  ];
  const text = [
    ...shown,
    ...addresses.map((address) => `[press](${address})`),
    "[tab](java&#9;script:alert(3)) <vbscript:alert(4)> [ref]\n\n[ref]: javascript:alert(5)",
    `![pixel](${hub.url}/pixel.png) [![inner](${hub.url}/pixel.png)](mailto:a@example.com)`,
    '```"><u>x</u> onclick=alert(1)\n</code></pre><u>code</u>\n```',
    "```constructor\nplain\n```",
    `${"> ".repeat(5000)}the bottom`,
  ].join("\n\n");
  const requests = [];
  page.on("request", (it) => requests.push(it.url()));
  page.on("dialog", (it) => requests.push(`pixel ${it.message()}`));
  await open(page, ann, `tasks/${await boss.send("boss", text)}`);
  const request = region(page, "Request");
  for (const words of [
    ...shown,
    ...addresses,
    "<u>code</u>",
    "the bottom",
    "nested more than 24 deep",
  ])
    await expect(request).toContainText(words);
  await expect(request.locator("script, img, style, iframe, u, [onclick]")).toHaveCount(0);
  expect(await request.locator("a").evaluateAll((all) => all.map((it) => it.href))).toEqual([
    `${hub.url}/pixel.png`,
    "mailto:a@example.com",
  ]);
  expect(requests.filter((url) => url.includes("pixel"))).toEqual([]);
});

test("a megabyte of Markdown is shown in parts that keep their format", async ({
  page,
  hub,
  ann,
}) => {
  const boss = await agent(hub, ann, "boss");
  const fenced = (language, code) => `\`\`\`${language}\n${code}\n\`\`\``;
  const request = region(page, "Request");
  const show = async (text) => {
    await visit(page, `tasks/${await boss.send("boss", text)}`);
    expect(await request.locator("*").count()).toBeLessThan(25_000);
    expect((await request.textContent()).length).toBeLessThan(25_000);
  };
  const next = () => button(page, "Next part of the request").click();
  await open(page, ann, "tasks");

  await show(fenced("rust", "let x = 1; // one\n".repeat(55_000)));
  await next();
  await expect(request).toContainText("Part 2 of 50");
  await expect(request.locator("pre")).toHaveText(/^let x = 1;/);

  await show(Array.from({ length: 5000 }, (_, at) => `1. step ${at + 1}\n`).join(""));
  await next();
  const start = await request.locator("ol").getAttribute("start");
  await expect(request.getByRole("listitem").first()).toHaveText(`step ${start}`);

  await show(fenced("js", '/*"\\'.repeat(240_000)));
  await show(DIFF + "+ more\n".repeat(140_000));
  await expect(request.locator(".token-added").last()).toContainText("more");
  await show("*a* ".repeat(250_000));
  await expect(request).toContainText(/too intricate to format.*\*a\* \*a\*/);
});
