// Data to look at.

import { execFileSync } from "node:child_process";
import { png, upload } from "./content.js";
import { addMember, agent, sendTask } from "./fixtures.js";

/**
 * Copies a closed task `count` times straight into the database, since sending that many would
 * take minutes. `changes` sets columns from `seq`, which numbers the copies from 1.
 */
export function copyTask(hub, id, count, changes) {
  const script = `
    BEGIN IMMEDIATE;
    CREATE TEMP TABLE copies AS SELECT tasks.* FROM tasks, generate_series(1, ${count}) WHERE task_id = '${id}';
    UPDATE copies SET seq = rowid;
    UPDATE copies SET task_id = printf('00000000-0000-7000-8000-%012x', seq), ${changes};
    UPDATE copies SET seq = NULL, completed_at = created_at + 1000;
    INSERT INTO tasks SELECT * FROM copies;
    COMMIT;`;
  sql(hub, script);
}

export const sql = (hub, input) =>
  execFileSync("sqlite3", ["-bail", "-cmd", ".timeout 30000", hub.database], { input });

export const DIFF = `diff --git a/src/upload.js b/src/upload.js
--- a/src/upload.js
+++ b/src/upload.js
@@ -12,3 +12,3 @@ export async function send(file) {
   const body = await read(file);
-  return upload(body);
+  return retry(() => upload(body), { attempts: 3 });
 }
`;

export const REVIEW = `## Two findings

The retry is **sound**, but \`upload\` is not safe to repeat. See https://example.com/retries.

| File | Finding | Lines |
|---|---|--:|
| \`src/upload.js\` | A repeat can store the file twice | 13 |
| \`src/retry.js\` | No pause between attempts | 4 |

\`\`\`js
// Wait longer after each failure.
const pause = (attempt) => sleep(100 * 2 ** attempt, "backoff");
\`\`\`

- [x] Read the changes
- [ ] Run the slow tests

> Neither blocks the release.`;

/** SQL for one of `options`, scattered by `seq` and `salt` but the same in every run. */
const oneOf = (options, salt) =>
  `json_extract('${JSON.stringify(options)}', printf('$[%d]', (seq * seq * ${salt} + seq) % 1009 % ${options.length}))`;

/** A small team's day of work in the admin's network. Returns the addresses of every page. */
export async function seedTeam(hub, admin) {
  await hub.ok("PUT", `/api/networks/${admin.network}`, { name: "production" }, admin.token);
  const team = {};
  for (const [alias, kind, hostname, description, skills] of [
    ["planner", "claude-code", "build-01", "Splits a goal into tasks and hands them out"],
    [
      "coder",
      "claude-code",
      "build-02",
      "Writes and fixes code in the main repository",
      ["rust", "javascript"],
    ],
    [
      "reviewer",
      "codex",
      "build-02",
      "Reviews a change before it is merged",
      ["review: finds bugs in a diff", "security"],
    ],
    ["tester", "command", "ci-01"],
    ["translator", "claude-code", "laptop"],
    ["release", "codex", "ci-01"],
  ]) {
    team[alias] = await agent(hub, admin, alias, { agent: kind, hostname, description, skills });
  }
  const { planner, coder, reviewer, tester, translator, release } = team;

  const model = await planner.send("coder", "Update the lock file");
  await coder.reply("planner", model, "Done.", { cost_usd: 0.02 });
  const texts = [
    "Review the retry logic in the uploader",
    "Run the integration suite",
    "Translate the release notes",
    "Fix the flaky login test",
  ];
  copyTask(
    hub,
    model,
    1400,
    `
    created_at = created_at - 60000 - CAST((1 - seq / 1400.0) * 86000000 + sin(seq / 1400.0 * 4 * pi()) * 4200000 AS INTEGER),
    from_name = ${oneOf(["planner", "planner", "planner", "api", "release"], 7)},
    to_name = ${oneOf(["coder", "coder", "coder", "reviewer", "reviewer", "tester", "tester", "translator"], 13)},
    status = ${oneOf([...Array(40).fill("replied"), "failed", "failed", "expired", "cancelled"], 31)},
    content = ${oneOf(texts, 5)},
    cost_usd = (seq * seq % 97) / 1000.0`,
  );

  const parent = await release.send(
    "planner",
    "Prepare release 2.4: changelog, review and a green test run",
    { priority: "high", context: "The freeze is on Friday." },
  );
  await planner.start(parent, { progress: 60 });
  const review = await planner.send("reviewer", `Review the changes since 2.3\n\n${DIFF}`, {
    parent_task_id: parent,
    files: [await upload(hub, planner.token, "changes.diff", DIFF)],
  });
  const claim_id = await reviewer.claim("build-02/a41f/1");
  await reviewer.reply("planner", review, REVIEW, {
    claim_id,
    cost_usd: 0.0412,
    files: [await upload(hub, reviewer.token, "retries.png", png(420, 120))],
  });
  await reviewer.replyLate("planner", review, "One more finding: the retry has no backoff.", {
    claim_id,
    cost_usd: 0.008,
    files: [await upload(hub, reviewer.token, "backoff.diff", "+ backoff")],
  });
  await reviewer.report("idle");
  const changelog = await planner.send("coder", "Write the changelog from merged commits", {
    parent_task_id: parent,
  });
  await coder.start(changelog, { progress: 25 });
  const notes = await coder.send("translator", "Translate the changelog's summary", {
    parent_task_id: changelog,
  });
  await translator.start(notes);
  await translator.reply("coder", notes, "The glossary is missing.", {
    status: "failed",
    cost_usd: 0.003,
  });
  for (const [id, ...minutesAgo] of [
    [parent, 12, 11.7],
    [review, 11, 10, 6],
    [changelog, 5.5, 5],
    [notes, 4, 3, 2],
  ]) {
    const [sent, started, closed = 0] = minutesAgo.map((minutes) => minutes * 60_000);
    const times = `created_at = created_at - ${sent}, started_at = started_at - ${started}, completed_at = completed_at - ${closed}`;
    sql(hub, `UPDATE tasks SET ${times} WHERE task_id = '${id}'`);
  }
  const thread = { alias: "reviewer", thread_id: "pr-7" };
  const first = await sendTask(hub, admin, "Is `upload` safe to repeat?", thread);
  await reviewer.reply(
    "api",
    first,
    "**No.** A repeat can:\n\n1. store the file twice\n2. count twice against the quota",
    { cost_usd: 0.011 },
  );
  await sendTask(hub, admin, "Would an idempotency key fix both?", thread);
  await planner.send("tester", "Run the full suite on the release branch", {
    parent_task_id: parent,
  });
  await translator.report("offline");
  for (const member of [planner, coder, reviewer, tester]) await member.listen();
  await tester.report("blocked", {
    runner: "ci",
    concurrency: 4,
    output: "usage limit reached; it resets at 15:00 UTC",
  });

  const [ann, bob] = [await hub.register("ann"), await hub.register("bob")];
  await addMember(hub, admin, ann, "member");
  await addMember(hub, admin, bob, "viewer");
  const senders = { users: ["ann"], agents: ["planner"] };
  await hub.ok("PUT", `/api/networks/${admin.network}/aliases/reviewer`, { senders }, admin.token);
  await hub.ok(
    "POST",
    `/api/networks/${admin.network}/invite`,
    { max_uses: 5, expires_days: 7 },
    admin.token,
  );
  await hub.ok(
    "POST",
    "/api/auth/tokens",
    { name: "grafana", scope: "readonly", expires_days: 90 },
    admin.token,
  );
  await fetch(`${hub.url}/api/auth/login`, {
    method: "POST",
    body: JSON.stringify({ username: "ann", password: "wrong one" }),
  });
  await fetch(`${hub.url}/api/users`, { headers: { Authorization: `Bearer ${bob.token}` } });

  const access = [
    "members",
    "invites",
    "tokens",
    "users",
    `users/${ann.id}`,
    "connect",
    "network",
  ].map((name) => `access/${name}`);
  return [
    "overview",
    "tasks",
    "tasks?q=retry&to_name=reviewer",
    `tasks/${parent}`,
    `tasks/${review}`,
    "threads/pr-7",
    "agents",
    "agents/reviewer",
    "files",
    "audit",
    ...access,
  ];
}
