use std::fs;

use super::shell::*;
use crate::support::*;

fn create_tokens(user: &Client, count: usize) {
    for number in 0..count {
        user.post("/api/auth/tokens", json!({ "name": format!("令牌{number}") })).ok();
    }
}

#[test]
fn the_log_is_filtered_paged_and_exported() {
    let hub = TestHub::start();
    let (shell, bob) = (Shell::admin(&hub), hub.register("bob"));
    create_tokens(&bob.login, 220);
    let count = |flags: &str| shell.json(&format!("audit {flags}"))["count"].clone();
    assert_eq!(count(""), 50);
    assert_eq!(count("--limit 210"), 210);
    assert_eq!(count("--action register --user bob"), 1);
    assert_eq!(count(&format!("--action register --user-id {} --ip 127.0.0.1", bob.id)), 1);
    assert_eq!(count("--ip 127.0.0.9"), 0);
    assert_eq!(count("--until 2020-01-01"), 0);
    assert_eq!(count("--since 2020-01-01 --before-id 2"), 1);
    shell.ok("network create labs");
    assert!(has_row(&shell.ok("audit --network labs"), &["create_network", "admin", "127.0.0.1"]));
    shell.run("audit --since yesterday").fails(1, "since");

    let lines = shell.ok("audit export --user bob --action create_token");
    assert_eq!(
        lines.lines().filter(|line| line.starts_with('{') && line.contains("令牌")).count(),
        220
    );
    shell.ok("audit export --output log.csv");
    let file = shell.project().join("log.csv");
    assert!(fs::read_to_string(&file).unwrap().lines().next().unwrap().contains("id,created_at"));
    assert_eq!(mode(&file), 0o600);
    shell.run("audit export --output missing/log.csv").fails(1, "cannot write missing/log.csv");
}

#[test]
fn verify_finds_a_cut_end_and_an_edited_row() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    create_tokens(&hub.admin(), 3);
    let head = shell.ok("audit verify").rsplit(' ').next().unwrap().trim().to_owned();
    shell.ok(&format!("audit verify --head {head}"));
    hub.stop();
    hub.change("DELETE FROM audit_log WHERE id = (SELECT max(id) FROM audit_log)");
    hub.start_again();
    shell.run(&format!("audit verify --head {head}")).fails(8, "broken");
    hub.change("UPDATE audit_log SET username = 'eve' WHERE id = 2");
    shell.run("audit verify").fails(8, "at row 2");
}

#[test]
fn follow_prints_each_row_once_through_a_burst_and_a_restart() {
    let mut hub = TestHub::start();
    let (shell, bob) = (Shell::admin(&hub), hub.register("bob"));
    create_tokens(&bob.login, 1);
    let following = shell.spawn("audit --follow --json --action create_token");
    following.prints("令牌0");
    create_tokens(&bob.login, 230);
    hub.restart();
    hub.admin().post("/api/auth/tokens", json!({ "name": "the last" })).ok();
    following.prints("the last");

    let parse = |lines: String| -> Vec<Value> {
        lines
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap()["id"].take())
            .collect()
    };
    assert_eq!(parse(following.stdout()), parse(shell.ok("audit export --action create_token")));
    shell.ok("logout");
    following.finish().fails(3, "revoked");
}
