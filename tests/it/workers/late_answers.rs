use super::*;

#[test]
fn a_late_answer_is_kept_whole_with_its_files_and_cost_and_counted_once() {
    let (mut hub, user, boss, worker) = team("");
    let id = send(&boss, json!({}));
    let claimed = worker.claim("worker", json!({}));
    boss.tool("cancel_task", json!({ "task_id": id, "reason": "no need" })).ok();
    let (long, file) = ("審查 ".repeat(100_000), worker.upload("patch", "+ line"));
    let late = json!({ "text": long, "files": [file], "cost_usd": 0.5, "idempotency_key": "k" });
    for _repeated in 0..2 {
        let refusal = answer(&worker, &claimed, late.clone()).refused(200, "wrong_task_status");
        assert_eq!(
            json!([refusal["error"], refusal["kept"]]),
            json!(["task is terminal (cancelled)", true])
        );
        hub.restart();
    }
    let task = boss.task(&id);
    assert_eq!(
        json!([task["status"], task["result"], task["cost_usd"]]),
        json!(["cancelled", "no need", 0.5])
    );
    assert_eq!(boss.get("/api/stats").ok()["cost"]["total_usd"], 0.5);
    let [event] = &late_answers(&user, &id)[..] else { panic!("not one late answer") };
    assert!(event["answer"] == long && event["cost_usd"] == 0.5);
    assert_eq!(boss.download(&text(&event["files"][0]["file_id"])), b"+ line");
    for place in [
        json!({ "id": id, "field": "late_answer" }),
        json!({ "id": event["id"].to_string(), "field": "answer" }),
    ] {
        assert_eq!(boss.tool("read_text", place.clone()).ok()["length"], 300_000);
        hub.register(&format!("eve{}", text(&place["field"])))
            .agent
            .tool("read_text", place)
            .refused(200, "text_not_found");
    }
}

#[test]
fn a_former_recipient_may_leave_its_answer_but_a_stranger_may_not() {
    let (_hub, user, boss, worker) = team("");
    let (next, stranger, id) = (user.node("next"), user.node("stranger"), send(&boss, json!({})));
    worker.ack("worker", &id);
    boss.tool("reassign_task", json!({ "task_id": id, "new_alias": "next" })).ok();
    let late = json!({ "alias": "boss", "in_reply_to": id, "text": "mine", "cost_usd": 1 });
    assert_eq!(
        stranger.tool("send_reply", late.clone()).refused(200, "permission_denied")["kept"],
        Value::Null
    );
    assert_eq!(worker.tool("send_reply", late).refused(200, "permission_denied")["kept"], true);
    assert_eq!(column(&boss.get("/api/stats").ok()["cost"]["by_agent"], "alias"), ["worker"]);
    assert_eq!(next.claim("next", json!({}))["task"]["task_id"], id);
    assert_eq!(column(&json!(late_answers(&user, &id)), "actor"), ["worker"]);
}

#[test]
fn late_answers_are_bounded_and_go_with_their_task() {
    let (hub, _, boss, worker) =
        team("[retention]\nclosed_tasks_days = 1\nmessages_days = 1\ncheck_seconds = 1");
    let id = send(&boss, json!({}));
    worker.reply("boss", &id, "first").ok();
    let kept = |n: usize| worker.reply("boss", &id, &format!("{n:<1000}")).json["kept"] == true;
    assert_eq!((0..102).filter(|n| kept(*n)).count(), 100);
    hub.change("UPDATE tasks SET completed_at = 1");
    eventually("their texts are freed", || hub.number("SELECT count(*) FROM blobs") == 0);
}
