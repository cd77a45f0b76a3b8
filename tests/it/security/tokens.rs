//! How tokens are presented, made, listed and ended.

use super::helpers::*;
use crate::support::*;

#[test]
fn a_missing_or_unknown_token_gets_401_with_the_text_that_clients_know() {
    let hub = TestHub::start();
    for (path, missing, unknown) in [
        ("/api/status", "unauthorized", "unauthorized"),
        ("/events/worker", "unauthorized", "unauthorized"),
        ("/api/auth/me", "token required", "invalid token"),
        ("/api/networks", "token required", "invalid token"),
        ("/api/auth/tokens", "auth required", "invalid token"),
        ("/api/networks/net_1", "auth required", "invalid token"),
    ] {
        let answer = hub.anonymous().get(path);
        assert_eq!(answer.header("www-authenticate"), "Bearer");
        refused_as(answer, 401, "token_required", missing);
        refused_as(hub.client("utok_nonsense").get(path), 401, "invalid_token", unknown);
    }
}

#[test]
fn the_header_beats_the_query_and_account_changes_take_only_the_header() {
    let hub = TestHub::start();
    let query = format!("?token={}", hub.admin().token.unwrap());
    hub.client("wrong").get(&format!("/api/status{query}")).refused(401, "invalid_token");
    hub.anonymous().get(&format!("/api/auth/tokens{query}")).refused(401, "token_required");
    hub.anonymous().get(&format!("/api/status{query}")).ok();
}

#[test]
fn only_the_whole_global_token_gets_in_and_an_empty_one_is_none() {
    let hub = TestHub::start();
    for near in [&GLOBAL_TOKEN[1..], &format!("{GLOBAL_TOKEN}x"), &GLOBAL_TOKEN.to_uppercase()] {
        assert_dead(&hub.client(near));
    }
    assert_alive(&hub.global());

    let without = Setup::default().env("COMMHUB_AUTH_TOKEN", "").start();
    assert_eq!(without.client("").get("/api/status?token=").status, 401);
    assert_eq!(without.anonymous().get("/health").ok()["auth"], "enabled");
}

#[test]
fn the_global_token_acts_as_any_alias_and_defaults_to_the_first_admins_network() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    let (worker, global) = (ann.node("worker"), hub.global());
    let home = &try_login(&hub.anonymous(), "admin", PASSWORD).ok()["network_id"];
    assert_eq!(global.task(&global.send_task("worker", "at home"))["network_id"], *home);

    let mut send =
        json!({ "alias": "worker", "task": "x", "from": "worker", "network_id": "net_0" });
    global.post("/api/task", send.clone()).refused(404, "network_not_found");
    send["network_id"] = json!(ann.network);
    global.post("/api/task", send).ok();
    assert_eq!(column(&worker.inbox("worker"), "from_session"), ["worker"]);
}

#[test]
fn a_user_token_reads_over_mcp_and_is_told_how_to_get_one_that_writes() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    let send = json!({ "alias": "worker", "task": "count" });
    let refusal = ann.login.tool("send_task", send.clone()).refused(200, "network_token_required");
    assert!(text(&refusal["message"]).contains("ntok_"));
    let id = text(&ann.login.post("/api/task", send.clone()).ok()["message_id"]);
    assert_eq!(ann.login.task(&id)["content"], "count");

    ann.create_network("second");
    let error = "network_id required for user token when multiple networks are available";
    refused_as(ann.login.post("/api/task", send), 400, "network_required", error);
}

#[test]
fn tokens_are_listed_without_secrets_and_only_their_user_revokes_them() {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    let options = json!({ "name": "ci", "scope": "readonly", "network_id": ann.network });
    let (reader, node) = (ann.api_token(options), ann.node("worker"));
    assert!(reader.token.as_ref().unwrap().starts_with("atok_"));
    let listed = || ann.login.get("/api/auth/tokens").ok()["tokens"].take();
    assert_eq!(column(&listed(), "name"), ["node:worker", "ci", "default-network", "user-login"]);
    assert_eq!(column(&listed(), "scope"), ["network", "readonly", "network", "user"]);
    assert!(!listed().to_string().contains(node.token.as_ref().unwrap()));
    eventually("the use is saved", || listed()[0]["last_used_at"].is_string());
    assert!(listed()[1]["last_used_at"].is_null());

    let path = format!("/api/auth/tokens/{}", token_id(&reader));
    refused_as(bob.login.delete(&path), 404, "token_not_found", "token not found");
    assert_alive(&reader);
    ann.login.delete(&path).ok();
    assert_dead(&reader);
}

#[test]
fn a_token_cannot_be_minted_with_more_right_than_its_user_has() {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    let mint = |options: Value| bob.login.post("/api/auth/tokens", options);
    let node = |options: Value| bob.login.post("/api/auth/node-token", options);
    let bound = json!({ "network_id": ann.network, "node_name": "worker" });
    let no_write = "no write access to this network";
    mint(json!({ "scope": "admin" })).refused(400, "invalid_input");
    mint(json!({ "expires_days": 0 })).refused(400, "invalid_input");
    refused_as(node(json!({})), 400, "invalid_input", "network_id and node_name required");
    refused_as(mint(bound.clone()), 403, "not_a_member", "not a member of this network");
    refused_as(node(bound.clone()), 403, "not_a_member", no_write);

    ann.add_member(&bob, "viewer");
    let error = "viewer cannot create full-access network tokens";
    refused_as(mint(bound.clone()), 403, "role_too_low", error);
    refused_as(node(bound), 403, "role_too_low", no_write);
    mint(json!({ "network_id": ann.network, "scope": "readonly" })).ok();
}

#[test]
fn an_expiring_token_cannot_mint_one_that_outlives_it() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    let brief = ann.api_token(json!({ "expires_days": 1 }));
    brief.post("/api/auth/tokens", json!({ "expires_days": 100 })).ok();
    brief.post("/api/auth/node-token", json!({ "network_id": ann.network, "node_name": "a" })).ok();
    let expiries = column(&ann.login.get("/api/auth/tokens").ok()["tokens"], "expires_at");
    assert!(expiries[2].is_string());
    assert_eq!([&expiries[0], &expiries[1]], [&expiries[2]; 2]);
}

#[test]
fn a_login_lapses_after_thirty_idle_days_and_other_tokens_do_not() {
    let mut hub = TestHub::start();
    let ann = hub.register("ann");
    let recent = hub.login("ann", PASSWORD);
    let recent_id = token_id(&recent);
    hub.stop();
    hub.change(&format!("UPDATE api_tokens SET last_used_at = created_at - CAST(86400000 AS BIGINT) * iif(token_id = '{recent_id}', 29, 31)"));
    hub.start_again();
    assert_dead(&ann.login);
    [&recent, &ann.agent].into_iter().for_each(assert_alive);
}

#[test]
fn no_request_gets_through_after_its_tokens_revocation_is_answered() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    for _ in 0..20 {
        let minted = ann.login.post("/api/auth/tokens", json!({})).ok();
        let racer = ann.login.with_token(&text(&minted["token"]));
        std::thread::scope(|threads| {
            for _ in 0..3 {
                threads.spawn(|| (0..200).any(|_| racer.get("/api/nodes").status == 401));
            }
            ann.login.delete(&format!("/api/auth/tokens/{}", text(&minted["token_id"]))).ok();
            assert_dead(&racer);
        });
        assert_dead(&racer);
    }
}
