//! `GET /api/charts` and `GET /api/audit-log/activity`.

use crate::support::*;

fn sum(answer: &Value, field: &str) -> f64 {
    column(&answer["buckets"], field).iter().map(|value| value.as_f64().unwrap()).sum()
}

fn answer(worker: &Client, id: &str, status: &str, cost_usd: f64) {
    let reply = json!({
        "alias": "boss", "in_reply_to": id, "text": "so", "status": status, "cost_usd": cost_usd,
    });
    worker.tool("send_reply", reply).ok();
}

#[test]
fn charts_sum_the_outcomes_spend_and_flows_of_readable_networks_only() {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    let (boss, worker) = (ann.node("boss"), ann.node("worker"));
    answer(&worker, &boss.send_task("worker", "a"), "replied", 0.25);
    answer(&worker, &boss.send_task("worker", "b"), "failed", 0.5);
    boss.tool("cancel_task", json!({ "task_id": boss.send_task("worker", "c") })).ok();
    worker.send_task("boss", "still open");
    bob.agent.send_task("stranger", "elsewhere");

    let foreign = format!("/api/charts?network_id={}", ann.network);
    bob.login.get(&foreign).refused(403, "network_access_denied");
    assert_eq!(column(&bob.agent.get(&foreign).ok()["flows"], "to_name"), ["stranger"]);

    let charts = ann.login.get("/api/charts").ok();
    let fields = ["sent", "replied", "failed", "cancelled", "expired", "cost_usd"];
    assert_eq!(fields.map(|field| sum(&charts, field)), [4.0, 1.0, 1.0, 1.0, 0.0, 0.75]);
    assert_eq!(
        (&charts["bucket_seconds"], column(&charts["buckets"], "start").len()),
        (&json!(3600), 24)
    );
    assert_eq!(
        charts["flows"],
        json!([
            { "from_name": "boss", "to_name": "worker", "count": 3, "failed": 1 },
            { "from_name": "worker", "to_name": "boss", "count": 1, "failed": 0 },
        ])
    );
    assert_eq!(sum(&hub.global().get("/api/charts").ok(), "sent"), 5.0);
}

#[test]
fn a_task_counts_as_sent_in_one_bucket_and_as_closed_in_another() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    let (boss, worker) = (ann.node("boss"), ann.node("worker"));
    answer(&worker, &boss.send_task("worker", "slow"), "replied", 1.0);
    // The last millisecond of 27 February and the first of 1 March 2099.
    let backdate = "UPDATE tasks SET created_at = 4075919999999, completed_at = 4076006400000";
    hub.change(backdate);
    let days = |query: &str| boss.get(&format!("/api/charts?{query}"));

    days("since=2099-03-02&until=2099-03-01").refused(400, "invalid_input");
    days("buckets=201").refused(400, "invalid_input");
    let all = days("since=2099-02-27&until=2099-03-01&buckets=3").ok();
    assert_eq!(column(&all["buckets"], "start")[2], "2099-03-01 00:00:00");
    assert_eq!(column(&all["buckets"], "sent"), [1, 0, 0]);
    assert_eq!(column(&all["buckets"], "replied"), [0, 0, 1]);
    let between = days("since=2099-02-28&until=2099-02-28").ok();
    assert_eq!((sum(&between, "sent"), sum(&between, "replied")), (0.0, 0.0));
    assert_eq!(between["flow_count"], 0);
    assert_eq!(sum(&days("since=0001-01-01&until=9998-12-31&buckets=200").ok(), "sent"), 1.0);
}

#[test]
fn audit_activity_counts_what_a_search_finds_with_refusals_set_apart() {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    ann.add_member(&bob, "viewer");
    let bound = bob.api_token(json!({ "network_id": ann.network, "scope": "readonly" }));
    let wrong = json!({ "username": "ann", "password": "not this" });
    hub.anonymous().post("/api/auth/login", wrong).refused(401, "invalid_credentials");
    bob.login.get("/api/users").refused(403, "admin_required");

    hub.anonymous().get("/api/audit-log/activity").refused(401, "token_required");
    let all = hub.global().get("/api/audit-log/activity").ok();
    assert_eq!(["ok", "failed", "denied"].map(|field| sum(&all, field)), [6.0, 1.0, 1.0]);

    let filters = [
        String::new(),
        "action=register".to_owned(),
        "username=BOB".to_owned(),
        "ip=127.0.0.9".to_owned(),
        "ip=::FFFF:127.0.0.1".to_owned(),
        "until=2020-01-01".to_owned(),
        format!("user_id={}", ann.id),
        format!("network_id={}", bob.network),
    ];
    for reader in [&hub.global(), &ann.login, &ann.agent, &bob.login, &bound] {
        for filter in &filters {
            let activity = reader.get(&format!("/api/audit-log/activity?{filter}")).ok();
            let total: f64 = ["ok", "failed", "denied"].iter().map(|f| sum(&activity, f)).sum();
            let found = reader.get(&format!("/api/audit-log?{filter}")).ok();
            assert_eq!(Some(total), found["count"].as_f64(), "{filter}");
        }
    }
}
