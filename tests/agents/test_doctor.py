"""The checks of `anet doctor` that need git, bubblewrap, or a network of their own."""

import json

from machine import Machine

CHECK_FAILED = 8


def levels(machine, code):
    return {each["check"]: each["level"] for each in machine.json("doctor", code=code)["findings"]}


def test_it_sees_the_sandbox_and_what_git_would_take(machine):
    machine.run("git", "init", "--quiet")
    machine.anet("node", "create", "boxed", "--max-budget", "1")
    assert machine.run("git", "status", "--porcelain", "--untracked-files").stdout == ""
    of_the_node = {
        level for check, level in levels(machine, 0).items() if check.startswith("node_")
    }
    assert of_the_node == {"ok"}

    (machine.project / ".anet/.gitignore").unlink()
    report = machine.json("doctor", code=CHECK_FAILED)
    [finding] = [each for each in report["findings"] if each["level"] == "fail"]
    machine.run("sh", "-c", finding["fix"])
    assert levels(machine, 0)["node_git"] == "ok"

    machine.run("git", "add", "--force", ".anet")
    assert "git tracks its config" in json.dumps(machine.json("doctor", code=CHECK_FAILED))


def test_a_public_hub_needs_tls(machine, tmp_path):
    with Machine(tmp_path / "clear", "--host", "0.0.0.0") as clear:
        found = levels(clear, CHECK_FAILED)
    assert (found["tls"], found["public_bind"]) == ("fail", "warn")

    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    machine.run(
        *["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=hub"],
        *["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"],
        *["-out", certificate, "-keyout", key],
    )
    flags = ["--host", "0.0.0.0", "--tls-cert", certificate, "--tls-key", key]
    with Machine(tmp_path / "secure", *flags) as secure:
        assert "SSL_CERT_FILE" in secure.anet("status", code=5).stderr
        secure.env["SSL_CERT_FILE"] = str(certificate)
        found = levels(secure, 0)
        secure.start_node("shout", "--command", "tr a-z A-Z")
        assert secure.ask("shout", "over tls")["result"] == "OVER TLS"
    assert (found["tls"], found["public_bind"]) == ("ok", "warn")
