"""Debian's nginx with config/nginx.conf, changed only in its ports and folders, and without it."""

import filecmp
import hashlib
import json
import os
import random
import shutil
import socket
import ssl
import subprocess
import time
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPSConnection
from pathlib import Path

import pytest
from anet_hub import DEADLINE, GLOBAL_TOKEN, ROOT, eventually

# What surrounds a site. It logs all it can and compresses everything, as an operator's might.
MAIN = """
daemon off;
pid nginx.pid;
error_log logs/error.log info;
events {}
http {
    access_log logs/access.log;
    gzip on;
    gzip_types *;
    client_body_temp_path spool;
    proxy_temp_path spool;
    fastcgi_temp_path spool;
    uwsgi_temp_path spool;
    scgi_temp_path spool;
    include anet.conf;
}
"""


# All else is nginx's default: HTTP/1.0 to the hub, and buffered answers. The time-out is its 60
# seconds, scaled down like the hub's keep-alives.
READ_TIMEOUT = 4
BARE_SITE = f"""
server {{
    listen 443;
    location / {{
        proxy_pass http://127.0.0.1:9200;
        proxy_read_timeout {READ_TIMEOUT}s;
    }}
}}
"""
MIB = 1 << 20


@dataclass
class Proxy:
    client: object
    logs: Path
    certificate: Path

    def connect(self):
        context = ssl.create_default_context(cafile=self.certificate)
        address = self.client.url.removeprefix("https://")
        return closing(HTTPSConnection(address, context=context, timeout=DEADLINE))


@pytest.fixture
def start_proxy(tmp_path, make_certificate, curl):
    @contextmanager
    def serving(hub, site):
        certificate, logs = make_certificate(), tmp_path / "logs"
        logs.mkdir()
        # Held without listening, the port is free for nginx and for nobody who asks for any port.
        with socket.socket() as reservation:
            reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            reservation.bind(("127.0.0.1", 0))
            address = f"127.0.0.1:{reservation.getsockname()[1]}"
            changes = {"127.0.0.1:9200": f"127.0.0.1:{hub.port}", "listen 443": f"listen {address}"}
            if is_secure := "listen 443 ssl" in site:
                changes |= {"/etc/ssl/anet": certificate.chain.parent, "/var/log/nginx": logs}
            for theirs, ours in changes.items():
                assert theirs in site
                site = site.replace(theirs, str(ours))
            (tmp_path / "anet.conf").write_text(site)
            (tmp_path / "nginx.conf").write_text(MAIN)

            program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
            files = ["-p", tmp_path, "-c", tmp_path / "nginx.conf", "-e", logs / "error.log"]
            nginx = subprocess.Popen([program, *files])
            scheme = "https" if is_secure else "http"
            client = curl(f"{scheme}://{address}", "--cacert", certificate.chain)

            def is_serving():
                assert nginx.poll() is None, (logs / "error.log").read_text()
                return client.call("/health")[0] == 200

            try:
                eventually("nginx serves", is_serving)
                yield Proxy(client, logs, certificate.chain)
            finally:
                nginx.terminate()
                nginx.wait(DEADLINE)

    with ExitStack() as stack:
        yield lambda hub, site: stack.enter_context(serving(hub, site))


@pytest.fixture
def proxy(hub, start_proxy):
    return start_proxy(hub, (ROOT / "config/nginx.conf").read_text())


def test_curl_gets_each_event_at_once_through_nginx_and_its_leaving_is_noticed(hub, proxy):
    proxy.client.assert_each_event_comes_alone(GLOBAL_TOKEN).close()
    eventually("the stream is gone", lambda: hub.ok("GET", "/health")["sse_connections"] == 0)


def test_the_hub_limits_and_records_the_true_client_address(hub, proxy):
    def login(source, claimed):
        forged = ["--header", f"X-Forwarded-For: {claimed}", "--header", f"X-Real-IP: {claimed}"]
        return proxy.client.login("--interface", source, *forged)[0]

    assert [login("127.0.0.2", f"192.0.2.{n}") for n in range(11)] == [200] * 10 + [429]
    assert login("127.0.0.3", "127.0.0.2") == 200
    assert login("127.0.0.1", "192.0.2.1") == 200
    rows = hub.ok("GET", "/api/audit-log?action=login", token=GLOBAL_TOKEN)["logs"]
    assert [row["ip"] for row in rows] == ["127.0.0.1", "127.0.0.3"] + ["127.0.0.2"] * 10


def test_the_longest_texts_and_escaped_aliases_arrive_whole(proxy):
    def send(**texts):
        body = {"alias": "组/a?b", **texts}
        return proxy.client.call("/api/task", body=body, token=GLOBAL_TOKEN)

    # Python's JSON spends 12 bytes on each of these characters, the most that any takes.
    task, context = "🌍" * 1_000_000, "𠮷" * 1_000_000
    status, sent = send(task=task, context=context)
    assert status == 200, sent
    stream = proxy.client.listen("%E7%BB%84%2Fa%3Fb", GLOBAL_TOKEN)
    assert stream.event()["message_id"] == sent["message_id"]
    stored = proxy.client.call(f"/api/tasks/{sent['task_id']}", token=GLOBAL_TOKEN)[1]["task"]
    is_whole = (stored["content"], stored["context"]) == (task, context)
    assert is_whole

    status, refusal = send(task="x" * 1_000_001)
    assert (status, refusal["length"], refusal["limit"]) == (400, 1_000_001, 1_000_000)
    status, refusal = send(task="x", padding=" " * (64 * MIB))
    assert (status, refusal["code"]) == (413, "body_too_large")


def test_the_largest_file_goes_there_and_back_and_one_byte_more_is_refused(hub, proxy, tmp_path):
    token, sent, returned = hub.register("ann").network_token, tmp_path / "up", tmp_path / "down"
    content = random.Random(1).randbytes(100 * MIB)
    sent.write_bytes(content)

    def upload(token):
        options = ["--request", "POST", "--upload-file", sent]
        return proxy.client.call("/api/files?name=large.bin", *options, token=token)

    status, file = upload(token)
    assert (status, file["sha256"]) == (200, hashlib.sha256(content).hexdigest())
    path = f"/api/files/{file['file_id']}"
    assert proxy.client.call(path, "--output", returned, token=token)[0] == 200
    assert filecmp.cmp(sent, returned, shallow=False)
    assert f"content-length: {len(content)}" in (
        proxy.client.call(path, "--head", token=token)[1].lower()
    )

    os.truncate(sent, len(content) + 1)
    for offered, expected in [(token, (413, "file_too_large")), ("ntok_0", (401, "invalid_token"))]:
        status, refusal = upload(offered)
        assert (status, refusal["code"]) == expected
    sent.unlink()
    returned.unlink()


def test_an_upload_reaches_the_hub_while_it_is_sent_and_a_broken_one_leaves_nothing(hub, proxy):
    token = hub.register("ann").network_token

    def stored_bytes():
        return hub.ok("GET", "/api/stats", token=token)["storage"]["bytes"]

    with proxy.connect() as connection:
        headers = {"Authorization": f"Bearer {token}", "Content-Length": 100 * MIB}
        connection.request("POST", "/api/files?name=broken.bin", bytes(8 * MIB), headers)
        eventually("the hub has the start of the file", stored_bytes)
    eventually("the hub has let go of it", lambda: stored_bytes() == 0)
    assert hub.ok("GET", "/api/files", token=token)["files"] == []


def test_mcp_takes_a_page_of_the_proxys_own_origin_and_no_other(proxy):
    def ping(origin):
        body = {"jsonrpc": "2.0", "id": 1, "method": "ping"}
        header = ["--header", f"Origin: {origin}", "--header", "Host: hub.example.com"]
        return proxy.client.call("/mcp", *header, body=body, token=GLOBAL_TOKEN)[0]

    assert ping("https://hub.example.com") == 200
    assert ping("http://hub.example.com") == 403
    assert ping("https://app.example.com") == 403


def test_no_token_reaches_the_logs_even_when_requests_fail(hub, proxy):
    token, client = hub.register("ann").network_token, proxy.client
    path = f"/api/status?token={token}"
    assert client.call(path, "--referer", f"https://hub.example.com/?token={token}")[0] == 200
    assert client.call(path, "--header", f"Cookie: {'x' * 20_000}")[0] == 400
    assert client.call(path, "--header", "Content-Length: none")[0] == 400
    assert client.call("/api/status", token=token)[0] == 200
    client.listen("left", token).close()
    client.listen("cut", token)
    hub.kill()
    assert client.call(path)[0] == 502

    lines = ['"/events/left" 200', '"/events/cut" 200', '"/api/status" 502']
    access = proxy.logs / "anet.log"
    eventually("all is logged", lambda: all(line in access.read_text() for line in lines))
    assert [log.name for log in proxy.logs.iterdir() if token in log.read_text()] == []


def test_streams_and_exports_pass_an_nginx_with_default_settings(hub, start_proxy):
    client = start_proxy(hub, BARE_SITE).client
    client.assert_each_event_comes_alone(GLOBAL_TOKEN)
    export = client.run("/api/audit-log/export", "--oauth2-bearer", GLOBAL_TOKEN).stdout
    *rows, _, status = export.split("\n")
    assert status == "200"
    assert [json.loads(row)["action"] for row in rows] == ["create_user"]


def test_waits_outlast_the_read_time_out_of_an_nginx_with_default_settings(start_hub, start_proxy):
    hub = start_hub(config="[agents]\nkeepalive_seconds = 1")
    address = start_proxy(hub, BARE_SITE).client.url.removeprefix("http://")
    task = hub.tool(GLOBAL_TOKEN, "send_task", alias="worker", task="x")["task_id"]
    params = {"name": "wait_task", "arguments": {"task_id": task, "timeout_seconds": 300}}
    call = json.dumps({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params})

    def begin(method, path, body, accept):
        """Returns once the answer's head has come through."""
        connection = stack.enter_context(closing(HTTPConnection(address, timeout=DEADLINE)))
        headers = {"Authorization": f"Bearer {GLOBAL_TOKEN}", "Content-Type": "application/json"}
        connection.request(method, path, body, {**headers, "Accept": accept})
        answer = connection.getresponse()
        assert answer.status == 200
        return answer

    with ExitStack() as stack:
        waits = [
            begin("GET", f"/api/tasks/{task}/wait?timeout_seconds=300", None, "*/*"),
            begin("POST", "/mcp", call, "application/json"),
            begin("POST", "/mcp", call, "application/json, text/event-stream"),
        ]
        time.sleep(READ_TIMEOUT + 1)
        assert hub.tool(GLOBAL_TOKEN, "send_reply", alias="hub", in_reply_to=task, text="late")[
            "ok"
        ]
        rest, plain, events = (answer.read().decode() for answer in waits)

    [event] = (line.removeprefix("data: ") for line in events.split("\n") if "data: " in line)
    tools = [json.loads(answer)["result"]["content"][0]["text"] for answer in (plain, event)]
    assert [json.loads(answer)["task"]["result"] for answer in (rest, *tools)] == ["late"] * 3
