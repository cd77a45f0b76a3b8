"""What an operator meets at a terminal and in Prometheus."""

import os
import re
import select
import subprocess
import termios
import urllib.request

from anet_hub import ANET, DEADLINE, GLOBAL_TOKEN, ROOT, eventually
from prometheus_client.openmetrics.parser import text_string_to_metric_families


def reset_at_a_terminal(hub, *answers):
    """Returns the exit status and all that the screen showed."""
    keyboard, terminal = os.openpty()
    command = ["setsid", "--ctty", ANET, "hub", "reset-password", "admin"]
    streams = {"stdin": terminal, "stdout": terminal, "stderr": terminal}
    process = subprocess.Popen(command, env=hub.env, cwd=hub.home, **streams)
    screen = bytearray()

    def shows(text):
        while select.select([keyboard], [], [], 0)[0]:
            screen.extend(os.read(keyboard, 4096))
        return text.encode() in screen

    try:
        for prompt, answer in zip(["New password: ", "Once more: "], answers, strict=True):
            eventually(prompt, lambda prompt=prompt: shows(prompt))
            eventually("echo is off", lambda: not termios.tcgetattr(terminal)[3] & termios.ECHO)
            os.write(keyboard, f"{answer}\n".encode())
        status = process.wait(DEADLINE)
        eventually("it says how it went", lambda: shows("error") or shows("Set the password"))
        return status, screen.decode()
    finally:
        process.kill()
        os.close(keyboard)
        os.close(terminal)


def test_a_terminal_asks_for_the_new_password_twice_and_does_not_show_it(hub):
    hub.stop()
    status, screen = reset_at_a_terminal(hub, "typed in secret", "typed wrongly")
    assert status == 1
    assert "the passwords differ" in screen

    status, screen = reset_at_a_terminal(hub, "typed in secret", "typed in secret")
    assert status == 0
    assert "secret" not in screen
    hub.start()
    hub.ok("POST", "/api/auth/login", {"username": "admin", "password": "typed in secret"})


def test_the_prometheus_parser_reads_exactly_the_metrics_that_the_manual_lists(hub):
    hub.tool(GLOBAL_TOKEN, "send_task", alias="worker", task="work")
    hub.tool(GLOBAL_TOKEN, "report_status", alias="worker", resume_id="r", status="idle")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{hub.url}/metrics?token={GLOBAL_TOKEN}", timeout=DEADLINE) as answer:
        families = text_string_to_metric_families(answer.read().decode())
        served = {f.name + ("_total" if f.type == "counter" else "") for f in families}
    assert served == set(re.findall(r"`(anet_\w+)", (ROOT / "docs/operations.md").read_text()))
