//! A repeated send happens once.

use super::*;

#[test]
fn a_repeat_gives_the_first_id_across_a_crash_and_both_doors() {
    let (mut hub, user, _, worker) = team("");
    let over_mcp = |task: &str| {
        user.agent
            .tool("send_task", json!({ "alias": "worker", "task": task, "idempotency_key": "k" }))
    };
    let over_rest = |task: &str| {
        let keyed = user.login.with_header("Idempotency-Key", "k");
        keyed.post("/api/task", json!({ "alias": "worker", "task": task }))
    };
    let first = over_mcp("work").ok()["message_id"].take();
    hub.kill();
    hub.start_again();

    over_mcp("other work").refused(200, "idempotency_conflict");
    over_rest("other work").refused(409, "idempotency_conflict");
    assert_eq!(over_mcp("work").ok()["message_id"], first);
    assert_eq!(over_rest("work").ok()["message_id"], first);
    assert_eq!(column(&worker.inbox("worker"), "id"), [first]);
}

#[test]
fn messages_broadcasts_and_replies_happen_once_even_when_repeats_race() {
    let (_hub, _, boss, worker) = team("");
    let task = worker.send_task("boss", "question");
    for (tool, mut arguments) in [
        ("send_message", json!({ "alias": "worker", "message": "message" })),
        ("broadcast", json!({ "message": "broadcast" })),
        ("send_reply", json!({ "alias": "worker", "in_reply_to": task, "text": "reply" })),
    ] {
        arguments["idempotency_key"] = tool.into();
        let answers = std::thread::scope(|scope| {
            let calls = [(); 6].map(|()| scope.spawn(|| boss.tool(tool, arguments.clone()).ok()));
            calls.map(|call| call.join().unwrap())
        });
        assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:?}");
    }
    assert_eq!(column(&worker.inbox("worker"), "content"), ["message", "broadcast", "reply"]);
}

#[test]
fn a_key_belongs_to_its_sender_and_a_refused_send_does_not_use_it_up() {
    let (hub, user, boss, worker) = team("[limits]\ninbox_messages = 1");
    let send = |from: &Client| {
        from.tool("send_task", json!({ "alias": "worker", "task": "work", "idempotency_key": "k" }))
    };
    let first = text(&send(&boss).ok()["task_id"]);
    let other = user.node("other");
    send(&other).refused(200, "inbox_full");
    assert_eq!(send(&boss).ok()["task_id"], first);

    worker.ack("worker", &first);
    assert_ne!(send(&other).ok()["task_id"], first);
    assert_ne!(send(&hub.register("bob").node("boss")).ok()["task_id"], first);
}
