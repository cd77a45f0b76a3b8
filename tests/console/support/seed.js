// Data to look at.

import { execFileSync } from "node:child_process";
import { upload } from "./content.js";
import { addMember, agent } from "./fixtures.js";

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
  execFileSync("sqlite3", ["-bail", "-cmd", ".timeout 30000", hub.database], { input: script });
}

/** SQL for one of `options`, scattered by `seq` and `salt` but the same in every run. */
const oneOf = (options, salt) =>
  `json_extract('${JSON.stringify(options)}', printf('$[%d]', (seq * seq * ${salt} + seq) % 1009 % ${options.length}))`;

/** A small team's day of work in the admin's network. Returns the addresses of every page. */
export async function seedTeam(hub, admin) {
  await hub.ok("PUT", `/api/networks/${admin.network}`, { name: "production" }, admin.token);
  const team = {};
  for (const [alias, kind, hostname] of [
    ["planner", "claude-code", "build-01"],
    ["coder", "claude-code", "build-02"],
    ["reviewer", "codex", "build-02"],
    ["tester", "command", "ci-01"],
    ["translator", "claude-code", "laptop"],
    ["release", "codex", "ci-01"],
  ]) {
    team[alias] = await agent(hub, admin, alias, { agent: kind, hostname });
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
  const diff = "+    retry(upload, { attempts: 3 });\n".repeat(3000);
  const review = await planner.send("reviewer", `Review the changes since 2.3\n\n${diff}`, {
    parent_task_id: parent,
    files: [await upload(hub, planner.token, "changes.diff", diff)],
  });
  const claim_id = await reviewer.claim("build-02/a41f/1");
  await reviewer.reply("planner", review, "Two small findings, both fixed.", {
    claim_id,
    cost_usd: 0.0412,
    files: [await upload(hub, reviewer.token, "findings.md", "Two findings.")],
  });
  await reviewer.replyLate("planner", review, "One more finding: the retry has no backoff.", {
    claim_id,
    cost_usd: 0.008,
    files: [await upload(hub, reviewer.token, "backoff.diff", "+ backoff")],
  });
  await reviewer.report("idle");
  await coder.start(
    await planner.send("coder", "Write the changelog from merged commits", {
      parent_task_id: parent,
    }),
    { progress: 25 },
  );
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

  const access = ["members", "invites", "tokens", "users", `users/${ann.id}`, "connect"].map(
    (name) => `access/${name}`,
  );
  return ["overview", "tasks", `tasks/${parent}`, `tasks/${review}`, "audit", ...access];
}
