"""Checks each crate's licence and source, and that none is banned.

These are the checks of `cargo deny` that need no network, without the minutes that building it
takes. For advisories, run `cargo audit`.
"""

import json
import re
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

LICENCES = {
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "CDLA-Permissive-2.0",
    "ISC",
    "MIT",
    "Unicode-3.0",
    "Zlib",
}
BANNED = {
    "openssl-sys": "TLS is rustls, so that the binary needs no system library",
    "native-tls": "TLS is rustls, so that the binary needs no system library",
    "rsa": "its timing gives keys away (RUSTSEC-2023-0071); aws-lc-rs has RSA",
}
DEFAULT_REGISTRY = re.compile(r"registry\+\S+/rust-lang/crates\.io-index")


def is_allowed(licence: str) -> bool:
    """Takes an SPDX expression, or the older form with slashes."""
    while group := re.search(r"\(([^()]*)\)", licence):
        licence = licence.replace(group[0], "MIT" if is_allowed(group[1]) else "none")
    choices = re.split(r" OR |/", licence)
    return any(all(name.strip() in LICENCES for name in each.split(" AND ")) for each in choices)


def faults() -> Iterator[str]:
    command = ["cargo", "metadata", "--locked", "--format-version", "1"]
    metadata = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    for crate in metadata["packages"]:
        name, licence = crate["name"], crate["license"]
        if crate["id"] in metadata["workspace_members"]:
            loose = [each["name"] for each in crate["dependencies"] if each["req"] == "*"]
            yield from (f"{name} takes any version of {each}" for each in loose)
            continue
        if name in BANNED:
            yield f"{name} is banned: {BANNED[name]}"
        if not is_allowed(licence or ""):
            yield f"{name} has the licence {licence}, which is not allowed"
        if not DEFAULT_REGISTRY.fullmatch(crate["source"] or ""):
            yield f"{name} does not come from the default registry"
    for locked in tomllib.loads(Path("Cargo.lock").read_text())["package"]:
        if "source" in locked and "checksum" not in locked:
            yield f"{locked['name']} has no checksum in Cargo.lock"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
