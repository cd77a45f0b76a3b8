"""The real `claude` and `codex` sign in through the consent page, with no token pasted."""

import json
import re
import subprocess
import time
from pathlib import Path
from urllib.request import Request, urlopen

import pytest
from anet_hub import DEADLINE, PASSWORD, eventually
from machine import Machine
from mock_model import Say
from programs import CLAUDE, CODEX
from terminal import Terminal

ACCESS_SECONDS = 4
ALLOW = Path(__file__).parent / "support/allow.mjs"
ADDRESS = re.compile(r"http://[^\s\x07\x1b]+/oauth/authorize\?[^\s\x07\x1b]+(?=[\s\x07\x1b])")
RUN = {
    CLAUDE: ["claude", "--print", "--allowedTools=mcp__commhub", "go"],
    CODEX: ["codex", "exec", "--skip-git-repo-check", "--model=scripted", "go"],
}
CODEX_SETTINGS = """
model_provider = "mock"
model_providers.mock = {{ name = "mock", base_url = "{model}/v1" }}
analytics.enabled = false
features = {{ apps = false, plugins = false }}
[mcp_servers.commhub]
url = "{url}"
default_tools_approval_mode = "approve"
"""


@pytest.fixture
def machine(tmp_path, offline):
    config = tmp_path / "hub.toml"
    config.write_text(f'admin_password = "{PASSWORD}"\noauth.access_seconds = {ACCESS_SECONDS}')
    with Machine(tmp_path / "home", "--config", config) as machine:
        yield machine


def saved_login(machine):
    return json.loads(machine.login_file.read_text())


def ask_hub(machine, method, path):
    login = saved_login(machine)
    headers = {"Authorization": f"Bearer {login['token']}"}
    with urlopen(Request(login["hub"] + path, headers=headers, method=method)) as answer:
        return json.load(answer)


def audited(machine, action):
    return ask_hub(machine, "GET", f"/api/audit-log?action={action}")["logs"]


def add_hub(machine, model, program):
    url = saved_login(machine)["hub"] + "/mcp"
    if program is CLAUDE:
        machine.env["ENABLE_TOOL_SEARCH"] = "false"
        machine.run("claude", "mcp", "add", "--transport", "http", "commhub", url)
    else:
        machine.write(".codex/config.toml", CODEX_SETTINGS.format(model=model.url, url=url))


def log_in(machine, program):
    """Gives the words of the consent page."""
    command = [program.name, "mcp", "login", "--no-browser", "commhub"]
    terminal = Terminal(command, machine.env, machine.project)
    try:
        terminal.shows("/oauth/authorize?")
        found = eventually(
            "the address is whole", lambda: ADDRESS.search(terminal.output.decode(errors="replace"))
        )
        browse = ["node", ALLOW, found[0], "admin", "desk"]
        page = subprocess.check_output(browse, text=True, timeout=DEADLINE)
        assert terminal.process.wait(DEADLINE) == 0, terminal.text()
        return page
    finally:
        terminal.kill()


@pytest.mark.parametrize("program", [CLAUDE, CODEX], ids=lambda it: it.name)
def test_it_signs_in_does_a_task_refreshes_and_is_revoked(machine, model, program):
    def run(text):
        model.requests.clear()
        model.script = [
            program.hub_call("send_task", alias="shout", task=text),
            lambda request: program.hub_call(
                "wait_task", task_id=program.last_answer(request)["task_id"]
            ),
            Say("done"),
        ]
        machine.run(*RUN[program])
        task = program.last_answer(model.requests[-1])["task"]
        assert (task["from_name"], task["result"].strip()) == ("desk", text.upper())

    machine.start_node("shout", "--command", "tr a-z A-Z")
    add_hub(machine, model, program)
    assert program.name in log_in(machine, program).lower()
    run("first")

    renewals = len(audited(machine, "refresh_token"))
    time.sleep(ACCESS_SECONDS)
    run("second")
    newest, *earlier = audited(machine, "refresh_token")
    assert len(earlier) >= renewals
    assert newest["detail"] == "by its refresh token"
    assert len(audited(machine, "authorize_client")) == 1
    assert "send_task" in json.dumps(model.requests[0]["tools"])

    ask_hub(machine, "DELETE", f"/api/auth/tokens/{newest['target_id']}")
    model.requests.clear()
    model.script = [program.hub_call("send_task", alias="shout", task="third"), Say("done")]
    machine.run(*RUN[program])
    assert "send_task" not in json.dumps(model.requests[0]["tools"])
    assert len(ask_hub(machine, "GET", "/api/tasks")["tasks"]) == 2
    assert audited(machine, "oauth_refused"), "it tried its refresh token"
