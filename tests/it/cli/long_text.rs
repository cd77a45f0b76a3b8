//! Text of real sizes, from the command line through a node and back.

use std::io::{Read, Write};

use super::shell::*;
use crate::support::*;

/// A diff of at least `size` bytes, with what real ones have: tabs, CRLF, quotes, other scripts.
fn diff(size: usize) -> String {
    let mut diff = "diff --git a/名.rs b/名.rs\n--- a/名.rs\n+++ b/名.rs\n".to_owned();
    while diff.len() < size {
        let line = diff.len();
        diff +=
            &format!("@@ -{line} +{line} @@\n-\tsay(\"\\n{line}\");\r\n+\t说(\"👩‍💻 é\");  \n \n");
    }
    diff
}

#[test]
fn what_is_piped_to_cat_comes_back_byte_for_byte() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.cat_node();
    let endings = ["\n\n  indented\n\n\n", "windows\r\n", "blank\r\n\r\n"].map(String::from);
    let at_the_limit = "😀中".repeat(499_999) + "a\n";
    for text in [diff(41_000), diff(300_000), at_the_limit].iter().chain(&endings) {
        let ran = shell.pipe(text, "send cat --wait");
        assert_eq!(ran.stderr, "");
        assert!(ran.ok() == *text, "{} bytes came back changed", text.len());
    }
}

#[test]
fn text_over_the_limit_is_refused_with_its_length_and_the_way_out() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let long = "中".repeat(1_000_001);
    let refusal =
        "has 1000001 characters, and the hub takes 1000000; send it as a file with --file";
    shell.pipe(&long, "send worker").fails(1, refusal);
    shell.pipe(&long[12..], "send worker ab -").fails(1, refusal);
    shell.write("long.txt", &long);
    shell.run("send worker read --context-file long.txt").fails(1, refusal);
    shell.pipe(b"\x89PNG", "send worker").fails(1, "--file");
    shell.pipe("a.txt\0b.txt\0", "send worker").fails(1, "NUL at character 6").fails(1, "tr '");
    shell.pipe("h\0i\0", "send worker").fails(1, "UTF-16 without a byte-order mark");
    shell.run("send worker read --context-file /dev/zero").fails(1, "--file");
    shell.run("send worker read --context-file absent").fails(1, "cannot read absent");
    assert_eq!(shell.ok("tasks"), "No tasks.\n");
    shell.ok("send worker read --file long.txt");
}

#[test]
fn the_limit_is_the_hubs_own() {
    let hub = TestHub::with_config("[limits]\ntext_characters = 20000");
    let shell = Shell::admin(&hub);
    shell.pipe("x".repeat(20_001), "send worker").fails(1, "takes 20000");
    shell.run(&format!("send worker {}", "x".repeat(20_001))).fails(1, "20001").fails(1, "--file");

    let hub = TestHub::with_config("[limits]\ntext_characters = 1500000");
    let shell = Shell::admin(&hub);
    shell.cat_node();
    let long = "x".repeat(1_400_000) + "\n";
    assert!(shell.pipe(&long, "send cat --wait").ok() == long);
}

#[test]
fn a_last_dash_adds_standard_input_to_the_words() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let sent = |ran: Ran| shell.task(ran.ok().trim());
    let diff = diff(41_000);
    let task = sent(shell.pipe(&diff, "send r 'Review this' -"));
    assert!(task["content"] == format!("Review this\n\n{diff}"));
    assert_eq!(sent(shell.pipe("piped", "send r -"))["content"], "piped");
    assert_eq!(sent(shell.run("send r 3 - 2"))["content"], "3 - 2");
    assert_eq!(sent(shell.run("send r Review -").warns("is empty"))["content"], "Review");
    assert_eq!(sent(shell.pipe("why", "send r what --context-file -"))["context"], "why");
    shell.run("send r - Review").fails(2, "only as the last word");
    assert_eq!(sent(shell.run("send r -- '- Review'"))["content"], "- Review");
    shell.run("send r what --file - -").fails(2, "only one of");
}

#[test]
fn without_a_dash_standard_input_is_left_alone_and_data_in_it_gets_a_warning() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let (mut reader, mut writer) = std::io::pipe().unwrap();
    let send = |input: std::process::Stdio| {
        Running::start(shell.command("send r 'Review this'").stdin(input)).finish()
    };
    let silent = send(reader.try_clone().unwrap().into());
    assert!(!silent.stderr.contains("standard input"), "{silent:?}");

    writer.write_all(b"next line\n").unwrap();
    let id = send(reader.try_clone().unwrap().into()).warns("standard input has data").stdout;
    assert_eq!(shell.task(id.trim())["content"], "Review this");
    drop(writer);
    let mut left = String::new();
    reader.read_to_string(&mut left).unwrap();
    assert_eq!(left, "next line\n");

    shell.write("list", "a\n");
    let file = std::fs::File::open(shell.project().join("list")).unwrap();
    send(file.into()).warns("standard input has data");
}

#[test]
fn a_long_answer_is_whole_as_a_text_or_as_a_file() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    let numbers = |last: u32| (1..=last).map(|n| format!("{n}\n")).collect::<String>();
    assert!(shell.ok("send worker 'seq 1 5000' --wait") == numbers(5000));

    // The node holds the first of these in memory, and the second only on disk.
    for last in [200_000, 800_000] {
        let (whole, folder) = (numbers(last), format!("to-{last}"));
        let shown = shell.ok(&format!("send worker 'seq 1 {last}' --save {folder}"));
        assert!(shown == whole);
        assert!(shell.read(&format!("{folder}/answer.txt")) == whole.as_bytes());
    }

    let unsaved = shell.run("send worker 'seq 1 200000' --wait");
    assert_eq!(unsaved.stderr, "");
    assert!(unsaved.ok() == numbers(200_000));

    let answer = shell.json("send worker 'seq 1 200000' --wait");
    let (start, id) = (text(&answer["task"]["result"]), text(&answer["answer_file"]["file_id"]));
    let note = format!("All of it (1288895 bytes) is attached as answer.txt ({id}).]");
    assert!(start.starts_with("1\n2\n3\n") && start.ends_with(&note), "{start}");

    // The same words and a file of the same name and size are still only the program's own.
    shell.write("note", &start);
    let script = "seq 1 200000 > $ANET_OUTPUT_DIR/answer.txt; cat $ANET_INPUT_DIR/note";
    let quoted =
        shell.pipe(script, "send worker --wait --file note").warns("answer.txt (1.23 MiB)");
    assert_eq!(quoted.stdout, start + "\n");
    shell.ok(quoted.stderr.split_once("Fetch them with: anet ").unwrap().1);
    assert!(shell.read("answer.txt") == numbers(200_000).as_bytes());

    shell.run("send worker 'seq 1 200000; echo why >&2; false' --save failed").fails(6, "1\nwhy");
    assert!(shell.read("failed/answer.txt") == numbers(200_000).as_bytes());
}

#[test]
fn a_long_answer_comes_whole_through_a_node_that_delegates() {
    let hub = TestHub::with_config("[limits]\ntext_characters = 20000");
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    shell.script_node("relay", "--env COMMHUB_TOKEN");
    let whole: String = (1..=30_000).map(|n| format!("{n}\n")).collect();
    let task = "'seq 1 30000; echo > $ANET_OUTPUT_DIR/extra'";
    for (folder, flags, names) in [
        ("text", "--wait", &["answer.txt"][..]),
        ("all", "--save $ANET_OUTPUT_DIR", &["answer.txt", "extra"]),
    ] {
        let script = format!("anet send worker {task} {flags}");
        assert!(shell.pipe(script, &format!("send relay --save {folder}")).ok() == whole);
        assert_eq!(shell.names_in(folder), names);
        assert!(shell.read(&format!("{folder}/answer.txt")) == whole.as_bytes());
    }
}

#[test]
fn an_answer_of_only_whitespace_keeps_its_bytes() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    for blank in ["\n", "\n\n", " \t\n", "\r\n"] {
        assert_eq!(shell.pipe(format!("printf '{blank}'"), "send worker --wait").ok(), blank);
    }
}

#[test]
fn an_answer_that_is_not_utf8_is_attached_exactly() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    for (folder, format, bytes) in
        [("latin", r"caf\351\n", &b"caf\xe9\n"[..]), ("binary", r"a\377\0b", b"a\xff\0b")]
    {
        let shown =
            shell.pipe(format!("printf '{format}'"), &format!("send worker --save {folder}"));
        assert_eq!(shown.ok(), String::from_utf8_lossy(bytes));
        assert_eq!(shell.read(&format!("{folder}/answer.bin")), bytes);
    }
}

#[test]
fn a_context_too_long_for_a_variable_reaches_the_program_in_a_file() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    let ask = |script: &str| shell.pipe(script, "send worker --wait --context-file context").ok();
    let (variable, file) =
        (r#"printf %s "$ANET_TASK_CONTEXT""#, r#"cat "$ANET_TASK_CONTEXT_FILE""#);
    let context = diff(100_000);
    shell.write("context", &context);
    assert!(ask(variable) == context && ask(file) == context);

    let context = diff(300_000);
    shell.write("context", &context);
    assert!(ask(file) == context);
    let start = ask(variable);
    let (shown, note) = start.rsplit_once("\n[").unwrap();
    assert!(context.starts_with(shown), "{note}");
    assert!(note.contains(&format!("All {} characters", context.chars().count())), "{note}");
}

#[test]
fn lists_mark_what_they_shorten_and_show_and_json_are_whole() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let long = format!("start{}end", " ".repeat(900_000));
    let parent = shell.send("worker", &long);
    // More than one page's worth of bytes.
    for _ in 0..11 {
        shell.pipe(&long, &format!("send other --parent {parent}")).ok();
    }
    let table = shell.run("tasks --limit 10").warns("newest 10 tasks").stdout;
    assert_eq!(table.lines().filter(|line| line.ends_with("start...")).count(), 10, "{table}");
    assert!(column(&shell.json("tasks")["tasks"], "content") == vec![json!(long); 12]);

    let shown = shell.ok(&format!("tasks show {parent}"));
    assert!(shown.contains(&long));
    assert_eq!(shown.matches("start...").count(), 11);
    let children = shell.json(&format!("tasks show {parent}"))["children"].take();
    assert!(column(&children, "content") == vec![json!(long); 11]);
}
