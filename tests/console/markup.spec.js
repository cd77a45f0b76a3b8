import {
  agent,
  expect,
  link,
  open,
  region,
  row,
  skipPause,
  test,
  visit,
} from "./support/fixtures.js";

const markup = (name) => `"'><img src=x onerror=alert(1)><u>${name}</u>`;

test("markup in an alias, a task, a network name or an audit detail shows as text", async ({
  page,
  hub,
  ann,
}) => {
  const shows = async (where, ...names) => {
    for (const name of names) await expect(where).toContainText(markup(name));
    await expect(page.locator("u, img[src=x]")).toHaveCount(0);
  };
  await hub.ok("PUT", `/api/networks/${ann.network}`, { name: markup("network") }, ann.token);
  await page.clock.install();
  await open(page, ann);
  await shows(page.getByLabel("Network", { exact: true }), "network");

  const alias = markup("alias");
  const worker = await agent(hub, ann, alias, {
    hostname: markup("host"),
    description: markup("description"),
    skills: [markup("skill")],
  });
  const id = await worker.send(alias, markup("task"), { context: markup("context") });
  await worker.start(id);
  await shows(region(page, "Agents"), "alias", "host", "task");
  await skipPause(page);
  await shows(region(page, "Who sends to whom"), "alias");

  await region(page, "Agents").getByRole("link", { name: alias }).click();
  await shows(region(page, "About"), "host", "skill");
  await shows(page.getByRole("main"), "description");
  await link(page, "See all: Queue").click();
  await expect(page.getByLabel("To", { exact: true })).toHaveValue(alias);
  await shows(row(page, ""), "alias", "task");
  await worker.reply(alias, id, markup("result"));
  await visit(page, `tasks/${id}`);
  await shows(page.getByRole("main"), "alias", "task", "context", "result");

  await visit(page, "audit");
  await hub.ok("POST", "/api/auth/tokens", { name: markup("detail") }, ann.token);
  await shows(region(page, "Entries"), "detail", "alias", "network");
  await row(page, markup("detail")).getByRole("button").click();
  await shows(page.getByRole("dialog"), "detail");
  await page.keyboard.press("Escape");
  await visit(page, "access/tokens");
  await shows(region(page, "Your tokens"), "detail", "alias", "network");
});

test("the longest names and texts do not make a page scroll sideways", async ({
  page,
  hub,
  ann,
}) => {
  const alias = "W".repeat(200);
  await hub.ok("PUT", `/api/networks/${ann.network}`, { name: alias }, ann.token);
  const worker = await agent(hub, ann, alias, {
    hostname: alias,
    description: alias,
    skills: [alias],
  });
  const id = await worker.send(alias, "W".repeat(10_000), { thread_id: alias });
  await worker.send(alias, alias, { parent_task_id: id });
  await worker.start(id);
  await open(page, ann);
  for (const address of [
    "overview",
    "tasks",
    `tasks/${id}`,
    `threads/${alias}`,
    "agents",
    `agents/${alias}`,
    "audit",
    "access/tokens",
    "access/network",
  ]) {
    await visit(page, address);
    for (const width of [320, 768, 960, 1024, 1152]) {
      await page.setViewportSize({ width, height: 800 });
      expect
        .soft(
          await page.evaluate(() => document.documentElement.scrollWidth),
          `${address} at ${width}`,
        )
        .toBeLessThanOrEqual(width);
    }
  }
});
