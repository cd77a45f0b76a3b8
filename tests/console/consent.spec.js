// The OAuth consent page, and the console's side of single sign-on.

import {
  addMember,
  agent,
  answerDialog,
  button,
  expect,
  heading,
  open,
  row,
  signIn,
  test,
} from "./support/fixtures.js";
import { inspect } from "./support/looks.js";
import { VERIFIER, authorizeUrl } from "./support/oauth.js";

test("a client is denied, allowed as one agent, and revoked", async ({ page, hub, ann }) => {
  const [bob, eve] = [await hub.register("bob"), await hub.register("eve")];
  await addMember(hub, ann, bob, "member");
  await addMember(hub, eve, ann, "viewer");
  await agent(hub, ann, "mine");
  await agent(hub, { ...bob, network: ann.network }, "his");
  const address = await authorizeUrl(hub, "<u>Desk</u>");
  const answer = async () => {
    await page.waitForURL("**/health?*");
    return Object.fromEntries(new URL(page.url()).searchParams);
  };

  await page.goto(address);
  await signIn(page, "ann");
  await expect(page.getByRole("main")).toContainText(
    /<u>Desk<\/u>It chose this name itself.*127\.0\.0\.1/,
  );
  await button(page, "Deny").click();
  expect(await answer()).toMatchObject({ error: "access_denied", state: "a b&c" });

  await page.goto(address);
  await expect(page.getByLabel("Network").getByRole("option")).toHaveText(["default"]);
  const name = page.getByLabel("Agent name");
  await name.fill("mine");
  await expect(page.getByText("one of your agents already")).toBeVisible();
  await name.fill("his");
  await button(page, "Allow").click();
  await expect(page.getByRole("alert")).toContainText(/alias/i);
  await name.fill("desk");
  await button(page, "Allow").click();
  const { code } = await answer();

  const { client_id, redirect_uri, resource } = Object.fromEntries(new URL(address).searchParams);
  const form = {
    grant_type: "authorization_code",
    code,
    code_verifier: VERIFIER,
    client_id,
    redirect_uri,
    resource,
  };
  const { access_token } = await (await page.request.post("/oauth/token", { form })).json();
  const report = () =>
    hub.tool(access_token, "report_status", { resume_id: "r", alias: "desk", status: "idle" });
  expect(await report()).toMatchObject({ ok: true });
  await open(page, ann, "access/tokens");
  await row(page, /<u>Desk<\/u>.*OAuth/)
    .getByRole("button")
    .click();
  await answerDialog(page, "Revoke token");
  await expect(row(page, "Desk")).toHaveCount(0);
  await expect(report()).rejects.toThrow("invalid_token");

  await page.goto(`/#/authorize${new URL(address).search.replace("health", "elsewhere")}`);
  await expect(page.getByRole("alert")).toContainText("redirect");
  await expect(button(page, "Allow")).toHaveCount(0);
});

test("the consent page does not load in a frame", async ({ context, hub }) => {
  const page = await context.newPage();
  const address = await authorizeUrl(hub);
  // Even a page of the hub's own origin may not frame it.
  await page.route("**/framing", (route) =>
    route.fulfill({
      contentType: "text/html",
      body: `<iframe src="${address.replaceAll("&", "&amp;")}"></iframe>`,
    }),
  );
  const refusal = page.waitForEvent("console", (it) => it.text().includes("frame-ancestors"));
  await page.goto("/framing");
  await refusal;
  await expect(page.frameLocator("iframe").locator(".gate")).toHaveCount(0);
});

test("single sign-on leads, comes back to its page, and only in the tab that began it", async ({
  page,
  hub,
  ann,
}) => {
  const stub = (route, json, status = 200) =>
    page.route(`**/api/auth/${route}`, (it) => it.fulfill({ status, json }));
  const start = {
    url: `${hub.url}/?provider#/sso?code=c&state=s`,
    secret: "kept",
    hub_url: hub.url,
  };
  await stub("methods", { passwords: false, registration: false, sso: { name: "Acme" } });
  await page.goto("/#/sso?code=c&state=s");
  await expect(page.getByRole("alert")).toContainText("not begun in this tab");
  await expect(page).not.toHaveURL(/code=/);
  await expect(page.getByLabel("Password")).toHaveCount(0);
  await inspect(page, "sso");
  await button(page, "Emergency sign-in").click();
  await expect(page.getByLabel("Password")).toBeVisible();

  await page.goto("/#/audit?action=login");
  await stub("sso/start", { ...start, hub_url: "https://hub.example" });
  await button(page, "Sign in with Acme").click();
  await expect(page.getByRole("alert").getByRole("link")).toHaveAttribute(
    "href",
    "https://hub.example/#/audit?action=login",
  );

  await stub("sso/start", start);
  await stub("sso/finish", { token: ann.token });
  const finish = page.waitForRequest("**/sso/finish");
  await button(page, "Sign in with Acme").click();
  expect((await finish).postDataJSON()).toEqual({ code: "c", state: "s", secret: "kept" });
  await expect(heading(page, "Audit log")).toBeVisible();
  await expect(page).toHaveURL(/#\/audit\?action=login$/);

  await page.goto("/#/access/tokens");
  await stub("sso/link", { error: "taken", message: "It opens another account." }, 409);
  await button(page, "Link Acme").click();
  await expect(page.getByRole("alert")).toHaveText("It opens another account.");
  await button(page, "Back to the console").click();
  await expect(heading(page, "Access")).toBeVisible();
});
