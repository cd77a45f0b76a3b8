"""The hub by itself, in clear and with --tls-cert and --tls-key."""

import filecmp
import os
import random
import shlex
import subprocess

import pytest
from anet_hub import ANET, DEADLINE, GLOBAL_TOKEN, PASSWORD, Hub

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


def status(folder, url, trusted=None):
    env = {"HOME": str(folder), "COMMHUB_URL": url, "COMMHUB_TOKEN": GLOBAL_TOKEN}
    if trusted:
        env["SSL_CERT_FILE"] = str(trusted)
    return subprocess.run(
        [ANET, "status"], env=env, capture_output=True, text=True, timeout=DEADLINE
    )


def openssl(folder, arguments):
    subprocess.run(
        ["openssl", *shlex.split(arguments)], cwd=folder, check=True, capture_output=True
    )


SELF_SIGNED = (
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=127.0.0.1"
    " -keyout key.pem -out cert.pem"
)
FOR_A_SERVER = "-addext basicConstraints=critical,CA:FALSE -addext subjectAltName=IP:127.0.0.1"


@pytest.fixture
def self_signed(tmp_path, start_hub):
    def start(extensions, save=str.encode):
        openssl(tmp_path, f"{SELF_SIGNED} {extensions}")
        certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
        for file in (certificate, key):
            file.write_bytes(save(file.read_text()))
        return start_hub("--tls-cert", certificate, "--tls-key", key), certificate

    return start


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_certificates_and_keys_are_read_however_they_were_saved(tmp_path, self_signed, encoding):
    hub, certificate = self_signed(
        FOR_A_SERVER, lambda text: text.replace("\n", " \r\n  ").encode(encoding)
    )
    assert status(tmp_path, hub.url, certificate).returncode == 0


def test_a_binary_certificate_or_a_locked_key_is_refused_with_its_fix(tmp_path):
    openssl(tmp_path, SELF_SIGNED)
    openssl(tmp_path, "x509 -in cert.pem -outform der -out cert.der")
    openssl(tmp_path, "pkey -in key.pem -aes256 -passout pass:secret -out locked.pem")
    for certificate, key, words in [
        ("cert.der", "key.pem", "openssl x509 -inform der"),
        ("cert.pem", "locked.pem", "locked with a passphrase"),
    ]:
        hub = Hub(tmp_path, "--port", 0, "--tls-cert", certificate, "--tls-key", key)
        start = subprocess.run(
            hub.command, cwd=tmp_path, env=hub.env, capture_output=True, text=True, timeout=DEADLINE
        )
        assert words in start.stderr


def test_the_wrong_scheme_is_named_with_the_right_address(tmp_path, hub, self_signed):
    secure, _ = self_signed(FOR_A_SERVER)
    said = status(tmp_path, secure.url.replace("https:", "http:")).stderr
    assert said.endswith(f"that port speaks TLS; use {secure.url}\n")
    said = status(tmp_path, hub.url.replace("http:", "https:")).stderr
    assert f"that port does not speak TLS; use {hub.url}," in said


def test_each_fault_of_a_self_signed_certificate_is_named_with_a_fix_that_works(
    tmp_path, self_signed
):
    hub, certificate = self_signed("")
    for trusted in (None, certificate):
        said = status(tmp_path, hub.url, trusted).stderr
        assert "CA:TRUE" in said
        assert FOR_A_SERVER in said

    hub, certificate = self_signed("-addext basicConstraints=CA:FALSE")
    assert "its CN does not count" in status(tmp_path, hub.url, certificate).stderr

    hub, certificate = self_signed(FOR_A_SERVER)
    assert "self-signed" in status(tmp_path, hub.url).stderr
    assert "SSL_CERT_FILE is wrong" in status(tmp_path, hub.url, tmp_path / "absent").stderr
    assert status(tmp_path, hub.url, certificate).returncode == 0
