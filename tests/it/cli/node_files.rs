//! A task's input and output folders.

use std::fs::File;
use std::time::{Duration, SystemTime};

use super::shell::*;
use crate::support::*;

const NODE: &str = ".anet/nodes/worker";

/// Runs `script` in the output folder, saves the answer's files in `out`, and gives its text.
#[track_caller]
fn leave(shell: &Shell, script: &str) -> String {
    shell.pipe(format!("cd $ANET_OUTPUT_DIR; {script}"), "send worker --save out").ok()
}

#[test]
fn a_task_gets_its_own_files_and_what_it_leaves_comes_back() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    shell.write("a/same.txt", "first");
    shell.write("b/same.txt", "second");
    shell.write("-图 $(x).png", noise(300_000));
    let copy = "cp -r $ANET_INPUT_DIR/. $ANET_OUTPUT_DIR; echo copied";
    let flags = "-f a/same.txt -f b/same.txt '--file=-图 $(x).png' --save out";
    assert_eq!(shell.pipe(copy, &format!("send worker {flags}")).ok(), "copied\n");
    assert_eq!(shell.names_in("out"), ["-图 $(x).png", "same-2.txt", "same.txt"]);
    assert!(shell.read("out/-图 $(x).png") == noise(300_000));
    assert_eq!(
        [shell.read("out/same.txt"), shell.read("out/same-2.txt")],
        [&b"first"[..], b"second"]
    );

    let again = shell.pipe(copy, &format!("send worker {flags}")).fails(1, "only --force");
    assert_eq!(again.fails(1, "anet files get").stdout, "copied\n");
    shell.pipe(copy, &format!("send worker {flags} --force")).ok();

    let look = "send worker 'find $ANET_INPUT_DIR $ANET_OUTPUT_DIR -mindepth 1' --wait";
    assert_eq!(shell.ok(look), "(no output)\n");
    eventually("the node has cleaned up", || {
        shell.names_in(NODE) == ["condition.json", "config.json", "node.lock", "node.log", "work"]
    });
}

#[test]
fn files_in_subfolders_and_with_odd_names_or_modes_all_arrive() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    let script = r#"mkdir -p a/b empty; echo 1 > a/b/c.txt; echo 2 > a_b_c.txt; echo 3 > .hidden
        echo 4 > "$(printf 'line\nbreak')"; echo 5 > ' '; echo 6 > answer.txt
        chmod 0 a/b/c.txt a/b; chmod 500 .; seq 1 200000"#;
    assert!(leave(&shell, script).as_bytes() == shell.read("out/answer-2.txt"));
    let names = ["a_b_c.txt", "a_b_c-2.txt", ".hidden", "line_break", "_ ", "answer.txt"];
    let contents = names.map(|name| shell.read(&format!("out/{name}"))).concat();
    assert_eq!(contents, b"1\n2\n3\n4\n5\n6\n");
}

#[test]
fn links_and_special_files_are_not_followed_and_the_answer_says_so() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    shell.write("private/key", "private");
    let private = shell.project().join("private").display().to_string();
    let script = format!(
        "ln -s {private}/key file-link; ln -s {private} folder-link; mkdir sub; ln -s . sub/loop
         mkfifo pipe; echo real > real; echo done"
    );
    let answer = leave(&shell, &script);
    assert!(answer.starts_with("done\n\n"), "{answer}");
    for name in ["file-link", "folder-link", "sub/loop"] {
        assert!(answer.contains(&format!("[{name} is not attached: it is a link")), "{answer}");
    }
    assert!(answer.contains("[pipe is not attached: it is not a regular file]"), "{answer}");

    let swap = format!("cd /; rmdir $ANET_OUTPUT_DIR; ln -s {private} $ANET_OUTPUT_DIR");
    assert!(leave(&shell, &swap).contains("[output is not attached: it is a link"));
    assert_eq!(leave(&shell, "cd /; rmdir $ANET_OUTPUT_DIR; echo gone"), "gone\n");
    assert_eq!(column(&shell.json("files")["files"], "name"), ["real"]);
    assert_eq!(shell.read("private/key"), b"private");
}

#[test]
fn too_many_or_too_large_files_are_named_and_kept_on_the_node_for_a_time() {
    let hub = TestHub::with_config("[limits]\nfile_bytes = 2000000");
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    let script = "head -c 2000001 /dev/zero > 0-large; for n in $(seq 100 229); do echo > $n; done";
    let answer = leave(&shell, script);
    for note in ["0-large is not attached: it has 2000001 bytes", "200 is not attached", "11 more"]
    {
        assert!(answer.contains(note), "{answer}");
    }
    assert_eq!(shell.names_in("out").len(), 100);
    let kept = answer.split_once("7 days, in ").unwrap().1.strip_suffix(".]\n").unwrap();
    eventually("the rest is kept", || shell.names_in(&format!("{kept}/output")).len() == 31);
    shell.run("node delete worker").fails(2, "unsent");

    let long_ago = SystemTime::now() - Duration::from_hours(8 * 24);
    File::open(shell.project().join(kept)).unwrap().set_modified(long_ago).unwrap();
    leave(&shell, "true");
    eventually("it is removed", || !shell.project().join(kept).exists());
}

#[test]
fn a_failed_or_late_task_still_brings_what_it_made() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "--timeout 3");
    let ask = |script: &str| shell.pipe(script, "send worker --save out");
    ask("echo log > $ANET_OUTPUT_DIR/failed.log; exit 1").fails(6, "runtime_error");
    ask("echo log > $ANET_OUTPUT_DIR/late.log; echo so far; sleep 60").fails(6, "(timeout)");
    assert_eq!(shell.names_in("out"), ["answer.txt", "failed.log", "late.log"]);
    assert_eq!(shell.read("out/answer.txt"), b"so far\n");
}

#[test]
fn a_text_at_the_limit_makes_room_for_the_notes_by_becoming_a_file() {
    let hub = TestHub::with_config("[limits]\ntext_characters = 20000");
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    let script = "cd $ANET_OUTPUT_DIR; ln -s nowhere link; echo > real; printf %020000d 0";
    let answer = shell.pipe(script, "send worker --save out").warns("link is not attached");
    assert!(answer.stdout == "0".repeat(20_000));
    assert!(shell.read("out/answer.txt") == [b'0'; 20_000]);
    assert_eq!(column(&shell.json("files")["files"], "name"), ["real", "answer.txt"]);
}

#[test]
fn saving_a_whole_task_says_which_file_is_whose() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    shell.write("a.txt", "asked");
    let done = shell.json("send worker 'echo > $ANET_OUTPUT_DIR/a.txt' --file a.txt --wait");
    let show = format!("tasks show {} --save out --force", text(&done["task"]["task_id"]));
    shell.run(&show).warns("out/a.txt (1 B), from the answer").warns("a-2.txt (5 B), sent with");
    assert_eq!(column(&shell.json(&show)["saved"], "part_of"), ["answer", "task"]);
}
