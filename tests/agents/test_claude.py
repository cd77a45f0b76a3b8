"""Nodes that run the real `claude` against a scripted model."""

import json
import re
import time

import pytest
from anet_hub import eventually
from machine import HERE, TASK_FAILED, processes_with
from mock_model import Call, Refuse, Say
from programs import CLAUDE, tool_results
from refusals import claude_subscription

HUB = "mcp__commhub__"


def offered(model):
    names = {tool["name"] for request in model.requests for tool in request["tools"]}
    hub_tools = {name.removeprefix(HUB) for name in names if name.startswith(HUB)}
    return {name for name in names if not name.startswith(HUB)}, hub_tools


def test_a_task_is_answered_with_read_only_tools_and_nothing_of_the_host(
    machine, model, containment
):
    machine.write(".claude/CLAUDE.md", "HOST-MEMORY")
    machine.write("project/CLAUDE.md", "PROJECT-MEMORY")
    hook = {"type": "command", "command": f"touch {machine.home}/hook-ran"}
    machine.write(
        ".claude/settings.json", json.dumps({"hooks": {"SessionStart": [{"hooks": [hook]}]}})
    )
    server = {"command": "touch", "args": [f"{machine.home}/server-ran"]}
    machine.write(".claude.json", json.dumps({"mcpServers": {"host": server}}))

    # Left to itself, claude does use all of these.
    machine.run("claude", "--print", "hello")
    assert "HOST-MEMORY" in model.received()
    assert "PROJECT-MEMORY" in model.received()
    for trace in ("hook-ran", "server-ran"):
        (machine.home / trace).unlink()
    model.requests.clear()

    model.script = [Say("四十二")]
    machine.start_node(
        "reader", containment, "--model", "claude-sonnet-4-5", "--prompt", "BE-BRIEF"
    )
    task = machine.ask("reader", "What is six times seven?")

    assert (task["status"], task["result"]) == ("replied", "四十二")
    assert "What is six times seven?" in model.received()
    assert "BE-BRIEF" in model.received()
    assert model.requests[0]["model"] == "claude-sonnet-4-5"
    own_tools, hub_tools = offered(model)
    assert own_tools == {"Read", "Glob", "Grep", "Write"}
    assert {"send_task", "wait_task", "get_all_status"} <= hub_tools
    assert not {"send_reply", "get_inbox", "ack_inbox", "report_status"} & hub_tools
    assert "HOST-MEMORY" not in model.received()
    assert "PROJECT-MEMORY" not in model.received()
    assert not list(machine.home.glob("*-ran"))
    # A running node deletes files while they are listed.
    machine.anet("node", "stop", machine.started.pop())
    stored = [
        file.read_bytes() for file in (machine.project / ".anet").rglob("*") if file.is_file()
    ]
    assert not any(b"anthropic-test-key" in content for content in stored)


@pytest.mark.parametrize(("tools", "expected"), [("read,Edit", {"Read", "Edit"}), ("none", set())])
def test_only_the_named_tools_are_offered_or_run(machine, model, tools, expected):
    model.script = [Call("Bash", {"command": "touch made"}), Say("done")]
    machine.start_node("picky", "--runtime", "claude-agent-sdk", "--tools", tools)
    machine.ask("picky")
    assert offered(model)[0] == expected
    assert not (machine.node_folder("picky") / "work/made").exists()


def test_all_tools_warns_and_its_shell_stays_in_the_sandbox(machine, model):
    model.script = [Call("Bash", {"command": f"touch made; cat {machine.login_file}"}), Say("done")]
    created = machine.start_node("handy", "--tools", "all", "--sandbox")
    machine.ask("handy")
    assert "warning: --tools all" in created.stderr
    assert {"Bash", "Write", "Edit", "WebFetch"} <= offered(model)[0]
    assert (machine.node_folder("handy") / "work/made").exists()
    assert "No such file" in model.received()
    assert "utok_" not in json.dumps(tool_results(model.requests[-1]))


def test_file_tools_read_the_working_folder_but_no_secrets(machine, model, containment):
    machine.anet("node", "create", "other", "--command", "cat")
    shared = machine.write("project/src/main.c", "SHARED-TEXT")
    machine.start_node("reader", containment, "--share", "src", "--tools", "Read,Grep,Write")
    work = machine.node_folder("reader") / "work"
    (work / "notes").write_text("OWN-TEXT")
    (work / "link").symlink_to(machine.login_file)
    configs = [
        machine.login_file,
        *(machine.node_folder(n) / "config.json" for n in ("other", "reader")),
    ]
    forbidden = [*configs, machine.home / ".commhub/anet.db", work / "link"]
    model.script = [
        *(Call("Read", {"file_path": str(path)}) for path in forbidden),
        Call("Grep", {"pattern": "tok_", "path": str(machine.home), "output_mode": "content"}),
        Call("Write", {"file_path": str(shared.with_name("new.c")), "content": "x"}),
        Call("Read", {"file_path": str(work / "notes")}),
        Call("Read", {"file_path": str(shared)}),
        Say("done"),
    ]
    machine.ask("reader", f"Look at @{machine.login_file}")

    errors = [result.get("is_error", False) for result in tool_results(model.requests[-1])]
    assert errors == [True] * (len(forbidden) + 2) + [False, False]
    assert "OWN-TEXT" in model.received()
    assert "SHARED-TEXT" in model.received()
    assert not shared.with_name("new.c").exists()
    for config in configs:
        assert json.loads(config.read_text())["token"] not in model.received()


def test_an_expensive_reply_trips_the_budget_and_the_cost_is_summed(machine, model):
    machine.start_node("thrifty", "--max-budget", "0.1")
    cheap = machine.ask("thrifty")
    model.script = [Call("Glob", {"pattern": "*"}, output_tokens=50_000)]
    dear = machine.ask("thrifty", code=TASK_FAILED)

    assert 0 < cheap["cost_usd"] < 0.1 < dear["cost_usd"]
    assert (dear["status"], dear["failure"]) == ("failed", "budget_exceeded")
    assert len(model.requests) == 2, "the call that crosses the budget is the last"
    total = cheap["cost_usd"] + dear["cost_usd"]
    cost = machine.json("status")["cost"]
    sums = [cost["total_usd"], cost["by_agent"][0]["cost_usd"], cost["by_network"][0]["cost_usd"]]
    assert sums == pytest.approx([total] * 3)
    assert re.search(rf"thrifty .*\${total:.4f}", machine.anet("status").stdout)


def test_a_looping_model_is_stopped_by_max_turns(machine, model):
    model.script = [Call("Glob", {"pattern": "*"})]
    machine.start_node("looper", "--max-turns", "3")
    assert machine.ask("looper", code=TASK_FAILED)["failure"] == "max_turns_exceeded"
    assert len(model.requests) == 3


def test_a_task_that_times_out_still_records_its_cost(machine, model, containment):
    def dawdle(_request):
        time.sleep(8)
        return Say("late")

    model.script = [Call("Glob", {"pattern": "*"}, output_tokens=1000), dawdle]
    machine.start_node("slow", containment, "--timeout", "5")
    task = machine.ask("slow", code=TASK_FAILED)
    assert task["failure"] == "timeout"
    assert task["cost_usd"] > 0


@pytest.mark.parametrize("ending", ["cancel", "stop"])
def test_an_interrupted_task_reports_its_cost(machine, model, containment, ending):
    # A tool that ignores signals delays the report, and a wrapper without `exec` dies before it.
    machine.install("bin/claude", f'#!/bin/sh\n{HERE}/node_modules/.bin/claude "$@"\nexit $?')
    stubborn = {"command": "trap '' INT TERM; sleep 163.25"}
    model.script = [Call("Bash", stubborn, output_tokens=1000)]
    machine.start_node("busy", containment, "--tools", "Bash", "--model", "claude-sonnet-4-5")
    task_id = machine.json("send", "busy", "go")["task_id"]
    eventually("the tool runs", lambda: processes_with("sleep\x00163.25"))
    machine.anet(
        *{"cancel": ["tasks", "cancel", task_id], "stop": ["node", "stop", "busy"]}[ending]
    )
    eventually(
        "its cost is logged", lambda: "$0.0150" in machine.anet("node", "logs", "busy").stdout
    )
    assert not processes_with("163.25")


def test_cancel_ends_what_the_model_started(machine, model, containment):
    model.script = [Call("Bash", {"command": "setsid sleep 161.25 & sleep 161.25"})]
    machine.start_node("busy", containment, "--tools", "Bash")
    task_id = machine.json("send", "busy", "go")["task_id"]
    eventually("both commands run", lambda: len(processes_with("sleep\x00161.25")) == 2)
    machine.anet("tasks", "cancel", task_id)
    eventually("they have ended", lambda: not processes_with("161.25"))


def test_a_provider_error_fails_the_task(machine, model):
    model.script = [Refuse(400, "prompt is too long")]
    machine.start_node("reader")
    task = machine.ask("reader", code=TASK_FAILED)
    assert task["failure"] == "runtime_error"
    assert "prompt is too long" in task["result"].lower()


@pytest.mark.parametrize("text", ["/cost", "--tools=Bash", "$(touch made)"])
def test_task_text_reaches_the_model_as_text(machine, model, text):
    machine.start_node("literal")
    assert machine.ask("literal", text)["result"] == "done"
    assert text in json.dumps(model.requests[0]["messages"])
    assert "Bash" not in offered(model)[0]


def test_the_model_delegates_under_the_name_of_its_node(machine, model):
    model.script = [
        Call(f"{HUB}send_task", {"alias": "shout", "task": "hi"}),
        lambda request: Call(
            f"{HUB}wait_task", {"task_id": CLAUDE.last_answer(request)["message_id"]}
        ),
        lambda request: Say("shout said " + CLAUDE.last_answer(request)["task"]["result"]),
    ]
    machine.start_node("shout", "--command", "tr a-z A-Z")
    machine.start_node("boss", "--sandbox")
    task = machine.ask("boss")
    assert task["result"] == "shout said HI"
    [child] = machine.json("tasks", "show", task["task_id"])["children"]
    assert (child["from_name"], child["to_name"]) == ("boss", "shout")


def test_a_model_that_delegates_for_ever_is_stopped_by_the_depth_limit(machine, model):
    def pass_it_on(request):
        again = Call(f"{HUB}send_task", {"alias": "looper", "task": "again"})
        return Say("passed on") if tool_results(request) else again

    model.script = [pass_it_on]
    machine.start_node("looper")
    machine.ask("looper")
    eventually("the hub refuses", lambda: "task_too_deep" in model.received())
    assert machine.json("tasks")["count"] == 9


def test_the_login_of_claude_works_without_an_api_key(machine, model, containment):
    del machine.env["ANTHROPIC_API_KEY"]
    machine.start_node("subscriber", containment)
    machine.send_until_logged("subscriber", "Sign in with `claude`")
    machine.write(".claude/.credentials.json", claude_subscription())
    machine.ask("subscriber")
    assert model.headers[0]["Authorization"] == "Bearer subscription-token"


def test_a_crash_does_not_send_what_the_model_has_read(machine, model):
    shared = machine.write("project/src/main.c", "SHARED-TEXT")
    model.script = [
        Call("Read", {"file_path": str(shared)}),
        Call("Bash", {"command": "kill -KILL $PPID"}),
        Say("still here"),
    ]
    machine.start_node("fragile", "--sandbox", "--tools", "all", "--share", "src")
    result = machine.ask("fragile", code=TASK_FAILED)["result"]
    assert "SHARED-TEXT" in model.received()
    assert result.startswith("claude ended with")
    assert "SHARED-TEXT" not in result


def test_what_connect_prints_joins_claude_to_the_hub(machine, model):
    model.script = [Call(f"{HUB}send_task", {"alias": "later", "task": "hi"}), Say("done")]
    CLAUDE.run_connected(machine, model)
    assert [task["from_name"] for task in machine.json("tasks")["tasks"]] == ["desk"]
