"""One hub and one node for all tests, and whichever version of the Python client is installed."""

import os
import shlex
import subprocess
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import httpx
import pytest
from anet_hub import ANET, DEADLINE, Hub, eventually

SCRIPT = str(Path(__file__).with_name("agent.sh"))


class Node:
    alias = "helper"
    description = "Does as it is told."

    def __init__(self, hub, folder):
        self.hub = hub
        self.folder = folder
        self.user = hub.register("ada")
        self.url = f"{hub.url}/a2a/{self.user.network}/{self.alias}"
        self.env = {"HOME": str(folder), "PATH": os.environ["PATH"]}

    def anet(self, *args):
        return self.run(ANET, *args)

    def run(self, *command):
        done = subprocess.run(
            command, cwd=self.folder, env=self.env, capture_output=True, text=True, timeout=DEADLINE
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def get(self, path):
        return self.hub.ok("GET", path, token=self.user.network_token)

    def wait_until_running(self, task_id):
        eventually(
            "the task runs",
            lambda: self.get(f"/api/tasks?task_id={task_id}")["tasks"][0]["status"] == "running",
        )


@pytest.fixture(scope="session")
def node(tmp_path_factory, request):
    hub = Hub(tmp_path_factory.mktemp("hub"))
    request.addfinalizer(hub.kill)
    hub.start()
    node = Node(hub, tmp_path_factory.mktemp("project"))
    node.anet("login", "--hub", hub.url, "--token", node.user.token)
    node.anet(
        *("node", "create", node.alias, "--command", shlex.join(["sh", SCRIPT])),
        *("--share", SCRIPT, "--env", "COMMHUB_TOKEN", "--concurrency", "4"),
        *("--description", node.description, "--skill", "shout: Repeats a text in capitals"),
    )
    node.anet("node", "start", node.alias, "--detach")
    yield node
    node.anet("node", "stop", node.alias)


@pytest.fixture(scope="session")
def anyio_backend():
    return "asyncio"


@pytest.fixture(scope="session")
async def agent(node):
    """Its HTTP client has the default timeout of five seconds, as a newcomer's would."""
    major, minor, _ = version("a2a-sdk").split(".", 2)
    adapter = import_module(f"sdk_{major}_{minor}")
    headers = {"Authorization": f"Bearer {node.user.network_token}"}
    async with httpx.AsyncClient(headers=headers, trust_env=False) as http:
        yield await adapter.connect(http, node.url)
