"""Certificates, and curl as the client of a hub or of the proxy in front of it."""

import json
import queue
import subprocess
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest
from anet_hub import DEADLINE, PASSWORD


@dataclass
class Certificate:
    chain: Path
    key: Path


@pytest.fixture
def make_certificate(tmp_path_factory):
    def make(algorithm="ec -pkeyopt ec_paramgen_curve:P-256"):
        folder = tmp_path_factory.mktemp("tls")
        command = (
            f"openssl req -x509 -newkey {algorithm} -nodes -days 2 -subj /CN=anet-test"
            " -addext subjectAltName=IP:127.0.0.1 -keyout privkey.pem -out fullchain.pem"
        )
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        return Certificate(folder / "fullchain.pem", folder / "privkey.pem")

    return make


class Stream:
    """The events that a running `curl -N --compressed` has printed."""

    def __init__(self, command):
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8")
        self.events = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                if line.startswith("data: "):
                    self.events.put(json.loads(line.removeprefix("data: ")))

    def event(self):
        # Under the 30 seconds after which a keep-alive could push a held event out.
        return self.events.get(timeout=25)

    def close(self):
        self.process.kill()
        self.process.wait()


class Curl:
    def __init__(self, url, options, streams):
        self.url, self.streams = url, streams
        self.command = ["curl", "--disable", "--silent", "--noproxy", "*", *map(str, options)]

    def run(self, path, *options, body=None):
        limits = ["--max-time", str(DEADLINE), "--write-out", "\n%{http_code}"]
        if body is not None:
            options += ("--header", "Content-Type: application/json", "--data-binary", "@-")
        command = [*self.command, *limits, *options, self.url + path]
        sent = "" if body is None else json.dumps(body)
        return subprocess.run(command, input=sent, capture_output=True, encoding="utf-8")

    def call(self, path, *options, body=None, token=None):
        """Returns the status, and the JSON or else the text of the answer."""
        if token:
            options += ("--oauth2-bearer", token)
        text, status = self.run(path, *options, body=body).stdout.rsplit("\n", 1)
        return int(status), json.loads(text) if text.startswith("{") else text

    def login(self, *options):
        account = {"username": "admin", "password": PASSWORD}
        return self.call("/api/auth/login", *options, body=account)

    def listen(self, alias, token):
        url = f"{self.url}/events/{alias}?token={token}"
        self.streams.append(Stream([*self.command, "-N", "--compressed", url]))
        assert self.streams[-1].event()["type"] == "connected"
        return self.streams[-1]

    def assert_each_event_comes_alone(self, token):
        """Nothing more is sent until an event has come, so one that a buffer holds never comes."""
        stream = self.listen("worker", token)
        for count in (1, 2, 3):
            _, sent = self.call("/api/task", body={"alias": "worker", "task": "x"}, token=token)
            event = stream.event()
            assert (event["message_id"], event["inbox_count"]) == (sent["message_id"], count)
        return stream


@pytest.fixture
def curl():
    streams = []
    yield lambda url, *options: Curl(url, options, streams)
    for stream in streams:
        stream.close()
