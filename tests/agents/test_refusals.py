"""When its provider refuses, a node keeps the task, says why, and goes on once it may."""

import time

import pytest
from anet_hub import eventually
from mock_model import Refuse, Say
from programs import CLAUDE, CODEX
from refusals import (
    OF_ANTHROPIC,
    OF_OPENAI,
    claude_subscription,
    claude_usage_limit,
    codex_usage_limit,
)

both_programs = pytest.mark.parametrize("program", [CLAUDE, CODEX], ids=lambda it: it.name)


def row_once(machine, task_id, status):
    def row():
        task = machine.json("tasks", "show", task_id)["task"]
        return task["status"] == status and task

    return eventually(f"the task is {status}", row)


@pytest.mark.parametrize(
    ("program", "refusal", "reason"),
    [
        (CLAUDE, OF_ANTHROPIC["credit"], "Credit balance is too low"),
        (CLAUDE, OF_ANTHROPIC["overload"], "529"),
        (CLAUDE, OF_ANTHROPIC["server_error"], "provider answers 500"),
        (CODEX, OF_OPENAI["quota"], "Quota exceeded"),
        (CODEX, OF_OPENAI["bad_key"], "run `codex login`"),
    ],
    ids=["claude-credit", "claude-overload", "claude-500", "codex-quota", "codex-key"],
)
def test_the_task_waits_until_the_provider_recovers(machine, model, program, refusal, reason):
    model.refusal = refusal
    machine.start_node("worker", *program.node_flags)
    task_id = machine.send_until_logged("worker", "paused until")
    model.refusal = None
    assert reason in machine.anet("node", "logs", "worker").stdout
    task = row_once(machine, task_id, "replied")
    assert (task["result"], task["attempts"]) == ("done", 1)


@both_programs
def test_a_usage_limit_pauses_the_node_until_its_reset(machine, model, program):
    reset = (int(time.time()) // 60 + 90) * 60
    del machine.env["ANTHROPIC_API_KEY"]
    machine.write(".claude/.credentials.json", claude_subscription())
    model.refusal = {CLAUDE: claude_usage_limit, CODEX: codex_usage_limit}[program](reset)
    machine.start_node("worker", *program.node_flags, "--env", "TZ=Pacific/Chatham")
    # Codex names only the minute.
    until = time.gmtime(reset + 60 * (program is CODEX))
    task_id = machine.send_until_logged("worker", time.strftime("until %Y-%m-%d %H:%M:00", until))
    row_once(machine, task_id, "delivered")
    assert len(model.refused) == 1


@pytest.mark.parametrize(
    ("program", "status", "seconds"),
    [(CLAUDE, 429, 55), (CODEX, 429, 900), (CODEX, 503, 900)],
    ids=["claude-429", "codex-429", "codex-503"],
)
def test_a_program_that_would_wait_long_is_stopped(machine, model, program, status, seconds):
    model.refusal = Refuse(status, "Come back later", headers={"retry-after": str(seconds)})
    machine.start_node("worker", *program.node_flags)
    row_once(machine, machine.send_until_logged("worker", "paused until"), "delivered")
    assert len(model.refused) == 1


@both_programs
def test_a_brief_refusal_is_ridden_out(machine, model, program):
    model.script = [Refuse(502, "Bad gateway"), Say("done")]
    machine.start_node("worker", *program.node_flags)
    assert machine.ask("worker")["result"] == "done"
    assert "paused" not in machine.anet("node", "logs", "worker").stdout
