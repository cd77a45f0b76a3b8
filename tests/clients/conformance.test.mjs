import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { startHub } from "../lib/hub.mjs";
import { startStandIns } from "./stand_ins.mjs";

// Each scenario, with the checks that it must fail here: they call the suite's own diagnostic
// tools, or list prompts and resources, and the hub has none of those.
const SCENARIOS = {
  "server-initialize": [],
  ping: [],
  "tools-list": [],
  "dns-rebinding-protection": [],
  "http-header-validation": [],
  "server-stateless": [
    "sep-2575-server-rejects-undeclared-capability",
    "sep-2575-missing-capability-http-400",
    "sep-2575-http-server-no-independent-requests-on-stream",
    "sep-2575-server-no-log-without-loglevel",
  ],
  caching: [
    "sep-2549-prompts-list-caching-hints",
    "sep-2549-resources-list-caching-hints",
    "sep-2549-resources-templates-list-caching-hints",
  ],
  // These have stand-ins for two of those tools.
  "tasks-capability-negotiation": [],
  "tasks-wire-fields": [],
  "tasks-request-state-removal": [],
  "tasks-request-headers": ["tasks-headers-tolerate-mcp-method-on-tools-call"],
  "tasks-dispatch-and-envelope": [
    "tasks-server-directed-creation-no-hint",
    "tasks-result-type-complete-on-non-task-responses",
  ],
  "tasks-lifecycle": [
    "sep-2663-tool-error-uses-completed-status",
    "sep-2663-tasks-get-status-failed",
    // This one expects the status `cancelled`, which the specification leaves optional.
    "sep-2663-cancel-ack-empty-result",
  ],
};

// The suite sends no token, and has little patience with a poll.
const hub = await startHub({ args: ["--dev-open"], config: "[agents]\nkeepalive_seconds = 1" });
const standIns = await startStandIns(hub);
after(() => {
  standIns.close();
  return hub.close();
});

for (const [scenario, excepted] of Object.entries(SCENARIOS)) {
  test(`the conformance scenario ${scenario} passes`, async () => {
    const results = join(hub.home, scenario);
    const { url } = scenario.startsWith("tasks-") ? standIns : hub;
    const args = ["server", "--url", `${url}/mcp`, "--scenario", scenario, "-o", results];
    const output = await new Promise((resolve) => {
      execFile("conformance", [...args, "--timeout", "120000"], (error, stdout, stderr) =>
        resolve(`${error ?? ""}\n${stdout}\n${stderr}`),
      );
    });
    const [run] = readdirSync(results);
    const checks = JSON.parse(readFileSync(join(results, run, "checks.json"), "utf8"));
    const failed = checks.filter(({ status }) => ["FAILURE", "WARNING"].includes(status));
    assert.deepEqual(failed.map(({ id }) => id), excepted, output);
    assert.ok(checks.some(({ status }) => status === "SUCCESS"), output);
  });
}
