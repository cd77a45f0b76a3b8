//! A network that someone else put you in is none of yours until you take it up.

use super::shell::*;
use crate::support::*;

fn current_network(shell: &Shell) -> String {
    text(&shell.json("whoami")["current_network"])
}

fn network_of_send(shell: &Shell, flags: &str) -> String {
    text(&shell.task(shell.ok(&format!("send worker hello {flags}")).trim())["network_id"])
}

#[test]
fn being_added_changes_no_default_and_no_name() {
    let hub = TestHub::start();
    let (ann, eve) = (Shell::registered(&hub, "ann"), Shell::registered(&hub, "eve"));
    let (own, eves) = (current_network(&ann), current_network(&eve));
    let told = eve.ok("network members add ann");
    assert!(told.contains(&format!("anet network use {eves}")), "{told}");
    for lookalike in [own.as_str(), "ann/default"] {
        let id = text(&eve.json(&format!("network create {lookalike}"))["network_id"]);
        eve.ok(&format!("network members add ann --network {id}"));
    }

    let list = ann.ok("network ls");
    assert!(has_row(&list, &[&eves, "not", "taken"]), "{list}");
    assert!(has_row(&list, &["*", &own, "owner"]) && !has_row(&list, &["*", "taken"]), "{list}");
    for name in ["default", "ann/default", &own] {
        assert_eq!(network_of_send(&ann, &format!("--network {name}")), own);
        assert_eq!(ann.json(&format!("network info {name}"))["network"]["network_id"], own);
    }
    assert_eq!(network_of_send(&ann, "--network eve/default"), eves);

    let token = text(&read_json(&ann.login_file())["token"]);
    let script = Shell::new().with("COMMHUB_URL", &hub.url).with("COMMHUB_TOKEN", &token);
    assert_eq!(network_of_send(&script, ""), own);
    assert_eq!(script.json("connect helper")["network_id"], own);

    assert!(!ann.ok("network delete default --force").contains("Now using"));
    let signed_in = ann.run(&format!("login -u ann --password '{PASSWORD}'")).warns("not taken up");
    assert!(!signed_in.stdout.contains("network"), "{signed_in:?}");
    ann.run("connect helper").fails(1, "anet network use");

    assert!(ann.ok("network use eve/default").contains("taken it up"));
    assert!(!has_row(&ann.ok("network ls"), &[&eves, "taken"]));
    assert_eq!(network_of_send(&script, ""), eves);
    assert!(!ann.ok("network use eve/default").contains("taken it up"));
}

#[test]
fn a_transferred_network_waits_for_its_new_owner() {
    let hub = TestHub::start();
    let (ann, eve) = (Shell::registered(&hub, "ann"), Shell::registered(&hub, "eve"));
    let own = current_network(&ann);
    let gift = text(&eve.json("network create gift")["network_id"]);
    eve.ok("network members add ann --network gift");
    let told = eve.ok("network transfer ann --network gift --force");
    assert!(told.contains(&format!("anet network use {gift}")), "{told}");
    assert!(has_row(&ann.ok("network ls"), &["gift", "owner,", "not", "taken"]));
    assert_eq!(network_of_send(&ann, ""), own);
    assert!(ann.ok("network use gift").contains("taken it up"));
}
