// What the official JavaScript client does with a node.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { randomBytes, randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import { ListTasksRequest, SendMessageRequest, TaskState } from "@a2a-js/sdk";
import { ClientFactory, DefaultAgentCardResolver, JsonRpcTransportFactory } from "@a2a-js/sdk/client";

import { ANET, DEADLINE_MS, eventually, startHub } from "../lib/hub.mjs";

const SCRIPT = fileURLToPath(new URL("agent.sh", import.meta.url));
const {
  TASK_STATE_WORKING: WORKING,
  TASK_STATE_INPUT_REQUIRED: INPUT_REQUIRED,
  TASK_STATE_COMPLETED: COMPLETED,
  TASK_STATE_CANCELED: CANCELED,
} = TaskState;

const folder = mkdtempSync(join(tmpdir(), "anet-"));
let hub, card, client, fetchImpl;

function anet(...args) {
  const env = { HOME: folder, PATH: process.env.PATH };
  return promisify(execFile)(ANET, args, { cwd: folder, env, timeout: DEADLINE_MS });
}

before(async () => {
  hub = await startHub();
  await anet("login", "--hub", hub.url, "--token", (await hub.register("ada")).token);
  await anet(
    ...["node", "create", "helper", "--command", `sh "${SCRIPT}"`],
    ...["--share", SCRIPT, "--env", "COMMHUB_TOKEN", "--concurrency", "4"],
    ...["--description", "Does as it is told.", "--skill", "shout: Repeats a text in capitals"],
  );
  await anet("node", "start", "helper", "--detach");
  const { url, token } = JSON.parse((await anet("connect", "helper", "--a2a", "--json")).stdout);
  fetchImpl = (address, options) => {
    const headers = new Headers(options?.headers);
    headers.set("Authorization", `Bearer ${token}`);
    return fetch(address, { ...options, headers });
  };
  const cardResolver = new DefaultAgentCardResolver({ fetchImpl });
  const transports = [new JsonRpcTransportFactory({ fetchImpl })];
  card = await cardResolver.resolve(url);
  client = await new ClientFactory({ cardResolver, transports }).createFromUrl(url);
});

after(async () => {
  try {
    await anet("node", "stop", "helper");
  } finally {
    await hub.close();
    rmSync(folder, { recursive: true, force: true });
  }
});

function request(text, { files = [], configuration, ...ids } = {}) {
  const parts = [{ text }, ...files.map(([filename, bytes]) => ({ filename, raw: bytes.toString("base64") }))];
  const message = { messageId: randomUUID(), role: "ROLE_USER", parts, ...ids };
  return SendMessageRequest.fromJSON({ message, configuration });
}

const send = (...message) => client.sendMessage(request(...message));
const stream = (...message) => collect(client.sendMessageStream(request(...message)));
const textOf = ({ parts }) => parts.map((part) => part.content.value).join("");
const outcomeOf = (task) => [task.status.state, textOf(task.artifacts[0])];

async function collect(events) {
  const payloads = [];
  for await (const { payload } of events) payloads.push(payload);
  return payloads;
}

/** The task as a stream's events leave it. */
function folded([first, ...updates]) {
  assert.equal(first.$case, "task");
  const task = first.value;
  for (const { $case, value } of updates) {
    assert.deepEqual([value.taskId, value.contextId], [task.id, task.contextId]);
    if ($case === "statusUpdate") task.status = value.status;
    else task.artifacts.push(value.artifact);
  }
  return task;
}

test("the card describes the node", () => {
  assert.deepEqual([card.name, card.description], ["helper", "Does as it is told."]);
  assert.deepEqual(
    card.skills.map((skill) => [skill.name, skill.description]),
    [["shout", "Repeats a text in capitals"]],
  );
  assert.deepEqual([card.capabilities.streaming, card.capabilities.pushNotifications], [true, false]);
});

test("a blocking send returns the answer, and getTask repeats it", async () => {
  const task = await send("hello,\n世界");
  assert.deepEqual(outcomeOf(task), [COMPLETED, "HELLO,\n世界"]);
  assert.deepEqual(await client.getTask({ id: task.id }), task);
});

test("a send and a stream read past keep-alives", async () => {
  const [task, events] = await Promise.all([send("sleep 4.5"), stream("sleep 4.5")]);
  assert.deepEqual(outcomeOf(task), [COMPLETED, "slept"]);
  assert.deepEqual(events.slice(-2).map((event) => event.$case), ["artifactUpdate", "statusUpdate"]);
  assert.deepEqual(outcomeOf(folded(events)), [COMPLETED, "slept"]);
});

test("a follow-up sees what came before in its context, which lists both", async () => {
  const { id, contextId } = await send("remember me");
  await send("another conversation");
  const second = await send("recall", { contextId });
  assert.equal(second.contextId, contextId);
  const earlier = JSON.parse(textOf(second.artifacts[0])).tasks;
  assert.deepEqual(earlier.map((task) => [task.content, task.result]), [["remember me", "REMEMBER ME"]]);
  const page = await client.listTasks(ListTasksRequest.fromJSON({ contextId }));
  assert.deepEqual(page.tasks.map((task) => task.id), [second.id, id]);
  assert.deepEqual([page.totalSize, page.nextPageToken], [2, ""]);
});

test("a question is answered on the same task", async () => {
  const asked = await send("ask Which branch?");
  assert.deepEqual([asked.status.state, textOf(asked.status.message)], [INPUT_REQUIRED, "Which branch?"]);
  const done = await send("main", { taskId: asked.id, contextId: asked.contextId });
  assert.deepEqual([done.id, ...outcomeOf(done)], [asked.id, COMPLETED, "you said main"]);
});

test("a stream ends at a question, and a subscriber follows the task from there", async () => {
  const asked = folded(await stream("ask Go on?"));
  assert.deepEqual([asked.status.state, textOf(asked.status.message)], [INPUT_REQUIRED, "Go on?"]);
  const events = client.resubscribeTask({ id: asked.id });
  const first = (await events.next()).value.payload;
  assert.equal(first.value.status.state, INPUT_REQUIRED);
  const answered = folded(await stream("yes", { taskId: asked.id }));
  const followed = folded([first, ...(await collect(events))]);
  for (const task of [answered, followed]) assert.deepEqual(outcomeOf(task), [COMPLETED, "you said yes"]);
});

test("a file goes both ways", async () => {
  const bytes = randomBytes(100_000);
  const files = [["图 1.png", bytes]];
  for (const task of [await send("copy", { files }), folded(await stream("copy", { files }))]) {
    const [{ filename, mediaType, content }] = task.artifacts[1].parts;
    assert.deepEqual([filename, mediaType, content.$case], ["copy-of-图 1.png", "image/png", "raw"]);
    assert.ok(bytes.equals(content.value));
  }
});

test("a file over the client's limit for one event, 4 MiB, still comes back from a stream", async () => {
  const bytes = randomBytes(3_500_000);
  const task = folded(await stream("copy", { files: [["large.bin", bytes]] }));
  const [{ content }] = task.artifacts[1].parts;
  assert.equal(content.$case, "url");
  assert.ok(bytes.equals(Buffer.from(await (await fetchImpl(content.value)).arrayBuffer())));
});

test("a cancel ends a running task and its stream", async () => {
  const { id } = await send("sleep 600", { configuration: { returnImmediately: true } });
  await eventually("the task runs", async () => (await client.getTask({ id })).status.state === WORKING);
  const events = client.resubscribeTask({ id });
  assert.equal((await events.next()).value.payload.value.status.state, WORKING);
  assert.equal((await client.cancelTask({ id })).status.state, CANCELED);
  assert.deepEqual((await collect(events)).map((event) => event.value.status.state), [CANCELED]);
});

test("a repeated message makes no second task", async () => {
  const ids = { messageId: "once", contextId: "repeats" };
  const first = await send("hello", ids);
  assert.deepEqual(await send("hello", ids), first);
  const page = await client.listTasks(ListTasksRequest.fromJSON({ contextId: "repeats" }));
  assert.deepEqual(page.tasks.map((task) => task.id), [first.id]);
});

test("refusals are the errors of the specification", async () => {
  const { id } = await send("hello");
  await assert.rejects(client.getTask({ id: "no-such-task" }), { name: /TaskNotFound/ });
  await assert.rejects(client.cancelTask({ id }), { name: /TaskNotCancelable/ });
  await assert.rejects(send("more", { taskId: id }), { name: /UnsupportedOperation/ });
  await assert.rejects(collect(client.resubscribeTask({ id })), { name: /UnsupportedOperation/ });
});
