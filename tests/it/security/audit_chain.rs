//! The audit log proves itself: no change with plain SQL goes unnoticed.

use std::os::unix::fs::PermissionsExt;

use super::helpers::*;
use crate::support::*;

fn verify(hub: &TestHub) -> Value {
    hub.global().get("/api/audit-log/verify").ok()
}

fn verify_against(hub: &TestHub, head: &Value) -> Value {
    let query = format!("head_id={}&head_hash={}", head["id"], text(&head["hash"]));
    hub.global().get(&format!("/api/audit-log/verify?{query}")).ok()
}

fn add_rows(user: &User, count: usize) {
    for _ in 0..count {
        user.login.put("/api/auth/me", json!({ "display_name": "Ann" })).ok();
    }
}

/// A hub whose log has the rows 1 to `rows`.
fn hub_with_rows(rows: usize) -> (TestHub, User) {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    add_rows(&ann, rows - 2);
    assert_eq!(verify(&hub)["head"]["id"], rows);
    (hub, ann)
}

#[track_caller]
fn assert_broken_at(verdict: &Value, id: i64, cause: &str) {
    assert_eq!(
        (&verdict["valid"], &verdict["first_bad_id"]),
        (&json!(false), &json!(id)),
        "{cause}"
    );
    assert!(verdict["head"].is_null() && verdict["problem"].is_string(), "{verdict}");
}

#[test]
fn editing_deleting_reordering_or_adding_a_row_makes_verify_name_it() {
    let (hub, _) = hub_with_rows(8);
    let sound = verify(&hub);
    assert_eq!((&sound["valid"], &sound["rows"]), (&json!(true), &json!(8)));
    assert_eq!(sound["head"]["hash"], audit(&hub.global(), "")[0]["hash"]);

    let edit = |change: &str| (format!("UPDATE audit_log SET {change} WHERE id = 4"), 4);
    let copy = |id: i64| {
        let columns = "created_at, action, count, hash";
        let row = format!("SELECT {id}, {columns} FROM audit_log WHERE id = 8");
        (format!("INSERT INTO audit_log (id, {columns}) {row}"), id)
    };
    let texts = ["action", "user_id", "username", "target_type", "target_id", "network_id", "ip"];
    let mut damages = Vec::from(texts.map(|column| edit(&format!("{column} = 'x'"))));
    damages.extend([
        edit("created_at = created_at + 1"),
        edit("count = 2"),
        edit("detail = ''"),
        edit("username = 'ANN'"),
        edit("hash = upper(hash)"),
        edit("id = 100"),
        copy(0),
        copy(9),
    ]);
    damages.extend(hub.postgres.is_none().then(|| edit("detail = CAST(x'ff' AS TEXT)")));
    let swap = "UPDATE audit_log SET id = -id WHERE id IN (4, 5);
        UPDATE audit_log SET id = 9 + id WHERE id < 0";
    let close_gap =
        "DELETE FROM audit_log WHERE id = 4; UPDATE audit_log SET id = id - 1 WHERE id > 4";
    damages.extend(
        [
            (swap, 4),
            (close_gap, 4),
            ("DELETE FROM audit_log WHERE id = 4", 4),
            ("DELETE FROM audit_log WHERE id = 1", 1),
            ("DELETE FROM audit_log WHERE id > 6", 7),
            ("DELETE FROM audit_log", 1),
            ("DELETE FROM audit_log; DELETE FROM meta WHERE key = 'audit_head'", 1),
            ("DELETE FROM meta WHERE key = 'audit_start'", 1),
        ]
        .map(|(damage, id)| (damage.to_owned(), id)),
    );
    hub.change(
        "CREATE TABLE log AS SELECT * FROM audit_log; CREATE TABLE marks AS SELECT * FROM meta",
    );
    for (damage, first_bad) in damages {
        hub.change(&damage);
        assert_broken_at(&verify(&hub), first_bad, &damage);
        let repair = "DELETE FROM audit_log; INSERT INTO audit_log SELECT * FROM log;
            DELETE FROM meta; INSERT INTO meta SELECT * FROM marks";
        hub.change(repair);
        assert_eq!(verify(&hub), sound);
    }
}

#[test]
fn new_rows_and_a_restart_do_not_cover_up_a_cut_tail() {
    for also in ["", "DELETE FROM meta WHERE key = 'audit_head'"] {
        let (mut hub, ann) = hub_with_rows(6);
        hub.change(&format!("DELETE FROM audit_log WHERE id > 4; {also}"));
        hub.restart();
        add_rows(&ann, 3);
        assert_broken_at(&verify(&hub), 5, also);
    }
}

#[test]
fn only_a_head_noted_earlier_catches_a_return_to_an_older_copy() {
    let (hub, ann) = hub_with_rows(4);
    let older = verify(&hub)["head"].take();
    hub.change("CREATE TABLE marks AS SELECT * FROM meta");
    add_rows(&ann, 2);
    let noted = verify(&hub)["head"].take();
    hub.global().get("/api/audit-log/verify?head_id=6").refused(400, "invalid_input");
    assert_eq!(verify_against(&hub, &older)["valid"], true);

    let rewind = "DELETE FROM audit_log WHERE id > 4; DELETE FROM meta; INSERT INTO meta SELECT * FROM marks";
    hub.change(rewind);
    assert_eq!(verify(&hub)["valid"], true);
    assert_broken_at(&verify_against(&hub, &noted), 5, "cut off");
    for name in ["a", "b", "c"] {
        ann.create_network(name);
    }
    assert_broken_at(&verify_against(&hub, &noted), 6, "grown again");
}

#[test]
fn a_long_chain_from_racing_writers_is_checked_to_its_end() {
    let (hub, ann) = hub_with_rows(2);
    std::thread::scope(|threads| {
        for _ in 0..10 {
            threads.spawn(|| add_rows(&ann, 60));
        }
        (0..10).for_each(|_| assert_eq!(verify(&hub)["valid"], true));
    });
    assert_eq!(verify(&hub)["rows"], 602);
    hub.change("UPDATE audit_log SET ip = NULL WHERE id = 501");
    assert_broken_at(&verify(&hub), 501, "past the first step");
}

#[test]
fn sqlite_the_key_lies_outside_the_database_and_the_hub_starts_with_no_other() {
    let (mut hub, _) = hub_with_rows(3);
    hub.stop();
    let (home, file) = (hub.home.path(), hub.database().with_extension("db.audit-key"));
    let key = std::fs::read_to_string(&file).unwrap();
    assert_eq!(files_holding(home, key.trim()), std::slice::from_ref(&file));
    for private in [&file, &hub.database(), &home.join(".commhub")] {
        assert_eq!(private.metadata().unwrap().permissions().mode() & 0o077, 0, "{private:?}");
    }

    std::fs::remove_file(&file).unwrap();
    assert!(failed_start(&hub.setup, home).contains("audit-key is missing"));
    std::fs::write(&file, "0".repeat(64)).unwrap();
    assert!(failed_start(&hub.setup, home).contains("is not this database's audit key"));
    std::fs::write(&file, key).unwrap();
    hub.start_again();
    assert_eq!(verify(&hub)["valid"], true);
}

#[test]
fn a_misnamed_head_is_refused_and_not_passed_over() {
    let hub = TestHub::start();
    let refusal =
        hub.global().get("/api/audit-log/verify?head=9999:abc").refused(400, "invalid_input");
    assert_eq!(refusal["details"]["field"], "head");
    assert_eq!(hub.global().get("/api/audit-log/verify").ok()["valid"], true);
}
