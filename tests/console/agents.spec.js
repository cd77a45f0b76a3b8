import {
  addMember,
  agent,
  answerDialog,
  button,
  expect,
  heading,
  link,
  open,
  region,
  row,
  sendTask,
  test,
  visit,
} from "./support/fixtures.js";
import { inspect } from "./support/looks.js";

test("an agent's page shows its record, limits its senders and releases its name", async ({
  page,
  hub,
  ann,
}) => {
  const [bob, eve] = [await hub.register("bob"), await hub.register("eve")];
  for (const user of [bob, eve]) await addMember(hub, ann, user, "member");
  const alias = "ops/审查 100%";
  const worker = await agent(hub, ann, alias, {
    description: "Reviews changes",
    skills: ["review: finds bugs"],
  });
  const ask = (user, text) => sendTask(hub, user, text, { alias, network_id: ann.network });
  await worker.reply("api", await ask(ann, "Good one"), "Yes.", { cost_usd: 0.5 });
  await worker.reply("api", await ask(ann, "Bad one"), "No.", { status: "failed", cost_usd: 1 });
  await ask(eve, "From eve");
  await open(page, ann, "agents");
  await expect(row(page, alias)).toContainText(/Reviews changesSkills: reviewann/);
  await link(page, alias).click();
  await expect(page.locator(".page-head")).toContainText("Reviews changes");
  await expect(region(page, "About")).toContainText(/Owner\s*ann.*review: finds bugs/);
  await expect(page.getByRole("group", { name: "Failure rate" })).toContainText("50%");
  await expect(page.getByRole("group", { name: "Spend" })).toContainText("$1.50");
  await expect(row(region(page, "Queue"), "")).toHaveText([/From eve/]);
  await expect(row(region(page, "Recent tasks"), "")).toHaveText([/Bad one/, /Good one/]);
  await expect(region(page, "A2A")).toContainText(
    `${hub.url}/a2a/${ann.network}/${encodeURIComponent(alias)}/`,
  );

  await button(page, "Change allowed senders").click();
  await page.getByLabel("Only its owner").check();
  await expect(page.getByRole("dialog")).toContainText("are cancelled at once");
  const users = page.getByRole("combobox", { name: "Users" });
  await users.fill("nobody");
  await users.press("Enter");
  await answerDialog(page, "Save");
  await expect(page.getByRole("alert")).toContainText("nobody");
  await button(page, "Remove nobody").click();
  await users.fill("bob");
  await answerDialog(page, "Save");
  await expect(page.locator(".toast")).toContainText("1 open task cancelled");
  await expect(region(page, "Allowed senders")).toContainText(/Users\s*bob/);
  await ask(bob, "From bob");

  await open(page, eve, "agents", ann.network);
  await expect(row(page, alias)).toContainText("Closed to you");
  await button(page, "Send a task").click();
  await page.getByRole("dialog").getByLabel("Agent").fill(alias);
  await expect(page.getByRole("dialog")).toContainText("only from certain senders. Ask ann");
  await visit(page, `agents/${encodeURIComponent(alias)}`);
  await expect(region(page, "Allowed senders")).toContainText("You may not send");
  await expect(page.getByRole("button", { name: /Send a task|Change|Release/ })).toHaveCount(0);

  await open(page, ann, "access/network");
  await expect(row(page, alias)).toContainText("Its owner, 1 user");
  await button(page, `Release ${alias}`).click();
  await answerDialog(page, "Release name");
  await expect(page.getByText("No names are taken")).toBeVisible();
});

test("a sender in the wrong network is shown where the agent is, and can send it there", async ({
  page,
  hub,
  ann,
}) => {
  const bob = await hub.register("bob");
  await hub.ok("PUT", `/api/networks/${ann.network}`, { name: "team" }, ann.token);
  await addMember(hub, ann, bob, "member");
  await agent(hub, ann, "shout");
  await open(page, bob);
  await expect(page.getByRole("link", { name: "Look in team" })).toBeVisible();
  await button(page, "Send a task").click();
  await page.getByRole("dialog").getByLabel("Agent").fill("shout");
  await expect(page.getByRole("dialog")).toContainText("shout is not in default. It is in team");
  await inspect(page, "elsewhere");
  await page.getByRole("button", { name: "Send in team" }).click();
  await answerDialog(page, "Send", { "What to do": "Hello" });
  await expect(heading(page, "Hello")).toBeVisible();
  await expect(page.getByLabel("Network", { exact: true })).toHaveValue(ann.network);
});
