"""Nodes that run the real `codex` against a scripted model."""

import json

from machine import TASK_FAILED
from mock_model import Call, Refuse, Say
from programs import CODEX


def shell(command):
    return Call("exec_command", {"cmd": command})


def outputs(model):
    items = model.requests[-1]["input"]
    return json.dumps([item["output"] for item in items if item["type"] == "function_call_output"])


def test_a_task_is_answered_with_nothing_of_the_host(machine, model, containment):
    machine.run("git", "init", "--quiet")
    machine.write(".codex/AGENTS.md", "HOST-MEMORY")
    machine.write("project/AGENTS.md", "HOST-MEMORY")
    machine.write(".codex/config.toml", 'developer_instructions = "HOST-MEMORY"')
    skill = "---\nname: host\ndescription: HOST-MEMORY\n---\n"
    machine.write(".agents/skills/host/SKILL.md", skill)
    machine.write("project/.agents/skills/host/SKILL.md", skill)
    model.script = [Say("四十二")]
    machine.start_node("coder", "--runtime", "codex-sdk", containment)
    task = machine.ask("coder", "--help: what is six times seven?")

    assert (task["status"], task["result"]) == ("replied", "四十二")
    assert "--help: what is six times seven?" in model.received()
    assert "HOST-MEMORY" not in model.received()
    assert model.headers[0]["Authorization"] == "Bearer openai-test-key"


def test_its_shell_reads_the_working_folder_only_and_writes_nothing(machine, model, containment):
    machine.start_node("coder", *CODEX.node_flags, containment)
    folder = machine.node_folder("coder")
    (folder / "work/notes").write_text("OWN-TEXT")
    model.script = [
        shell(f"cat notes {machine.login_file} ../config.json; touch made; env"),
        Say("ok"),
    ]
    machine.ask("coder")

    assert "OWN-TEXT" in outputs(model)
    assert "ANET_TASK_ID" in outputs(model)
    for secret in ("utok_", "ntok_", "openai-test-key", "anthropic-test-key"):
        assert secret not in outputs(model)
    assert not (folder / "work/made").exists()


def test_all_tools_lets_it_write_its_working_folder(machine, model):
    model.script = [shell(f"touch made; cat {machine.login_file}"), Say("ok")]
    machine.start_node("coder", *CODEX.node_flags, "--tools", "all", "--sandbox")
    machine.ask("coder")
    assert (machine.node_folder("coder") / "work/made").exists()
    assert "utok_" not in outputs(model)


def test_the_model_delegates_under_the_name_of_its_node(machine, model):
    model.script = [
        Call("send_task", {"alias": "later", "task": "hi"}, namespace="mcp__commhub"),
        Say("ok"),
    ]
    machine.start_node("coder", *CODEX.node_flags, "--sandbox")
    parent = machine.ask("coder")["task_id"]
    [task] = machine.json("tasks", "--parent", parent)["tasks"]
    assert task["from_name"] == "coder"
    [hub] = [tool for tool in model.requests[0]["tools"] if tool.get("name") == "mcp__commhub"]
    assert "send_reply" not in {tool["name"] for tool in hub["tools"]}


def test_a_provider_error_fails_the_task(machine, model):
    model.script = [Refuse(400, "no such model")]
    machine.start_node("coder", *CODEX.node_flags)
    task = machine.ask("coder", code=TASK_FAILED)
    assert task["failure"] == "runtime_error"
    assert "no such model" in task["result"]


def test_the_login_of_codex_works_without_an_api_key(machine, model, containment):
    del machine.env["OPENAI_API_KEY"]
    machine.write(".codex/auth.json", json.dumps({"OPENAI_API_KEY": "saved-by-codex-login"}))
    machine.start_node("coder", *CODEX.node_flags, containment)
    machine.ask("coder")
    assert model.headers[0]["Authorization"] == "Bearer saved-by-codex-login"


def test_what_connect_prints_joins_codex_to_the_hub(machine, model):
    machine.anet("send", "desk", "WAITING-TASK")
    model.script = [Call("get_inbox", {"alias": "desk"}, namespace="mcp__commhub"), Say("ok")]
    CODEX.run_connected(machine, model)
    assert "WAITING-TASK" in outputs(model)
