"""The hub by itself, in clear and with --tls-cert and --tls-key."""

import filecmp
import os
import random
import subprocess

import pytest
from anet_hub import DEADLINE, GLOBAL_TOKEN, PASSWORD, Hub

CURL_DISTRUSTS_THE_PEER = 60


@pytest.fixture
def secure(start_hub, make_certificate, curl):
    def start(*flags, client=(), **kind):
        certificate = make_certificate(**kind)
        hub = start_hub("--tls-cert", certificate.chain, "--tls-key", certificate.key, *flags)
        return hub, curl(hub.url, "--cacert", certificate.chain, *client)

    return start


def test_curl_gets_each_event_at_once_in_clear(hub, curl):
    curl(hub.url).assert_each_event_comes_alone(GLOBAL_TOKEN)


@pytest.mark.parametrize("version", ["--http1.1", "--http2"])
def test_curl_gets_each_event_at_once_over_tls_and_its_leaving_is_noticed(secure, version):
    hub, client = secure(client=[version])
    client.assert_each_event_comes_alone(GLOBAL_TOKEN).close()
    # Keep-alives would reveal it only after 30 seconds.
    counts = (client.call("/health")[1]["sse_connections"] for _ in range(200))
    assert 0 in counts
    hub.stop()


@pytest.mark.parametrize("version", ["--http1.1", "--http2"])
def test_files_pass_over_tls_and_an_early_refusal_can_be_read(secure, tmp_path, version):
    _, client = secure(client=[version])
    account = {"username": "ann", "password": PASSWORD}
    token = client.call("/api/auth/register", body=account)[1]["network_token"]
    sent, returned = tmp_path / "up", tmp_path / "down"
    sent.write_bytes(random.Random(1).randbytes(5 << 20))

    def upload(token):
        options = ["--request", "POST", "--upload-file", sent]
        return client.call("/api/files?name=a.bin", *options, token=token)[1]

    path = f"/api/files/{upload(token)['file_id']}"
    assert client.call(path, "--output", returned, token=token)[0] == 200
    assert filecmp.cmp(sent, returned, shallow=False)
    assert f"content-length: {5 << 20}" in client.call(path, "--head", token=token)[1]

    os.truncate(sent, 101 << 20)
    # The refusal races with the end of the request.
    for _ in range(10):
        assert upload(token)["code"] == "file_too_large"
        assert upload("ntok_unknown")["code"] == "invalid_token"


@pytest.mark.parametrize("algorithm", ["rsa:2048", "ec -pkeyopt ec_paramgen_curve:P-256"])
def test_a_tls_hub_speaks_tls_1_2_and_1_3_and_nothing_in_clear(secure, curl, algorithm):
    hub, client = secure(algorithm=algorithm)
    assert curl(hub.url.replace("https:", "http:")).run("/health").returncode != 0
    assert curl(hub.url).run("/health").returncode == CURL_DISTRUSTS_THE_PEER
    assert client.login("--tls-max", "1.2")[0] == 200
    assert client.login("--tlsv1.3")[0] == 200


@pytest.mark.parametrize("version", ["--http1.1", "--http2"])
def test_open_mode_knows_its_own_host_and_origin_over_tls(secure, version):
    hub, client = secure("--dev-open", client=[version])
    assert client.call("/api/status", "--header", "Host: rebound.example.com")[0] == 403
    assert client.call("/api/status", "--header", f"Origin: {hub.url}")[0] == 200


def test_an_unusable_certificate_or_key_stops_the_start_and_is_named(tmp_path, make_certificate):
    good, other = make_certificate(), make_certificate()
    for flags, words in [
        (["--tls-cert", good.chain], "needs both --tls-cert and --tls-key"),
        (["--tls-cert", "none.pem", "--tls-key", good.key], "cannot read the TLS certificate"),
        (["--tls-cert", good.key, "--tls-key", good.key], "holds no PEM certificate"),
        (["--tls-cert", good.chain, "--tls-key", good.chain], "cannot read a PEM private key"),
        (["--tls-cert", good.chain, "--tls-key", other.key], "does not fit"),
    ]:
        hub = Hub(tmp_path, "--port", 0, *flags)
        start = subprocess.run(
            hub.command, cwd=tmp_path, env=hub.env, capture_output=True, text=True, timeout=DEADLINE
        )
        assert start.returncode != 0
        assert words in start.stderr
        assert not hub.database.exists()
