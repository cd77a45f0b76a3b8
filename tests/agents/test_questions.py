"""The real programs ask their sender, and go on with the answer after whatever came between."""

import json
import os
import signal
import subprocess

import pytest
from anet_hub import ANET, eventually
from conversing import both_programs, own_task_id, post, row_with, said, send
from mock_model import Say
from programs import CLAUDE, CODEX

QUESTION = "Which branch?"


def asking(program):
    return lambda request: program.hub_call(
        "ask_sender", task_id=own_task_id(request), question=QUESTION, timeout_seconds=300
    )


def send_until_asked(machine, thread=None):
    task_id = send(machine, "THE-TASK", thread)
    row_with(machine, task_id, "question", QUESTION)
    return task_id


def answer(machine, task_id):
    post(machine, f"/api/tasks/{task_id}/answer", {"text": "THE-BRANCH"})
    return row_with(machine, task_id, "status", "replied")


def calls(request):
    """How many tools the model has called in a request's conversation."""
    text = json.dumps(request.get("messages") or request["input"])
    return text.count('"type": "tool_use"') + text.count('"type": "function_call"')


def assert_resumed_with_the_answer(model, task):
    assert (task["result"], task["attempts"]) == ("done", 1)
    told = said(model.requests[-1], "user")
    assert told.count("THE-TASK") == 1
    assert told.index("You are continuing") < told.index("THE-BRANCH")
    assert calls(model.requests[-1]) == 1, "it is the model's own conversation"


@both_programs
def test_the_model_asks_and_uses_the_answer(machine, model, program):
    model.script = [asking(program), lambda it: Say(f"on {program.last_answer(it)['answer']}")]
    machine.start_node("worker", *program.node_flags)
    assert answer(machine, send_until_asked(machine))["result"] == "on THE-BRANCH"
    assert "call ask_sender" in model.received()


@pytest.mark.parametrize(
    ("program", "end", "thread", "flags"),
    [
        (CLAUDE, signal.SIGTERM, "a", ["--no-sandbox"]),
        (CLAUDE, signal.SIGKILL, None, ["--sandbox"]),
        (CODEX, signal.SIGTERM, None, ["--no-sandbox"]),
        (CODEX, signal.SIGKILL, "a", ["--sandbox"]),
    ],
    ids=["claude-stop", "claude-kill", "codex-stop", "codex-kill"],
)
def test_a_restarted_node_resumes_the_conversation(machine, model, program, end, thread, flags):
    model.script = [asking(program), Say("done")]
    machine.anet("node", "create", "worker", *program.node_flags, *flags)
    machine.started.append("worker")
    start = [ANET, "node", "start", "worker"]
    with subprocess.Popen(start, env=machine.env, cwd=machine.project) as node:
        try:
            task_id = send_until_asked(machine, thread)
            eventually("the call is on disk", lambda: is_in_transcript(machine, QUESTION))
        finally:
            node.send_signal(end)
    machine.anet("node", "start", "worker", "--detach")
    eventually("it waits", lambda: "waits for" in machine.anet("node", "logs", "worker").stdout)
    assert len(model.requests) == 1
    assert_resumed_with_the_answer(model, answer(machine, task_id))


def is_in_transcript(machine, words):
    # Unlike glob, this goes on when a folder disappears.
    for folder, _, names in os.walk(machine.node_folder("worker") / "scratch"):
        for name in (name for name in names if name.endswith(".jsonl")):
            with open(os.path.join(folder, name)) as transcript:
                # Claude Code notes a call's start before it writes the conversation.
                if any(words in line and '"call-started"' not in line for line in transcript):
                    return True
    return False


def test_a_model_that_gives_up_while_the_hub_is_away_is_resumed(machine, model):
    model.script = [asking(CLAUDE), Say("I could not ask"), Say("done")]
    machine.start_node("worker")
    task_id = send_until_asked(machine)
    with machine.hub_away():
        eventually("it ends", lambda: "finished" in machine.anet("node", "logs", "worker").stdout)
    assert_resumed_with_the_answer(model, answer(machine, task_id))
