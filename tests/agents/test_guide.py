"""docs/guide.md, pasted block by block into real terminals, with the real Claude Code."""

import json
import re
from pathlib import Path

import pytest
from anet_hub import ANET, ROOT, eventually
from conversing import own_task_id, said
from machine import Machine
from mock_model import Say
from open_agents import NOTICE, skip_claudes_welcome
from programs import CLAUDE
from terminal import Terminal

BLOCKS = re.findall(r"```(?:sh|text)\n(.*?)\n```", (ROOT / "docs/guide.md").read_text(), re.S)


class Shell(Terminal):
    """Its prompt counts the commands that have failed."""

    def __init__(self, machine):
        env = machine.env | {"PS1": "ready(${failures:-0})> "}
        super().__init__(["bash", "--norc", "--noprofile"], env, machine.project)
        self.shows("ready(0)>")
        self.run("set -o pipefail -o errtrace; trap '((failures += 1))' ERR")

    def paste(self, block):
        self.output = b""
        self.press(f"\x1b[200~{block}\x1b[201~\r")

    def finishes(self):
        eventually("the prompt is back", lambda: re.search(r"\n\s*ready\(\d+\)>\s*$", self.text()))
        assert self.text().rstrip().endswith("ready(0)>"), self.text()
        return self.text()

    def run(self, block):
        self.paste(block)
        return self.finishes()


class Newcomer(Machine):
    def start_hub(self, _port):
        self.env["PATH"] = f"{Path(ANET).parent}:{self.env['PATH']}"
        self.hub_terminal = Shell(self)
        self.hub_terminal.paste(BLOCKS[0])
        self.hub_terminal.shows("listening on")

    def __exit__(self, *_):
        self.hub_terminal.press("\x03")
        self.hub_terminal.finishes()
        self.hub_terminal.kill()


@pytest.fixture
def machine(tmp_path, offline):
    with Newcomer(tmp_path / "home") as machine:
        machine.write("project/jam.py", "PLUMS = 7\n")
        commit = "git -c user.name=a -c user.email=a@example.com commit --quiet -m Jam"
        machine.run("sh", "-c", f"git init --quiet && git add . && {commit}")
        yield machine


@pytest.fixture
def open_shell(machine):
    shells = []

    def open_shell():
        shells.append(Shell(machine))
        return shells[-1]

    yield open_shell
    for shell in shells:
        print(shell.text()[-3000:])
        shell.hang_up()
    if machine.node_folder("reviewer").exists():
        machine.anet("node", "stop", "reviewer")


def reviewer():
    request = yield
    assert "+PLUMS = 7" in said(request, "user")
    request = yield Say("Too many plums.")
    assert "Too many plums." in said(request, "assistant")
    request = yield Say("The plums.")
    ask = {"task_id": own_task_id(request), "question": "Who is it for?"}
    request = yield CLAUDE.hub_call("ask_sender", **ask, timeout_seconds=300)
    yield Say(f"A note for: {CLAUDE.last_answer(request)['answer']}")
    yield Say("A test of plums.")


def desk():
    yield
    task = {"alias": "reviewer", "task": "Which test is missing?", "thread_id": "first-review"}
    request = yield CLAUDE.hub_call("send_task", **task)
    request = yield CLAUDE.hub_call("wait_task", task_id=CLAUDE.last_answer(request)["task_id"])
    while "A test of plums." not in json.dumps(request["messages"]):
        request = yield Say("I will be told.")
    # A quick answer may have brought a notice already.
    notices = json.dumps(request["messages"]).count(NOTICE)
    while json.dumps(request["messages"]).count(NOTICE) == notices:
        request = yield Say("It has answered.")
    while not CLAUDE.results(request)[-1].count("claim_id"):
        request = yield CLAUDE.hub_call("claim_task", alias="desk", timeout_seconds=30)
    claimed = CLAUDE.last_answer(request)
    yield CLAUDE.hub_call(
        "send_reply",
        alias=claimed["task"]["from_name"],
        in_reply_to=claimed["task"]["task_id"],
        claim_id=claimed["claim_id"],
        text="It wants a test of plums.",
    )
    while True:
        yield Say("Ann has her answer.")


def play_both(model):
    parts = {True: reviewer(), False: desk()}
    for part in parts.values():
        next(part)

    def play(request):
        if not request.get("tools"):
            return Say("A title")
        return parts["You review code" in json.dumps(request["system"])].send(request)

    model.script = [play]


def has_connected(machine):
    logs = machine.home.glob(".cache/claude-cli-nodejs/*/mcp-logs-commhub/*")
    return any("Connection established" in log.read_text() for log in logs)


def allow(terminal, tool, model):
    terminal.shows(f"ask again for commhub — {tool}")
    requests = len(model.requests)
    terminal.press_until("\r", lambda: len(model.requests) > requests)


def test_the_guide_works_as_it_is_pasted(machine, model, open_shell):
    _, review, follow_up, question, answer, connect, prompt, teammate, leave, clean_up = BLOCKS
    play_both(model)
    skip_claudes_welcome(machine)
    shell = open_shell()
    # Its own default would ask the model which calls to allow.
    shell.run("alias claude='claude --permission-mode=default'")
    assert "Too many plums." in shell.run(review)
    assert "The plums." in shell.run(follow_up)

    shell.paste(question)
    shell.shows("Type your answer")
    assert shell.has("Who is it for?")
    shell.press(f"{answer}\r")
    assert f"A note for: {answer}" in shell.finishes()

    shell.paste(connect)
    shell.shows("for shortcuts")
    eventually("it has the hub's tools", lambda: has_connected(machine))
    shell.enter(prompt)
    allow(shell, "Send task", model)
    allow(shell, "Wait task", model)
    shell.shows("It has answered.")

    assert "It wants a test of plums." in open_shell().run(teammate)
    shell.shows("Ann has her answer.")
    shell.enter(leave)
    shell.finishes()
    assert len(re.findall(r"replied +\w+ +reviewer", shell.run(clean_up))) == 4
    assert machine.run("git", "status", "--porcelain").stdout == ""
