use super::shell::*;
use crate::support::*;

fn asking_task(shell: &Shell) -> String {
    let asking = || shell.json("tasks --asking")["tasks"][0]["task_id"].clone();
    eventually("a question is open", || asking().is_string());
    text(&asking())
}

#[test]
fn tasks_are_sent_in_a_thread_or_as_a_follow_up() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let send = |flags: &str| shell.ok(&format!("send worker work {flags}")).trim().to_owned();
    let listed = |thread: &str| {
        column(&shell.json(&format!("tasks --thread '{thread}'"))["tasks"], "task_id")
    };
    let (named, plain) = (send("--thread 'PR 7'"), send(""));
    let follow_ups = [&named, &plain].map(|id| send(&format!("--continue {id}")));
    assert_eq!(listed("PR 7"), [&*follow_ups[0], &*named]);
    assert_eq!(listed(&plain), [&*follow_ups[1], &*plain]);
    assert!(has_row(&shell.ok(&format!("tasks show {named}")), &["PR", "7"]));
    shell.run("send worker work --continue mistyped").fails(4, "task not found");
    shell.run("send worker work --thread ''").fails(2, "--thread");
}

#[test]
fn away_from_a_terminal_a_question_is_printed_with_how_to_answer_it() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "--env COMMHUB_TOKEN");
    let waiting = shell.spawn(r#"send worker --wait 'echo "on $(anet tasks ask Which branch?)"'"#);
    let id = asking_task(&shell);
    eventually("it is printed", || waiting.stderr().contains(&format!("anet tasks answer {id}")));
    assert!(has_row(&shell.ok("tasks"), &["running", "asks:", "branch?"]));
    assert!(has_row(&shell.ok("status"), &["worker", "asks:", "branch?"]));
    hub.restart();
    shell.pipe("main", &format!("tasks answer {id}")).ok();
    let ran = waiting.finish();
    assert_eq!(
        (ran.stderr.matches("Which branch?").count(), ran.ok()),
        (1, "on main\n".to_owned())
    );

    let shown = shell.ok(&format!("tasks show {id}"));
    assert!(
        shown.contains(
            "Question by worker (admin):\n  Which branch?\n\nAnswer by api (admin):\n  main"
        ),
        "{shown}"
    );
    shell.run(&format!("tasks answer {id} again")).fails(1, "no question is open");
    assert_eq!(shell.ok("send worker --wait 'anet tasks ask Anyone? --ttl 1; echo $?'"), "7\n");
}

#[test]
#[cfg(target_os = "linux")]
fn at_a_terminal_the_question_is_asked_and_what_was_typed_before_is_no_answer() {
    use std::io::Write;

    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "--env COMMHUB_TOKEN");
    let gate = shell.project().join("go").display().to_string();
    let line = format!(
        r#"send worker --wait 'until [ -e {gate} ]; do sleep 0.05; done; echo "got $(anet tasks ask May I push?)"' --timeout 25"#
    );
    let screen = super::terminal::at_a_terminal(&shell, &line, |keyboard| {
        writeln!(keyboard, "yes").unwrap();
        shell.write("go", "");
        let id = asking_task(&shell);
        // Until the prompt is there, this too is thrown away.
        eventually("the answer is taken", || {
            keyboard.write_all(b"no\nnever\n").unwrap();
            std::thread::sleep(std::time::Duration::from_millis(300));
            shell.task(&id)["question"].is_null()
        });
    });
    assert!(screen.contains("  May I push?") && screen.contains("got no\r\nnever"), "{screen}");
}
