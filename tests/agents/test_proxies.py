"""A machine that reaches its model through a proxy, with a hub on loopback."""

import json

import pytest
from mock_model import Say
from open_agents import Desk, skip_claudes_welcome
from programs import CLAUDE, CODEX
from proxy import PROVIDER, Proxy

PROXY_VARIABLES = ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY"]
PROXY_VARIABLES += [name.lower() for name in PROXY_VARIABLES]
both_programs = pytest.mark.parametrize("program", [CLAUDE, CODEX], ids=lambda it: it.name)


@pytest.fixture
def proxy(machine, model):
    machine.env["ANTHROPIC_BASE_URL"] = f"http://{PROVIDER}"
    machine.env["OPENAI_BASE_URL"] = f"http://{PROVIDER}/v1"
    with Proxy(model) as proxy:
        yield proxy
        proxy.shutdown()


def assert_only_the_provider_is_proxied(machine, model, proxy, program, *flags):
    model.script = [program.hub_call("send_task", alias="later", task="hi"), Say("done")]
    machine.start_node("worker", *program.node_flags, *flags)
    assert machine.ask("worker")["result"] == "done"
    assert program.last_answer(model.requests[-1])["ok"]
    assert any(PROVIDER in request for request in proxy.seen)
    assert [request for request in proxy.seen if "tok_" in request or "/mcp" in request] == []


@pytest.mark.parametrize(
    ("program", "variables"),
    [
        (CLAUDE, {"HTTP_PROXY": None}),
        (CLAUDE, {"https_proxy": None, "no_proxy": "intranet.test"}),
        (CLAUDE, dict.fromkeys(PROXY_VARIABLES) | {"NO_PROXY": "localhost", "no_proxy": ""}),
        (CODEX, {"http_proxy": None, "NO_PROXY": "intranet.test"}),
        (CODEX, {"ALL_PROXY": None}),
        (CODEX, {"all_proxy": None, "NO_PROXY": ""}),
    ],
    ids=lambda value: getattr(value, "name", None) or "+".join(value),
)
def test_the_hub_is_reached_directly(machine, model, proxy, program, variables):
    machine.env |= {name: proxy.url if it is None else it for name, it in variables.items()}
    assert_only_the_provider_is_proxied(machine, model, proxy, program)


@both_programs
@pytest.mark.parametrize("host", ["localhost", "[::ffff:127.0.0.1]"])
def test_so_it_is_under_another_name_of_this_machine(machine, model, proxy, program, host):
    login = json.loads(machine.login_file.read_text())
    login["hub"] = login["hub"].replace("127.0.0.1", host)
    machine.login_file.write_text(json.dumps(login))
    machine.env |= dict.fromkeys(PROXY_VARIABLES, proxy.url)
    assert_only_the_provider_is_proxied(machine, model, proxy, program)


@pytest.mark.parametrize("file", [".claude/settings.json", ".claude.json"])
def test_so_it_is_with_a_proxy_in_the_settings_of_claude(machine, model, proxy, file):
    machine.write(file, json.dumps({"env": {"HTTP_PROXY": proxy.url, "NO_PROXY": "intranet.test"}}))
    assert_only_the_provider_is_proxied(machine, model, proxy, CLAUDE, "--no-sandbox")


def test_so_it_is_by_a_command_that_is_given_the_proxy(machine, proxy):
    machine.env |= dict.fromkeys(PROXY_VARIABLES, proxy.url)
    fetch = "import os, urllib.request as r; print(r.urlopen(os.getenv('COMMHUB_URL')).status)"
    machine.start_node("fetcher", "--command", "python3", "--env", "http_proxy")
    assert machine.ask("fetcher", fetch)["result"] == "200"
    assert proxy.seen == []


@both_programs
def test_a_task_whose_hub_tools_did_not_load_says_so(machine, model, proxy, program):
    # A wrapper that sends the program's own calls to the hub through a proxy after all.
    real = machine.run("sh", "-c", f"command -v {program.name}").stdout.strip()
    variables = f"HTTP_PROXY={proxy.url} NO_PROXY= no_proxy="
    machine.install(f"bin/{program.name}", f'#!/bin/sh\n{variables} exec {real} "$@"\n')
    machine.start_node("worker", *program.node_flags)
    assert machine.ask("worker")["result"].startswith("done\n\n[The hub's tools did not load")


def test_an_installed_claude_reaches_the_hub_directly(machine, model, proxy):
    model.script = [CLAUDE.hub_call("get_inbox", alias="desk"), Say("done")]
    machine.env["HTTP_PROXY"] = proxy.url
    skip_claudes_welcome(machine)
    machine.anet("connect", "desk", "--install", "claude")
    machine.run("claude", "--print", "go")
    assert CLAUDE.last_answer(model.requests[-1])["ok"]
    assert [request for request in proxy.seen if "tok_" in request or "/mcp" in request] == []


def test_an_installed_codex_gives_the_proxy_no_token(machine, model, proxy):
    machine.env["HTTP_PROXY"] = proxy.url
    model.url = f"http://{PROVIDER}"
    Desk(machine, model, CODEX)
    machine.run("codex", "exec", "--skip-git-repo-check", "go")
    assert any(PROVIDER in request for request in proxy.seen)
    assert [request for request in proxy.seen if "tok_" in request] == []
