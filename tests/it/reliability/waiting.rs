//! The waiting tools.

use super::*;

/// Runs `cause` once the call is waiting, and returns the call's answer.
fn woken_by(hub: &TestHub, call: impl FnOnce() -> Answer + Send, cause: impl FnOnce()) -> Answer {
    eventually("nothing waits", || metric(hub, "held_connections") == 0.0);
    std::thread::scope(|scope| {
        let waiting = scope.spawn(call);
        eventually("the call waits", || metric(hub, "held_connections") == 1.0);
        cause();
        waiting.join().unwrap()
    })
}

fn wait_inbox(client: &Client, seconds: i64) -> Answer {
    client.tool("wait_inbox", json!({ "alias": "worker", "timeout_seconds": seconds }))
}

fn wait_task(client: &Client, id: &str, seconds: i64) -> Answer {
    client.tool("wait_task", json!({ "task_id": id, "timeout_seconds": seconds }))
}

#[test]
fn wait_inbox_runs_out_as_a_normal_result_and_otherwise_answers_as_get_inbox() {
    let (hub, _, boss, worker) = team("");
    wait_inbox(&worker, 301).refused(200, "invalid_input");
    assert_eq!(
        wait_inbox(&worker, 1).ok(),
        json!({ "ok": true, "messages": [], "timed_out": true })
    );

    let namesake = hub.register("bob").node("worker");
    let woken = woken_by(
        &hub,
        || wait_inbox(&worker, 300),
        || {
            namesake.send_task("worker", "in another network");
            boss.send_task("worker", "wake up");
        },
    );
    let woken = woken.ok();
    assert_eq!(column(&woken["messages"], "content"), ["wake up"]);
    assert_eq!((&woken["messages"], &woken["timed_out"]), (&worker.inbox("worker"), &json!(false)));
    assert_eq!(wait_inbox(&worker, 300).ok(), woken);
}

#[test]
fn wait_task_runs_out_with_the_open_task_and_otherwise_answers_as_get_task() {
    let (hub, _, boss, worker) = team("");
    let id = boss.send_task("worker", "work");
    wait_task(&hub.register("bob").agent, &id, 300).refused(200, "task_not_found");
    let open = wait_task(&boss, &id, 1).ok();
    assert_eq!((&open["task"]["status"], &open["timed_out"]), (&json!("delivered"), &json!(true)));

    let closed = woken_by(
        &hub,
        || wait_task(&boss, &id, 300),
        || {
            worker.ack("worker", &id);
            worker.reply("boss", &id, "done").ok();
        },
    );
    let closed = closed.ok();
    assert_eq!((&closed["task"], &closed["timed_out"]), (&boss.task(&id), &json!(false)));
    assert_eq!(closed["task"]["result"], "done");
}

#[test]
fn wait_task_wakes_when_the_task_expires() {
    let (_hub, _, boss, _) = team("");
    let sent = boss.tool("send_task", json!({ "alias": "worker", "task": "t", "ttl_seconds": 1 }));
    assert_eq!(
        wait_task(&boss, &text(&sent.ok()["task_id"]), 300).ok()["task"]["status"],
        "expired"
    );
}

#[test]
fn a_wait_ends_when_its_token_is_revoked() {
    let (hub, user, _, worker) = team("");
    let token = text(&worker.get("/api/auth/me").ok()["token"]["token_id"]);
    let revoke = || drop(user.login.delete(&format!("/api/auth/tokens/{token}")).ok());
    assert_eq!(woken_by(&hub, || wait_inbox(&worker, 300), revoke).json["code"], "invalid_token");
}

#[test]
fn a_hundred_waiting_calls_hold_no_thread_or_connection_and_all_wake() {
    let (hub, _, boss, worker) = team("");
    std::thread::scope(|scope| {
        let waits: Vec<_> =
            (0..100).map(|_| scope.spawn(|| wait_inbox(&worker, 300).ok())).collect();
        eventually("all wait", || metric(&hub, "held_connections") == 100.0);
        let threads = std::fs::read_dir(format!("/proc/{}/task", hub.process.0.id())).unwrap();
        assert!(threads.count() < 100);
        assert_eq!(boss.inbox("boss"), json!([]));
        let id = boss.send_task("worker", "wake up");
        assert!(waits.into_iter().all(|wait| wait.join().unwrap()["messages"][0]["id"] == id));
    });
}

#[test]
fn a_caller_that_hangs_up_frees_its_place() {
    let (hub, _, boss, _) = team("");
    let id = boss.send_task("worker", "work");
    let mut socket = std::net::TcpStream::connect(hub.address()).unwrap();
    let path = format!("/api/tasks/{id}/wait?timeout_seconds=300&token={}", boss.token.unwrap());
    let request = format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n");
    std::io::Write::write_all(&mut socket, request.as_bytes()).unwrap();
    eventually("the call waits", || metric(&hub, "held_connections") == 1.0);
    drop(socket);
    eventually("its place is free", || metric(&hub, "held_connections") == 0.0);
}
