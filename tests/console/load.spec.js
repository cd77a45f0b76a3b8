import { agent, expect, link, loaded, open, region, row, test, visit } from "./support/fixtures.js";
import { copyTask, seedTeam } from "./support/seed.js";

function apiRequests(page) {
  const paths = [];
  page.on(
    "request",
    (request) => request.url().includes("/api/") && paths.push(new URL(request.url()).pathname),
  );
  return paths;
}

test.describe("from a remote address", () => {
  test.use({ extraHTTPHeaders: { "X-Forwarded-For": "127.0.0.2" } });

  test("a minute on every page of a busy hub stays within 60 requests", async ({
    page,
    hub,
    admin,
  }) => {
    const addresses = await seedTeam(hub, admin);
    const busy = await agent(hub, admin, "busy");
    const [requests, statuses] = [apiRequests(page), new Set()];
    page.on("response", (response) => statuses.add(response.status()));
    await page.clock.install();
    await open(page, admin);

    for (const address of addresses) {
      await visit(page, address);
      for (let second = 0; second < 60 / addresses.length; second++) {
        await busy.start(await busy.send("busy", "more work"));
        await hub.ok("POST", "/api/auth/tokens", {}, admin.token);
        await page.clock.runFor(1000);
      }
    }
    console.log(`${requests.length} API requests`);
    expect(requests.length).toBeLessThanOrEqual(60);
    expect(statuses).not.toContain(429);
    expect(requests.filter((path) => path === "/api/events")).toHaveLength(1);
  });

  test.describe("over the limit", () => {
    test.use({ config: "[rate_limits]\napi = 3" });

    test("a page says so, and how long to wait", async ({ page, ann }) => {
      await open(page, ann, "tasks");
      await link(page, "Audit").click();
      await expect(page.getByRole("alert")).toContainText(/Too many requests.* \d+ s/);
    });
  });
});

test("nothing is polled while nothing changes", async ({ page, ann }) => {
  await page.clock.install();
  await open(page, ann);
  // A stream that was slow to open makes the page fetch once more.
  await page.clock.runFor(15_000);
  await loaded(page);
  const requests = apiRequests(page);
  await page.clock.runFor(60_000);
  await visit(page, "tasks");
  expect(requests).toEqual(["/api/tasks"]);
});

test("with 1,000 agents and 100,000 tasks every page stays small, and live", async ({
  page,
  hub,
  ann,
}) => {
  const boss = await agent(hub, ann, "boss");
  const model = await boss.send(
    "boss",
    "Summarise the overnight build logs and list each failing test. ".repeat(3),
  );
  await boss.reply("boss", model, "Nothing failed.", { cost_usd: 0.01 });
  copyTask(
    hub,
    model,
    99_999,
    "created_at = created_at - (100000 - seq) * 800, from_name = 'agent-' || (seq % 37), to_name = 'agent-' || (seq % 999)",
  );
  const everyoneReports = async (status) => {
    const report = (alias) =>
      hub.tool(ann.networkToken, "report_status", { resume_id: alias, alias, status });
    for (let first = 0; first < 999; first += 111) {
      await Promise.all(Array.from({ length: 111 }, (_, at) => report(`agent-${first + at}`)));
    }
  };
  await everyoneReports("idle");

  // Times are printed rather than asserted, since a loaded machine would fail them.
  const step = async (what, work) => {
    const started = performance.now();
    await work();
    console.log(`${what}: ${Math.round(performance.now() - started)} ms`);
    expect(await page.locator("*").count(), `elements after ${what}`).toBeLessThan(1500);
  };
  const tile = (name) => page.getByRole("group", { name });
  await step("open the overview", async () => {
    await open(page, ann);
    await expect(tile("Agents online")).toContainText("1,000");
    await expect(tile("Tasks sent")).toContainText("100,000");
  });
  await step("find an agent", async () => {
    await page.getByLabel("Search agents").fill("agent-998");
    await expect(row(region(page, "Agents"), "")).toHaveText([/agent-998/]);
  });
  await step("999 agents report", async () => {
    await everyoneReports("working");
    await expect(tile("Agents online")).toContainText("999 working");
  });
  await step("list tasks", async () => {
    await link(page, "Tasks").click();
    await expect(page.getByText("100,000 tasks")).toBeVisible();
    await expect(row(page, "")).toHaveCount(50);
  });
  await step("filter tasks", () => visit(page, "tasks?to_name=agent-5"));
  await step("see a new task", async () => {
    await boss.send("agent-5", "One more");
    await expect(row(page, "").first()).toContainText("One more");
  });
  await step("open the audit log", () => visit(page, "audit"));
});
