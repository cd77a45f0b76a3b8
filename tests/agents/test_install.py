"""Each way of installing gives an `anet` that runs the README's walk-through, outside the checkout.

What is installed is the last commit.
"""

import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from anet_hub import ROOT
from machine import HERE

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
BUILD = TARGET / "install"
# A fixed place, so that cargo keeps one copy of the clone however often this runs.
CLONE = BUILD / "clone"

# The hub runs beside the walk-through, as in a second terminal.
SCRIPT = """
anet hub start >hub.log 2>&1 &
hub=$!
trap 'kill $hub; ls .anet/nodes | xargs -r -n 1 anet node stop' EXIT
for _ in $(seq 600); do grep -q 'listening on' hub.log && break; sleep 0.1; done
"""


def run(*command, cwd=BUILD, env=None):
    ended = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=1800)
    assert ended.returncode == 0, f"{command}\n{ended.stdout}\n{ended.stderr}"
    return ended.stdout


def cargo(*arguments, cwd=CLONE):
    return run("cargo", *arguments, cwd=cwd, env=os.environ | {"CARGO_TARGET_DIR": str(BUILD)})


def fresh_clone():
    """Reuses the checkout's compiled dependencies, but nothing compiled from our own sources."""
    if not BUILD.exists():
        (BUILD / "debug").mkdir(parents=True)
        compiled = [TARGET / "debug" / part for part in (".fingerprint", "build", "deps")]
        run("cp", "-a", *compiled, BUILD / "debug")
    shutil.rmtree(CLONE, ignore_errors=True)
    run("git", "clone", "--quiet", ROOT, CLONE)
    cargo("clean", "--package", "anet", "--package", "anet-actors")


def install_from_git(prefix):
    cargo("install", "--debug", "--locked", "--git", CLONE.as_uri(), "anet", "--root", prefix)


def install_from_package(prefix):
    cargo("package", "--workspace", "--locked", "--no-verify")
    unpacked = {}
    for package in json.loads(cargo("metadata", "--no-deps", "--format-version=1"))["packages"]:
        name = f"{package['name']}-{package['version']}"
        run("tar", "--extract", "--file", BUILD / f"package/{name}.crate", cwd=prefix)
        unpacked[package["name"]] = prefix / name
    # A registry would supply the core crate; here its own package does.
    patch = f"--config=patch.crates-io.anet-actors.path='{unpacked['anet-actors']}'"
    cargo("update", "--workspace", patch, cwd=unpacked["anet"])
    cargo("install", "--debug", "--locked", patch, "--path", unpacked["anet"], "--root", prefix)
    for folder in unpacked.values():
        shutil.rmtree(folder)


def follow(page, heading, prefix):
    """Runs the first shell block below `heading`, in a new home folder and network."""
    section = (ROOT / page).read_text().partition(heading + "\n")[2]
    commands = re.search(r"```sh\n(.*?)```", section, re.S)[1]
    home = tempfile.mkdtemp(dir=prefix)
    env = {"HOME": home, "PATH": f"{prefix}/bin:/usr/sbin:/usr/bin:/sbin:/bin"}
    return run(HERE / "offline", "bash", "-ec", SCRIPT + commands, cwd=home, env=env)


@pytest.mark.parametrize("install", [install_from_git, install_from_package])
def test_an_installed_anet_runs_the_walk_through(install, tmp_path):
    fresh_clone()
    install(tmp_path)
    shutil.rmtree(CLONE)

    printed = follow("README.md", "## Walk-through", tmp_path)
    assert "HELLO" in printed.splitlines()
    assert re.search(r"replied +relay +shout ", printed)
    assert re.search(r"create_token +admin ", printed)
    assert "HELLO" in follow("docs/nodes.md", "# Nodes", tmp_path).splitlines()
