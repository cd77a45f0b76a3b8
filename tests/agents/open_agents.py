"""Claude Code and Codex, open in a terminal with the set-up of `anet connect --install`."""

import contextlib
import json
import os
import shutil
import signal
import time

from anet_hub import Hub, eventually
from machine import processes_with
from mock_model import Say
from programs import CLAUDE
from terminal import Terminal

NOTICE = "Something has arrived for you"
NO_TOOLS = "Where is the hub?"


def skip_claudes_welcome(machine):
    machine.env["ENABLE_TOOL_SEARCH"] = "false"
    machine.env["CLAUDE_CODE_ENABLE_PROMPT_SUGGESTION"] = "false"
    settings = {
        "hasCompletedOnboarding": True,
        "customApiKeyResponses": {"approved": [machine.env["ANTHROPIC_API_KEY"][-20:]]},
        "projects": {str(machine.project): {"hasTrustDialogAccepted": True}},
    }
    machine.write(".claude.json", json.dumps(settings))


class Desk:
    """The agent `desk`. Each waking starts `on_waking`, and a first message `on_greeting`:
    generators that yield the model's calls, and are sent the hub's answers."""

    def __init__(self, machine, model, program):
        self.machine, self.model, self.program = machine, model, program
        self.on_waking, self.on_greeting = self.answer_a_task, self.do_nothing
        self.wakings, self.terminals, self.turns, self.notices = [], [], {}, {}
        model.script = [self.next_turn]
        machine.anet("connect", "desk", "--install", program.name)
        if program is CLAUDE:
            skip_claudes_welcome(machine)
        else:
            self.skip_codexs_welcome()

    def skip_codexs_welcome(self):
        settings = f"""
model = "scripted"
model_provider = "mock"
model_providers.mock = {{ name = "mock", base_url = "{self.model.url}/v1" }}
analytics.enabled = false
check_for_update_on_startup = false
features = {{ apps = false, plugins = false }}
mcp_optional_startup_grace_ms = 0
[projects."{self.machine.project}"]
trust_level = "trusted"
"""
        self.machine.write(".codex/config.toml", settings)

    def open(self, *flags):
        """Opens a conversation and greets it, since only that starts Codex's hooks."""
        greeting = f"Good morning {len(self.terminals)}"
        if self.program is CLAUDE:
            flags = ("--permission-mode=default", *flags)
        terminal = Terminal(
            [self.program.name, *flags, "--", greeting], self.machine.env, self.machine.project
        )
        self.terminals.append(terminal)
        if self.program is not CLAUDE and len(self.terminals) == 1:
            terminal.shows("Trust all and continue")
            terminal.press_until("2", lambda: terminal.has("› 2."))
            terminal.press("\r")
        # Claude Code takes a message before it has connected to the hub.
        while terminal.shows("Finished.", NO_TOOLS) == NO_TOOLS:
            terminal.output = b""
            terminal.enter(greeting)
        eventually("each has a listener", lambda: len(self.listeners()) == len(self.terminals))
        return terminal

    def next_turn(self, request):
        history = json.dumps(request.get("messages") or request["input"])
        if "mcp__commhub" not in json.dumps(request.get("tools")):
            return Say(NO_TOOLS if request.get("tools") else "A title")
        conversation = history.partition("Good morning")[2][:2]
        notices, answer = history.count(NOTICE), None
        if notices > self.notices.get(conversation, 0):
            self.wakings.append(time.monotonic())
            self.turns[conversation] = self.on_waking()
        elif conversation not in self.turns:
            self.turns[conversation] = self.on_greeting()
        elif self.turns[conversation].gi_suspended:
            answer = self.program.last_answer(request)
        self.notices[conversation] = notices
        try:
            return self.turns[conversation].send(answer)
        except StopIteration:
            return Say("Finished.")

    def do_nothing(self):
        yield from ()

    def answer_a_task(self, work=lambda: None):
        call = self.program.hub_call
        claimed = yield call("claim_task", alias="desk", timeout_seconds=0)
        if task := claimed["task"]:
            work()
            yield call(
                "send_reply",
                alias=task["from_name"],
                in_reply_to=task["task_id"],
                claim_id=claimed["claim_id"],
                text=task["content"].upper(),
            )

    def listeners(self):
        return processes_with(f"hook\0listen\0{self.machine.home}/")

    def hooks(self):
        """The listeners, and the hooks that wait for them."""
        return processes_with(f"{self.machine.home}/.anet/connections")

    def falls_idle(self):
        states = self.machine.home.glob(".anet/connections/*/conversations/*/state.json")
        for state in list(states):
            eventually("its turn ends", lambda it=state: not json.loads(it.read_text())["busy_at"])

    def tell(self, message):
        caller = self.machine.json("connect", "caller")
        hub = Hub(self.machine.home)
        hub.url = caller["url"].partition("/mcp")[0]
        assert hub.tool(caller["token"], "send_message", alias="desk", message=message)["ok"]

    def session(self):
        sessions = self.machine.json("status")["sessions"]
        return next((session for session in sessions if session["alias"] == "desk"), {})

    def close(self):
        """Also ends the server that Codex leaves running, known by this test's home folder."""
        for terminal in self.terminals:
            print(terminal.text()[-3000:])
            terminal.kill()
        for log in self.machine.home.glob(".anet/connections/*/conversations/*/listener.log"):
            print(log.read_text())
        for process in processes_with(f"{self.machine.home}/.codex/packages"):
            with contextlib.suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        # Its copy of itself is large.
        shutil.rmtree(self.machine.home / ".codex/packages", ignore_errors=True)
