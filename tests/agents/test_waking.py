"""The real programs, idle in a terminal, are woken by new work."""

import threading
import time

import pytest
from anet_hub import DEADLINE, eventually
from machine import Machine
from mock_model import Refuse
from open_agents import Desk
from programs import CLAUDE, CODEX

LOST_AFTER = 6
# Many times what a waking takes, for showing that none comes.
QUIET = 2

only_claude = pytest.mark.parametrize("desk", [CLAUDE], indirect=True, ids=["claude"])


@pytest.fixture
def machine(tmp_path_factory, offline):
    """Its home has a short path, as Codex puts a socket there."""
    tmp_path = tmp_path_factory.mktemp("w")
    config = tmp_path / "hub.toml"
    config.write_text(f"[agents]\nlost_after_seconds = {LOST_AFTER}")
    with Machine(tmp_path / "home", "--config", config) as machine:
        yield machine


@pytest.fixture(params=[CLAUDE, CODEX], ids=lambda it: it.name)
def desk(request, machine, model):
    desk = Desk(machine, model, request.param)
    yield desk
    desk.close()


def ask(machine, text):
    return machine.json("send", "desk", text, "--wait", "--timeout", DEADLINE)["task"]["result"]


def task(machine, task_id):
    return machine.json("tasks", "show", task_id)["task"]


def test_it_is_woken_within_two_seconds_twelve_times_in_a_row(machine, model, desk):
    terminal = desk.open()
    (listener,) = desk.listeners()
    delays = []
    for number in range(12):
        task_id = machine.json("send", "desk", f"private words {number}")["task_id"]
        sent = time.monotonic()
        eventually("it answers", lambda id=task_id: task(machine, id)["status"] == "replied")
        assert task(machine, task_id)["result"] == f"PRIVATE WORDS {number}"
        delays.append(desk.wakings[number] - sent)
        desk.falls_idle()
    print(delays)
    assert max(delays) < 2
    assert len(desk.wakings) == 12
    assert desk.listeners() == [listener]

    last = max(model.requests, key=lambda request: len(str(request)))
    in_results = "".join(desk.program.results(last)).count("private words")
    assert str(last).count("private words") == in_results >= 12

    terminal.kill()
    eventually("nothing is left behind", lambda: not desk.hooks())
    assert desk.session()["status"] == "offline"


def test_waiting_tasks_are_all_done_and_nothing_wakes_it_for_ever(machine, desk):
    def delegate():
        # This shows it as busy, which the reply could otherwise forestall.
        yield desk.program.hub_call("get_inbox", alias="desk")
        sent = yield desk.program.hub_call("send_task", alias="echo", task="go")
        eventually("it is done", lambda: task(machine, sent["task_id"])["status"] == "replied")
        yield desk.program.hub_call("wait_task", task_id=sent["task_id"])

    machine.start_node("echo", "--command", "cat", "--no-sandbox")
    desk.on_greeting = delegate
    if desk.program is CLAUDE:
        terminal = desk.open("--allowedTools=mcp__commhub")
    else:
        config = machine.project / ".codex/config.toml"
        config.write_text(config.read_text() + 'default_tools_approval_mode = "approve"\n')
        terminal = desk.open()
    time.sleep(QUIET)
    assert desk.wakings == [], "it has read that reply"

    # The model takes one task for each waking, and never acks the reply.
    ids = [machine.json("send", "desk", f"task {number}")["task_id"] for number in range(3)]
    eventually("all are done", lambda: all(task(machine, id)["status"] == "replied" for id in ids))
    desk.falls_idle()

    desk.on_waking = desk.do_nothing
    machine.anet("send", "desk", "ignored")
    desk.tell("never acked")
    eventually("it is woken", lambda: len(desk.wakings) > 3)
    time.sleep(QUIET)
    desk.falls_idle()
    wakings = len(desk.wakings)
    time.sleep(QUIET)
    assert len(desk.wakings) == wakings <= 5

    terminal.enter("/exit")
    eventually("nothing is left behind", lambda: not desk.hooks())


def test_long_work_is_not_lost_beside_a_second_conversation(machine, desk):
    may_finish = threading.Event()
    desk.on_waking = lambda: desk.answer_a_task(work=lambda: may_finish.wait(4 * DEADLINE))
    desk.open()
    task_id = machine.json("send", "desk", "long")["task_id"]
    eventually("it works", lambda: task(machine, task_id)["status"] == "running")

    # Its claim turns the token that they share away from the first.
    desk.on_waking = desk.answer_a_task
    desk.open()
    assert ask(machine, "short") == "SHORT"
    assert len(desk.listeners()) == 2
    time.sleep(2 * LOST_AFTER)
    assert task(machine, task_id)["status"] == "running"
    may_finish.set()
    eventually("it answers", lambda: task(machine, task_id)["result"] == "LONG")

    machine.anet("connect", "desk", "--uninstall")
    eventually("nothing is left behind", lambda: not desk.hooks())


@only_claude
def test_a_killed_conversation_loses_its_task_although_another_is_open(machine, desk):
    desk.on_waking = lambda: desk.answer_a_task(work=lambda: time.sleep(DEADLINE))
    first = desk.open()
    task_id = machine.json("send", "desk", "long")["task_id"]
    eventually("it works", lambda: task(machine, task_id)["status"] == "running")
    desk.open()
    first.kill()
    eventually("it is lost", lambda: task(machine, task_id)["failure"] == "agent_lost")
    assert len(desk.listeners()) == 1


@only_claude
def test_claude_listens_on_after_a_failed_turn_and_after_clear(machine, model, desk):
    terminal = desk.open()
    model.refusal = Refuse(400, "Out of order")
    desk.tell("hello")
    terminal.shows("Out of order")
    model.refusal = None
    assert ask(machine, "again") == "AGAIN"

    desk.falls_idle()
    (old,) = desk.listeners()
    terminal.enter("/clear")
    eventually(
        "a new listener is alone",
        lambda: desk.listeners() not in ([], [old]) and old not in desk.listeners(),
    )
    assert ask(machine, "anew") == "ANEW"


@only_claude
def test_claude_print_is_not_held_up(machine, desk):
    machine.anet("send", "desk", "not for a script")
    assert machine.run("claude", "--print", "go").stdout.strip() == "Finished."
    assert (desk.hooks(), desk.wakings) == ([], [])
