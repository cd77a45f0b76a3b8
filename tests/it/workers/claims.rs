use std::io::Write;

use super::*;

#[test]
fn a_claim_takes_the_next_task_by_priority_and_age_and_starts_it() {
    let (_hub, user, boss, worker) = team("");
    let nothing = worker.claim("worker", json!({}));
    assert_eq!(nothing, json!({ "ok": true, "task": null, "claim_id": null, "timed_out": true }));

    boss.tool("send_message", json!({ "alias": "worker", "message": "hello" })).ok();
    let [low, first, second, high] = ["low", "normal", "normal", "high"]
        .map(|priority| send(&boss, json!({ "priority": priority })));
    for (taken, id) in [high, first, second, low].iter().enumerate() {
        let claimed = worker.claim("worker", json!({ "worker": "one" }));
        assert_eq!(
            (&claimed["task"]["task_id"], &claimed["task"]["status"]),
            (&json!(id), &json!("running"))
        );
        assert_eq!(claimed["unread_messages"], 1);
        let shown = session(&boss, "worker");
        let counts = [&shown["workers"], &shown["running"], &shown["queued"]];
        assert_eq!(
            json!([shown["status"], shown["task"], counts]),
            json!(["working", id, [1, 1, 3 - taken]])
        );
        answer(&worker, &claimed, json!({})).ok();
        assert_eq!(session(&boss, "worker")["status"], "idle");
        let events = user.login.get(&format!("/api/tasks/{id}")).ok()["events"].take();
        assert_eq!(column(&events, "to_status"), ["delivered", "running", "replied"]);
        assert_eq!(
            (&events[1]["worker"], &events[1]["claim_id"]),
            (&json!("one"), &claimed["claim_id"])
        );
    }
    assert_eq!(column(&boss.inbox("worker"), "type"), ["message"]);
}

#[test]
fn of_many_waiting_workers_exactly_one_gets_each_task() {
    let (hub, _, boss, worker) = team("");
    let (mut sent, mut taken) = (Vec::new(), Vec::new());
    std::thread::scope(|scope| {
        let wait = || worker.claim("worker", json!({ "timeout_seconds": 25 }));
        let waiters: Vec<_> = (0..24).map(|_| scope.spawn(wait)).collect();
        eventually("all wait", || metric(&hub, "held_connections") == 24.0);
        eventually("all are counted", || session(&boss, "worker")["workers"] == 24);
        call_many(
            &boss,
            "send_task",
            (0..24).map(|n| json!({ "alias": "worker", "task": n.to_string() })),
        );
        sent = column(&boss.get("/api/tasks").ok()["tasks"], "task_id").iter().map(text).collect();
        taken = waiters
            .into_iter()
            .map(|waiter| text(&waiter.join().unwrap()["task"]["task_id"]))
            .collect();
    });
    sent.sort();
    taken.sort();
    assert_eq!(taken, sent);
}

#[test]
fn a_repeated_call_gets_the_same_task_also_after_a_crash() {
    let (mut hub, _, boss, worker) = team("");
    let ids = [(); 3].map(|()| send(&boss, json!({})));
    for (name, id) in ["worker", "idempotency_key"].into_iter().zip(&ids) {
        let first = worker.claim("worker", json!({ name: name }));
        hub.kill();
        hub.start_again();
        let again = worker.claim("worker", json!({ name: name }));
        assert_eq!(
            (&again["task"]["task_id"], &again["claim_id"]),
            (&json!(id), &first["claim_id"])
        );
    }
    assert_eq!(worker.claim("worker", json!({}))["task"]["task_id"], ids[2]);
    assert_warns(&worker.claim("worker", json!({})), &ids[2]);
}

#[test]
fn a_caller_that_hangs_up_while_its_claim_commits_keeps_no_task() {
    let (hub, _, boss, worker) = team("");
    let (id, slow_disk) = (send(&boss, json!({})), hub.block_writes());
    let call = json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": { "name": "claim_task", "arguments": { "alias": "worker" } } }).to_string();
    let request = format!(
        "POST /mcp?token={} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n{call}",
        worker.token.as_ref().unwrap(),
        call.len()
    );
    let mut socket = std::net::TcpStream::connect(hub.address()).unwrap();
    socket.write_all(request.as_bytes()).unwrap();
    eventually("it waits", || metric(&hub, "held_connections") == 1.0);
    drop(socket);
    eventually("it has gone", || metric(&hub, "held_connections") == 0.0);
    drop(slow_disk);
    let claimed = worker.claim("worker", json!({ "timeout_seconds": 25 }));
    assert_eq!(
        (&claimed["task"]["task_id"], &claimed["task"]["attempts"]),
        (&json!(id), &json!(1))
    );
}

#[test]
fn a_task_that_is_given_back_keeps_its_place_and_uses_an_attempt_only_if_it_was_begun() {
    let (_hub, user, boss, worker) = team("");
    let id = send(&boss, json!({ "max_attempts": 2, "ttl_seconds": 600 }));
    let (deadline, _behind) = (boss.task(&id)["expires_at"].take(), send(&boss, json!({})));
    let give_back = |how: &str, attempt: u32| {
        let claimed = worker.claim("worker", json!({}));
        assert_eq!(
            (&claimed["task"]["task_id"], &claimed["task"]["attempts"]),
            (&json!(id), &json!(attempt))
        );
        let why = json!({ "give_back": how, "text": "x".repeat(300), "cost_usd": 0.25, "status": "failed", "failure": "node_stopped" });
        answer(&worker, &claimed, why).ok()["given_back"].take()
    };
    assert_eq!(give_back("unstarted", 1), true);
    assert_eq!(boss.task(&id)["expires_at"], deadline);
    assert_eq!(give_back("interrupted", 1), true);
    assert_eq!(boss.inbox("boss"), json!([]));
    assert_eq!(give_back("interrupted", 2), Value::Null);
    let task = boss.task(&id);
    assert_eq!(
        json!([task["status"], task["failure"], task["cost_usd"]]),
        json!(["failed", "node_stopped", 0.75])
    );
    assert_eq!(late_answers(&user, &id).len(), 2);
}

#[test]
fn a_claim_passes_over_what_the_old_calls_have_taken_and_they_warn_of_a_second_worker() {
    let (_hub, user, boss, worker) = team("");
    let other = user.node("worker");
    // More than the writer looks through by itself.
    let acked: Vec<_> = (0..30).map(|_| send(&boss, json!({}))).collect();
    call_many(&worker, "send_ack", acked.iter().map(|id| json!({ "task_id": id })));
    let free = send(&boss, json!({}));
    assert_eq!(session(&boss, "worker")["queued"], 31);
    assert_eq!(other.claim("worker", json!({}))["task"]["task_id"], free);

    let ack = |client: &Client, id| {
        client.tool("ack_inbox", json!({ "alias": "worker", "message_id": id })).ok()
    };
    assert_eq!(
        [ack(&worker, &acked[0]), ack(&worker, &acked[0])],
        [(); 2].map(|()| json!({ "ok": true }))
    );
    assert_warns(&ack(&other, &acked[0]), "claim_task");
    let claimed = json!({ "alias": "worker", "message_id": free });
    worker.tool("ack_inbox", claimed).refused(200, "wrong_task_status");
    assert_eq!(ack(&other, &free), json!({ "ok": true }));
    for _twice in 0..2 {
        assert_eq!(heartbeat(&worker, json!({ "task": acked[0] }))["warning"], Value::Null);
    }
    assert_warns(
        &heartbeat(&worker, json!({ "task": acked[0], "resume_id": "second" })),
        "claim_task",
    );
    assert_warns(&other.reply("boss", &acked[0], "done").ok(), "claim_task");
}

#[test]
fn an_answer_needs_its_claim_once_two_workers_of_one_token_have_had_the_task() {
    let (_hub, _, boss, worker) = team("");
    let id = send(&boss, json!({}));
    let first = worker.claim("worker", json!({ "worker": "first" }));
    answer(&worker, &first, json!({ "give_back": "unstarted" })).ok();
    let second = worker.claim("worker", json!({ "worker": "second" }));
    worker.reply("boss", &id, "whose?").refused(200, "invalid_input");
    answer(&worker, &second, json!({})).ok();
}

#[test]
fn below_takes_only_what_a_running_task_may_be_waiting_for() {
    let (_hub, user, boss, worker) = team("");
    let (peer, root) = (user.node("peer"), send(&boss, json!({})));
    worker.claim("worker", json!({}));
    let below = || worker.claim("worker", json!({ "below": [root] }))["task"]["task_id"].take();
    let (_unrelated, theirs) = (send(&boss, json!({})), send(&boss, json!({ "alias": "peer" })));
    peer.claim("peer", json!({}));
    let of_theirs = send(&peer, json!({ "parent_task_id": theirs }));
    assert_eq!(below(), Value::Null);

    // Now each of the two waits for the other.
    let child = send(&worker, json!({ "alias": "peer", "parent_task_id": root }));
    assert_eq!(below(), of_theirs);
    peer.claim("peer", json!({}));
    let grandchild = send(&peer, json!({ "parent_task_id": child }));
    assert_eq!([below(), below()], [json!(grandchild), Value::Null]);
}

#[test]
fn claims_are_limited_and_fit_a_budget() {
    let (_hub, _, boss, worker) = team("[limits]\nclaims_per_agent = 1");
    let [_, second] = [(); 2].map(|()| send(&boss, json!({ "task": "é".repeat(100_000) })));
    let call = json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": { "name": "claim_task", "arguments": { "alias": "worker" } } });
    let result = text(&worker.post("/mcp?budget=2000", call).json["result"]["content"][0]["text"]);
    let claimed: Value = serde_json::from_str(&result).unwrap();
    assert!(
        result.len() <= 2000 && claimed["task"]["shortened"]["content"].is_object(),
        "{result}"
    );
    worker.tool("claim_task", json!({ "alias": "worker" })).refused(200, "too_many_claims");
    answer(&worker, &claimed, json!({ "claim_id": "clm_garbled" })).refused(200, "invalid_input");
    answer(&worker, &claimed, json!({})).ok();
    assert_eq!(worker.claim("worker", json!({}))["task"]["task_id"], second);
}

#[test]
fn a_task_that_is_always_given_back_does_not_hold_up_the_queue() {
    let (_hub, _, boss, worker) = team("");
    let [refused, other] = [(); 2].map(|()| send(&boss, json!({})));
    for _ in 0..7 {
        let claimed = worker.claim("worker", json!({}));
        assert_eq!(claimed["task"]["task_id"], refused);
        answer(&worker, &claimed, json!({ "give_back": "unstarted" })).ok();
    }
    assert_eq!(worker.claim("worker", json!({}))["task"]["task_id"], other);
}
