//! Metrics, readiness and request ids.

use super::*;

#[test]
fn metrics_are_for_system_admins_and_name_nothing_that_users_chose() {
    let (hub, user, boss, _) = team("");
    hub.anonymous().get("/metrics").refused(401, "token_required");
    user.login.get("/metrics").refused(403, "admin_required");
    boss.send_task("worker", "work");
    boss.get("/api/tasks/chosen-by-a-user").refused(404, "task_not_found");
    boss.get("/chosen-by-a-user").refused(404, "route_not_found");

    let scraper = hub.admin().post("/api/auth/tokens", json!({ "scope": "readonly" })).ok();
    let page = hub.client(&text(&scraper["token"])).get("/metrics");
    assert!(page.header("content-type").starts_with("application/openmetrics-text"));
    assert_says(&page.body, "anet_tasks{status=\"delivered\"} 1\n");
    assert_says(&page.body, "anet_sessions{status=\"idle\"} 2\n");
    assert_says(&page.body, "status=\"403\"} 1\n");
    assert!(!page.body.contains("chosen") && !page.body.contains("worker"));
}

#[test]
fn a_hub_whose_writer_is_stuck_is_healthy_but_not_ready() {
    let hub = TestHub::start();
    let blocker = hub.block_writes();
    hub.anonymous().get("/ready").refused(503, "overloaded");
    hub.anonymous().get("/health").ok();
    drop(blocker);
    eventually("it is ready", || hub.anonymous().get("/ready").status == 200);
}

#[test]
fn a_refusal_carries_the_request_id_under_which_it_is_logged() {
    let (hub, _, boss, _) = team("");
    for refusal in
        [boss.get("/api/tasks/none"), boss.tool("get_task", json!({ "task_id": "none" }))]
    {
        let id = refusal.header("x-request-id");
        assert_eq!(refusal.json["request_id"], id);
        let log = hub.log();
        assert_says(log.lines().find(|line| line.contains(id)).unwrap(), "task_not_found");
    }
}

#[test]
fn a_malformed_request_is_not_logged_as_an_error_of_the_hub() {
    use std::io::{Read, Write};
    let mut hub = TestHub::start();
    let mut socket = std::net::TcpStream::connect(hub.address()).unwrap();
    socket.write_all(b"not http\r\n\r\n").unwrap();
    let mut answer = String::new();
    socket.read_to_string(&mut answer).unwrap();
    assert_says(&answer, "400 Bad Request");
    hub.stop();
    assert!(!hub.log().contains("ERROR"), "{}", hub.log());
}
