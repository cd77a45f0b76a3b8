"""The real programs as MCP clients: long results reach the model whole, and long waits last."""

import time

import pytest
import samples
from mock_model import Say
from programs import CLAUDE, CODEX

each_program = pytest.mark.parametrize("program", [CLAUDE, CODEX], ids=lambda it: it.name)


@pytest.fixture(params=["node", "connected"])
def run(request, machine, model):
    """Runs a program once: as a node, or with the set-up that `anet connect` prints."""

    def as_node(program):
        machine.start_node("desk", *program.node_flags)
        machine.ask("desk")

    def connected(program):
        program.run_connected(machine, model)

    return as_node if request.param == "node" else connected


@each_program
def test_a_long_result_is_read_in_pieces_with_nothing_cut(machine, model, run, program):
    result = samples.mixed_text(200_000)
    machine.write("project/long/result", result)
    file = machine.project / "long/result"
    machine.start_node("source", "--command", f"cat {file}", "--share", "long")
    task_id = machine.ask("source")["task_id"]

    def read_on(request):
        answer = program.last_answer(request)
        place = answer["task"]["shortened"]["result"] if "task" in answer else answer
        if place["next_offset"] is None:
            return Say("done")
        return program.hub_call(
            "read_text", id=task_id, field="result", offset=place["next_offset"]
        )

    model.script = [program.hub_call("get_task", task_id=task_id), read_on]
    run(program)

    first, *pieces = map(program.last_answer, model.requests[1:])
    assert first["task"]["shortened"]["result"]["length"] == len(result)
    assert first["task"]["result"] + "".join(piece["text"] for piece in pieces) == result
    largest = max(len(text.encode()) for text in program.results(model.requests[-1]))
    assert largest > {CLAUDE: 36_000, CODEX: 9_000}[program], "the budget is the program's own"


def test_claude_outlasts_a_wait_of_70_seconds(machine, model):
    """Claude Code gives up on a call that is silent for 60."""
    machine.start_node("slow", "--command", "sh -c 'sleep 70; echo at last'")
    model.script = [
        CLAUDE.hub_call("send_task", alias="slow", task="go"),
        lambda request: CLAUDE.hub_call(
            "wait_task", task_id=CLAUDE.last_answer(request)["task_id"], timeout_seconds=300
        ),
        Say("done"),
    ]
    started = time.monotonic()
    CLAUDE.run_connected(machine, model)
    assert time.monotonic() - started > 70
    assert CLAUDE.last_answer(model.requests[-1])["task"]["result"].strip() == "at last"
