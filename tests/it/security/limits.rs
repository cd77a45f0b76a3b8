//! The stated limits: each refuses clearly, can be set, and is one user's affair.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use super::helpers::*;
use crate::support::*;

fn send_raw(hub: &TestHub, request: &str) -> TcpStream {
    let mut socket = TcpStream::connect(hub.address()).unwrap();
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    socket.write_all(request.as_bytes()).unwrap();
    socket
}

/// Sends the head of a POST, and as much of its body as `rest` holds.
fn start_post(hub: &TestHub, path: &str, rest: &str) -> TcpStream {
    let head = format!(
        "POST {path} HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer {GLOBAL_TOKEN}\r\n\
         content-type: application/json\r\n"
    );
    send_raw(hub, &(head + rest))
}

#[track_caller]
fn assert_answered_and_closed(mut socket: TcpStream, status: u16, words: &str) {
    let mut answer = String::new();
    socket.read_to_string(&mut answer).unwrap();
    assert!(
        answer.starts_with(&format!("HTTP/1.1 {status}")) && answer.contains(words),
        "{answer}"
    );
}

fn padded_task(bytes: usize) -> String {
    let body = json!({ "alias": "worker", "task": "x" }).to_string();
    " ".repeat(bytes - body.len()) + &body
}

#[test]
fn a_body_over_the_limit_is_refused_before_it_is_sent() {
    let hub = TestHub::start();
    for (path, most) in
        [("/api/task", 25_048_576), ("/mcp", 25_048_576), ("/api/auth/login", 65_536)]
    {
        let socket = start_post(&hub, path, &format!("content-length: {}\r\n\r\n", most + 1));
        assert_answered_and_closed(socket, 413, &format!("at most {most} bytes"));
    }
    Answer::to(hub.global().request(Method::POST, "/api/task").body(padded_task(25_048_576))).ok();
}

#[test]
fn a_chunked_body_is_cut_off_at_the_limit() {
    let hub = TestHub::with_config("[limits]\nbody_bytes = 1000");
    let chunk =
        format!("transfer-encoding: chunked\r\n\r\n{:x}\r\n{}\r\n", 1001, padded_task(1001));
    assert_answered_and_closed(start_post(&hub, "/api/task", &chunk), 413, "body_too_large");
    Answer::to(hub.global().request(Method::POST, "/api/task").body(padded_task(1000))).ok();
}

#[test]
fn a_chunked_body_that_never_ends_cannot_hold_a_connection() {
    let hub = TestHub::with_config("[limits]\nbody_seconds = 1");
    let unfinished = "HTTP/1.1\r\nhost: localhost\r\ntransfer-encoding: chunked\r\n\r\n1\r\n{\r\n";
    let routes = [
        ("POST /api/auth/login", 408),
        ("POST /mcp", 401),
        ("GET /health", 200),
        ("OPTIONS /", 204),
    ];
    let sockets =
        routes.map(|(route, status)| (send_raw(&hub, &format!("{route} {unfinished}")), status));
    for (socket, status) in sockets {
        assert_answered_and_closed(socket, status, "connection: close");
    }
    let task = reqwest::blocking::Body::new(std::io::Cursor::new(padded_task(100_000)));
    Answer::to(hub.global().request(Method::POST, "/api/task").body(task)).ok();
}

#[test]
fn the_largest_lawful_call_fits_even_with_every_character_escaped() {
    let hub = TestHub::start();
    let escaped = |length| "\u{1}".repeat(length);
    let report = json!({
        "alias": "worker", "task": escaped(1_000_000), "result": escaped(1_000_000),
        "artifacts": vec![escaped(2000); 50],
    });
    hub.global().tool("report_completion", report).ok();
}

#[test]
fn slow_bodies_are_dropped_and_hold_up_nobody() {
    let hub = TestHub::with_config("[limits]\nbody_seconds = 2");
    let stalled: Vec<_> =
        (0..50).map(|_| start_post(&hub, "/api/task", "content-length: 100\r\n\r\n{")).collect();
    assert_alive(&hub.global());

    // A trickle earns too little time to go on.
    let mut trickle = start_post(&hub, "/mcp", "content-length: 100000\r\n\r\n");
    let mut answer = BufReader::new(trickle.try_clone().unwrap());
    let reading = std::thread::spawn(move || {
        let mut line = String::new();
        answer.read_line(&mut line).map(|_| line)
    });
    eventually("the hub answers", || reading.is_finished() || trickle.write_all(b" ").is_err());
    assert!(reading.join().unwrap().unwrap().starts_with("HTTP/1.1 408"));
    for socket in stalled {
        assert_answered_and_closed(socket, 408, "within 2 seconds");
    }
}

#[test]
fn json_may_nest_only_as_deep_as_stated() {
    for (config, most) in [("", 32), ("[limits]\njson_depth = 5", 5)] {
        let hub = TestHub::with_config(config);
        let send = |path: &str, depth: usize| {
            let nest = "[".repeat(depth - 1) + &"]".repeat(depth - 1);
            let body = format!(r#"{{"alias":"worker","task":"x","extra":{nest}}}"#);
            let request = hub.global().request(Method::POST, path);
            Answer::to(request.header("content-type", "application/json").body(body))
        };
        for depth in [most + 1, 500_000] {
            send("/api/task", depth).refused(400, "json_too_deep");
            let answer = send("/mcp", depth);
            let words = format!("at most {most} levels");
            assert!(answer.status == 400 && answer.body.contains(&words), "{answer:?}");
        }
        send("/api/task", most).ok();
    }
}

#[test]
fn a_batch_that_is_too_long_is_refused_whole() {
    for (config, most) in [("", 100), ("[limits]\nbatch_length = 2", 2)] {
        let hub = TestHub::with_config(config);
        let params = json!({ "name": "send_task", "arguments": { "alias": "a", "task": "x" } });
        let call = json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params });
        let answer = hub.global().post("/mcp", json!(vec![&call; most + 1]));
        assert!(
            answer.status == 400 && answer.body.contains(&format!("at most {most}")),
            "{answer:?}"
        );
        assert_eq!(hub.global().post("/mcp", json!(vec![&call; most])).status, 200);
        assert_eq!(hub.global().get("/api/stats").ok()["tasks"]["total"], most);
    }
}

#[test]
fn one_hub_a_token_holds_a_thousand_streams_and_its_limit_is_no_other_tokens() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let maximum = getrlimit(Resource::Nofile).maximum;
    let current =
        Some(maximum.unwrap_or(u64::MAX).min(10_240)).max(getrlimit(Resource::Nofile).current);
    setrlimit(Resource::Nofile, Rlimit { current, maximum }).unwrap();

    for (config, most) in [("", 1000), ("[limits]\nstreams_per_token = 2", 2)] {
        let hub = TestHub::with_config(config);
        let (ann, bob) = (hub.register("ann"), hub.register("bob"));
        let mut streams: Vec<_> = (0..most).map(|n| ann.agent.listen(&format!("a{n}"))).collect();
        let refusal = ann.agent.get("/events/extra").refused(429, "too_many_streams");
        assert!(text(&refusal["message"]).contains(&format!("{most} streams")));

        ann.agent.send_task("a0", "its other calls work");
        assert_eq!(streams[0].event()["type"], "new_task");
        let _others = (ann.node("own").listen("own"), bob.agent.listen("extra"));
        streams.pop();
        eventually("the place is free", || ann.agent.try_stream("/events/extra").is_ok());
    }
}

#[test]
fn a_user_has_twenty_thousand_tokens_and_can_still_log_in_to_clear_them() {
    for (config, most) in [("", 20_000), ("[limits]\ntokens_per_user = 4", 4)] {
        let hub = TestHub::with_config(config);
        let (ann, bob) = (hub.register("ann"), hub.register("bob"));
        let hash = if hub.postgres.is_some() { "sha256(int4send(i))" } else { "randomblob(32)" };
        hub.change(&format!(
            "WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < {most} - 3)
             INSERT INTO api_tokens (token_id, token_hash, user_id, name, scope, created_at)
             SELECT 'tok_' || i, {hash}, '{}', 'filler', 'full', 0 FROM n",
            ann.id
        ));
        ann.api_token(json!({}));

        let node = json!({ "network_id": ann.network, "node_name": "worker" });
        let refusal = ann.login.post("/api/auth/node-token", node).refused(409, "too_many_tokens");
        assert!(text(&refusal["message"]).contains(&format!("{most} tokens")));
        assert_eq!(ann.login.get(&ann.at("/aliases")).ok()["aliases"], json!([]));
        bob.api_token(json!({}));

        let fresh = hub.login("ann", PASSWORD);
        assert_dead(&ann.login);
        fresh.post("/api/auth/tokens", json!({})).refused(409, "too_many_tokens");
        fresh.delete("/api/auth/tokens/tok_1").ok();
        fresh.post("/api/auth/tokens", json!({})).ok();
    }
}

#[test]
fn a_user_owns_a_limited_number_of_networks_and_a_system_admin_any() {
    let hub = TestHub::with_config("[limits]\nnetworks_per_user = 2");
    let (ann, bob, admin) = (hub.register("ann"), hub.register("bob"), hub.admin());
    ann.create_network("second");
    let third = ann.login.post("/api/networks", json!({ "name": "third" }));
    refused_as(third, 400, "too_many_networks", "quota exceeded: max 2 networks");
    bob.create_network("another");
    for name in ["second", "third"] {
        admin.post("/api/networks", json!({ "name": name })).ok();
    }
}

#[test]
fn a_full_inbox_is_full_in_its_own_network_only() {
    let hub = TestHub::with_config("[limits]\ninbox_messages = 1");
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    ann.agent.send_task("worker", "first");
    ann.agent
        .post("/api/task", json!({ "alias": "worker", "task": "x" }))
        .refused(409, "inbox_full");
    bob.agent.send_task("worker", "first");
}
