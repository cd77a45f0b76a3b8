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
  test,
  visit,
} from "./support/fixtures.js";
import { copyTask, seedTeam } from "./support/seed.js";

const WAITING = "The hub asks for a pause. Waiting";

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

  test("three people who each click every 4 s are never locked out", async ({
    browser,
    hub,
    admin,
  }) => {
    const everyPage = await seedTeam(hub, admin);
    const busy = await agent(hub, admin, "busy");
    const people = [];
    for (const [name, tour] of [
      ["reader", everyPage],
      ["planner", ["1h", "7d", "30d", "24h"].map((range) => `overview?range=${range}`)],
      ["auditor", ["audit", "overview"]],
    ]) {
      const user = await hub.register(name);
      await addMember(hub, admin, user, "admin");
      const page = await (await browser.newContext()).newPage();
      const [requests, statuses] = [apiRequests(page), new Set()];
      page.on("response", (response) => statuses.add(response.status()));
      await page.clock.install();
      await open(page, user, "overview", admin.network);
      people.push({ name, tour, page, requests, statuses });
    }
    // A minute on the pages' clocks, and less on the hub's, which only makes its limit harder.
    for (let click = 0; click < 15; click++) {
      for (const { page, tour } of people) await visit(page, tour[click % tour.length]);
      await busy.start(await busy.send("busy", "more work"));
      await hub.ok("POST", "/api/auth/tokens", {}, admin.token);
      for (const { page } of people) await page.clock.runFor(4000);
    }
    for (const { name, page, requests, statuses } of people) {
      console.log(`${name}: ${requests.length} API requests`);
      expect(requests.length, name).toBeLessThan(60);
      expect(statuses, name).not.toContain(429);
      await page.context().close();
    }
  });

  test.describe("over the limit", () => {
    test.use({ config: "[rate_limits]\napi = 3" });

    test("a page says that it waits, and signing out still revokes the token", async ({
      page,
      hub,
      ann,
    }) => {
      await open(page, ann, "tasks");
      await link(page, "Audit").click();
      await expect(page.getByText(WAITING)).toBeVisible();
      await page.reload();
      await expect(page.getByText(WAITING)).toBeVisible();
      await button(page, "Sign out").click();
      await expect(page.getByRole("heading", { name: "Sign in" })).toBeVisible();
      await expect(page.getByText(WAITING)).toBeHidden();
      await expect(hub.ok("GET", "/api/auth/me", undefined, ann.token)).rejects.toThrow(
        "invalid_token",
      );
    });
  });
});

for (const status of [429, 503]) {
  test(`a read and a write that get ${status} are repeated after Retry-After`, async ({
    page,
    ann,
  }) => {
    const refuseOnce = (url) =>
      page.route(url, (route) => route.fulfill({ status, headers: { "Retry-After": "50" } }), {
        times: 1,
      });
    await page.clock.install();
    await open(page, ann);
    await refuseOnce("**/api/tasks?*");
    await link(page, "Tasks").click();
    await expect(page.getByText(WAITING)).toBeVisible();
    await page.clock.runFor(50_000);
    await expect(page.getByText("No tasks yet")).toBeVisible();
    await expect(page.getByText(WAITING)).toBeHidden();

    await refuseOnce("**/api/networks");
    await button(page, "Add a network").click();
    await answerDialog(page, "Create network", { Name: "later" });
    await expect(page.getByRole("dialog").getByText(WAITING)).toBeVisible();
    await page.clock.runFor(50_000);
    await expect(page.getByRole("banner").getByRole("option", { selected: true })).toHaveText(
      "later",
    );
  });
}

test("a hub with a full disk is waited for, and the page says why", async ({ page, ann }) => {
  await open(page, ann);
  const json = {
    code: "storage_unavailable",
    error: "storage unavailable",
    message: "The disk is full.",
    retry_after_seconds: 1,
  };
  await page.route("**/api/tasks?*", (route) => route.fulfill({ status: 503, json }));
  await link(page, "Tasks").click();
  await expect(page.getByText("The disk is full. Waiting")).toBeVisible();
  await page.unroute("**/api/tasks?*");
  await expect(page.getByText("No tasks yet")).toBeVisible();
});

test("signing out works while the hub does not answer", async ({ page, ann }) => {
  await open(page, ann);
  await page.route("**/api/auth/logout", () => {});
  await button(page, "Sign out").click();
  await expect(page.getByRole("heading", { name: "Sign in" })).toBeVisible();
  expect(await page.evaluate(() => localStorage.getItem("anet.token"))).toBeNull();
});

test("a return to the overview shows what has happened since, without a fetch of the agents", async ({
  page,
  hub,
  ann,
}) => {
  await page.clock.install();
  await open(page, ann);
  // A stream that was slow to open makes the page fetch once more.
  await page.clock.runFor(15_000);
  await visit(page, "tasks");
  const requests = apiRequests(page);
  await (await agent(hub, ann, "newcomer")).send("newcomer", "Sent meanwhile");
  await expect(row(page, "Sent meanwhile")).toBeVisible();
  await visit(page, "overview");
  await expect(row(region(page, "Agents"), "newcomer")).toBeVisible();
  await page.clock.runFor(15_000);
  await expect(page.getByRole("group", { name: "Tasks sent" })).toContainText("1 open now");
  expect(requests).not.toContain("/api/status");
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
