"""Records what the real programs print when refused, for the tests of src/node/runtime.

After an upgrade of either:  tests/agents/offline python3 tests/agents/record_refusals.py
"""

import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import refusals
from mock_model import Call, MockModel, Refuse, Say

HERE = Path(__file__).resolve().parent
RESET = 1_893_456_000
SECONDS_TO_WATCH_A_WAIT = 10

COMMANDS = {
    "claude": "claude --print --output-format=stream-json --verbose --tools=Glob",
    "codex": "codex exec --json --skip-git-repo-check --model=scripted -",
}

CODEX_SETTINGS = """
model_provider = "mock"
approval_policy = "never"
sandbox_mode = "danger-full-access"
analytics.enabled = false
features = {{ apps = false, plugins = false, unbounded_connection_retries = false }}
[model_providers.mock]
name = "mock"
base_url = "{url}/v1"
requires_openai_auth = true
request_max_retries = 0
stream_max_retries = 1
"""

# The rest of an event is long, differs in each run, or names this machine's paths.
KEPT_FIELDS = {
    *("type", "subtype", "message", "item", "result", "errors", "is_error", "total_cost_usd"),
    *("error", "error_status", "retry_delay_ms", "parent_tool_use_id", "isSynthetic"),
    *("api_error", "api_error_status", "api_error_params"),
}

COMMON_CASES = {
    "unreachable": [],
    "waiting": [Refuse(429, "Rate limit exceeded", headers={"retry-after": "50"})],
    "task_quoting": [Say("You've hit your usage limit. API Error: 429. Please run /login")],
}

CASES = {
    "claude": {name: [turn] for name, turn in refusals.OF_ANTHROPIC.items()}
    | COMMON_CASES
    | {
        "usage_limit": [refusals.claude_usage_limit(RESET)],
        "no_login": [Say("unused")],
        "after_work": [Call("Glob", {"pattern": "*"}), refusals.OF_ANTHROPIC["overload"]],
        "task_against_policy": [Say("Credit balance is too low", stop_reason="refusal")],
    },
    "codex": {name: [turn] for name, turn in refusals.OF_OPENAI.items()}
    | COMMON_CASES
    | {
        "usage_limit": [refusals.codex_usage_limit(RESET)],
        "after_work": [Call("exec_command", {"cmd": "true"}), refusals.OF_OPENAI["overload"]],
    },
}


def environment(case, home, url):
    variables = {
        "HOME": str(home),
        "PATH": f"{HERE}/node_modules/.bin:{Path(shutil.which('node')).parent}:/usr/bin:/bin",
        "TZ": "JST-9",
        "ANTHROPIC_BASE_URL": url,
        "CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC": "1",
        "CLAUDE_CODE_MAX_RETRIES": "1",
        "CODEX_API_KEY": "test-key",
        "RUST_LOG": "codex_core::responses_retry=warn",
    }
    for folder in (".claude", ".codex"):
        (home / folder).mkdir()
    (home / ".codex/config.toml").write_text(CODEX_SETTINGS.format(url=url))
    if case == "usage_limit":
        (home / ".claude/.credentials.json").write_text(refusals.claude_subscription())
    elif case != "no_login":
        variables["ANTHROPIC_API_KEY"] = "test-key"
    return variables


def record(program, case):
    model = MockModel()
    model.script = CASES[program][case]
    if case == "unreachable":
        model.shutdown()
        model.server_close()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        running = subprocess.Popen(
            COMMANDS[program].split(),
            env=environment(case, Path(home), model.url),
            cwd=home,
            text=True,
            start_new_session=True,
            **dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE),
        )
        try:
            wait = SECONDS_TO_WATCH_A_WAIT if case == "waiting" else None
            output, log = running.communicate("go", timeout=wait)
        except subprocess.TimeoutExpired:
            os.killpg(running.pid, signal.SIGKILL)
            output, log = running.communicate()
    events = [json.loads(line) for line in output.splitlines()]
    kept = [{name: event[name] for name in event if name in KEPT_FIELDS} for event in events]
    kept += [line for line in log.splitlines() if "responses_retry" in line]
    return "".join(json.dumps([case, each], ensure_ascii=False) + "\n" for each in kept)


if __name__ == "__main__":
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run it in tests/agents/offline"
    for program, cases in CASES.items():
        with ThreadPoolExecutor(4) as pool:
            recorded = "".join(pool.map(record, [program] * len(cases), cases))
        (HERE / f"../../src/node/runtime/{program}/recorded.jsonl").write_text(recorded)
