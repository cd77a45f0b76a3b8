import assert from "node:assert/strict";
import { test } from "node:test";

import * as v2 from "@modelcontextprotocol/client";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { EventSource } from "eventsource";

import { eventually, startHub } from "../lib/hub.mjs";

const v1 = { Client, StreamableHTTPClientTransport };
const CLIENTS = [
  ["@modelcontextprotocol/sdk", v1, {}, "2025-11-25"],
  ["@modelcontextprotocol/client", v2, {}, "2025-11-25"],
  ["@modelcontextprotocol/client", v2, { versionNegotiation: { mode: "auto" } }, "2026-07-28"],
];
const TASK = "Translate 你好 🌍\nand keep\u2028every line";

async function call(client, name, args) {
  const result = await client.callTool({ name, arguments: args });
  const answer = JSON.parse(result.content[0].text);
  assert.equal(result.isError ?? false, !answer.ok);
  return answer;
}

/** Returns a function that waits for an event of a given type. */
function listen(t, url, options) {
  const events = [];
  const source = new EventSource(url, options);
  source.onmessage = (event) => events.push(JSON.parse(event.data));
  t.after(() => source.close());
  return (type) => eventually(`${type} arrives`, () => events.find((event) => event.type === type));
}

for (const [name, library, options, revision] of CLIENTS) {
  test(`${name} takes a task there and back on revision ${revision}`, async (t) => {
    const hub = await startHub({ config: "[agents]\nkeepalive_seconds = 1" });
    t.after(() => hub.close());
    const user = await hub.register("ada");
    const tokens = {
      boss: await hub.nodeToken(user, "boss"),
      worker: await hub.nodeToken(user, "worker"),
    };
    const connect = async (token) => {
      const requestInit = { headers: { Authorization: `Bearer ${token}` } };
      const url = new URL("/mcp", hub.url);
      const transport = new library.StreamableHTTPClientTransport(url, { requestInit });
      const client = new library.Client({ name: "test", version: "1" }, options);
      t.after(() => client.close());
      await client.connect(transport);
      assert.equal(transport.protocolVersion, revision);
      return client;
    };
    await assert.rejects(connect("ntok_unknown"), /unauthorized|401/i);
    const [boss, worker] = [await connect(tokens.boss), await connect(tokens.worker)];
    assert.match(worker.getInstructions(), /Your alias is "worker"/);
    assert.ok((await boss.listTools()).tools.some((tool) => tool.name === "send_task"));
    await assert.rejects(boss.callTool({ name: "reply", arguments: {} }), { code: -32602 });

    const workerHears = listen(t, `${hub.url}/events/worker?token=${tokens.worker}`);
    const bossHears = listen(t, `${hub.url}/events/boss`, {
      fetch: (url, init) =>
        fetch(url, { ...init, headers: { ...init.headers, Authorization: `Bearer ${tokens.boss}` } }),
    });
    await Promise.all([workerHears("connected"), bossHears("connected")]);
    await call(worker, "report_status", { resume_id: "w", alias: "worker", status: "idle" });
    const [peer] = (await call(boss, "get_all_status", {})).sessions;
    assert.deepEqual([peer.alias, peer.connected], ["worker", true]);

    assert.equal((await call(boss, "send_task", { alias: "worker" })).details.field, "task");
    const { task_id: id } = await call(boss, "send_task", { alias: peer.alias, task: TASK });
    assert.equal((await workerHears("new_task")).from, "boss");
    const [message] = (await call(worker, "get_inbox", { alias: "worker" })).messages;
    assert.equal(message.content, TASK);
    await call(worker, "ack_inbox", { alias: "worker", message_id: message.id });
    const progress = [];
    const wait = { name: "wait_task", arguments: { task_id: id, timeout_seconds: 300 } };
    // The older library takes a schema before the options.
    const listening = [...(library === v1 ? [undefined] : []), { onprogress: (step) => progress.push(step) }];
    const waiting = boss.callTool(wait, ...listening);
    await eventually("the wait reports progress", () => progress.length > 1);
    const reply = { alias: message.from_session, in_reply_to: message.id, text: "Hello 🌍" };
    await call(worker, "send_reply", reply);

    assert.equal((await bossHears("new_reply")).in_reply_to, id);
    const { task } = JSON.parse((await waiting).content[0].text);
    assert.deepEqual([task.status, task.result], ["replied", "Hello 🌍"]);
  });
}
