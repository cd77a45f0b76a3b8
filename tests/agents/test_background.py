"""An interactive Claude Code waits in the background, through MCP's tasks extension."""

import html
import json
import re
import time

import pytest
import samples
from anet_hub import eventually
from mock_model import Call, Say
from open_agents import skip_claudes_welcome
from programs import CLAUDE, text_of, tool_results
from terminal import Terminal


class Conversation:
    """Claude Code, open as `desk`. Its model plays `turns`, each when it has been told a cue."""

    def __init__(self, machine, model):
        self.turns = [("Hello", Say("Hello."))]
        self.last_request = None
        model.script = [self.play]
        skip_claudes_welcome(machine)
        connected = machine.json("connect", "desk")
        machine.run("sh", "-c", connected["claude_code"])
        flags = ["--permission-mode=default", "--allowedTools=mcp__commhub"]
        self.terminal = Terminal(["claude", *flags, "--", "Hello"], machine.env, machine.project)

    def play(self, request):
        # A request without tools is for a title.
        is_cued = self.turns and self.turns[0][0] in json.dumps(request["messages"])
        if not (request.get("tools") and is_cued):
            return Say("Nothing to do.")
        self.last_request = request
        turn = self.turns.pop(0)[1]
        return turn(request) if callable(turn) else turn

    def played(self):
        eventually("the model has played its turns", lambda: not self.turns)

    def say(self, line, *turns):
        """Types a line, and returns once the model has played `turns` and finished."""
        self.turns += [(line, turn) for turn in [*turns, Say("Finished.")]]
        self.terminal.enter(line)
        self.played()

    def has_the_hubs_tools(self):
        self.say(f"Are you ready {time.monotonic()}")
        return "mcp__commhub" in json.dumps(self.last_request["tools"])


@pytest.fixture
def claude(machine, model):
    conversation = Conversation(machine, model)
    try:
        conversation.played()
        eventually("it has connected", conversation.has_the_hubs_tools)
        yield conversation
    finally:
        print(conversation.terminal.text()[-3000:])
        conversation.terminal.kill()


def start_created(machine, node):
    machine.started.append(node)
    machine.anet("node", "start", node, "--detach")


def wait_for_it(request):
    task_id = CLAUDE.last_answer(request)["task_id"]
    return CLAUDE.hub_call("wait_task", task_id=task_id, timeout_seconds=1)


def test_claude_delegates_is_free_meanwhile_and_is_woken_with_the_result(machine, claude):
    machine.anet("node", "create", "shouter", "--command", "tr a-z A-Z")
    claude.say(
        "delegate", CLAUDE.hub_call("send_task", alias="shouter", task="plum jam"), wait_for_it
    )
    claude.say("something else", CLAUDE.hub_call("get_all_status"))
    with machine.hub_away():
        pass

    claude.turns.append(("PLUM JAM", Say("Woken with the result.")))
    start_created(machine, "shouter")
    claude.played()
    assert not any("timed_out" in result for result in CLAUDE.results(claude.last_request))


def test_a_long_result_wakes_claude_with_nothing_cut(machine, claude):
    result = "<b>&" * 3000 + samples.mixed_text(100_000)
    file = machine.write("project/long/result", result)
    machine.anet("node", "create", "source", "--command", f"cat {file}", "--share", "long")
    claude.say("delegate", CLAUDE.hub_call("send_task", alias="source", task="go"), wait_for_it)
    claude.turns.append(("</result>", Say("Woken with the result.")))
    start_created(machine, "source")
    claude.played()

    texts = (text_of(message["content"]) for message in claude.last_request["messages"])
    note = next(text for text in texts if "<result>" in text)
    task = json.loads(html.unescape(note.split("<result>")[1].split("</result>")[0]))["task"]
    assert task["result"] == result[: task["shortened"]["result"]["next_offset"]]
    assert len(task["result"]) > 12_000


def test_claude_is_woken_by_a_task_and_then_claims_it(machine, claude):
    claim = CLAUDE.hub_call("claim_task", alias="desk", worker="one")
    claude.say("wait for work", claim)

    def reply(request):
        claimed = CLAUDE.last_answer(request)
        task = claimed["task"]
        return CLAUDE.hub_call(
            "send_reply",
            alias=task["from_name"],
            in_reply_to=task["task_id"],
            claim_id=claimed["claim_id"],
            text=task["content"].upper(),
        )

    claude.turns += [("A task has come", claim), ("plum jam", reply)]
    assert machine.ask("desk", "plum jam")["result"] == "PLUM JAM"


def test_stopping_the_wait_leaves_the_task_open(machine, claude):
    def stop(request):
        told = CLAUDE.results(request)[-1]
        return Call("TaskStop", {"task_id": re.search(r'task_id "(\w+)"', told)[1]})

    machine.anet("node", "create", "idler", "--command", "cat")
    send = CLAUDE.hub_call("send_task", alias="idler", task="go")
    claude.say("delegate, then stop", send, wait_for_it, stop)
    assert not tool_results(claude.last_request)[-1].get("is_error")
    assert [task["status"] for task in machine.json("tasks")["tasks"]] == ["delivered"]


def test_the_model_of_a_node_waits_in_the_call(machine, model):
    machine.start_node("slow", "--command", "sh -c 'sleep 3; echo at last'")
    machine.start_node("desk", *CLAUDE.node_flags)
    model.script = [
        CLAUDE.hub_call("send_task", alias="slow", task="go"),
        lambda request: CLAUDE.hub_call(
            "wait_task", task_id=CLAUDE.last_answer(request)["task_id"], timeout_seconds=120
        ),
        lambda request: Say(CLAUDE.last_answer(request)["task"]["result"]),
    ]
    assert machine.ask("desk")["result"].strip() == "at last"
