use super::*;

const BRIEF: &str = "[agents]\ndefault_ttl_seconds = 1";

#[track_caller]
fn assert_expires(boss: &Client, id: &str, why: &str) {
    let result = text(&reaching(boss, id, "expired")["result"]);
    assert!(result.contains(why), "{result}");
    assert!(column(&boss.inbox("boss"), "content").contains(&json!(result)));
}

#[test]
fn without_a_time_to_live_a_task_waits_for_a_busy_or_paused_recipient() {
    let (_hub, user, boss, worker) = team(BRIEF);
    user.node("paused").report("paused", "blocked");
    send(&boss, json!({ "ttl_seconds": 600 }));
    let claimed = worker.claim("worker", json!({}));
    let waiting = ["worker", "paused"].map(|alias| send(&boss, json!({ "alias": alias })));
    for (alias, why) in
        [("worker", "live of 3 seconds; `worker` was busy"), ("paused", "`paused` was paused")]
    {
        assert_expires(&boss, &send(&boss, json!({ "alias": alias, "ttl_seconds": 3 })), why);
    }
    assert_eq!(waiting.each_ref().map(|id| boss.task(id)["status"].take()), ["delivered"; 2]);

    answer(&worker, &claimed, json!({})).ok();
    assert_expires(&boss, &waiting[0], "`worker` was there, but did not start it");
    assert_expires(&boss, &send(&boss, json!({ "alias": "nobody" })), "`nobody` was not there");
}

#[test]
fn a_paused_recipient_that_is_gone_holds_nothing_up() {
    let (_hub, _, boss, worker) = team(&format!("{BRIEF}\nlost_after_seconds = 2"));
    worker.report("worker", "blocked");
    assert_expires(&boss, &send(&boss, json!({})), "`worker` was not there");
}

#[test]
fn a_given_time_to_live_is_exact_and_may_be_thirty_days() {
    let (hub, _, boss, worker) = team("");
    let too_long = json!({ "alias": "worker", "task": "x", "ttl_seconds": 30 * 86_400 + 1 });
    boss.tool("send_task", too_long).refused(200, "invalid_input");
    let id = send(&boss, json!({ "ttl_seconds": 30 * 86_400 }));
    assert_eq!(hub.number("SELECT expires_at - created_at FROM tasks"), 30 * 86_400_000);
    hub.change("UPDATE tasks SET expires_at = 1");
    assert_eq!(worker.claim("worker", json!({}))["task"], Value::Null);
    reaching(&boss, &id, "expired");
}

#[test]
fn a_recipient_that_has_just_answered_is_not_called_busy() {
    let (_hub, _, boss, worker) = team("");
    send(&boss, json!({}));
    answer(&worker, &worker.claim("worker", json!({})), json!({})).ok();
    worker.report("worker", "offline");
    let id = send(&boss, json!({ "ttl_seconds": 1 }));
    assert_expires(&boss, &id, "of 1 second; `worker` was not there");
}
