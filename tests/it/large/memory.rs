//! Whatever is stored, a request takes bounded memory, and many at once wait or are refused.

use std::io::{Read, Write};

use super::*;

fn file_reports(worker: &Client, count: usize) {
    let report = json!({ "alias": "worker", "task": "t", "result": "x".repeat(1_000_000) });
    (0..count).for_each(|_| drop(worker.tool("report_completion", report.clone()).ok()));
}

#[test]
fn a_batch_that_asks_for_a_gigabyte_gets_marked_pages_in_bounded_memory() {
    let (mut hub, _, boss, worker) = team("");
    file_reports(&worker, 40);
    // A fresh process, whose peak so far is its start.
    hub.restart();
    let before = peak_mebibytes(&hub);
    let batch: Vec<_> = (0..25).map(|id| tool_call(id, "get_completions", json!({}))).collect();
    let patient = boss.request(Method::POST, "/mcp").timeout(DEADLINE * 8);
    let answers: Vec<Value> = patient.json(&batch).send().unwrap().json().unwrap();
    assert!(peak_mebibytes(&hub) - before < 80, "from {before} to {} MiB", peak_mebibytes(&hub));

    assert_eq!(answers.len(), 25);
    let page: Value =
        serde_json::from_str(&text(&answers[24]["result"]["content"][0]["text"])).unwrap();
    assert_eq!((&page["truncated"], &page["remaining"]), (&json!(true), &json!(32)));
    assert!(
        column(&page["completions"], "result").iter().all(|result| text(result).len() == 1_000_000)
    );
}

#[test]
fn one_hub_readers_that_take_nothing_use_up_only_their_own_users_share() {
    let (hub, _, boss, worker) = team("[limits]\nmemory_bytes = 100000000");
    file_reports(&worker, 8);
    let stalled = |_| {
        let mut socket = std::net::TcpStream::connect(hub.address()).unwrap();
        let path = format!("/api/completions?token={}", boss.token.as_ref().unwrap());
        write!(socket, "GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
        let mut status = [0; 12];
        socket.read_exact(&mut status).unwrap();
        (socket, String::from_utf8_lossy(&status[9..]).into_owned())
    };
    let (first, status) = stalled(());
    assert_eq!(status, "200");
    std::thread::scope(|scope| {
        let refused = scope.spawn(|| stalled(()).1);
        let bob = hub.register("bob").node("worker");
        file_reports(&bob, 2);
        assert_eq!(column(&bob.get("/api/completions").ok()["completions"], "id").len(), 2);
        boss.send_task("worker", "small requests never wait");
        assert_eq!(refused.join().unwrap(), "503");
    });
    drop(first);
    boss.get("/api/completions").ok();
}

#[test]
fn the_largest_body_leaves_its_user_room_for_other_large_work_however_slowly_it_comes() {
    let (hub, _, boss, _) = team("");
    let mut slow = std::net::TcpStream::connect(hub.address()).unwrap();
    let path = format!("/api/task?token={}", boss.token.as_ref().unwrap());
    write!(slow, "POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 25000000\r\n\r\n")
        .unwrap();
    // More than the sockets' buffers hold, so the hub is reading it.
    slow.write_all(&vec![b' '; 16 << 20]).unwrap();
    let (id, file) = (boss.send_task("worker", &prose(300_000)), boss.upload("a", noise(300_000)));
    assert!(boss.task(&id)["content"] == prose(300_000) && boss.download(&file) == noise(300_000));
}

#[test]
fn a_body_of_countless_values_or_from_a_stranger_is_refused_unparsed() {
    let (hub, _, boss, _) = team("");
    let zeros = json!({ "alias": "worker", "task": "t", "junk": vec![0; 200_000] });
    assert!(
        text(&boss.post("/api/task", zeros).refused(413, "body_too_large")["message"])
            .contains("values")
    );
    let login = json!({ "username": "x".repeat(100_000), "password": PASSWORD });
    hub.anonymous().post("/api/auth/login", login).refused(413, "body_too_large");
    let ping = json!({ "jsonrpc": "2.0", "id": "x".repeat(100_000), "method": "ping" });
    assert_eq!(boss.post("/mcp", ping).status, 400);
    boss.send_task("worker", &"[,{".repeat(100_000));
}

#[test]
fn an_inbox_page_that_is_cut_by_size_says_so_and_the_stream_announces_the_rest() {
    let (_hub, _, boss, worker) = team("");
    let ids: Vec<_> = (0..9).map(|_| boss.send_task("worker", &"x".repeat(1_000_000))).collect();
    let mut stream = worker.listen("worker");
    ids.iter().for_each(|id| assert_eq!(stream.event()["message_id"], *id));
    let page = worker.tool("get_inbox", json!({ "alias": "worker" })).ok();
    assert_eq!((&page["truncated"], &page["remaining"]), (&json!(true), &json!(1)));
    column(&page["messages"], "id").iter().for_each(|id| worker.ack("worker", &text(id)));
    assert_eq!(stream.event()["message_id"], ids[8]);
}
