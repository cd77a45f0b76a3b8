"""However a program was installed, it runs in the sandbox, or the node's start says why not."""

import json
import shutil

import pytest
from machine import HERE
from programs import CLAUDE, CODEX

CHECK_FAILED = 8
PACKAGES = HERE / "node_modules"

PNPM_WRAPPER = """#!/bin/sh
basedir=$(dirname "$(echo "$0" | sed -e 's,\\\\,/,g')")
if [ -x "$basedir/node" ]; then
  exec "$basedir/node"  "$basedir/{target}" "$@"
else
  exec node  "$basedir/{target}" "$@"
fi
"""


def failure_of_doctor(machine):
    findings = machine.json("doctor", code=CHECK_FAILED)["findings"]
    [finding] = [each for each in findings if each["level"] == "fail"]
    assert finding["check"] == "node_program"
    return json.dumps(finding)


def assert_caught(machine, *flags, saying):
    machine.anet("node", "create", "worker", "--sandbox", *flags)
    refused = machine.anet("node", "start", "worker", "--detach", code=1).stderr
    for report in (refused, failure_of_doctor(machine)):
        assert all(words in report for words in saying), report


def test_codex_as_pnpm_lays_it_out_with_a_node_in_the_home_folder(machine, model):
    store = machine.home / "pnpm/global/5/.pnpm"
    codex, native = (store / name / "node_modules/@openai" for name in ("codex@1", "native@1"))
    shutil.copytree(PACKAGES / "@openai/codex", codex / "codex")
    [package] = PACKAGES.glob("@openai/codex-*")
    shutil.copytree(package, native / package.name)
    (codex / package.name).symlink_to(native / package.name)
    listed = machine.home / "pnpm/global/5/node_modules/@openai"
    listed.mkdir(parents=True)
    (listed / "codex").symlink_to(codex / "codex")
    own_node = machine.install("nvm/bin/node", f'#!/bin/sh\nexec {shutil.which("node")} "$@"')
    target = "global/5/node_modules/@openai/codex/bin/codex.js"
    machine.install("pnpm/codex", PNPM_WRAPPER.format(target=target))

    machine.start_node("coder", *CODEX.node_flags, "--sandbox")
    assert machine.ask("coder")["result"] == "done"
    assert machine.run("sh", "-c", "command -v node").stdout.strip() == str(own_node)
    shutil.rmtree(store)


@pytest.mark.parametrize(
    "script",
    [
        'basedir=$(dirname "$0")\nexec "$basedir/../lib/packages/.bin/claude"   "$@"',
        'exec "$(dirname "$0")/../lib/packages/.bin/claude" \\\n "$@"',
        f'REAL="{PACKAGES}/.bin/claude"\nexec "$REAL" "${{@}}"',
    ],
    ids=["pnpm", "relative", "variable"],
)
def test_claude_behind_a_wrapper(machine, model, script):
    (machine.home / "lib").mkdir()
    (machine.home / "lib/packages").symlink_to(PACKAGES)
    machine.install("bin/claude", f"#!/bin/sh\n{script}\n")
    machine.start_node("reader", *CLAUDE.node_flags, "--sandbox")
    assert machine.ask("reader")["result"] == "done"


def test_a_wrapper_shows_no_file_but_programs(machine):
    secret = machine.write("secret", "PRIVATE")
    machine.install("bin/show", f'#!/bin/sh\ncat {secret} "$@" 2>&1 || true')
    machine.start_node("boxed", "--command", "show", "--sandbox")
    assert "No such file" in machine.ask("boxed")["result"]


def test_a_wrapper_that_cannot_be_followed_is_caught_and_its_fix_works(machine, model):
    target = machine.write("versions/current", f"{PACKAGES}/.bin/claude")
    machine.install("bin/claude", f'#!/bin/sh\nexec "$(cat {target})" "$@"')
    assert_caught(machine, saying=["in the sandbox", "versions/current", "share"])
    assert model.requests == []

    machine.anet("node", "delete", "worker")
    machine.start_node("worker", "--sandbox", "--share", target, "--share", PACKAGES)
    assert machine.ask("worker")["result"] == "done"


def test_a_command_is_not_run_by_the_start_or_by_doctor(machine):
    trace = machine.home / "ran"
    script = machine.install("bin/agent", f"#!/bin/sh\ntouch {trace}")
    commands = [script, f"sh {script}", f"touch {trace}", f'python3 -c \'open("{trace}", "w")\'']
    for number, command in enumerate(commands):
        machine.start_node(f"n{number}", "--command", command, "--no-sandbox")
    findings = machine.json("doctor")["findings"]
    levels = [each["level"] for each in findings if each["check"] == "node_program"]
    assert levels == ["ok"] * len(commands)
    assert not trace.exists()


def test_a_detached_start_tries_the_program_once(machine):
    trace = machine.home / "ran"
    machine.install("bin/claude", f'#!/bin/sh\necho "$@" >> {trace}')
    machine.start_node("reader", "--no-sandbox")
    assert trace.read_text() == "--version\n"


def test_a_library_out_of_sight_is_caught(machine):
    library = machine.home / "lib/libown.so"
    library.parent.mkdir()
    machine.run("cc", "-shared", "-o", library, machine.write("own.c", "int own;"))
    source = machine.write("main.c", "extern int own; int main() { return own; }")
    program = machine.home / "agent"
    link = [f"-L{library.parent}", "-lown", f"-Wl,-rpath,{library.parent}"]
    machine.run("cc", "-o", program, source, *link)
    assert_caught(machine, "--command", program, saying=["libown.so", "share"])


def test_an_interpreter_that_lacks_its_own_files_is_caught(machine):
    prefix = machine.home / "python"
    prefix.symlink_to("/usr")
    script = machine.install("bin/agent", "#!/usr/bin/env python3\nprint(1)")
    flags = ["--command", script, "--env", f"PYTHONHOME={prefix}"]
    assert_caught(machine, *flags, saying=["encodings", "share"])


def test_a_script_out_of_sight_is_caught(machine):
    script = machine.write("agent.py", "print(1)")
    assert_caught(machine, "--command", f"python3 -u {script}", saying=[f"list {script} under"])


def test_windows_line_ends_are_caught(machine):
    script = machine.install("bin/agent", "#!/bin/sh\r\necho hi\r\n")
    assert_caught(machine, "--command", script, saying=["Windows line ends"])
