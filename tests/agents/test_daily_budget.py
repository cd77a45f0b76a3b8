"""`--daily-budget` with what the real `claude` reports."""

import time

from anet_hub import eventually
from mock_model import Say

DAY = 86400


def test_a_spent_day_pauses_the_node_also_after_a_restart(machine, model):
    # Midnight would renew the budget.
    if (left := DAY - time.time() % DAY) < 120:
        time.sleep(left)
    model.script = [Say("cheap"), Say("dear", output_tokens=50_000)]
    machine.start_node("worker", "--daily-budget", "0.1")
    assert machine.ask("worker")["cost_usd"] < 0.1 < machine.ask("worker")["cost_usd"]
    queued = machine.json("send", "worker", "later")["task_id"]

    def is_blocked():
        return [agent["status"] for agent in machine.json("status")["sessions"]] == ["blocked"]

    eventually("it is blocked", is_blocked)
    machine.anet("node", "stop", "worker")
    assert not is_blocked()
    machine.anet("node", "start", "worker", "--detach")
    eventually("it is blocked again", is_blocked)
    assert "the daily budget of $0.1 is spent" in machine.anet("status").stdout
    assert machine.json("tasks", "show", queued)["task"]["status"] == "delivered"
    assert len(model.requests) == 2
