//! What the data routes, /health and the agents' streams answer.

use super::rows::{self, assert_rows, counts};
use super::*;

#[test]
fn every_data_route_gives_whole_rows_newest_first() {
    let Team { hub: _hub, user, boss, worker } = Team::start();
    let report =
        json!({ "resume_id": "worker", "alias": "worker", "status": "idle", "node_id": "n_1" });
    worker.tool("report_status", report).ok();
    let first = boss.send_task("worker", "first");
    worker
        .tool("report_completion", json!({ "alias": "worker", "task": first, "result": "r" }))
        .ok();
    let second = user.login.post("/api/task", json!({ "alias": "worker", "task": "second" })).ok();
    let second = &second["message_id"];
    let get = |path| user.login.get(path).ok();

    for (path, key, columns) in [
        ("/api/status", "sessions", rows::SESSION),
        ("/api/tasks", "tasks", rows::TASK),
        ("/api/task_events", "events", rows::TASK_EVENT),
        ("/api/nodes", "nodes", rows::NODE),
        ("/api/messages", "messages", rows::LOGGED_MESSAGE),
        ("/api/completions", "completions", rows::COMPLETION),
        ("/api/stats", "recent_tasks", rows::RECENT_TASK),
        ("/api/audit-log", "logs", rows::AUDIT),
    ] {
        let answer = get(path);
        assert_rows(&answer[key], columns);
        if ["tasks", "events", "nodes", "logs"].contains(&key) {
            assert_eq!(answer["count"], list(&answer[key]).len(), "{path}");
        }
    }
    assert_includes(
        &get("/api/tasks")["tasks"],
        json!([{ "task_id": second, "from_name": "api", "priority": "normal", "to_node_id": "n_1" },
               { "task_id": first, "from_name": "boss" }]),
    );
    assert_includes(
        &get("/api/messages")["messages"],
        json!([{ "id": second, "to_alias": "worker", "from_alias": "api", "type": "task" },
               { "type": "reply" }, { "id": first }]),
    );

    let stats = user.agent.get("/api/stats").ok();
    assert_includes(
        &stats,
        json!({ "network_id": user.network, "tasks": { "total": 2 }, "nodes": { "total": 1 } }),
    );
    assert_eq!(counts(&stats["tasks"]["by_status"]), ["delivered=1", "replied=1"]);
    assert_eq!(counts(&stats["sessions"]["by_status"]), ["idle=2"]);

    for (query, count) in [
        (format!("tasks?task_id={first}"), 1),
        ("tasks?status=replied".into(), 1),
        ("tasks?to_name=boss".into(), 0),
        ("tasks?from_name=api".into(), 1),
        (format!("task_events?task_id={first}"), 2),
        ("nodes?node_id=n_2".into(), 0),
        ("nodes?alias=worker".into(), 1),
        ("audit-log?action=register".into(), 1),
    ] {
        assert_eq!(user.login.get(&format!("/api/{query}")).ok()["count"], count, "{query}");
    }
    assert_eq!(counts(&get("/api/tasks?to_name=boss")["stats"]), ["delivered=1", "replied=1"]);
    assert_eq!(get("/api/messages?since=2999-01-01+00:00:00")["messages"], json!([]));
    assert_eq!(get("/api/completions?since=2999-01-01T00:00:00+08:00")["completions"], json!([]));
}

#[test]
fn a_limit_is_clamped_and_anything_but_a_positive_number_means_the_default() {
    let Team { hub: _hub, boss, .. } = Team::start();
    let call = json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call",
        "params": { "name": "send_task", "arguments": { "alias": "worker", "task": "x" } } });
    for _ in 0..3 {
        assert_eq!(boss.post("/mcp", json!(vec![&call; 67])).status, 200);
    }
    for (limit, count) in [("3", 3), ("999", 200), ("0", 50), ("-1", 50), ("many", 50), ("", 50)] {
        assert_eq!(boss.get(&format!("/api/tasks?limit={limit}")).ok()["count"], count, "{limit}");
    }
    assert_eq!(list(&boss.get("/api/messages").ok()["messages"]).len(), 100);
    assert_eq!(list(&boss.get("/api/stats").ok()["recent_tasks"]).len(), 5);
    assert_eq!(boss.tool("list_tasks", json!({})).ok()["count"], 20);
    let page = boss.tool("get_inbox", json!({ "alias": "worker" })).ok();
    assert_eq!(list(&page["messages"]).len(), 10);
}

#[test]
fn a_user_with_several_networks_names_one_to_post_to() {
    let Team { hub: _hub, user, worker, .. } = Team::start();
    user.login.post("/api/networks", json!({ "name": "second" })).ok();
    let mut task = json!({ "alias": "worker", "task": "x" });
    assert_eq!(
        user.login.post("/api/task", task.clone()).refused(400, "network_required")["error"],
        "network_id required for user token when multiple networks are available"
    );
    let news = || json!({ "message": "news", "filter_status": "idle" });
    assert_eq!(
        user.login.post("/api/broadcast", news()).refused(400, "network_required")["error"],
        "network_id required for user token when broadcasting"
    );

    task["network_id"] = json!(user.network);
    user.login.post("/api/task", task).ok();
    let sent = user.login.post(&format!("/api/broadcast?network_id={}", user.network), news()).ok();
    assert_eq!((&sent["recipients"], list(&sent["message_ids"]).len()), (&json!(2), 2));
    assert_eq!(column(&worker.inbox("worker"), "from_session"), ["api", "api"]);
    assert_includes(&user.login.get("/api/stats").ok(), json!({ "network_id": null }));
}

#[test]
fn health_is_public_but_names_aliases_only_to_a_member() {
    let Team { hub, user, worker, .. } = Team::start();
    let _streams = [worker.listen("worker"), worker.listen("worker")];
    let health = hub.anonymous().get("/health").ok();
    assert_includes(
        &health,
        json!({ "version": env!("CARGO_PKG_VERSION"), "api_version": "v3",
                "transport": "streamable-http", "sessions_count": 2, "sse_connections": 2,
                "auth": "enabled", "v3_auth": true, "multi_network": true, "license": "none" }),
    );
    assert!(health["uptime"].is_u64());
    assert_eq!(health["sse_sessions"], json!({}));
    assert_eq!(user.login.get("/health").ok()["sse_sessions"], json!({ "worker": 2 }));
}

#[test]
fn a_stream_has_the_promised_headers_and_lines() {
    let hub = TestHub::with_config("[agents]\nkeepalive_seconds = 1");
    let agent = hub.register("ada").agent;
    let refused = hub.anonymous().try_stream("/events/worker").err().unwrap();
    assert_eq!(refused.header("www-authenticate"), "Bearer");
    assert_eq!(refused.refused(401, "token_required")["error"], "unauthorized");

    let path = format!("/events/team/%E5%B7%A5%20100%25?token={}", agent.token.as_ref().unwrap());
    let mut stream = hub.anonymous().try_stream(&path).unwrap();
    assert_eq!(stream.header("content-type"), "text/event-stream");
    assert_eq!(stream.header("cache-control"), "no-cache, no-transform");
    assert_eq!(stream.header("x-accel-buffering"), "no");
    let first = stream.line().unwrap();
    assert!(first.ends_with("}\n"), "{first:?}");
    let connected = serde_json::from_str(first.strip_prefix("data: ").unwrap()).unwrap();
    assert_includes(&connected, json!({ "type": "connected", "session": "team/工 100%" }));
    assert_eq!([(); 3].map(|()| stream.line().unwrap()), ["\n", ": keepalive\n", "\n"]);

    agent.send_task("team/工 100%", "no session row is needed");
    assert_eq!(stream.event()["type"], "new_task");
    assert!(stream.last_id.is_some());
}

#[test]
fn unknown_paths_and_with_oauth_off_its_probes_get_a_json_404() {
    let hub = TestHub::with_config("[oauth]\nenabled = false");
    for client in [hub.anonymous(), hub.global()] {
        for path in [
            "/.well-known/oauth-protected-resource",
            "/.well-known/oauth-protected-resource/mcp",
            "/.well-known/oauth-authorization-server",
        ] {
            client.get(path).refused(404, "oauth_off");
        }
        for path in ["/.well-known/openid-configuration", "/register", "/api/license"] {
            client.get(path).refused(404, "route_not_found");
        }
        client.post("/register", json!({ "client_name": "x" })).refused(404, "route_not_found");
    }
}

#[test]
fn the_manual_names_every_route_error_code_and_tool() {
    let hub = TestHub::start();
    let (api, mcp) = (include_str!("../../../docs/api.md"), include_str!("../../../docs/mcp.md"));
    let document = hub.anonymous().get("/openapi.json").json;
    let paths = document["paths"].as_object().unwrap().keys();
    let mut missing: Vec<_> =
        paths.filter(|path| !api.contains(&format!("`{path}`"))).cloned().collect();
    let codes = list(&document["components"]["schemas"]["Error"]["properties"]["code"]["enum"]);
    missing.extend(codes.iter().map(text).filter(|code| !api.contains(&format!("`{code}`"))));
    let tools = column(&hub.global().rpc("tools/list", json!({})).json["result"]["tools"], "name");
    missing.extend(tools.iter().map(text).filter(|tool| !mcp.contains(&format!("`{tool}`"))));
    assert!(missing.is_empty(), "add these to docs/api.md or docs/mcp.md: {missing:?}");
}
