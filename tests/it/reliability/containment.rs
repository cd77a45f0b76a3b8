//! No task hangs, and no agent runs away.

use super::*;

const IMPATIENT: &str = "[agents]\nlost_after_seconds = 3";

fn closed(client: &Client, id: &str) -> Value {
    let answer = client.tool("wait_task", json!({ "task_id": id })).ok();
    assert_eq!(answer["timed_out"], false);
    answer["task"].clone()
}

fn child(from: &Client, parent: &str) -> Answer {
    from.tool("send_task", json!({ "alias": "worker", "task": "part", "parent_task_id": parent }))
}

#[test]
fn the_held_tasks_of_a_lost_agent_fail_and_their_sender_is_told() {
    let (_hub, _, boss, worker) = team(IMPATIENT);
    let [acked, running, unseen] = ["a", "b", "c"].map(|task| boss.send_task("worker", task));
    let last_stream = worker.listen("worker");
    worker.ack("worker", &acked);
    start_working(&worker, "worker", &running);
    drop(last_stream);

    for id in [&acked, &running] {
        let task = closed(&boss, id);
        assert_eq!((&task["status"], &task["failure"]), (&json!("failed"), &json!("agent_lost")));
    }
    let told = boss.inbox("boss");
    assert_eq!(column(&told, "in_reply_to"), [&*acked, &*running]);
    assert_eq!(column(&told, "content"), ["agent_lost"; 2]);
    assert_eq!(boss.task(&unseen)["status"], "delivered");
}

#[test]
fn an_agent_that_holds_a_stream_or_waits_is_not_lost() {
    let (hub, user, boss, worker) = team(IMPATIENT);
    let (waiter, silent) = (user.node("waiter"), user.node("silent"));
    let hold = |agent: &Client, alias: &str| {
        let id = boss.send_task(alias, "work");
        agent.ack(alias, &id);
        id
    };
    let _stream = worker.listen("worker");
    let streaming = hold(&worker, "worker");
    let until_waiting = waiter.listen("waiter");
    let waiting = hold(&waiter, "waiter");
    std::thread::scope(|scope| {
        scope.spawn(|| {
            waiter.tool("wait_inbox", json!({ "alias": "waiter", "timeout_seconds": 300 })).ok()
        });
        eventually("the call waits", || metric(&hub, "held_connections") == 3.0);
        drop(until_waiting);
        for _twice in 0..2 {
            assert_eq!(closed(&boss, &hold(&silent, "silent"))["failure"], "agent_lost");
        }
        let statuses = [&streaming, &waiting].map(|id| boss.task(id)["status"].take());
        send_message(&boss, "waiter", "enough");
        assert_eq!(statuses, ["acked"; 2]);
    });
}

#[test]
fn the_time_for_which_the_hub_was_down_does_not_make_an_agent_lost() {
    let (mut hub, _, boss, worker) = team("");
    let id = boss.send_task("worker", "long work");
    start_working(&worker, "worker", &id);
    let canary = boss.send_task("nobody", "expires when the sweeper runs");
    hub.stop();
    let a_day_passes = "UPDATE sessions SET updated_at = updated_at - 86400000,
                            last_seen_at = last_seen_at - 86400000;
                        UPDATE tasks SET started_at = started_at - 86400000,
                            expires_at = expires_at - 86400000";
    hub.change(a_day_passes);
    hub.start_again();

    assert_eq!(closed(&boss, &canary)["status"], "expired");
    let later = boss.tool("wait_task", json!({ "task_id": id, "timeout_seconds": 2 })).ok();
    assert_eq!(later["task"]["status"], "running");
}

#[test]
fn a_task_with_attempts_left_is_delivered_again_until_they_run_out() {
    let (_hub, _, boss, worker) = team(IMPATIENT);
    let task = json!({ "alias": "worker", "task": "work", "context": "why", "max_attempts": 2 });
    let id = text(&boss.tool("send_task", task).ok()["task_id"]);
    worker.ack("worker", &id);
    eventually("it is delivered again", || boss.task(&id)["attempts"] == 2);
    assert_eq!(
        (boss.task(&id)["status"].take(), boss.inbox("boss")),
        (json!("delivered"), json!([]))
    );
    let again = worker.inbox("worker");
    assert_eq!(
        (column(&again, "id"), column(&again, "context")),
        (vec![json!(id)], vec![json!("why")])
    );

    worker.ack("worker", &id);
    assert_eq!(closed(&boss, &id)["failure"], "agent_lost");
    assert_eq!(column(&boss.inbox("boss"), "status"), ["failed"]);
}

#[test]
fn delegation_stops_at_the_depth_limit_and_at_the_border_of_the_network() {
    let (hub, _, boss, worker) = team("[limits]\ntask_depth = 2");
    let root = boss.send_task("worker", "root");
    child(&hub.register("bob").agent, &root).refused(200, "task_not_found");
    let first = text(&child(&worker, &root).ok()["task_id"]);
    let second = text(&child(&worker, &first).ok()["task_id"]);
    child(&worker, &second).refused(200, "task_too_deep");
    assert_eq!(boss.task(&second)["parent_task_id"], first);
}

#[test]
fn cancelling_a_task_cancels_every_open_task_below_it_and_no_other() {
    let (_hub, _, boss, worker) = team("");
    let (root, unrelated) = (boss.send_task("worker", "root"), boss.send_task("worker", "other"));
    let below = |parent: &str| text(&child(&worker, parent).ok()["task_id"]);
    let (open, done) = (below(&root), below(&root));
    let below_done = below(&done);
    worker.reply("worker", &done, "done").ok();

    assert_eq!(boss.tool("cancel_task", json!({ "task_id": root })).ok()["cancelled_children"], 2);
    assert_eq!(
        [&open, &below_done, &done, &unrelated].map(|id| boss.task(id)["status"].take()),
        ["cancelled", "cancelled", "replied", "delivered"]
    );
    child(&worker, &open).refused(200, "wrong_task_status");
}

#[test]
fn a_task_that_its_own_agent_answers_as_cancelled_takes_its_children_along() {
    let (_hub, _, boss, worker) = team("");
    for (answer, below) in [("failed", "delivered"), ("cancelled", "cancelled")] {
        let root = boss.send_task("worker", "root");
        let part = text(&child(&worker, &root).ok()["task_id"]);
        let reply = json!({ "alias": "boss", "in_reply_to": root, "text": "no", "status": answer });
        worker.tool("send_reply", reply).ok();
        assert_eq!(boss.task(&part)["status"], below);
    }
}

#[test]
fn a_full_inbox_refuses_new_work_but_never_the_closing_of_a_task() {
    let (mut hub, _, boss, worker) = team("[limits]\ninbox_messages = 3");
    (0..3).for_each(|_| drop(send_message(&worker, "boss", "filler")));
    let [answered, cancelled] = ["a", "b"].map(|task| boss.send_task("worker", task));
    let expiring =
        boss.tool("send_task", json!({ "alias": "idler", "task": "c", "ttl_seconds": 1 }));
    boss.send_task("worker", "d");
    hub.restart();

    let more = json!({ "alias": "worker", "task": "more" });
    let refusal = boss.tool("send_task", more.clone()).refused(200, "inbox_full");
    assert_says(&text(&refusal["message"]), "`worker` is full, with 3 unacked");
    boss.post("/api/task", more.clone()).refused(409, "inbox_full");
    worker
        .tool("send_message", json!({ "alias": "boss", "message": "m" }))
        .refused(200, "inbox_full");

    boss.tool("cancel_task", json!({ "task_id": cancelled })).ok();
    worker.reply("boss", &answered, "done").ok();
    assert_eq!(closed(&boss, &text(&expiring.ok()["task_id"]))["status"], "expired");
    assert_eq!(column(&boss.inbox("boss"), "id").len(), 6);
    boss.tool("send_task", more).ok();
}
