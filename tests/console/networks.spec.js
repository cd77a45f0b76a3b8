import {
  addMember,
  answerDialog,
  button,
  expect,
  heading,
  open,
  signIn,
  test,
  visit,
} from "./support/fixtures.js";

const switcher = (page) => page.getByLabel("Network", { exact: true });

test("a network is renamed, transferred, left and deleted", async ({ page, hub, ann }) => {
  const bob = await hub.register("bob");
  await addMember(hub, ann, bob, "member");
  await open(page, ann, "access/network");
  await expect(button(page, "Leave")).toHaveCount(0);
  await button(page, "Rename").click();
  await answerDialog(page, "Rename", { Name: "team" });
  await expect(switcher(page)).toHaveText("team");
  await button(page, "Transfer").click();
  await page.getByLabel("New owner").selectOption("bob");
  await answerDialog(page, "Transfer");
  await expect(page.getByText("Your role in team: admin")).toBeVisible();
  await button(page, "Leave").click();
  await answerDialog(page, "Leave network");
  await expect(page.getByText("You are in no network")).toBeVisible();

  await open(page, bob, "access/network", ann.network);
  await button(page, "Delete").click();
  await answerDialog(page, "Delete network", { "Type its name": "default" });
  await expect(page.getByRole("alert")).toContainText("not this network's name");
  await answerDialog(page, "Delete network", { "Type its name": "team" });
  await expect(heading(page, "Overview")).toBeVisible();
  await expect(switcher(page)).toHaveText("default");
});

test("an invite's link takes a newcomer through registering, and asks a signed-in user", async ({
  page,
  hub,
  ann,
}) => {
  const { invite_code } = await hub.ok(
    "POST",
    `/api/networks/${ann.network}/invite`,
    { max_uses: 2 },
    ann.token,
  );
  await page.goto(`/#/join?code=${invite_code}`);
  await expect(page.getByText("You are invited to a network")).toBeVisible();
  await expect(page).toHaveURL(/#\/join$/);
  await page.reload();
  await button(page, "Register").click();
  await signIn(page, "newcomer", "Create account");
  await expect(heading(page, "Overview")).toBeVisible();
  await expect(switcher(page)).toHaveValue(ann.network);
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain(
    invite_code,
  );

  await open(page, await hub.register("bob"));
  await visit(page, `join?code=${invite_code}`);
  await button(page, "Join network").click();
  await expect(switcher(page)).toHaveValue(ann.network);
  await visit(page, `join?code=${invite_code}`);
  await button(page, "Join network").click();
  await expect(page.getByRole("alert")).toContainText(/used|already/i);
  expect(hub.log).not.toContain(invite_code);
});
