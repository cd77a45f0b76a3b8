//! Allowed senders and descriptions, from a shell.

use super::shell::*;
use crate::support::*;

fn finding(shell: &Shell) -> (String, String) {
    let report: Value = serde_json::from_str(&shell.run("doctor --json").stdout).unwrap();
    let mut findings = report["findings"].as_array().unwrap().iter();
    let found = findings.find(|finding| finding["check"] == "node_senders").unwrap();
    (text(&found["level"]), text(&found["message"]))
}

#[test]
fn a_node_is_closed_from_its_creation_and_doctor_finds_the_ways_in() {
    let hub = TestHub::start();
    let (ann, bob) = (Shell::registered(&hub, "ann"), Shell::registered(&hub, "bob"));
    let link = text(&ann.json("network invite")["link"]);
    assert!(link.starts_with(&format!("{}/#/join?code=inv_", hub.url)));
    bob.ok(&format!("network join '{link}'"));
    let early = bob.send("shell", "waiting for it");

    let create = "node create shell --command cat --no-sandbox --description 'Runs things.' --skill 'cat: Repeats'";
    ann.run(&format!("{create} --allow helper")).fails(1, "agent:NAME");
    assert!(!ann.ok("network aliases").contains("shell"));
    ann.run(&format!("{create} --allow owner")).warns("Cancelled 1 open task");
    assert_eq!(bob.task(&early)["status"], "cancelled");
    ann.ok("node start shell --detach");
    assert_eq!(ann.ok("send shell mine --wait").trim(), "mine");
    bob.run("send shell hello").fails(3, "takes nothing from you");
    assert!(bob.ok("status").contains("shell:  Runs things. Skills: cat. You may not send to it."));
    assert_eq!(finding(&ann).0, "ok");

    ann.ok("connect helper");
    assert!(
        matches!(finding(&ann), (level, message) if level == "warn" && message.contains("asking helper"))
    );
    ann.ok("network allow helper owner");
    assert_eq!(finding(&ann).0, "ok");
    assert_eq!(
        ann.ok("network allow shell bob agent:helper").trim(),
        "May send to shell: owner, bob, agent:helper."
    );
    assert_eq!(bob.ok("send shell hello --wait").trim(), "hello");
    ann.ok("network allow shell everyone");
    assert!(
        matches!(finding(&ann), (level, message) if level == "warn" && message.contains("every member"))
    );
}
