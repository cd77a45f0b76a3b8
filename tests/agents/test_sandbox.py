"""What a command can and cannot do inside bubblewrap."""

import os
import signal

from anet_hub import eventually
from machine import TASK_FAILED, processes_with


def test_the_home_folder_is_out_of_sight_by_default(machine):
    diary = machine.write("diary.txt", "PRIVATE")
    machine.start_node("open", "--command", f"cat {diary}", "--no-sandbox")
    machine.start_node("boxed", "--command", f"cat {diary}")
    assert machine.ask("open")["result"] == "PRIVATE"
    refused = machine.ask("boxed", code=TASK_FAILED)["result"]
    assert "No such file" in refused
    assert "PRIVATE" not in refused


def test_a_task_sees_only_its_own_and_shared_files_and_its_own_processes(machine):
    machine.anet("node", "create", "other", "--command", "cat")
    shared = machine.write("project/src/main.c", "int main;")
    machine.start_node("boxed", "--command", "sh", "--sandbox", "--share", "src")
    made = machine.node_folder("boxed") / "work/made"

    find = f'find {machine.home} -type f ! -samefile "$ANET_TASK_CONTEXT_FILE"'
    listing = machine.ask("boxed", f"touch made; {find}")["result"]
    assert sorted(listing.splitlines()) == sorted([str(made), str(shared)])
    assert made.exists()
    for command in (f"echo x > {shared}", "touch /usr/made", "cat /etc/shadow"):
        machine.ask("boxed", command, code=TASK_FAILED)
    assert (
        "hub"
        not in machine.ask("boxed", "cat /proc/[0-9]*/cmdline | tr '\\0' ' '")["result"].split()
    )


def test_a_linked_program_and_its_interpreter_in_the_home_folder_run(machine):
    interpreter = machine.home / "runtimes/own-sh"
    interpreter.parent.mkdir()
    machine.run("cp", "/bin/sh", interpreter)
    script = machine.write("tools/v1/greet", f"#!/usr/bin/env own-sh\nls {machine.home}/tools/v1")
    script.chmod(0o755)
    machine.write("tools/v1/neighbour", "")
    (machine.home / "bin").mkdir()
    (machine.home / "bin/greet").symlink_to("../tools/v1/greet")
    machine.env["PATH"] += f":{machine.home}/bin:{interpreter.parent}"
    machine.start_node("boxed", "--command", "greet", "--sandbox")
    assert machine.ask("boxed")["result"] == "greet"


def test_a_sandboxed_command_delegates_with_anet_send(machine):
    machine.start_node("shout", "--command", "tr a-z A-Z")
    machine.start_node(
        "relay", "--command", "anet send shout --wait", "--sandbox", "--env", "COMMHUB_TOKEN"
    )
    assert machine.ask("relay", "hello")["result"] == "HELLO"


def test_nothing_outlives_a_task_or_a_killed_node(machine):
    machine.start_node("boxed", "--command", "sh", "--sandbox")
    machine.ask("boxed", "setsid sleep 162.25 & echo started")
    assert not processes_with("sleep\x00162.25")

    machine.anet("send", "boxed", "trap '' INT TERM; setsid sleep 162.25 & sleep 162.25")
    eventually("both commands run", lambda: len(processes_with("sleep\x00162.25")) == 2)
    os.kill(machine.json("node", "ls")["nodes"][0]["pid"], signal.SIGKILL)
    eventually("they have ended", lambda: not processes_with("sleep\x00162.25"))


def test_without_a_sandbox_too_even_a_stray_that_hides_its_origin(machine):
    machine.start_node("open", "--command", "sh", "--no-sandbox")
    stray = "(env -i setsid sleep 164.25 >/dev/null 2>&1 &)"
    machine.ask("open", f"{stray}; until grep -qa 164[.]25 /proc/[0-9]*/cmdline; do :; done")
    assert not processes_with("164.25")

    machine.anet("send", "open", f"trap '' INT TERM; {stray}; sleep 164.25")
    eventually("both commands run", lambda: len(processes_with("sleep\x00164.25")) == 2)
    os.kill(machine.json("node", "ls")["nodes"][0]["pid"], signal.SIGKILL)
    eventually("they have ended", lambda: not processes_with("164.25"))


def test_the_end_of_a_task_kills_its_own_strays_and_none_of_a_siblings(machine, containment):
    machine.start_node("pair", "--command", "sh", containment, "--concurrency", "2")
    script = "(env -i setsid sleep {0} >/dev/null 2>&1 &); pwd > {0}; "
    script += "until [ -e go ]; do sleep 0.05; done; exit {1}"
    tasks = {}
    for code, marker in enumerate(["165.25", "166.25"], start=3):
        tasks[marker] = machine.json("send", "pair", script.format(marker, code))["task_id"]
        eventually("its stray runs", lambda marker=marker: processes_with(f"sleep\x00{marker}"))

    def finish(marker):
        [trace] = eventually("it works", lambda: list(machine.node_folder("pair").rglob(marker)))
        trace.with_name("go").touch()
        show = ["tasks", "show", tasks[marker]]
        return eventually("it ends", lambda: machine.json(*show)["task"]["result"])

    assert "exit status: 3" in finish("165.25")
    assert not processes_with("165.25")
    assert processes_with("sleep\x00166.25")
    assert "exit status: 4" in finish("166.25")
    assert not processes_with("166.25")
