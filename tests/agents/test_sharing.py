"""`--share` with single files, and paths with characters that a program may read as a pattern."""

import shlex

import pytest
from machine import Machine
from mock_model import Call, Say
from programs import CLAUDE, CODEX, folders, tool_results

ODD_NAMES = [
    "[slug]",
    "[[...all]]",
    "(group) a,b",
    "open(",
    "shut)",
    "star*?",
    "{a,b}",
    "!bang #hash",
    "back\\slash",
    "quote'\"",
    "$HOME ${HOME} ~",
    " space",
    "dots...",
    "PROGRA~1",
    "a:b",
    "line\nbreak",
    "资料 😀",
    "plus+^|$",
    "tab\t\rin",
    "ends\\",
]


def failed(model):
    return [result.get("is_error", False) for result in tool_results(model.requests[-1])]


def share_odd_folders(machine):
    files = [machine.write(f"project/app/{name}/page", "SHARED-TEXT") for name in ODD_NAMES]
    return files, [f"--share={file.parent}" for file in files]


def test_claude_reads_a_shared_file_but_not_its_neighbours(machine, model, containment):
    spec = machine.write("project/spec [1].md", "SHARED-TEXT")
    neighbour = machine.write("project/spec 1.md", "PRIVATE")
    model.script = [
        Call("Read", {"file_path": str(spec)}),
        Call("Grep", {"pattern": "TEXT", "path": str(spec), "output_mode": "content"}),
        Call("Read", {"file_path": str(neighbour)}),
        Call("Write", {"file_path": str(spec), "content": "changed"}),
        Say("done"),
    ]
    machine.start_node("reader", containment, "--share", spec.name, "--tools", "Read,Grep,Write")
    machine.ask("reader")
    assert failed(model) == [False, False, True, True]
    assert all("SHARED-TEXT" in result for result in CLAUDE.results(model.requests[-1])[:2])
    assert spec.read_text() == "SHARED-TEXT"


def test_claude_only_reads_folders_with_odd_names(machine, model, containment):
    files, flags = share_odd_folders(machine)
    model.script = [
        *(Call("Read", {"file_path": str(file)}) for file in files),
        *(Call("Write", {"file_path": f"{file}-made", "content": "x"}) for file in files),
        Say("done"),
    ]
    machine.start_node("reader", containment, "--tools", "Read,Write", *flags)
    machine.ask("reader")
    assert [file.parent.name for file in machine.project.rglob("*-made")] == []
    assert [name for name, error in zip(ODD_NAMES, failed(model), strict=False) if error] == []


def test_a_folder_that_claude_would_not_enter_is_refused(machine):
    machine.write("project/notes /page", "")
    refused = machine.anet("node", "create", "reader", "--share", "notes ", code=2)
    assert "ends in white space" in refused.stderr


def test_codex_only_reads_a_file_and_folders_with_odd_names(machine, model, containment):
    files, flags = share_odd_folders(machine)
    files.append(machine.write("project/spec [1].md", "SHARED-TEXT"))
    matching = machine.write("project/app/s/page", "PRIVATE")
    paths = shlex.join(map(str, [*files, matching]))
    script = f'cat {paths}; for file in {paths}; do echo changed > "$file"; done'
    model.script = [Call("exec_command", {"cmd": script}), Say("done")]
    machine.start_node("coder", *CODEX.node_flags, containment, "--share", files[-1], *flags)
    machine.ask("coder")
    [result] = CODEX.results(model.requests[-1])
    assert result.count("SHARED-TEXT") == len(files)
    assert "PRIVATE" not in result
    assert {file.read_text() for file in files} == {"SHARED-TEXT"}


@pytest.mark.parametrize("name", ["a b,c (old) 资料", "[x]*{y}!?$z'"])
def test_codex_works_in_a_folder_with_an_odd_name(machine, model, tmp_path, containment, name):
    def write_to_both(request):
        made = shlex.join(f"{folder}/made" for folder in folders(request))
        return Call("exec_command", {"cmd": f"touch {made} || echo REFUSED"})

    with Machine(tmp_path / name) as odd:
        odd.env = machine.env | {"HOME": str(odd.home)}
        model.script = [write_to_both, Say("done")]
        odd.start_node("coder", *CODEX.node_flags, containment)
        task = odd.ask("coder")
    assert [file["name"] for file in task["result_files"]] == ["made"]
    assert "REFUSED" in CODEX.results(model.requests[-1])[0]
