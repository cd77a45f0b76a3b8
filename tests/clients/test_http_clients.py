"""The HTTP clients that come with curl, Python, Node and Java, each with its default settings."""

import json
import random
import subprocess
import urllib.error
import urllib.request
from functools import partial
from hashlib import sha256
from pathlib import Path

import httpx2
import pytest
from anet_hub import DEADLINE, GLOBAL_TOKEN

MIB = 1 << 20


def run(*command):
    done = subprocess.run(
        list(map(str, command)),
        cwd=Path(__file__).parent,
        capture_output=True,
        encoding="utf-8",
        timeout=2 * DEADLINE,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def post_with_curl(options, url, token, file):
    quiet = ["--disable", "--silent", "--show-error", "--noproxy", "*", "--oauth2-bearer", token]
    return run("curl", *quiet, *options, "--request", "POST", "--upload-file", file, url)


def post_with_urllib(url, token, file):
    request = urllib.request.Request(url, file.read_bytes(), {"Authorization": f"Bearer {token}"})
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        answer = direct.open(request, timeout=DEADLINE)
    except urllib.error.HTTPError as refusal:
        answer = refusal
    with answer:
        return answer.read()


def post_with_httpx(url, token, file):
    headers = {"Authorization": f"Bearer {token}"}
    with file.open("rb") as body:
        return httpx2.post(
            url, content=body, headers=headers, timeout=DEADLINE, trust_env=False
        ).text


CLIENTS = {
    "curl": partial(post_with_curl, []),
    "curl, chunked": partial(post_with_curl, ["--header", "Transfer-Encoding: chunked"]),
    "curl, offering h2c": partial(post_with_curl, ["--http2"]),
    "curl, HTTP/1.0": partial(post_with_curl, ["--http1.0"]),
    "urllib": post_with_urllib,
    "httpx": post_with_httpx,
    "Node's fetch": partial(run, "node", "post.mjs", "fetch"),
    "Node's http, chunked": partial(run, "node", "post.mjs", "http"),
    "Java": partial(run, "java", "Post.java"),
}


@pytest.mark.parametrize("client", CLIENTS)
def test_an_upload_arrives_whole_and_an_early_refusal_can_be_read(start_hub, tmp_path, client):
    hub = start_hub(config=f"[limits]\nfile_bytes = {3 * MIB}")
    token, file = hub.register("ann").network_token, tmp_path / "upload"

    def upload(token):
        return json.loads(CLIENTS[client](f"{hub.url}/api/files?name=a.bin", token, file))

    content = random.Random(1).randbytes(3 * MIB)
    file.write_bytes(content)
    assert upload(token)["sha256"] == sha256(content).hexdigest()
    with file.open("ab") as growing:
        growing.truncate(100 * MIB)
    assert upload("ntok_unknown")["code"] == "invalid_token"
    assert upload(token)["code"] == "file_too_large"
    assert hub.ok("GET", "/api/files", token=token)["count"] == 1


def test_javas_default_client_loses_no_post(hub, tmp_path):
    body = tmp_path / "task.json"
    body.write_text(json.dumps({"alias": "worker", "task": "x"}))
    answers = run("java", "Post.java", f"{hub.url}/api/task", GLOBAL_TOKEN, body, 900)
    assert [json.loads(answer)["ok"] for answer in answers.splitlines()] == [True] * 900
    assert hub.ok("GET", "/api/stats", token=GLOBAL_TOKEN)["tasks"]["total"] == 900
