//! Getting back in after losing a password or the audit key.

use std::fs;

use super::*;

fn reset(hub: &TestHub, user: &str, typed: &str) -> Command {
    let input = hub.home.path().join("typed");
    fs::write(&input, typed).unwrap();
    let mut command = hub_command(hub.home.path(), &["reset-password", user]);
    command.stdin(fs::File::open(input).unwrap());
    command
}

fn refuses_login(hub: &TestHub, name: &str, password: &str) {
    let login = json!({ "username": name, "password": password });
    hub.anonymous().post("/api/auth/login", login).refused(401, "invalid_credentials");
}

#[test]
fn a_reset_takes_the_password_from_standard_input_ends_logins_and_is_audited() {
    let mut hub = TestHub::start();
    let old_login = hub.admin();
    fails(&mut reset(&hub, "admin", "long enough\n"), "in use by the hub");
    hub.stop();
    fails(&mut reset(&hub, "amdin", "long enough\n"), "the system admins are [\"admin\"]");
    fails(&mut reset(&hub, "admin", "short\n"), "at least 6 characters");
    fails(&mut reset(&hub, "admin", ""), "--generate");
    fails(reset(&hub, "admin", "long enough\n").args(["--db", "typo.db"]), "there is no database");
    assert!(!hub.home.path().join("typo.db").exists());

    assert!(!succeeds(&mut reset(&hub, "Admin", " new pässword\r\n")).contains("pässword"));
    hub.start_again();
    old_login.get("/api/auth/me").refused(401, "invalid_token");
    refuses_login(&hub, "admin", PASSWORD);
    hub.login("admin", " new pässword");
    assert_eq!(audit_rows(&hub, "reset_password").len(), 1);
    assert_sound(&hub);
}

#[test]
fn a_reset_enables_a_disabled_admin_but_no_ordinary_user() {
    let mut hub = TestHub::start();
    for (name, role) in [("ann", "user"), ("bob", "admin")] {
        let path = format!("/api/users/{}", hub.register(name).id);
        hub.admin().put(&path, json!({ "role": role, "disabled": true })).ok();
    }
    hub.stop();
    assert_says(&succeeds(&mut reset(&hub, "ann", "long enough")), "stays disabled");
    let said = succeeds(reset(&hub, "bob", "").arg("--generate"));
    let password = said.split("once): ").nth(1).unwrap().lines().next().unwrap();

    hub.start_again();
    refuses_login(&hub, "ann", "long enough");
    hub.login("bob", password).get("/api/users").ok();
    assert_eq!(audit_rows(&hub, "enable_user").len(), 1);
}

#[test]
fn a_lost_audit_key_can_be_replaced_and_the_log_says_which_rows_were_not_checked() {
    let (mut hub, _, boss, _) = team("");
    let head = hub.global().get("/api/audit-log/verify").ok()["head"].take();
    let mut replace = hub_command(hub.home.path(), &["new-audit-key"]);
    fails(&mut replace, "in use by the hub");
    hub.stop();
    fails(&mut replace, "works, so it stays");
    fs::remove_file(hub.home.path().join(".commhub/anet.db.audit-key")).unwrap();
    fails(&mut hub.setup.command(hub.home.path(), "0"), "anet hub new-audit-key");

    assert_says(
        &succeeds(&mut replace),
        &format!("rows up to {} could not be checked", head["id"]),
    );
    hub.start_again();
    boss.send_task("worker", "work goes on");
    assert_sound(&hub);
    assert_says(&text(&audit_rows(&hub, "new_audit_key")[0]["detail"]), &text(&head["hash"]));
    let noted =
        format!("/api/audit-log/verify?head_id={}&head_hash={}", head["id"], text(&head["hash"]));
    assert_eq!(hub.global().get(&noted).ok()["valid"], false);
}

#[test]
fn a_new_audit_key_keeps_the_wrong_one_and_does_not_hide_a_gap() {
    let (mut hub, ..) = team("");
    hub.stop();
    hub.change("DELETE FROM audit_log WHERE id = 2");
    fs::write(hub.home.path().join(".commhub/anet.db.audit-key"), KEY).unwrap();

    let said = succeeds(&mut hub_command(hub.home.path(), &["new-audit-key"]));
    assert_eq!(fs::read_to_string(said.split("kept as ").nth(1).unwrap().trim()).unwrap(), KEY);
    hub.start_again();
    assert_eq!(hub.global().get("/api/audit-log/verify").ok()["first_bad_id"], 2);
}

#[test]
fn a_backup_whose_audit_key_is_lost_can_be_restored_under_a_new_one() {
    let hub = TestHub::start();
    hub.register("ann");
    let (elsewhere, backup) = (tempfile::tempdir().unwrap(), hub.home.path().join("backup.db"));
    succeeds(&mut hub_command(hub.home.path(), &["backup", "backup.db"]));
    let mut restore = hub_command(elsewhere.path(), &["restore", backup.to_str().unwrap()]);
    fails(&mut restore, "--new-audit-key");
    assert_says(&succeeds(restore.arg("--new-audit-key")), "signed anew");

    let restored = Setup::default().start_in(elsewhere);
    restored.login("ann", PASSWORD);
    assert_sound(&restored);
}
