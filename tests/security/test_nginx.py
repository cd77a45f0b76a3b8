"""Debian's nginx with config/nginx.conf, changed only in its ports and folders."""

import os
import shutil
import socket
import subprocess
from dataclasses import dataclass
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


@dataclass
class Proxy:
    client: object
    logs: Path


@pytest.fixture
def proxy(hub, tmp_path, make_certificate, curl):
    certificate, logs = make_certificate(), tmp_path / "logs"
    logs.mkdir()
    # Held without listening, the port is free for nginx and for nobody who asks for any port.
    with socket.socket() as reservation:
        reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reservation.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reservation.getsockname()[1]}"
        site = (ROOT / "config/nginx.conf").read_text()
        for theirs, ours in [
            ("127.0.0.1:9200", f"127.0.0.1:{hub.port}"),
            ("listen 443", f"listen {address}"),
            ("/etc/ssl/anet", str(certificate.chain.parent)),
            ("/var/log/nginx", str(logs)),
        ]:
            assert theirs in site
            site = site.replace(theirs, ours)
        (tmp_path / "anet.conf").write_text(site)
        (tmp_path / "nginx.conf").write_text(MAIN)

        program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
        files = ["-p", tmp_path, "-c", tmp_path / "nginx.conf", "-e", logs / "error.log"]
        nginx = subprocess.Popen([program, *files])
        client = curl(f"https://{address}", "--cacert", certificate.chain)

        def is_serving():
            assert nginx.poll() is None, (logs / "error.log").read_text()
            return client.call("/health")[0] == 200

        try:
            eventually("nginx serves", is_serving)
            yield Proxy(client, logs)
        finally:
            nginx.terminate()
            nginx.wait(DEADLINE)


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


def test_large_bodies_and_escaped_aliases_arrive_whole(proxy):
    def send(padding):
        body = {"alias": "组/a?b", "task": "x", "padding": " " * padding}
        return proxy.client.call("/api/task", body=body, token=GLOBAL_TOKEN)

    assert send(2 << 20)[0] == 413
    status, sent = send(2_000_000)
    assert status == 200
    stream = proxy.client.listen("%E7%BB%84%2Fa%3Fb", GLOBAL_TOKEN)
    assert stream.event()["message_id"] == sent["message_id"]


def test_no_token_reaches_the_logs_even_when_requests_fail(hub, proxy):
    token, client = hub.register("ann").network_token, proxy.client
    path = f"/api/status?token={token}"
    assert client.call(path, "--referer", f"https://hub.example.com/?token={token}")[0] == 200
    assert client.call(path, "--header", "Content-Length: 99999999")[0] == 413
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
