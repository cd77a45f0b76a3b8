//! Rights end when they end, also in the middle of a request, and later tries are on record.

use super::*;

#[test]
fn a_body_that_comes_after_its_sender_was_removed_is_refused() {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    ann.add_member(&bob, "member");
    let params = json!({ "name": "list_tasks", "arguments": { "network_id": ann.network } });
    let body =
        json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params }).to_string();
    let clients = [bob.node_in(&ann.network, "helper"), bob.login.clone()];
    let sockets = clients.each_ref().map(|client| begin(&hub, client, "POST /mcp", body.len()));
    // These are answered after the heads above were read.
    clients.iter().for_each(|client| drop(client.get("/api/status").ok()));
    ann.login.delete(&ann.at(&format!("/members/{}", bob.id))).ok();
    ann.agent.send_task("worker", "written afterwards");
    for (mut socket, code) in sockets.into_iter().zip(["invalid_token", "network_access_denied"]) {
        socket.write_all(body.as_bytes()).unwrap();
        let answer = std::io::read_to_string(socket).unwrap();
        assert!(answer.contains(code) && !answer.contains("afterwards"), "{answer}");
    }
}

#[test]
fn a_wait_ends_when_its_token_expires() {
    let (_hub, ann, boss, _) = team("");
    let (id, brief) =
        (boss.send_task("worker", "t"), ann.api_token(json!({ "expires_days": 2.0 / 86_400.0 })));
    brief.get(&format!("/api/tasks/{id}/wait?timeout_seconds=300")).refused(401, "invalid_token");
}

#[test]
fn uses_of_a_revoked_or_expired_token_are_counted_under_its_id() {
    let (hub, ann, _, _) = team("");
    let mint = |options| ann.login.post("/api/auth/tokens", options).ok();
    let (revoked, expired) = (mint(json!({})), mint(json!({ "expires_days": 1e-9 })));
    ann.login.delete(&format!("/api/auth/tokens/{}", text(&revoked["token_id"]))).ok();
    hub.client(&format!("atok_{}", "0".repeat(32)))
        .get("/api/status")
        .refused(401, "invalid_token");
    for token in [&revoked, &expired] {
        let client = hub.client(&text(&token["token"])).remote(2);
        (0..5).for_each(|_| drop(client.get("/api/status").refused(401, "invalid_token")));
    }
    let rows = || ann.login.get("/api/audit-log?action=token_refused").ok()["logs"].take();
    eventually("all ten are counted", || {
        column(&rows(), "count").iter().filter_map(Value::as_i64).sum::<i64>() == 10
    });
    for row in rows().as_array().unwrap() {
        let token = if row["detail"] == "revoked" { &revoked } else { &expired };
        assert_eq!((&row["target_id"], &row["ip"]), (&token["token_id"], &json!("127.0.0.2")));
        assert!(row["count"].as_i64() > Some(1) && row["username"] == "ann", "{row}");
    }
}
