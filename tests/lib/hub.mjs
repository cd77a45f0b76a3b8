// Runs the real binary on a free port, for suites written in JavaScript.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ANET =
  process.env.ANET_BIN ?? fileURLToPath(new URL("../../target/debug/anet", import.meta.url));
export const PASSWORD = "correct horse";
export const GLOBAL_TOKEN = "global-token-for-the-tests";
export const DEADLINE_MS = 60_000;

/** Polls until `check` gives something truthy, and returns that. */
export async function eventually(what, check) {
  const giveUp = Date.now() + DEADLINE_MS;
  for (;;) {
    const found = await check();
    if (found) return found;
    assert.ok(Date.now() < giveUp, `gave up waiting until ${what}`);
    await sleep(25);
  }
}

/** Starts a hub with PASSWORD and GLOBAL_TOKEN. End it with `close()`. */
export async function startHub(options = {}) {
  const hub = new Hub(options);
  await hub.start();
  return hub;
}

class Hub {
  home = mkdtempSync(join(tmpdir(), "anet-"));
  database = join(this.home, ".commhub/anet.db");
  port = 0;
  log = "";
  #args;
  #env;
  #process;
  #exited;

  constructor({ args = [], config = "", env = {} }) {
    this.#args = ["hub", "start", ...args];
    if (config) {
      writeFileSync(join(this.home, "hub.toml"), config);
      this.#args.push("--config", "hub.toml");
    }
    this.#env = {
      HOME: this.home,
      PATH: process.env.PATH,
      COMMHUB_ADMIN_PASSWORD: PASSWORD,
      COMMHUB_AUTH_TOKEN: GLOBAL_TOKEN,
      ...env,
    };
  }

  /** After a stop it takes the same port again, so that its clients keep working. */
  async start() {
    const env = { PORT: String(this.port), ...this.#env };
    const child = spawn(ANET, this.#args, { cwd: this.home, env, stdio: ["ignore", "pipe", "pipe"] });
    const kill = () => child.kill("SIGKILL");
    process.once("exit", kill);
    this.#process = child;
    this.#exited = once(child, "close").finally(() => process.off("exit", kill));
    let output = "";
    child.stdout.on("data", (chunk) => (output += chunk));
    child.stderr.on("data", (chunk) => (this.log += chunk));
    [, this.url] = await eventually("the hub is listening", () => {
      assert.equal(child.exitCode ?? child.signalCode, null, `the hub exited: ${this.log}`);
      return output.match(/listening on (\S+)\n/);
    });
    this.port = Number(new URL(this.url).port);
  }

  async stop(signal = "SIGTERM") {
    this.#process.kill(signal);
    await this.#exited;
  }

  async close() {
    await this.stop("SIGKILL");
    rmSync(this.home, { recursive: true, force: true });
  }

  /** Returns the answer's JSON, and fails unless its status is 200. */
  async ok(method, path, body, token) {
    const answer = await fetch(this.url + path, {
      method,
      headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(DEADLINE_MS),
    });
    const text = await answer.text();
    assert.equal(answer.status, 200, text);
    return JSON.parse(text);
  }

  /** Returns the tool's own JSON, which may be a refusal. */
  async tool(token, name, args = {}) {
    const call = { jsonrpc: "2.0", id: 1, method: "tools/call", params: { name, arguments: args } };
    return JSON.parse((await this.ok("POST", "/mcp", call, token)).result.content[0].text);
  }

  async register(username) {
    const answer = await this.ok("POST", "/api/auth/register", { username, password: PASSWORD });
    const { user, network_id: network, token, network_token: networkToken } = answer;
    return { id: user.user_id, network, token, networkToken };
  }

  async nodeToken(user, alias) {
    const wanted = { network_id: user.network, node_name: alias };
    return (await this.ok("POST", "/api/auth/node-token", wanted, user.token)).token;
  }
}
