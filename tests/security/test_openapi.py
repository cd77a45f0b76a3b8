"""A short seeded schemathesis run: no 5xx, and no answer outside /openapi.json."""

import json
import os
import re
import subprocess

import pytest
from anet_hub import GLOBAL_TOKEN

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


def fill(hub):
    """Gives every list a row, so that the schemas of rows are checked. Returns real ids."""
    ann, bob = hub.register("ann"), hub.register("bob")
    network = f"/api/networks/{ann.network}"
    hub.ok("PUT", f"/api/users/{ann.id}", {"role": "admin"}, GLOBAL_TOKEN)
    hub.ok("POST", f"{network}/members", {"user_id": bob.id}, ann.token)
    invite = hub.ok("POST", f"{network}/invite", {}, ann.token)
    spare = hub.ok("POST", "/api/auth/tokens", {"expires_days": 1}, ann.token)

    def tool(name, **arguments):
        answer = hub.tool(ann.network_token, name, alias="worker", **arguments)
        assert answer["ok"], answer
        return answer

    def upload():
        return hub.ok("POST", "/api/files?name=a.json", {}, ann.network_token)["file_id"]

    tool("report_status", resume_id="r", node_id="n", status="idle", progress=0.5)
    task = tool("send_task", task="parent " * 1000, files=[upload()])["task_id"]
    child = tool("send_task", task="child", parent_task_id=task)["task_id"]
    tool("send_reply", in_reply_to=child, text="done " * 1000, cost_usd=0.5, files=[upload()])
    tool("report_completion", task="other", result="done", artifacts=["a"], score=5)
    return ann, {
        "network_id": ann.network,
        "user_id": bob.id,
        "task_id": task,
        "file_id": upload(),
        "invite_id": invite["invite_id"],
        "token_id": spare["token_id"],
        "alias": "worker",
    }


def successes(hub, curl):
    """How often each route has answered 200."""
    _, metrics = curl(hub.url).call("/metrics", token=GLOBAL_TOKEN)
    return dict(re.findall(r'requests_total{route="([^"]+)",status="200"} (\d+)', metrics))


def fuzz(hub, token, folder, routes, ids):
    fixed = {f"path.{name}": value for name, value in ids.items()}
    # A wait would last up to five minutes.
    fixed["query.timeout_seconds"] = 0
    lines = [f'"{name}" = {json.dumps(value)}' for name, value in fixed.items()]
    (folder / "schemathesis.toml").write_text("\n".join(["[parameters]", *lines]))
    command = [
        *("schemathesis", "run", f"{hub.url}/openapi.json", "--no-color", "--seed", "1"),
        *("--header", f"Authorization: Bearer {token}", "--checks", ",".join(CHECKS)),
        *("--phases", "fuzzing", "--mode", "all", "--max-examples", "15"),
        *("--generation-database", "none", "--suppress-health-check", "all"),
        *("--request-timeout", "60", "--include-name-regex", routes),
        # A stream never ends, and logging out would turn all later answers into 401.
        *("--exclude-path-regex", "^/events/|^/api/events$|/logout$"),
    ]
    direct = {**os.environ, "NO_PROXY": "*", "no_proxy": "*"}
    run = subprocess.run(command, cwd=folder, env=direct, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize("methods", ["GET", "POST|PUT", "DELETE"])
def test_made_up_requests_get_no_5xx_and_only_documented_answers(hub, tmp_path, curl, methods):
    ann, ids = fill(hub)
    before = successes(hub, curl)
    fuzz(hub, ann.token, tmp_path, f"^({methods}) .*[{{]", ids)
    fuzz(hub, ann.token, tmp_path, f"^({methods}) ", {})

    # MCP reports an internal error with status 200.
    assert "refused: internal" not in hub.log()
    assert hub.ok("GET", "/api/audit-log/verify", token=GLOBAL_TOKEN)["valid"]
    # Refusals alone would prove little about the schemas of answers.
    reached = {route for route, _ in successes(hub, curl).items() - before.items()}
    paths = hub.ok("GET", "/openapi.json")["paths"]
    routes = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    routes = {route for route in routes if re.match(methods, route)}
    assert len(routes & reached) >= len(routes) / 3, f"never succeeded: {routes - reached}"
