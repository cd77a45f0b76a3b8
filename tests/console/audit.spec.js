import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { button, expect, link, open, region, row, test } from "./support/fixtures.js";

const mint = (hub, user, name) => hub.ok("POST", "/api/auth/tokens", { name }, user.token);

async function exported(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return readFileSync(await download.path(), "utf8")
    .trimEnd()
    .split("\n");
}

test("the log is filtered through the address, and exported as filtered", async ({
  page,
  hub,
  admin,
  ann,
}) => {
  await mint(hub, ann, "first");
  await mint(hub, ann, "second");
  await mint(hub, admin, "third");
  await open(page, admin, "audit");
  await expect(row(page, "register")).toBeVisible();

  await page.getByLabel("Action").fill("create_token");
  await page.getByLabel("Username").fill("ANN");
  await page.getByLabel("Since").fill("2020-01-01T09:00");
  await button(page, "Filter").click();
  await expect(page).toHaveURL(
    /#\/audit\?action=create_token&username=ANN&since=2020-01-01T00%3A00%3A00Z$/,
  );
  await page.reload();
  await expect(page.getByLabel("Since")).toHaveValue("2020-01-01T09:00");
  await expect(row(page, "")).toHaveText([/second/, /first/]);
  await expect(region(page, "Activity")).toContainText("Succeeded 2");

  const lines = await exported(page, "Export JSON Lines");
  expect(lines.map((line) => JSON.parse(line).detail)).toEqual(["first (full)", "second (full)"]);
  expect(await exported(page, "Export CSV")).toEqual(
    ["id,created_at", "first", "second"].map((it) => expect.stringContaining(it)),
  );

  await expect(page.locator("#actions option[value=set_senders]")).toBeAttached();
  await page.goto("/#/audit?action=token_created");
  await expect(region(page, "Entries").getByRole("status")).toContainText("token_created");
  await page.goto("/#/audit?since=yesterday");
  await expect(page.getByRole("alert")).toContainText("since");
  await link(page, "Clear filters").click();
  await expect(row(page, "third")).toBeVisible();
});

test("the live tail adds only matching entries, and can be paused", async ({
  page,
  hub,
  admin,
  ann,
}) => {
  await page.clock.install();
  await open(page, admin, "audit?username=ann");
  await mint(hub, admin, "not hers");
  await mint(hub, ann, "hers");
  await expect(row(page, "hers")).toHaveText([/ann\s*hers/]);

  await page.getByRole("switch", { name: "Live tail" }).uncheck();
  await fetch(`${hub.url}/api/auth/login`, {
    method: "POST",
    body: JSON.stringify({ username: "ann", password: "wrong one" }),
  });
  await fetch(`${hub.url}/api/users`, { headers: { Authorization: `Bearer ${ann.token}` } });
  await page.clock.runFor(15_000);
  await expect(region(page, "Activity")).toContainText(/Failed logins 1\s*Denied 1/);
  await expect(row(page, "login_failed")).toBeHidden();
  await page.getByRole("switch", { name: "Live tail" }).check();
  await expect(row(page, "login_failed")).toBeVisible();
});

test("the hash chain shows as intact until an entry is edited", async ({ page, hub, admin }) => {
  await open(page, admin, "audit");
  await expect(region(page, "Hash chain")).toContainText("Intact");
  execFileSync("sqlite3", [
    "-cmd",
    ".timeout 30000",
    hub.database,
    "UPDATE audit_log SET detail = 'edited' WHERE id = 2",
  ]);
  await button(page, "Check again").click();
  await expect(region(page, "Hash chain")).toContainText("Broken at entry 2");
});
