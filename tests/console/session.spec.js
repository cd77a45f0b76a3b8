import {
  PASSWORD,
  addMember,
  agent,
  answerDialog,
  button,
  expect,
  heading,
  link,
  open,
  row,
  test,
} from "./support/fixtures.js";

test("a wrong password is refused, the right one signs in, and signing out revokes the token", async ({
  page,
  hub,
}) => {
  await page.goto("/#/audit");
  await page.getByLabel("Username").fill("admin");
  await page.getByLabel("Password").fill("not this one");
  await button(page, "Sign in").click();
  await expect(page.getByRole("alert")).toContainText("Invalid username or password");

  await page.getByLabel("Password").fill(PASSWORD);
  await button(page, "Sign in").click();
  await expect(heading(page, "Audit log")).toBeVisible();
  await page.reload();
  await expect(heading(page, "Audit log")).toBeVisible();

  const token = await page.evaluate(() => localStorage.getItem("anet.token"));
  await button(page, "Sign out").click();
  await expect(heading(page, "Sign in")).toBeVisible();
  await expect(page.getByRole("alert")).toHaveCount(0);
  await expect(hub.ok("GET", "/api/auth/me", undefined, token)).rejects.toThrow("invalid_token");
});

test("a new user registers and sends a task with the keyboard alone", async ({ page }) => {
  const tabTo = async (target) => {
    await expect(target).toBeVisible();
    for (
      let presses = 0;
      presses < 30 && !(await target.evaluate((it) => it === document.activeElement));
      presses++
    ) {
      await page.keyboard.press("Tab");
    }
    await expect(target).toBeFocused();
    await page.keyboard.press("Enter");
  };
  const typeFields = async (first, second) => {
    await page.keyboard.type(first);
    await page.keyboard.press("Tab");
    await page.keyboard.type(second);
  };
  await page.goto("/");
  await tabTo(button(page, "Register"));
  await typeFields("ann", PASSWORD);
  await page.keyboard.press("Enter");
  await expect(link(page, "Connect an agent")).toBeVisible();

  await tabTo(button(page, "Send a task"));
  await typeFields("nobody", "Count the files");
  await tabTo(button(page, "Send"));
  await expect(heading(page, "Count the files")).toBeFocused();
});

test("the switcher shows one network at a time, and follows joining and removal", async ({
  page,
  hub,
  ann,
}) => {
  const bob = await hub.register("bob");
  await agent(hub, ann, "anns-agent");
  await agent(hub, bob, "bobs-agent");
  const { invite_code } = await hub.ok(
    "POST",
    `/api/networks/${bob.network}/invite`,
    {},
    bob.token,
  );
  await open(page, ann);

  await button(page, "Add a network").click();
  await answerDialog(page, "Join network", { "Invite code": "inv_wrong" });
  await expect(page.getByRole("alert")).toContainText("invite");
  await answerDialog(page, "Join network", { "Invite code": invite_code });
  await expect(row(page, "-agent")).toHaveText([/bobs-agent/]);
  await expect(page.getByRole("option", { selected: true })).toHaveText("default (bob)");
  await page.getByLabel("Network", { exact: true }).selectOption(ann.network);
  await expect(row(page, "-agent")).toHaveText([/anns-agent/]);

  await page.getByLabel("Network", { exact: true }).selectOption(bob.network);
  await expect(row(page, "-agent")).toHaveText([/bobs-agent/]);
  await hub.ok("DELETE", `/api/networks/${bob.network}/members/${ann.id}`, undefined, bob.token);
  await expect(row(page, "-agent")).toHaveText([/anns-agent/]);
});

test("a network that someone else adds you to is marked, and no default until you take it up", async ({
  page,
  hub,
  ann,
}) => {
  const eve = await hub.register("eve");
  await addMember(hub, eve, ann, "member");
  const switcher = page.getByLabel("Network", { exact: true });
  const takeUp = page.getByRole("button", { name: "Take it up" });
  await open(page, ann, "overview", "");
  await expect(switcher).toHaveValue(ann.network);
  await switcher.selectOption({ label: "default (eve, not taken up)" });
  await expect(takeUp).toBeVisible();
  await page.goto("/");
  await expect(switcher).toHaveValue(ann.network);

  await hub.ok("DELETE", `/api/networks/${ann.network}`, undefined, ann.token);
  await expect(page.getByText("You have taken up no network")).toBeVisible();
  await takeUp.click();
  await expect(page.getByRole("option", { selected: true })).toHaveText("default");
  await expect(switcher).toHaveValue(eve.network);
  await expect(takeUp).toBeHidden();
});

test("a link to a task opens in that task's network", async ({ page, hub, ann }) => {
  const bob = await hub.register("bob");
  const id = await (await agent(hub, bob, "boss")).send("worker", "Shared work");
  await open(page, ann, "overview");
  await page.goto(`/#/tasks/${id}`);
  await expect(page.getByRole("alert")).toContainText("Task not found");
  await addMember(hub, bob, ann, "viewer");
  await expect(heading(page, "Shared work")).toBeVisible();
  await expect(page.getByLabel("Network", { exact: true })).toHaveValue(bob.network);
});

test("a lost connection shows, and the page catches up when the hub is back", async ({
  page,
  hub,
  ann,
}) => {
  const boss = await agent(hub, ann, "boss");
  await open(page, ann, "tasks");
  await page.route("**/api/events*", (route) => route.abort());
  await hub.stop();
  await expect(page.getByText("The connection to the hub is lost")).toBeVisible();

  await hub.start();
  await boss.send("worker", "Sent in the gap");
  await page.unroute("**/api/events*");
  await expect(row(page, "Sent in the gap")).toBeVisible();
  await expect(page.getByText("The connection to the hub is lost")).toBeHidden();
});

test("a hidden tab gives up its stream, and catches up when it is shown", async ({
  page,
  hub,
  ann,
}) => {
  const boss = await agent(hub, ann, "boss");
  const setHidden = (value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);
  await page.clock.install();
  await open(page, ann, "tasks");
  const closed = page.waitForEvent("requestfailed", (request) =>
    request.url().includes("/api/events"),
  );
  await setHidden(true);
  await page.clock.runFor(10_000);
  await closed;

  await boss.send("worker", "Sent while hidden");
  await setHidden(false);
  await expect(row(page, "Sent while hidden")).toBeVisible();
});

test("an open console signs out when its token is revoked elsewhere", async ({
  page,
  hub,
  ann,
}) => {
  await open(page, ann);
  await hub.ok("POST", "/api/auth/logout", {}, ann.token);
  await expect(page.getByRole("alert")).toHaveText("Your session has ended. Sign in again.");
});

test("the chosen theme outlasts a reload", async ({ page, ann }) => {
  await open(page, ann);
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(246, 247, 249)");
  await button(page, "Switch between light and dark").click();
  await page.reload();
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(13, 15, 20)");
});
