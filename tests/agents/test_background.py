"""An interactive Claude Code waits in the background, through MCP's tasks extension."""

import html
import json
import re
import subprocess
from urllib.parse import urlsplit

import pytest
import samples
from anet_hub import ANET, eventually
from mock_model import Call, Say
from programs import CLAUDE, text_of, tool_results
from terminal import Terminal


class Conversation:
    """Claude Code, open as `desk`. Its model plays `turns`, each when it has been told a cue."""

    def __init__(self, machine, model):
        self.model = model
        self.turns = []
        model.script = [self.play]
        settings = {
            "hasCompletedOnboarding": True,
            "customApiKeyResponses": {"approved": [machine.env["ANTHROPIC_API_KEY"]]},
            "projects": {str(machine.project): {"hasTrustDialogAccepted": True}},
        }
        machine.write(".claude.json", json.dumps(settings))
        connected = machine.json("connect", "desk")
        self.port = urlsplit(connected["url"]).port
        machine.run("sh", "-c", connected["claude_code"])
        # Without this it may take its first prompt before it has the hub's tools.
        env = machine.env | {"ENABLE_TOOL_SEARCH": "false", "MCP_CONNECTION_NONBLOCKING": "false"}
        self.terminal = Terminal(["claude", "--allowedTools=mcp__commhub"], env, machine.project)

    def play(self, request):
        # A request without tools is for a title.
        if request.get("tools") and self.turns and self.turns[0][0] in json.dumps(request):
            turn = self.turns.pop(0)[1]
            return turn(request) if callable(turn) else turn
        return Say("Nothing to do.")

    def say(self, line, *turns):
        """Types a line, and returns once the model has played `turns` and finished."""
        self.turns += [(line, turn) for turn in [*turns, Say(f"Finished: {line}")]]
        self.terminal.enter(line)
        self.terminal.shows(f"Finished: {line}")


@pytest.fixture
def claude(machine, model):
    conversation = Conversation(machine, model)
    try:
        conversation.terminal.shows("Claude Code")
        yield conversation
    finally:
        conversation.terminal.kill()


def restart_hub(machine, port):
    machine.hub.terminate()
    machine.hub.wait()
    log = machine.home / "second-hub.log"
    with log.open("w") as output:
        command = [ANET, "hub", "start", "--port", str(port)]
        machine.hub = subprocess.Popen(command, env=machine.env, stdout=output, stderr=output)
    eventually("the hub is back", lambda: "listening on" in log.read_text())


def start_created(machine, node):
    machine.started.append(node)
    machine.anet("node", "start", node, "--detach")


def wait_for_it(request):
    task_id = CLAUDE.last_answer(request)["task_id"]
    return CLAUDE.hub_call("wait_task", task_id=task_id, timeout_seconds=1)


def test_claude_delegates_is_free_meanwhile_and_is_woken_with_the_result(machine, model, claude):
    machine.anet("node", "create", "shouter", "--command", "tr a-z A-Z")
    claude.say("delegate", CLAUDE.hub_call("send_task", alias="shouter", task="plum jam"), wait_for_it)
    claude.say("something else", CLAUDE.hub_call("get_all_status"))
    restart_hub(machine, claude.port)

    claude.turns.append(("PLUM JAM", Say("Woken with the result.")))
    start_created(machine, "shouter")
    claude.terminal.shows("Woken with the result.")


def test_a_long_result_wakes_claude_with_nothing_cut(machine, model, claude):
    result = "<b>&" * 3000 + samples.mixed_text(100_000)
    file = machine.write("project/long/result", result)
    machine.anet("node", "create", "source", "--command", f"cat {file}", "--share", "long")
    claude.say("delegate", CLAUDE.hub_call("send_task", alias="source", task="go"), wait_for_it)
    claude.turns.append(("</result>", Say("Woken with the result.")))
    start_created(machine, "source")
    claude.terminal.shows("Woken with the result.")

    woken = [request for request in model.requests if request.get("tools")][-1]
    texts = (text_of(message["content"]) for message in woken["messages"])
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


def test_stopping_the_wait_leaves_the_task_open(machine, model, claude):
    def stop(request):
        told = CLAUDE.results(request)[-1]
        return Call("TaskStop", {"task_id": re.search(r'task_id "(\w+)"', told)[1]})

    machine.anet("node", "create", "idler", "--command", "cat")
    send = CLAUDE.hub_call("send_task", alias="idler", task="go")
    claude.say("delegate, then stop", send, wait_for_it, stop)
    stopped = [request for request in model.requests if request.get("tools")][-1]
    assert not tool_results(stopped)[-1].get("is_error")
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
