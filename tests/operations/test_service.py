"""config/anet.service and a node's unit, as far as they can be checked without running systemd."""

import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
from anet_hub import ANET, DEADLINE, ROOT, eventually

UNIT = (ROOT / "config/anet.service").read_text()


def analyze(*args):
    return subprocess.run(
        ["systemd-analyze", *map(str, args)], capture_output=True, text=True, check=False
    )


@pytest.fixture
def unit(tmp_path):
    """The unit, naming the binary under test, since `verify` wants the program to exist."""
    path = tmp_path / "anet.service"
    path.write_text(UNIT.replace("/usr/local/bin/anet", ANET))
    return path


def test_verify_objects_to_a_misspelt_unit_and_has_nothing_to_say_about_ours(unit):
    ours = unit.read_text()
    unit.write_text(ours.replace("ProtectHome", "ProtectHoem"))
    assert "ProtectHoem" in analyze("verify", unit).stderr

    unit.write_text(ours)
    verdict = analyze("verify", unit)
    assert verdict.returncode == 0, verdict.stderr
    assert "anet.service" not in verdict.stdout + verdict.stderr


def test_its_exposure_is_at_most_1_5_out_of_10(unit):
    verdict = analyze("security", "--offline=true", "--threshold=15", unit)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr


def system_calls(group):
    names = re.findall(r"^ +([@\w-]+)$", analyze("syscall-filter", group).stdout, re.MULTILINE)
    return {call for name in names for call in (system_calls(name) if "@" in name else [name])}


def test_the_hub_makes_only_system_calls_that_the_unit_allows(start_hub, tmp_path):
    allowed = set()
    for rule in re.findall(r"^SystemCallFilter=(.*)", UNIT, re.MULTILINE):
        allowed = allowed - system_calls(rule[1:]) if "~" in rule else allowed | system_calls(rule)

    trace = tmp_path / "trace"
    hub = start_hub(config="[backup]\nfolder = 'backups'", wrapper=["strace", "-f", "-o", trace])
    tracer = hub.process.pid
    traced = int(Path(f"/proc/{tracer}/task/{tracer}/children").read_text())
    try:
        user = hub.register("ann")
        sent = hub.tool(user.network_token, "send_task", alias="worker", task="work")
        assert sent["ok"], json.dumps(sent)
        eventually("a backup is made", lambda: "backed up to" in hub.log())
    finally:
        os.kill(traced, signal.SIGTERM)
    assert hub.process.wait(DEADLINE) == 0

    made = set(re.findall(r"^\d+ +(\w+)\(", trace.read_text(), re.MULTILINE))
    assert "fsync" in made
    # SQLite calls fchown only when it runs as root, which the service does not.
    assert made - allowed - {"fchown"} == set()


def test_a_nodes_unit_passes_verify_in_an_awkward_folder_and_holds_no_secret(tmp_path):
    project, name = tmp_path / "100% [my] $work ", "審查$1"
    config = {"command": ["cat"], "runtime": "command", "pass_env": ["API_KEY"], "token": "ntok_x"}
    (project / ".anet/nodes" / name).mkdir(parents=True)
    (project / ".anet/nodes" / name / "config.json").write_text(json.dumps(config))
    env = {"HOME": str(tmp_path), "PATH": '/usr/bin:/a "b"/%h', "API_KEY": "hush"}
    printed = subprocess.run(
        [ANET, "node", "service", name],
        cwd=project,
        env=env,
        capture_output=True,
        text=True,
        check=True,
    )
    assert "API_KEY" in printed.stderr
    assert not re.search("hush|ntok_", printed.stdout + printed.stderr)

    unit = tmp_path / re.search(r"enable --now (\S+)", printed.stderr)[1]
    unit.write_text(printed.stdout)
    verdict = subprocess.run(
        ["systemd-analyze", "verify", unit],
        env={**os.environ, "SYSTEMD_LOG_LEVEL": "debug"},
        capture_output=True,
        text=True,
        check=True,
    )
    understood = [line.lstrip() for line in verdict.stdout.splitlines()]
    assert f"WorkingDirectory: {project}" in understood
    assert f"Environment: PATH={env['PATH']}" in understood
    assert f"{unit}:" not in verdict.stderr
