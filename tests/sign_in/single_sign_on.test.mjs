// Single sign-on against oidc-provider, in the console and in `anet login`.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { ANET, GLOBAL_TOKEN, PASSWORD, eventually } from "../lib/hub.mjs";
import { allow, button, expect, freshPage, launch, usePassword } from "./support/browser.mjs";
import { mcpClient } from "./support/mcp_client.mjs";
import { hubWithProvider, logInAtProvider } from "./support/real_provider.mjs";
import { audited, post, startProgram, usernames, whoIs } from "./support/servers.mjs";

const ANN = {
  preferred_username: "ann",
  name: "Ann Lee",
  email: "ann@acme.test",
  email_verified: true,
};
const NOT_SIGNED_IN = 3;
const PROVIDER_ADDRESS = /http:\/\/localhost:\d+\/auth\?\S+(?=\n)/;

const browser = await launch();
after(() => browser.close());

async function signOn(t, address, subject) {
  const page = await freshPage(t, browser, address);
  await button(page, "Sign in with Acme").click();
  await logInAtProvider(page, subject);
  return page;
}

const savedToken = (page) => page.evaluate("localStorage.getItem('anet.token')");

async function signedIn(hub, page) {
  await expect(button(page, "Sign out")).toBeVisible();
  return whoIs(hub, await savedToken(page));
}

async function isKeptOut(page, words) {
  await expect(page.getByRole("alert")).toContainText(words);
  await expect(button(page, "Sign in with Acme")).toBeVisible();
  assert.equal(await savedToken(page), null);
}

/** The command line of someone on another account than the hub's. */
function commandLine(t, hub) {
  const HOME = mkdtempSync(join(hub.home, "user-"));
  const [BROWSER, opened] = [join(HOME, "browser"), join(HOME, "opened")];
  writeFileSync(opened, "");
  writeFileSync(BROWSER, `#!/bin/sh\necho "$1" >>"$HOME/opened"\n`, { mode: 0o755 });
  const anet = (...args) => startProgram(t, ANET, args, { HOME, BROWSER });
  return {
    anet,
    login: (...flags) => anet("login", "--hub", hub.url, ...flags),
    whoami: () => anet("whoami").ends(),
    opened: () => readFileSync(opened, "utf8").trim(),
  };
}

test("a first sign-in makes an account, which stays with the subject", async (t) => {
  const people = { "s-1": ANN };
  const { hub, issuer } = await hubWithProvider(t, people);
  const page = await signOn(t, `${hub.url}/#/access/tokens`, "s-1");
  const { user, networks, has_password } = await signedIn(hub, page);
  expect(user).toMatchObject({
    username: "ann",
    display_name: "Ann Lee",
    email: "ann@acme.test",
    role: "user",
  });
  assert.deepEqual([networks.length, has_password], [1, false]);
  await expect(page).toHaveURL(/#\/access\/tokens(\?network=\w+)?$/);
  assert.equal((await audited(hub, "link_identity"))[0].detail, `s-1 at ${issuer}`);
  assert.match((await audited(hub, "login")).at(-1).detail, /by single sign-on/);

  people["s-1"] = { preferred_username: "renamed", email: "renamed@acme.test" };
  await button(page, "Sign out").click();
  // The provider still knows this browser, and asks nothing.
  await button(page, "Sign in with Acme").click();
  assert.equal((await signedIn(hub, page)).user.user_id, user.user_id);
  assert.deepEqual(await usernames(hub), ["admin", "ann"]);
});

test("another subject with the same name or email does not reach an account", async (t) => {
  const people = { "s-1": ANN, "s-2": ANN, admin: { preferred_username: "Admin" } };
  const { hub } = await hubWithProvider(t, people);
  const credentials = { username: "ann", password: PASSWORD, email: ANN.email };
  await hub.ok("POST", "/api/auth/register", credentials);
  const names = { "s-1": /^ann-2$/, "s-2": /^ann-3$/, admin: /^admin-2$/i };
  for (const [subject, name] of Object.entries(names)) {
    const { user } = await signedIn(hub, await signOn(t, hub.url, subject));
    assert.match(user.username, name);
    assert.equal(user.role, "user");
  }
});

test("a signed-in user links an identity, which nobody else can then link", async (t) => {
  const { hub } = await hubWithProvider(t, { "s-1": ANN }, { create_accounts: false });
  const [bob, eve] = [await hub.register("bob"), await hub.register("eve")];
  async function link(username) {
    const page = await freshPage(t, browser, `${hub.url}/#/access/tokens`);
    await usePassword(page, username);
    await button(page, "Link Acme").click();
    await logInAtProvider(page, "s-1");
    return page;
  }
  const page = await signOn(t, hub.url, "s-1");
  await isKeptOut(page, "No account here is linked");

  await expect(button(await link("bob"), "Unlink Acme")).toBeVisible();
  await button(page, "Sign in with Acme").click();
  assert.equal((await signedIn(hub, page)).user.user_id, bob.id);

  await expect((await link("eve")).getByRole("alert")).toContainText("another account");
  assert.equal((await whoIs(hub, eve.token)).sso_linked, false);
});

test("only a verified address in an allowed domain, in an allowed group, gets in", async (t) => {
  const member = { ...ANN, groups: ["staff", "agents"] };
  const people = {};
  const { hub } = await hubWithProvider(t, people, {
    scopes: ["profile", "email", "groups"],
    allowed_domains: ["acme.test"],
    allowed_groups: ["agents"],
  });
  people["s-1"] = member;
  const page = await signOn(t, hub.url, "s-1");
  assert.equal((await signedIn(hub, page)).user.username, "ann");
  await button(page, "Sign out").click();

  // Having an account does not help: the lists hold for every sign-in.
  for (const [change, words] of [
    [{ email: "ann@notacme.test" }, "in no domain that this hub allows"],
    [{ email_verified: false }, "does not say that the email address is verified"],
    [{ groups: ["staff"] }, "in no group that this hub allows"],
    [{ groups: undefined }, "gave no `groups` claim"],
  ]) {
    people["s-1"] = { ...member, ...change };
    await button(page, "Sign in with Acme").click();
    await isKeptOut(page, new RegExp(words.replaceAll("`", "`?")));
    assert.ok((await audited(hub, "login_failed")).at(-1).detail.includes(words));
  }
});

test("with passwords off only the emergency admin's works, also in an outage", async (t) => {
  const people = { "s-1": ANN };
  const { hub, server } = await hubWithProvider(t, people, { passwords_only_for: "admin" });
  const { user } = await signedIn(hub, await signOn(t, hub.url, "s-1"));
  await hub.ok("PUT", `/api/users/${user.user_id}`, { role: "admin" }, GLOBAL_TOKEN);
  const reset = { new_password: PASSWORD };
  await hub.ok("POST", `/api/users/${user.user_id}/password`, reset, GLOBAL_TOKEN);
  const newcomer = { username: "bob", password: PASSWORD };
  assert.equal((await post(`${hub.url}/api/auth/register`, newcomer)).status, 403);

  await server.stop();
  const page = await freshPage(t, browser, hub.url);
  await button(page, "Sign in with Acme").click();
  await isKeptOut(page, "Nobody can be signed in for now");
  await expect(page.getByLabel("Password")).toHaveCount(0);
  await button(page, "Emergency sign-in").click();
  await usePassword(page, "ann");
  await expect(page.getByText("Only the emergency admin")).toBeVisible();
  assert.equal((await audited(hub, "login_failed")).at(-1).detail, "passwords are off");
  await usePassword(page, "admin");
  assert.equal((await signedIn(hub, page)).user.username, "admin");
});

test("an invite's link leads through single sign-on, even after a first refusal", async (t) => {
  const { hub } = await hubWithProvider(t, { "s-1": ANN });
  const bob = await hub.register("bob");
  const invite = await hub.ok("POST", `/api/networks/${bob.network}/invite`, {}, bob.token);
  const page = await freshPage(t, browser, `${hub.url}/#/join?code=${invite.invite_code}`);
  const addresses = [];
  page.on("request", (request) => addresses.push(request.url()));
  await button(page, "Sign in with Acme").click();
  await button(page, "Cancel").click();
  await isKeptOut(page, "The provider refused: access_denied (cancelled)");

  await button(page, "Sign in with Acme").click();
  await logInAtProvider(page, "s-1");
  await expect(page.getByText("You have joined as member.")).toBeVisible();
  const { networks } = await signedIn(hub, page);
  assert.ok(networks.some((network) => network.network_id === bob.network));
  assert.ok(!addresses.join().includes(invite.invite_code));
});

test("an OAuth consent leads through single sign-on", async (t) => {
  const { hub } = await hubWithProvider(t, { "s-1": ANN }, { passwords_only_for: "admin" });
  const client = await mcpClient(t, hub);
  const page = await signOn(t, await client.begin(), "s-1");
  const call = await client.finish(await allow(page, "desk"));
  const report = await call("report_status", { resume_id: "r", alias: "desk", status: "idle" });
  assert.equal(report.ok, true);
  assert.equal((await audited(hub, "authorize_client"))[0].username, "ann");
});

test("with passwords off `anet login` opens a browser, which comes back to it", async (t) => {
  const { hub } = await hubWithProvider(t, { "s-1": ANN }, { passwords_only_for: "admin" });
  const { login, whoami, opened } = commandLine(t, hub);
  const program = login();
  const page = await freshPage(t, browser, await eventually("a browser opens", opened));
  await logInAtProvider(page, "s-1");
  await expect(page.getByText("You can close this tab.")).toBeVisible();
  await program.ends();
  assert.match(await whoami(), /\bann\b/);
});

test("`anet login --sso` tells of a refusal, and then signs in by its port", async (t) => {
  const { hub } = await hubWithProvider(t, { "s-1": ANN });
  const { login, whoami } = commandLine(t, hub);
  const refused = login("--sso");
  const page = await freshPage(t, browser, await refused.prints(PROVIDER_ADDRESS));
  await button(page, "Cancel").click();
  assert.match(await refused.ends(NOT_SIGNED_IN), /The provider refused: access_denied/);

  const program = login("--sso");
  await page.goto(await program.prints(PROVIDER_ADDRESS));
  await logInAtProvider(page, "s-1");
  await program.ends();
  assert.match(await whoami(), /\bann\b/);
});

test("`anet login --sso` takes the pasted address of a browser elsewhere", async (t) => {
  const { hub } = await hubWithProvider(t, { "s-1": ANN });
  const { login, whoami, opened } = commandLine(t, hub);
  const program = login("--sso", "--no-browser");
  const address = await program.prints(PROVIDER_ADDRESS);
  const page = await freshPage(t, browser, address);
  // Playwright's own routes do not see the later steps of a redirect.
  const network = await page.context().newCDPSession(page);
  await network.send("Fetch.enable", { patterns: [{ urlPattern: "*/anet-login*" }] });
  const ending = new Promise((resolve) => network.once("Fetch.requestPaused", resolve));
  const loggingIn = logInAtProvider(page, "s-1");
  const { requestId, request } = await ending;
  await network.send("Fetch.failRequest", { requestId, errorReason: "ConnectionRefused" });
  await loggingIn;

  program.type(address);
  await program.prints(/That is not where this sign-in ends/);
  program.type(request.url);
  await program.ends();
  assert.match(await whoami(), /\bann\b/);
  assert.equal(opened(), "");
});

test("`anet login --link` ties the account in use to an identity", async (t) => {
  const { hub } = await hubWithProvider(t, { "s-1": ANN });
  await hub.register("bob");
  const { anet, login, whoami } = commandLine(t, hub);
  await login("--username", "bob", "--password", PASSWORD).ends();
  const linking = anet("login", "--link");
  const page = await freshPage(t, browser, await linking.prints(PROVIDER_ADDRESS));
  await logInAtProvider(page, "s-1");
  assert.match(await linking.ends(), /now signs you in as bob/);

  await anet("logout").ends();
  const program = login("--sso");
  await page.goto(await program.prints(PROVIDER_ADDRESS));
  await program.ends();
  assert.match(await whoami(), /\bbob\b/);
  assert.deepEqual(await usernames(hub), ["admin", "bob"]);
});
