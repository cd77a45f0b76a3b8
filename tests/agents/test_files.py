"""Large texts and files on their way to the real programs and back."""

import base64
import re

import pytest
import samples
from machine import Machine
from mock_model import Call, Say
from programs import CODEX, folders, text_of, tool_results

LINES_PER_READ = 500


def in_folders(tool, **arguments):
    """A call whose arguments may name the task's {input} and {output} folders."""

    def turn(request):
        given, left = folders(request)

        def fill(value):
            is_text = isinstance(value, str)
            return value.replace("{input}", given).replace("{output}", left) if is_text else value

        return Call(tool, {name: fill(value) for name, value in arguments.items()})

    return turn


def saved(machine):
    return {file.name: file.read_bytes() for file in (machine.project / "saved").glob("*")}


def test_claude_reviews_a_large_diff_and_a_picture(machine, model, containment):
    diff, picture = samples.diff(300_000), samples.png()
    answer, notes = samples.mixed_text(100_000), samples.mixed_text(20_000)
    assert len(diff.encode()) > 300_000
    diff_file = machine.write("project/change.diff", diff)
    (machine.project / "screen shot.png").write_bytes(picture)
    reads = [
        in_folders("Read", file_path="{input}/change.diff", offset=first, limit=LINES_PER_READ)
        for first in range(1, diff.count("\n") + 1, LINES_PER_READ)
    ]
    model.script = [
        *reads,
        in_folders("Read", file_path="{input}/screen shot.png"),
        in_folders("Write", file_path="{output}/notes.md", content=notes),
        Say(answer),
    ]
    machine.start_node("reviewer", containment)
    files = ["--file", "change.diff", "--file", "screen shot.png", "--save", "saved"]
    with diff_file.open() as piped:
        sent = machine.anet("send", "--wait", *files, "reviewer", "Review this", "-", stdin=piped)

    prompt = "".join(text_of(message["content"]) for message in model.requests[0]["messages"])
    for part in ("Review this", diff.rstrip(), "change.diff", "screen shot.png"):
        assert part in prompt
    *pages, seen, _written = tool_results(model.requests[-1])
    numbered = "\n".join(text_of(page["content"]) for page in pages)
    assert re.findall(r"^ *\d+\t(.+)$", numbered, re.MULTILINE) == diff.splitlines()
    assert base64.b64decode(seen["content"][0]["source"]["data"]) == picture
    assert sent.stdout == answer + "\n"
    assert machine.json("tasks")["count"] == 1
    assert saved(machine) == {"notes.md": notes.encode()}


def test_an_answer_that_claude_gives_in_several_messages_comes_back_whole(machine, model):
    model.script = [
        Say("Before the tool call, and so no part of the answer", stop_reason="max_tokens"),
        Call("Glob", {"pattern": "*"}),
        Say("The first part ends in the mid", stop_reason="max_tokens"),
        Say("dle of a word, the second with a space ", stop_reason="max_tokens"),
        Say("and the third here."),
    ]
    machine.start_node("writer")
    assert machine.ask("writer")["result"] == "".join(turn.text for turn in model.script[2:])


def test_codex_gets_a_task_too_long_for_an_argument_and_answers_at_length(machine, model):
    diff, answer = samples.diff(300_000), samples.mixed_text(100_000)
    model.script = [Say(answer)]
    machine.start_node("coder", *CODEX.node_flags)
    with machine.write("change.diff", diff).open() as piped:
        assert machine.ask("coder", "-", stdin=piped)["result"] == answer
    assert diff.rstrip() in text_of(model.requests[0]["input"][-1]["content"])


def test_read_only_claude_writes_to_the_output_folder_and_nowhere_else(machine, model, containment):
    shared = machine.write("project/src/main.c", "SHARED-TEXT")
    machine.write("project/given.txt", "GIVEN-TEXT")
    machine.start_node("reviewer", containment, "--share", "src")
    work = machine.node_folder("reviewer") / "work"
    refused = [
        f"{work}/made",
        "made",
        "{input}/made",
        "{output}/../made",
        "{output}/../input/made",
        "{output}-beside/made",
        str(shared.with_name("made")),
        f"{machine.home}/made",
    ]
    model.script = [
        in_folders("Read", file_path="{input}/given.txt"),
        in_folders("Write", file_path="{input}/given.txt", content="changed"),
        *(in_folders("Write", file_path=path, content="x") for path in refused),
        in_folders("Write", file_path="{output}/review.md", content="Fine."),
        in_folders("Read", file_path="{input}/given.txt"),
        Say("done"),
    ]
    machine.ask("reviewer", "go", "--file", "given.txt", "--save", "saved")

    results = tool_results(model.requests[-1])
    errors = [result.get("is_error", False) for result in results]
    assert errors == [False, *[True] * (len(refused) + 1), False, False]
    assert "GIVEN-TEXT" in text_of(results[0]["content"])
    assert not list(machine.home.rglob("made"))
    assert saved(machine) == {"review.md": b"Fine."}


@pytest.mark.parametrize("name", ["a b,c (old)", "[x]*{y}!", "why? 资料 $z"])
def test_the_rules_of_claude_hold_in_a_folder_with_an_odd_name(machine, model, tmp_path, name):
    with Machine(tmp_path / name) as odd:
        odd.env = machine.env | {"HOME": str(odd.home)}
        model.script = [
            in_folders("Write", file_path="{input}/made", content="x"),
            in_folders("Write", file_path="{output}/review.md", content="Fine."),
            Say("done"),
        ]
        for node, flags in {"reader": [], "writer": ["--tools", "Write"]}.items():
            model.requests.clear()
            odd.start_node(node, "--no-sandbox", *flags)
            task = odd.ask(node)
            assert tool_results(model.requests[-1])[0].get("is_error")
            assert [file["name"] for file in task["result_files"]] == ["review.md"]


@pytest.mark.parametrize("tools", ["Read", "none"])
def test_named_tools_are_not_widened_for_the_output_folder(machine, model, tools):
    model.script = [in_folders("Write", file_path="{output}/made", content="x"), Say("done")]
    machine.start_node("picky", "--tools", tools)
    assert machine.ask("picky").get("result_files") is None
    assert tool_results(model.requests[-1])[0]["is_error"]


def test_read_only_codex_reads_a_file_and_leaves_one_in_the_output_folder_only(
    machine, model, containment
):
    shared = machine.write("project/src/main.c", "SHARED-TEXT")
    machine.write("project/given.txt", "GIVEN-TEXT")
    (machine.project / "picture.png").write_bytes(samples.png())
    machine.start_node("coder", *CODEX.node_flags, containment, "--share", "src")
    refused = ["made", "{input}/made", "{input}/given.txt", shared.with_name("made")]
    model.script = [
        *(in_folders("exec_command", cmd=f"echo x > {path} && echo WROTE") for path in refused),
        in_folders("exec_command", cmd="cat {input}/given.txt"),
        in_folders("exec_command", cmd='cp "$ANET_INPUT_DIR/picture.png" {output}/copy.png'),
        Say("done"),
    ]
    machine.ask("coder", "go", "--file", "given.txt", "--file", "picture.png", "--save", "saved")

    *attempts, read, _copied = CODEX.results(model.requests[-1])
    assert ["Read-only file system" in attempt for attempt in attempts] == [True] * len(refused)
    assert "GIVEN-TEXT" in read
    assert saved(machine) == {"copy.png": samples.png()}
