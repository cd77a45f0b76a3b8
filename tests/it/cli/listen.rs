//! `anet listen`.

use rustix::process::{Pid, Signal, test_kill_process};

use super::shell::*;
use crate::support::*;

/// A hub, its user, that user as a sender, and a shell with the token of the agent `desk`.
fn desk() -> (TestHub, User, Client, Shell) {
    let hub = TestHub::start();
    let user = hub.register("ann");
    let (boss, desk) = (user.node("boss"), user.node("desk"));
    desk.report("desk", "idle");
    let shell = Shell::new().with("COMMHUB_URL", &hub.url);
    let shell = shell.with("COMMHUB_TOKEN", desk.token.as_deref().unwrap());
    (hub, user, boss, shell)
}

fn is_connected(client: &Client) -> bool {
    client.tool("get_session_status", json!({"alias": "desk"})).ok()["session"]["connected"] == true
}

fn calls(shell: &Shell) -> Vec<String> {
    let calls = std::fs::read_to_string(shell.project().join("calls")).unwrap_or_default();
    calls.lines().map(str::to_owned).collect()
}

#[test]
fn once_ends_at_the_first_arrival_and_acks_nothing() {
    let (_hub, _, boss, shell) = desk();
    let listening = shell.spawn("listen desk --once");
    eventually("it counts as present", || is_connected(&boss));
    assert_eq!(listening.stdout(), "");
    let id = boss.send_task("desk", "secret words");
    assert_eq!(listening.finish().ok(), "desk: 1 task from boss\n");
    assert_eq!(boss.task(&id)["status"], "delivered");
    assert_eq!(shell.json("listen desk --once")["task_ids"], json!([id]));
}

#[test]
fn a_saved_login_listens_in_its_network() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("network create other");
    shell.ok("connect desk --network other");
    let id = text(&shell.json("send desk hello --network other")["task_id"]);
    assert_eq!(shell.json("listen desk --once --network other")["task_ids"], json!([id]));
}

#[test]
fn it_outlasts_a_restart_of_the_hub() {
    let (mut hub, _, boss, shell) = desk();
    let listening = shell.spawn("--json listen desk");
    eventually("it is connected", || is_connected(&boss));
    hub.kill();
    hub.start_again();
    listening.prints(&hub.client(boss.token.as_deref().unwrap()).send_task("desk", "again"));
}

#[test]
fn a_burst_folds_into_one_call() {
    let (_hub, _, boss, shell) = desk();
    let burst = |name: &str| {
        for number in 0..5 {
            boss.send_task("desk", &format!("{name} {number}"));
        }
    };
    burst("waiting");
    let command = "echo $ANET_ALIAS $ANET_TASKS $ANET_MESSAGES >> calls; until [ -e go ]; do sleep 0.05; done";
    let _listening = shell.spawn(&format!("listen desk --exec '{command}'"));
    eventually("the command runs", || !calls(&shell).is_empty());
    burst("meanwhile");
    boss.tool("send_message", json!({"alias": "desk", "message": "hello"})).ok();
    assert_eq!(calls(&shell), ["desk 5 0"], "one command runs at a time");
    shell.write("go", "");
    eventually("it runs again", || calls(&shell).len() > 1);
    assert_eq!(calls(&shell), ["desk 5 0", "desk 5 1"]);
}

#[test]
fn others_text_reaches_neither_shell_nor_terminal() {
    let (_hub, user, _, shell) = desk();
    let sender = "$(touch${IFS}hostile)\u{202e}";
    let message = "hostile `touch hostile` \u{1b}[2J\nforged";
    let arguments = json!({"alias": "desk", "message": message, "from_session": sender});
    user.agent.tool("send_message", arguments).ok();

    let seen = shell.ok("listen desk --once --exec 'env; cat; echo \"$0\" \"$@\"'");
    assert!(seen.contains("ANET_MESSAGES=1") && !seen.contains("hostile"), "{seen}");
    let line = shell.ok("listen desk --once");
    assert_eq!(line, "desk: 1 message from $(touch${IFS}hostile)\\u{202e}\n");
    assert!(shell.ok("--json listen desk --once").is_ascii());
    assert!(shell.names_in(".").is_empty());
}

#[test]
fn a_revoked_token_ends_it_with_3() {
    let (_hub, user, boss, shell) = desk();
    let listening = shell.spawn("listen desk");
    eventually("it is connected", || is_connected(&boss));
    let tokens = user.login.get("/api/auth/tokens").ok();
    let token = tokens["tokens"].as_array().unwrap().iter().find(|it| it["alias"] == "desk");
    user.login.delete(&format!("/api/auth/tokens/{}", text(&token.unwrap()["token_id"]))).ok();
    listening.finish().fails(3, "token");
}

#[test]
fn a_failing_command_ends_only_a_single_listen() {
    let (_hub, _, boss, shell) = desk();
    boss.send_task("desk", "first");
    shell.run("listen desk --once --exec 'exit 9'").fails(1, "exit status: 9");
    shell.run("listen desk --exec ' '").fails(2, "the command is empty");
    let _listening = shell.spawn("listen desk --exec 'echo failed >> calls; exit 9'");
    eventually("the command has run", || calls(&shell).len() == 1);
    boss.send_task("desk", "second");
    eventually("it has run again", || calls(&shell).len() == 2);
}

#[test]
fn ending_it_ends_its_command() {
    let (_hub, _, boss, shell) = desk();
    boss.send_task("desk", "go");
    let listening = shell.spawn("listen desk --exec 'echo $$ > calls; exec sleep 600'");
    eventually("the command runs", || !calls(&shell).is_empty());
    let command = Pid::from_raw(calls(&shell)[0].parse().unwrap()).unwrap();
    listening.process.signal(Signal::TERM);
    assert_eq!(listening.finish().code, None);
    assert!(test_kill_process(command).is_err());
}
