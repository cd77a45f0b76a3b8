import {
  agent,
  answerDialog,
  button,
  expect,
  link,
  open,
  region,
  row,
  sendTask,
  test,
  visit,
} from "./support/fixtures.js";
import { copyTask } from "./support/seed.js";

test("a task changes state in the list and on its page without a reload", async ({
  page,
  hub,
  ann,
}) => {
  const [boss, worker] = [await agent(hub, ann, "boss"), await agent(hub, ann, "worker")];
  await open(page, ann, "tasks");
  await expect(page.getByText("No tasks yet")).toBeVisible();
  let loads = 0;
  page.on("load", () => loads++);

  const id = await boss.send("worker", "Count the files");
  await expect(row(page, "Count the files")).toContainText("Delivered");
  await link(page, "Count the files").focus();
  await worker.start(id);
  await expect(row(page, "Count the files")).toContainText("Running");
  await expect(link(page, "Count the files")).toBeFocused();

  await page.keyboard.press("Enter");
  await expect(region(page, "Result")).toContainText("Waiting for worker");
  await worker.send("boss", "Which folder?", { parent_task_id: id });
  await expect(region(page, "Delegation")).toContainText("Which folder?");
  await worker.reply("boss", id, "There are 42.", { cost_usd: 0.0125 });
  await expect(region(page, "Result")).toContainText("There are 42.");
  await expect(region(page, "Details")).toContainText("$0.0125");
  await expect(region(page, "Details")).toContainText("GMT+9");
  await expect(region(page, "Timeline").getByRole("listitem")).toHaveText([
    /Delivered by boss/,
    /Running by worker/,
    /Replied by worker/,
  ]);
  expect(loads).toBe(0);
});

test("the overview follows presence, current work, outcomes, spend and flows", async ({
  page,
  hub,
  ann,
}) => {
  await page.clock.install();
  await open(page, ann);
  const [boss, worker] = [await agent(hub, ann, "boss"), await agent(hub, ann, "worker")];
  await expect(row(page, /^worker/)).toContainText("Idle");
  const stream = await fetch(`${hub.url}/events/worker`, {
    headers: { Authorization: `Bearer ${worker.token}` },
  });
  await expect(row(page, /^worker/)).toContainText("Connected");
  await stream.body.cancel();
  await expect(row(page, /^worker/)).not.toContainText("Connected");

  const id = await boss.send("worker", "Count the files");
  await worker.start(id);
  await expect(row(page, /^worker/)).toContainText(/Working\s*Count the files/);
  await worker.reply("boss", id, "No such folder.", { status: "failed", cost_usd: 1.5 });
  await expect(link(page, "Count the files")).toBeHidden();
  await page.clock.runFor(15_000);
  await expect(page.getByRole("group", { name: "Failure rate" })).toContainText("100%");
  await expect(page.getByRole("group", { name: "Spend" })).toContainText("$1.50");
  await expect(
    page.getByRole("img", { name: "boss to worker: 1 task, 1 failed or expired" }),
  ).toBeVisible();
  await page.getByRole("img", { name: "Tasks closed over time" }).press("ArrowLeft");
  await expect(region(page, "Throughput and failures").locator(".tip")).toContainText(
    /[AP]M.*Failed \d/,
  );
});

test("a task is sent, reassigned, cancelled and retried", async ({ page, hub, ann }) => {
  await agent(hub, ann, "worker");
  const other = await agent(hub, ann, "other");
  const inbox = async () =>
    (await hub.tool(other.token, "get_inbox", { alias: "other" })).messages.filter(
      (it) => it.type === "task",
    );
  await open(page, ann, "tasks");

  await button(page, "Send a task").click();
  await answerDialog(page, "Send", { Agent: "workr", "What to do": "Sort the mail" });
  await expect(page.locator(".toast")).toContainText("worker");
  await button(page, "Reassign").click();
  await answerDialog(page, "Reassign", { Agent: "other" });
  await expect(region(page, "Details")).toContainText("other");
  expect(await inbox()).toMatchObject([{ content: "Sort the mail" }]);

  await button(page, "Cancel task").click();
  await answerDialog(page, "Cancel task", { Reason: "Not today" });
  await expect(region(page, "Result")).toContainText("Not today");
  expect(await inbox()).toEqual([]);
  await button(page, "Retry").click();
  await expect(region(page, "Result")).toContainText("Waiting for other");
  expect(await inbox()).toHaveLength(1);
});

test("tasks are filtered and paged, and the address keeps the place", async ({
  page,
  hub,
  ann,
}) => {
  const [boss, worker] = [await agent(hub, ann, "boss"), await agent(hub, ann, "worker")];
  const id = await boss.send("worker", "model");
  await worker.reply("boss", id, "done");
  copyTask(
    hub,
    id,
    120,
    "content = 'job ' || seq, status = iif(seq % 2, 'failed', 'replied'), to_name = iif(seq = 7, 'rare', to_name)",
  );
  await open(page, ann, "tasks");

  await link(page, "Failed 60").click();
  await expect(row(page, "Failed")).toHaveCount(50);
  await link(page, "Older").click();
  await page.reload();
  await expect(row(page, "job")).toHaveCount(10);
  await expect(link(page, "Older")).toBeHidden();

  await page.getByText("Filters", { exact: true }).click();
  await page.getByLabel("To", { exact: true }).fill("rare");
  await page.keyboard.press("Enter");
  await expect(page).toHaveURL(/status=failed&to_name=rare$/);
  await expect(row(page, "job")).toHaveText([/job 7/]);
  await visit(page, "tasks?to_name=nobody");
  await expect(page.getByText("No tasks match")).toBeVisible();
});

test("a task's page has its title, and its whole tree as a live timeline", async ({
  page,
  hub,
  ann,
}) => {
  const [lead, coder] = [await agent(hub, ann, "lead"), await agent(hub, ann, "coder")];
  const root = await sendTask(hub, ann, "\n# Ship **2.4**\n\nBy Friday.", { alias: "lead" });
  await lead.start(root);
  const child = await lead.send("coder", "Write it", { parent_task_id: root });
  const leaf = await coder.send("lead", "Which branch?", { parent_task_id: child });
  await open(page, ann, `tasks/${leaf}`);
  const tree = region(page, "Delegation");
  await expect(row(tree, "")).toHaveText([
    /^Ship 2\.4ann → leadRunning/,
    /^Write itLevel 1/,
    /^Which branch\?Level 2/,
  ]);
  await expect(link(tree, "Which branch?")).toHaveAttribute("aria-current", "page");

  await lead.reply("coder", leaf, "main", { cost_usd: 0.25 });
  await coder.reply("lead", child, "No such branch.", { status: "failed", cost_usd: 0.5 });
  await lead.send("coder", "Try again", { parent_task_id: root });
  await expect(tree).toContainText(/4 tasks · 2 open · .* · \$0\.75/);
  await expect(row(tree, "Write it")).toContainText(/Failed.*s\$0\.5000/);
  const bar = (text) => row(tree, text).locator("i").last().boundingBox();
  expect((await bar("Try again")).x).toBeGreaterThan((await bar("Ship")).x);

  await link(tree, "Ship 2.4").click();
  await expect(page).toHaveTitle(/^Ship 2\.4 · /);
  await expect(region(page, "Details")).toContainText(/From\s*annTo/);
  copyTask(hub, leaf, 1000, "content = 'part ' || seq");
  await visit(page, `tasks/${child}`);
  await expect(tree).toContainText("Only the 1,000 nearest to the root");
  await link(tree, "List this task's children").click();
  await expect(row(page, "part")).toHaveCount(50);
});
