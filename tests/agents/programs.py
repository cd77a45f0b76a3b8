"""What differs between `claude` and `codex` for a test that runs both."""

import json
import re

from mock_model import Call


def tool_results(request):
    """The results in a request from Claude Code."""
    blocks = [
        b for m in request["messages"] if isinstance(m["content"], list) for b in m["content"]
    ]
    return [block for block in blocks if block["type"] == "tool_result"]


def text_of(content):
    return content if isinstance(content, str) else "".join(b.get("text", "") for b in content)


def folders(request):
    """The task's input and output folders, as the model was told of them."""
    told = json.dumps(request, ensure_ascii=False)
    return re.search(r"are in (/.+?/input)\b.*? to (/.+?/output)\b", told).groups()


class Program:
    def last_answer(self, request):
        """The hub's JSON in the newest tool result. It does not parse if anything was cut."""
        text = self.results(request)[-1]
        return json.JSONDecoder().raw_decode(text, text.index("{"))[0]


class Claude(Program):
    name = "claude"
    node_flags = ("--runtime", "claude")

    def hub_call(self, tool, **arguments):
        return Call(f"mcp__commhub__{tool}", arguments)

    def results(self, request):
        return [text_of(result["content"]) for result in tool_results(request)]

    def run_connected(self, machine, _model):
        """Runs it as a person would, as `desk`, with the set-up that `anet connect` prints."""
        printed = machine.anet("connect", "desk").stdout.splitlines()
        machine.run("sh", "-c", next(line for line in printed if line.startswith("claude mcp")))
        machine.env["ENABLE_TOOL_SEARCH"] = "false"
        machine.run("claude", "--print", "--allowedTools=mcp__commhub", "go")


class Codex(Program):
    name = "codex"
    # For a model that it does not know, Codex offers plain function tools that a script can call.
    node_flags = ("--runtime", "codex", "--model", "scripted")

    def hub_call(self, tool, **arguments):
        return Call(tool, arguments, namespace="mcp__commhub")

    def results(self, request):
        items = request["input"]
        return [text_of(item["output"]) for item in items if item["type"] == "function_call_output"]

    def run_connected(self, machine, model):
        settings = f"""
model_provider = "mock"
model_providers.mock = {{ name = "mock", base_url = "{model.url}/v1" }}
analytics.enabled = false
features = {{ apps = false, plugins = false }}
{machine.json("connect", "desk")["codex"]}
"""
        machine.write(".codex/config.toml", settings)
        machine.run(
            "codex", "exec", "--strict-config", "--skip-git-repo-check", "--model=scripted", "go"
        )


CLAUDE, CODEX = Claude(), Codex()
