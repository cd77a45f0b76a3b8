//! A deleted network's rows go in steps, and none comes back.

use crate::support::*;

const TABLES: [&str; 5] = ["tasks", "inbox", "task_events", "completions", "idempotency_keys"];

/// Several steps' worth of rows, in each of [`TABLES`].
fn fill(user: &User) {
    for number in 0..120 {
        let task = json!({ "alias": "worker", "task": "work", "idempotency_key": format!("key {number}") });
        user.agent.tool("send_task", task).ok();
    }
    let report = json!({ "alias": "worker", "task": "work", "result": "done" });
    user.agent.tool("report_completion", report).ok();
}

fn rows_of(hub: &TestHub, user: &User) -> [i64; 5] {
    TABLES.map(|table| {
        hub.number(&format!("SELECT count(*) FROM {table} WHERE network_id = '{}'", user.network))
    })
}

#[test]
fn the_rows_are_gone_when_the_deletion_is_answered_and_others_stay() {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    fill(&ann);
    fill(&bob);
    ann.login.delete(&format!("/api/networks/{}", ann.network)).ok();
    assert_eq!(rows_of(&hub, &ann), [0; 5]);
    assert_eq!(rows_of(&hub, &bob), [120, 121, 121, 1, 120]);
}

#[test]
fn a_deletion_that_a_crash_cut_short_is_finished_at_the_next_start() {
    let mut hub = TestHub::start();
    let ann = hub.register("ann");
    fill(&ann);
    hub.kill();
    // What the first step commits.
    for sql in [
        "DELETE FROM network_members WHERE network_id = ?",
        "INSERT INTO deleted_networks VALUES (?)",
    ] {
        hub.change(&sql.replace('?', &format!("'{}'", ann.network)));
    }
    assert_eq!(rows_of(&hub, &ann)[0], 120);
    hub.start_again();
    eventually("the rows are gone", || rows_of(&hub, &ann) == [0; 5]);
    ann.agent.get("/api/status").refused(401, "invalid_token");
}

#[test]
fn not_even_an_admin_can_write_into_a_network_that_does_not_exist() {
    let hub = TestHub::start();
    let with = |mut arguments: Value| {
        arguments["network_id"] = "net_000000000000".into();
        arguments
    };
    let task = with(json!({ "alias": "worker", "task": "work" }));
    hub.admin().post("/api/task", task.clone()).refused(404, "network_not_found");
    for (tool, arguments) in [
        ("send_task", task),
        ("send_message", with(json!({ "alias": "worker", "message": "hello" }))),
        ("send_reply", with(json!({ "alias": "worker", "text": "hello" }))),
        ("broadcast", with(json!({ "message": "hello" }))),
        ("report_status", with(json!({ "resume_id": "r", "alias": "worker", "status": "idle" }))),
        ("report_completion", with(json!({ "alias": "worker", "task": "work", "result": "done" }))),
    ] {
        hub.global().tool(tool, arguments).refused(200, "network_not_found");
    }
    let stream = hub.global().try_stream("/events/worker?network_id=net_000000000000");
    stream.err().unwrap().refused(404, "network_not_found");
}
