use std::fs;

use rustix::process::{Pid, Signal, test_kill_process};

use super::shell::*;
use crate::support::*;

/// Ignores polite signals, starts a child and (on Linux) one that leaves the group, and waits.
const STUBBORN: &str = "trap '' INT TERM
sleep 60 & echo $! > started
if command -v setsid; then setsid sleep 60 & echo $! >> started; fi
echo $$ >> started; mv started pids; wait";

/// Runs until the test creates the file `go`, for at most a minute.
const GATED: &str = "echo run >> runs
for _ in $(seq 1200); do [ -e go ] && break; sleep 0.05; done; echo finished";

fn start_stubborn_task(shell: &Shell) -> (String, Vec<Pid>) {
    let file = shell.node_file("worker", "work/pids");
    let _ = fs::remove_file(&file);
    let id = shell.send("worker", STUBBORN);
    eventually("the task has started", || file.exists());
    let pids = fs::read_to_string(file).unwrap();
    (id, pids.lines().map(|pid| Pid::from_raw(pid.parse().unwrap()).unwrap()).collect())
}

#[track_caller]
fn all_end(pids: &[Pid]) {
    eventually("its processes end", || pids.iter().all(|pid| test_kill_process(*pid).is_err()));
}

fn start_gated_task(shell: &Shell) -> String {
    let id = shell.send("worker", GATED);
    eventually("the task has started", || shell.node_file("worker", "work/runs").exists());
    id
}

fn finish_gated_task(shell: &Shell) {
    fs::write(shell.node_file("worker", "work/go"), "").unwrap();
    eventually("it has finished", || shell.ok("node logs worker").contains("send_reply will be"));
}

#[test]
fn cancel_reassign_and_stop_each_kill_everything_that_the_task_started() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    for (action, status) in [("cancel ID", "cancelled"), ("reassign ID other", "delivered")] {
        let (id, pids) = start_stubborn_task(&shell);
        assert_eq!(shell.task(&id)["status"], "running");
        shell.ok(&format!("tasks {}", action.replace("ID", &id)));
        all_end(&pids);
        assert_eq!(shell.ok("send worker 'echo next' --wait"), "next\n");
        assert_eq!(shell.task(&id)["status"], status);
    }
    let (id, pids) = start_stubborn_task(&shell);
    assert!(has_row(&shell.ok("status"), &["worker", "working", "trap"]));
    let queued = shell.send("worker", "echo later");
    shell.ok("node stop worker");
    all_end(&pids);
    assert_eq!(shell.task(&id)["failure"], "node_stopped");
    assert_eq!(shell.task(&queued)["status"], "delivered");
}

#[test]
fn a_timeout_kills_the_task_and_fails_it() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "--timeout 2");
    let (id, pids) = start_stubborn_task(&shell);
    assert_eq!(shell.task_reaching(&id, "failed")["failure"], "timeout");
    all_end(&pids);
}

#[test]
fn failures_are_reported_as_failures_and_output_is_bounded() {
    let hub = TestHub::with_config("[limits]\nfile_bytes = 5242880");
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    let ask = |script: &str| shell.pipe(script, "send worker --wait");
    ask("echo broke >&2; exit 3").fails(6, "(runtime_error): sh ended with exit status: 3\nbroke");
    ask("kill -9 $$").fails(6, "SIGKILL");
    let endless = shell.run("send worker yes --save endless");
    endless.fails(6, "(output_too_large): stopped after 5.00 MiB").fails(6, "as answer.txt");
    assert!(shell.read("endless/answer.txt") == b"y\n".repeat(5 << 19));
    let noisy = ask("yes noise | head -c 3000000 >&2; echo why >&2; false").fails(6, "why");
    assert!(noisy.fails(6, "2995908 bytes of standard error are left out").stderr.len() < 5000);

    assert!(ask("yes 😀 | head -n 20000").ok() == "😀\n".repeat(20_000));
    assert_eq!(ask("true").ok(), "(no output)\n");
    assert_eq!(ask(r"printf 'a\0b'").ok(), "a\0b\n");
    assert_eq!(ask("sleep 60 & echo not held up").ok(), "not held up\n");
}

#[test]
fn an_answer_finished_while_the_hub_was_down_is_delivered() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    let id = start_gated_task(&shell);
    hub.kill();
    finish_gated_task(&shell);
    hub.start_again();
    assert_eq!(shell.task_reaching(&id, "replied")["result"], "finished");
    assert_eq!(shell.ok("send worker 'cat runs' --wait"), "run\n");
}

#[test]
fn such_an_answer_also_outlasts_a_restart_of_the_node() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    let id = start_gated_task(&shell);
    hub.stop();
    finish_gated_task(&shell);
    shell.ok("node stop worker");
    let node = shell.spawn("node start worker");
    hub.start_again();
    node.prints("ready");
    assert_eq!(shell.task_reaching(&id, "replied")["result"], "finished");
    node.process.signal(Signal::INT);
    node.finish().ok();
}

#[test]
fn the_task_of_a_killed_node_fails_at_its_next_start_and_runs_again_only_on_retry() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("node create worker --command sh --no-sandbox");
    let node = shell.spawn("node start worker");
    let id = start_gated_task(&shell);
    node.process.signal(Signal::KILL);
    node.finish();
    fs::write(shell.node_file("worker", "work/go"), "").unwrap();
    assert!(shell.ok("node stop worker").contains("was not running"));

    shell.ok("node start worker --detach");
    assert_eq!(shell.task_reaching(&id, "failed")["failure"], "node_stopped");
    assert_eq!(shell.ok("send worker 'cat runs' --wait"), "run\n");
    shell.ok(&format!("tasks retry {id}"));
    assert_eq!(shell.task_reaching(&id, "replied")["result"], "finished");
}

#[test]
fn a_node_whose_token_is_revoked_ends_its_task_and_exits() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let created = shell.json("node create worker --command sh --no-sandbox");
    let node = shell.spawn("node start worker");
    let (_, pids) = start_stubborn_task(&shell);
    shell.ok(&format!("token revoke {}", text(&created["node"]["token_id"])));
    node.finish().fails(3, "revoked");
    all_end(&pids);
    shell.run("node start worker --detach").fails(3, "revoked");
    shell.ok("node delete worker --force");
}

#[test]
fn a_backlog_is_worked_off_once_each_while_the_hub_keeps_crashing() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let sender = hub.global();
    let ids: Vec<_> = (0..30)
        .map(|n| sender.send_task("worker", &format!("echo {n} | tee -a runs; sleep 0.02")))
        .collect();
    shell.script_node("worker", "");
    let runs = || fs::read_to_string(shell.node_file("worker", "work/runs")).unwrap_or_default();
    for done in [3, 11, 19] {
        eventually("more tasks have run", || runs().lines().count() >= done);
        hub.kill();
        hub.start_again();
    }
    for (number, id) in ids.iter().enumerate() {
        assert_eq!(shell.task_reaching(id, "replied")["result"], number.to_string());
    }
    assert_eq!(runs().lines().count(), 30);
}
