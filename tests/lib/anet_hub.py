"""A pytest plugin: the fixtures `hub` and `start_hub` run the real binary on a free port."""

import json
import os
import subprocess
import time
import urllib.error
import urllib.request
from dataclasses import dataclass
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ANET = os.environ.get("ANET_BIN", str(ROOT / "target/debug/anet"))
PASSWORD = "correct horse"
GLOBAL_TOKEN = "global-token-for-the-tests"
DEADLINE = 60

_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def eventually(what, check):
    """Polls until `check` gives something true, and returns that."""
    give_up = time.monotonic() + DEADLINE
    while not (found := check()):
        assert time.monotonic() < give_up, f"gave up waiting until {what}"
        time.sleep(0.025)
    return found


@dataclass
class User:
    id: str
    network: str
    token: str
    network_token: str


class Hub:
    """A hub with the admin password PASSWORD and the token GLOBAL_TOKEN.

    `wrapper` is a command that runs the binary, such as `["prlimit", "--nofile=256"]`.
    """

    def __init__(self, home, *args, config="", env=None, wrapper=()):
        self.home = Path(home)
        self.database = self.home / ".commhub/anet.db"
        self.command = [*wrapper, ANET, "hub", "start", *map(str, args)]
        if config:
            (self.home / "hub.toml").write_text(config)
            self.command += ["--config", "hub.toml"]
        self.env = {
            "HOME": str(self.home),
            "PATH": os.environ["PATH"],
            "COMMHUB_ADMIN_PASSWORD": PASSWORD,
            "COMMHUB_AUTH_TOKEN": GLOBAL_TOKEN,
            **(env or {}),
        }
        self.port = 0
        self.process = None

    def start(self):
        """After a stop it takes the same port again, so that its clients keep working."""
        output = self.home / "hub.out"
        with output.open("w") as stdout, (self.home / "hub.log").open("a") as stderr:
            self.process = subprocess.Popen(
                self.command,
                cwd=self.home,
                env={"PORT": str(self.port), **self.env},
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
            )

        def is_listening():
            assert self.process.poll() is None, f"the hub exited: {self.log()}"
            return "\n" in output.read_text()

        eventually("the hub is listening", is_listening)
        self.url = output.read_text().splitlines()[0].split()[-1]
        self.port = int(self.url.rsplit(":", 1)[1])

    def stop(self):
        self.process.terminate()
        assert self.process.wait(DEADLINE) == 0, self.log()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def log(self):
        return (self.home / "hub.log").read_text()

    def request(self, method, path, body=None, token=None):
        """Returns the status and the JSON of the answer."""
        headers = {"Content-Type": "application/json"}
        if token:
            headers["Authorization"] = f"Bearer {token}"
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, data, headers, method=method)
        try:
            with _direct.open(request, timeout=DEADLINE) as answer:
                return answer.status, json.load(answer)
        except urllib.error.HTTPError as refusal:
            with refusal:
                return refusal.status, json.load(refusal)

    def ok(self, method, path, body=None, token=None):
        status, answer = self.request(method, path, body, token)
        assert status == 200, answer
        return answer

    def tool(self, token, name, **arguments):
        """Returns the tool's own JSON, which may be a refusal."""
        params = {"name": name, "arguments": arguments}
        call = {"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params}
        return json.loads(self.ok("POST", "/mcp", call, token)["result"]["content"][0]["text"])

    def register(self, name):
        answer = self.ok("POST", "/api/auth/register", {"username": name, "password": PASSWORD})
        return User(
            answer["user"]["user_id"],
            answer["network_id"],
            answer["token"],
            answer["network_token"],
        )

    def node_token(self, user, alias):
        wanted = {"network_id": user.network, "node_name": alias}
        return self.ok("POST", "/api/auth/node-token", wanted, user.token)["token"]


@pytest.fixture
def start_hub(tmp_path_factory):
    """Takes the arguments of `Hub`; `home` is a new folder unless given."""
    hubs = []

    def start(*args, home=None, **options):
        hubs.append(Hub(home or tmp_path_factory.mktemp("hub"), *args, **options))
        hubs[-1].start()
        return hubs[-1]

    yield start
    for hub in hubs:
        hub.kill()


@pytest.fixture
def hub(start_hub):
    return start_hub()
