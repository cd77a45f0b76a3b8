// Each test gets a hub of its own, and fails if its page throws, breaks the policy or leaks a token.

import { test as base, expect } from "@playwright/test";
import { fileURLToPath } from "node:url";
import { PASSWORD, startHub } from "../../lib/hub.mjs";

export { expect, PASSWORD };

const REPOSITORY = fileURLToPath(new URL("../../..", import.meta.url));

export const test = base.extend({
  config: ["", { option: true }],

  async hub({ config }, use) {
    const hub = await startHub({ config });
    await use(hub);
    await hub.close();
  },

  baseURL: ({ hub }, use) => use(hub.url),

  ann: async ({ hub }, use) => use(await hub.register("ann")),

  async admin({ hub }, use) {
    const login = await hub.ok("POST", "/api/auth/login", {
      username: "admin",
      password: PASSWORD,
    });
    await use({ id: login.user.user_id, token: login.token, network: login.network_id });
  },

  async page({ page, hub }, use) {
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on(
      "console",
      (message) =>
        /Content Security Policy|Trusted/.test(message.text()) && faults.push(message.text()),
    );
    const checkUrl = (url) =>
      /[uan]tok_|inv_|password=/.test(url) && faults.push(`a secret in ${url}`);
    // An invite's link is the one address that may hold a secret, and no request carries that part.
    page.on("framenavigated", (it) => checkUrl(it.url().replace(/#\/join\?.*/, "")));
    page.on("request", (it) => checkUrl(it.url()));
    page.on(
      "request",
      (it) =>
        it.url().includes(hub.url) ||
        it.url().startsWith("data:") ||
        faults.push(`another host: ${it.url()}`),
    );
    if (process.env.CONSOLE_FROM_DISK) {
      await page.route(`${hub.url}/console/**`, (route) =>
        route.fulfill({ path: REPOSITORY + new URL(route.request().url()).pathname }),
      );
    }
    await use(page);
    expect(faults).toEqual([]);
  },
});

/** Opens the console as `user`, without the sign-in form. */
export async function open(page, user, address = "overview", network = user.network) {
  await page.goto("/console/icon.svg");
  await page.evaluate((saved) => Object.assign(localStorage, saved), {
    "anet.token": user.token,
    "anet.network": network,
  });
  await page.goto(`/#/${address}`);
  await expect(page.getByText("Live", { exact: true })).toBeVisible();
  await loaded(page);
}

export const loaded = (page) =>
  expect(page.getByText("Loading…").or(page.locator(".text > [aria-busy]"))).toHaveCount(0);

/** Goes to another page of the open console. */
export async function visit(page, address) {
  await page.evaluate(async (hash) => {
    if (location.hash === hash) return;
    location.hash = hash;
    await new Promise((drawn) => addEventListener("hashchange", drawn, { once: true }));
  }, `#/${address}`);
  await loaded(page);
}

/** Skips the pause before a page fetches again. The test must have installed the page's clock. */
export const skipPause = (page) => page.clock.runFor(5000);

export const button = (within, name) => within.getByRole("button", { name, exact: true });
export const link = (within, name) => within.getByRole("link", { name, exact: true });
export const row = (within, hasText) => within.locator("tbody tr", { hasText });
export const heading = (page, name) => page.getByRole("heading", { name, level: 1 });
export const region = (page, name) => page.getByRole("region", { name, exact: true });

/** Fills the open dialog's fields by their labels, and presses its button. */
export async function answerDialog(page, action, fields = {}) {
  const dialog = page.getByRole("dialog");
  for (const [name, value] of Object.entries(fields)) await dialog.getByLabel(name).fill(value);
  await button(dialog, action).click();
}

/** An agent of `user` that has reported in, with the calls that an agent makes. */
export async function agent(hub, user, alias, details = {}) {
  const token = await hub.nodeToken(user, alias);
  const call = async (name, args) => {
    const answer = await hub.tool(token, name, args);
    expect(answer, name).toMatchObject({ ok: true });
    return answer;
  };
  const report = (status, more) =>
    call("report_status", { resume_id: alias, alias, status, ...more });
  await report("idle", details);
  return {
    token,
    report,
    send: async (to, task, more) => (await call("send_task", { alias: to, task, ...more })).task_id,
    start: (task, more) => report("working", { task, ...more }),
    claim: async (worker) => (await call("claim_task", { alias, worker })).claim_id,
    /** Asks without waiting. With no `question`, it tells what became of the last one. */
    ask: (task_id, question, more) =>
      call("ask_sender", { task_id, question, timeout_seconds: 0, ...more }),
    /** Holds a stream until the hub is killed. */
    async listen() {
      const headers = { Authorization: `Bearer ${token}` };
      (await fetch(`${hub.url}/events/${alias}`, { headers })).text().catch(() => {});
    },
    async replyLate(to, id, text, more) {
      const reply = { alias: to, in_reply_to: id, text, ...more };
      expect(await hub.tool(token, "send_reply", reply)).toMatchObject({ ok: false, kept: true });
    },
    reply: (to, id, text, more) =>
      call("send_reply", { alias: to, in_reply_to: id, text, ...more }),
  };
}

export const addMember = (hub, owner, user, role) =>
  hub.ok("POST", `/api/networks/${owner.network}/members`, { user_id: user.id, role }, owner.token);

/** As a person does, without an agent's name. Gives the task's id. */
export const sendTask = async (hub, user, task, more) =>
  (await hub.ok("POST", "/api/task", { alias: "worker", task, ...more }, user.token)).task_id;

export async function signIn(page, username, action = "Sign in") {
  await page.getByLabel("Username").fill(username);
  await page.getByLabel("Password").fill(PASSWORD);
  await button(page, action).click();
}
