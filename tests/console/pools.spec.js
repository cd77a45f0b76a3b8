// Workers, queues, pauses, late answers and times to live.

import { saved, upload } from "./support/content.js";
import {
  agent,
  answerDialog,
  button,
  expect,
  open,
  region,
  row,
  test,
  visit,
} from "./support/fixtures.js";

const MARKUP = "<img src=x onerror=alert(1)>";

test("the overview follows workers, queues and pauses without fetching again", async ({
  page,
  hub,
  ann,
}) => {
  const [boss, pool] = [await agent(hub, ann, "boss"), await agent(hub, ann, "pool")];
  const report = (runner, status, output) =>
    pool.report(status, { runner, concurrency: 2, output });
  for (const runner of ["first", "second"]) {
    await pool.listen();
    await report(runner, "idle");
  }
  await open(page, ann);
  const line = row(region(page, "Agents"), "pool");
  await expect(line).toContainText("4 workers · 0 running · 0 queued");
  const fetches = [];
  page.on("request", (it) => it.url().includes("api/status") && fetches.push(it.url()));

  for (const task of ["one", "two", "three"]) await boss.send("pool", task);
  await expect(line).toContainText("0 running · 3 queued");
  await pool.claim("first/1");
  await expect(line).toContainText("1 running · 2 queued");
  await expect(region(page, "Agents")).toContainText("5 workers · 1 running · 2 queued");
  await report("second", "blocked", MARKUP);
  await expect(line).toContainText(`2 of 4 workers paused: ${MARKUP}`);
  await report("first", "blocked", "usage limit");
  await expect(line).toContainText(/Blocked.*Paused: usage limit/);
  await boss.report("blocked", { output: "needs a key ".repeat(100) });
  await expect(row(region(page, "Agents"), "boss")).toContainText(/needs a key.*Start of 1,200/);
  expect(fetches).toEqual([]);
});

test("a task's page shows workers, each run's cost, and late answers with their files", async ({
  page,
  hub,
  ann,
}) => {
  const [boss, pool] = [await agent(hub, ann, "boss"), await agent(hub, ann, "pool")];
  const id = await boss.send("pool", "Count the files");
  const first = await pool.claim("first");
  await open(page, ann, `tasks/${id}`);
  await expect(region(page, "Details")).toContainText(/Worker\s*first/);
  for (const action of ["cancel", "retry"])
    await hub.ok("POST", `/api/tasks/${id}/${action}`, {}, ann.token);
  const second = await pool.claim("second");
  const files = [await upload(hub, pool.token, "late.txt", "kept")];
  await pool.replyLate("boss", id, MARKUP, { claim_id: first, cost_usd: 0.25, files });
  await pool.reply("boss", id, "In time.", { claim_id: second, cost_usd: 0.5 });

  await expect(region(page, "Result")).toContainText("In time.");
  await expect(region(page, "Details")).toContainText(/Worker\s*second.*\$0\.75/);
  await expect(region(page, "Late answer 1")).toContainText(`Worker first · Cost $0.25${MARKUP}`);
  const steps = region(page, "Timeline").getByRole("listitem");
  await expect(steps.nth(-2)).toContainText(/Late answer by pool.*Worker first · Cost \$0\.25/);
  await expect(steps.last()).toContainText(/Replied by pool.*Worker second · Cost \$0\.50/);
  expect(String((await saved(page, "Download late.txt")).content)).toBe("kept");
});

test("late answers are whole although a task's detail shortens them", async ({
  page,
  hub,
  ann,
}) => {
  const [boss, pool] = [await agent(hub, ann, "boss"), await agent(hub, ann, "pool")];
  const id = await boss.send("pool", "Write at length");
  const claim_id = await pool.claim("slow");
  await hub.ok("POST", `/api/tasks/${id}/cancel`, {}, ann.token);
  const answers = [..."一二三四"].map((word) => word.repeat(900_000));
  for (const answer of answers) await pool.replyLate("boss", id, answer, { claim_id });
  const { events } = await hub.ok("GET", `/api/tasks/${id}`, undefined, ann.token);
  expect(events.some((it) => it.shortened?.answer)).toBe(true);

  await open(page, ann, `tasks/${id}`);
  for (const [at, answer] of answers.entries()) {
    const { content } = await saved(page, `Save all of the late answer ${at + 1}`);
    expect(String(content) === answer).toBe(true);
  }
});

test("the form sends a time to live only if one is chosen, and an expiry says why", async ({
  page,
  hub,
  ann,
}) => {
  const boss = await agent(hub, ann, "boss");
  await open(page, ann, "tasks");
  async function sendWithin(label) {
    await visit(page, "tasks");
    await button(page, "Send a task").click();
    if (label) await page.getByLabel("Must start within").selectOption({ label });
    const sent = page.waitForRequest("**/api/task");
    await answerDialog(page, "Send", { Agent: "boss", "What to do": "Sort the mail" });
    await expect(region(page, "Request")).toContainText("Sort the mail");
    return (await sent).postDataJSON();
  }
  expect(await sendWithin()).not.toHaveProperty("ttl_seconds");
  expect(Number((await sendWithin("30 days")).ttl_seconds)).toBe(30 * 86_400);

  await visit(page, `tasks/${await boss.send("absent", "Hurry", { ttl_seconds: 1 })}`);
  await expect(region(page, "Result")).toContainText(
    "nobody started the task within its time to live",
  );
});
