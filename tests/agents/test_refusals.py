"""A program that would go on asking a refusing provider is stopped, and the node says why."""

import pytest
from mock_model import Refuse, Say
from programs import CLAUDE, CODEX

both_programs = pytest.mark.parametrize("program", [CLAUDE, CODEX], ids=lambda it: it.name)


@pytest.mark.parametrize(
    ("program", "refusal"),
    [
        (CLAUDE, Refuse(529, "Overloaded", {"type": "overloaded_error"})),
        (CLAUDE, Refuse(429, "Slow down", headers={"retry-after": "55"})),
        (CODEX, Refuse(429, "Slow down", headers={"retry-after": "900"})),
        (CODEX, Refuse(503, "Down for repairs", headers={"retry-after": "900"})),
        (CODEX, Refuse(502, "Bad gateway")),
    ],
    ids=lambda value: getattr(value, "name", None) or str(value.status),
)
def test_retrying_does_not_hold_a_task(machine, model, program, refusal):
    model.refusal = refusal
    machine.start_node("worker", *program.node_flags)
    said = {CLAUDE: "provider answers", CODEX: "status:" if refusal.status == 429 else "status"}
    machine.send_until_logged("worker", f"{said[program]} {refusal.status}")
    assert model.refused


@both_programs
def test_a_brief_refusal_is_ridden_out(machine, model, program):
    model.script = [Refuse(502, "Bad gateway"), Say("done")]
    machine.start_node("worker", *program.node_flags)
    assert machine.ask("worker")["result"] == "done"
