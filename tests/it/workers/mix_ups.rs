//! Twins, old replies and dead branches must not be taken for the work in hand.

use super::*;

#[test]
fn a_report_on_a_withdrawn_task_leaves_its_unfetched_twin_alone() {
    let (_hub, user, boss, worker) = team("");
    for (words, is_started) in [("run the tests", true), ("run the linter", false)] {
        let first = boss.send_task("worker", words);
        worker.inbox("worker");
        if is_started {
            heartbeat(&worker, json!({ "task": words }));
        }
        boss.tool("cancel_task", json!({ "task_id": first })).ok();
        let second = boss.send_task("worker", words);

        assert_warns(&heartbeat(&worker, json!({ "task": words })), &first);
        let report = |result| {
            worker
                .tool(
                    "report_completion",
                    json!({ "alias": "worker", "task": words, "result": result }),
                )
                .ok()
        };
        assert_warns(&report("stale"), &first);
        assert_eq!(boss.task(&second)["status"], "delivered");
        assert_eq!(late_answers(&user, &first)[0]["answer"], "stale");
        assert_eq!(report("fresh")["task_id"], second);
    }
}

#[test]
fn a_worker_that_drops_a_cancelled_task_and_fetches_its_twin_closes_that() {
    let (_hub, _, boss, worker) = team("");
    let first = send(&boss, json!({}));
    heartbeat(&worker, json!({ "task": "work" }));
    boss.tool("cancel_task", json!({ "task_id": first })).ok();
    let second = send(&boss, json!({}));
    worker.inbox("worker");
    let report = json!({ "alias": "worker", "task": "work", "result": "done" });
    assert_eq!(worker.tool("report_completion", report).ok()["task_id"], second);
}

#[test]
fn a_task_is_seen_behind_a_page_of_replies() {
    let (_hub, _, boss, worker) = team("");
    for _round in 0..12 {
        let id = send(&boss, json!({}));
        worker.reply("boss", &id, "done").ok();
        boss.tool("wait_task", json!({ "task_id": id })).ok();
    }
    let id = worker.send_task("boss", "your turn");
    let page = boss.tool("wait_inbox", json!({ "alias": "boss" })).ok();
    assert_eq!((&page["messages"][0]["id"], &page["inbox_count"]), (&json!(id), &json!(13)));
    assert_eq!(boss.claim("boss", json!({}))["task"]["task_id"], id);
}

#[test]
fn nothing_starts_anywhere_below_a_cancelled_task() {
    let (_hub, _, boss, worker) = team("");
    let root = send(&boss, json!({}));
    let mid = send(&boss, json!({ "parent_task_id": root }));
    let leaf = send(&boss, json!({ "parent_task_id": mid }));
    let failure = json!({ "alias": "boss", "in_reply_to": mid, "text": "no", "status": "failed" });
    worker.tool("send_reply", failure).ok();
    boss.tool("cancel_task", json!({ "task_id": root })).ok();

    let retry = |id| boss.tool("retry_task", json!({ "task_id": id }));
    let below =
        boss.tool("send_task", json!({ "alias": "worker", "task": "x", "parent_task_id": mid }));
    for refused in [retry(&leaf), retry(&mid), below] {
        assert!(text(&refused.refused(200, "wrong_task_status")["message"]).contains(&root));
    }
    retry(&root).ok();
    retry(&leaf).ok();
}

#[test]
fn a_send_warns_while_its_twin_is_open() {
    let (hub, _, boss, worker) = team("");
    let again = |from: &Client, more| {
        from.tool("send_task", merged(json!({ "alias": "worker", "task": "work" }), more)).ok()
    };
    let first = send(&boss, json!({}));
    let second = again(&boss, json!({}));
    assert_warns(&second, &first);
    let neighbour = hub.register("eve");
    neighbour.node("worker");
    for other in [
        again(&boss, json!({ "task": "other work" })),
        again(&boss, json!({ "context": "more" })),
        again(&worker, json!({})),
        again(&neighbour.node("boss"), json!({})),
    ] {
        assert_eq!(other["warning"], Value::Null);
    }
    for id in [first, text(&second["task_id"])] {
        worker.reply("boss", &id, "done").ok();
    }
    assert_eq!(again(&boss, json!({}))["warning"], Value::Null);
    assert_eq!(again(&boss, json!({ "idempotency_key": "meant" }))["warning"], Value::Null);
}
