//! The MCP transport, revision by revision.

use super::*;

const HANDSHAKES: [&str; 3] = ["2025-03-26", "2025-06-18", "2025-11-25"];
const STATELESS: &str = "2026-07-28";
const VERSION: &str = "mcp-protocol-version";

fn start() -> (TestHub, Client) {
    let hub = TestHub::start();
    let client = hub.global();
    (hub, client)
}

fn request(id: impl Into<Value>, method: &str, params: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": id.into(), "method": method, "params": params })
}

fn notification() -> Value {
    json!({ "jsonrpc": "2.0", "method": "notifications/initialized" })
}

fn meta(version: &str) -> Value {
    json!({ "io.modelcontextprotocol/protocolVersion": version,
            "io.modelcontextprotocol/clientCapabilities": {} })
}

#[track_caller]
fn assert_fault(answer: Answer, status: u16, code: i64) -> Value {
    let got = (answer.status, answer.json["error"]["code"].as_i64());
    assert_eq!(got, (status, Some(code)), "{}", answer.body);
    answer.json
}

#[test]
fn initialize_echoes_a_supported_version_and_otherwise_offers_the_newest() {
    let (_hub, client) = start();
    let others = ["2024-11-05", STATELESS].map(|asked| (asked, "2025-11-25"));
    for (asked, given) in others.into_iter().chain(HANDSHAKES.map(|asked| (asked, asked))) {
        let answer = client.rpc("initialize", json!({ "protocolVersion": asked }));
        assert_eq!(answer.header("mcp-session-id"), "");
        assert_includes(
            &answer.json["result"],
            json!({ "protocolVersion": given, "capabilities": { "tools": {} },
                    "serverInfo": { "name": "commhub" } }),
        );
    }
}

#[test]
fn the_handshake_revisions_answer_pings_notifications_and_unknown_methods() {
    let (_hub, client) = start();
    let unsupported = client.with_header(VERSION, "1999-01-01");
    assert_fault(unsupported.rpc("ping", json!({})), 400, -32022);
    assert_fault(unsupported.post("/mcp", notification()), 400, -32022);
    for version in HANDSHAKES {
        let client = client.with_header(VERSION, version);
        assert_fault(client.rpc("resources/list", json!({})), 200, -32601);
        assert_fault(client.rpc("tools/list", json!({ "cursor": "next" })), 200, -32602);
        assert_fault(client.rpc("tools/call", json!({})), 200, -32602);
        assert_fault(
            client.rpc("tools/call", json!({ "name": "get_task", "arguments": [] })),
            200,
            -32602,
        );
        assert_eq!(client.rpc("ping", json!({})).json["result"], json!({}));
        let accepted = client.post("/mcp", notification());
        assert_eq!((accepted.status, accepted.body.as_str()), (202, ""));
    }
}

#[test]
fn a_request_must_be_json_rpc_and_gets_its_own_id_back() {
    let (_hub, client) = start();
    for message in [
        json!(7),
        json!({ "id": 1, "method": "ping" }),
        json!({ "jsonrpc": "2.0", "id": 1 }),
        request(Value::Null, "ping", json!({})),
        request(1.5, "ping", json!({})),
        request(1, "ping", json!([])),
    ] {
        assert_fault(client.post("/mcp", message), 400, -32600);
    }
    let untyped = client.request(Method::POST, "/mcp").body(notification().to_string());
    assert_fault(Answer::to(untyped), 415, -32000);
    for answer in [client.get("/mcp"), client.delete("/mcp")] {
        assert!(answer.header("allow").contains("POST"));
        answer.refused(405, "method_not_allowed");
    }
    for id in [json!(0), json!(-1), json!("a"), json!(u64::MAX)] {
        assert_eq!(client.post("/mcp", request(id.clone(), "ping", json!({}))).json["id"], id);
    }
}

#[test]
fn the_answer_is_an_event_frame_only_if_accept_asks_for_one() {
    let (_hub, client) = start();
    let ping = |accept| client.with_header("accept", accept).rpc("ping", json!({}));
    let pong = r#"{"jsonrpc":"2.0","id":1,"result":{}}"#;
    for accept in ["application/json", "*/*", "", "application/json, text/event-stream;q=0"] {
        let answer = ping(accept);
        assert_eq!((answer.header("content-type"), &*answer.body), ("application/json", pong));
    }
    for accept in ["application/json, text/event-stream", "Text/Event-Stream; q=0.5"] {
        let answer = ping(accept);
        assert_eq!(answer.header("content-type"), "text/event-stream");
        assert_eq!(answer.header("x-accel-buffering"), "no");
        assert_eq!(answer.body, format!("event: message\ndata: {pong}\n\n"));
    }
}

#[test]
fn a_request_with_no_accept_header_gets_json() {
    use std::io::Write;

    let (hub, _) = start();
    let body = request(1, "ping", json!({})).to_string();
    let mut socket = std::net::TcpStream::connect(hub.address()).unwrap();
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    let head = format!(
        "POST /mcp?token={GLOBAL_TOKEN} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n\
         Content-Type: application/json; charset=utf-8\r\nContent-Length: {}",
        hub.address(),
        body.len()
    );
    socket.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).unwrap();
    let answer = std::io::read_to_string(socket).unwrap();
    assert!(answer.starts_with("HTTP/1.1 200") && answer.ends_with(r#""result":{}}"#), "{answer}");
}

#[test]
fn only_the_first_revision_has_batches_and_each_call_stands_alone() {
    let (_hub, client) = start();
    let send = json!({ "name": "send_task", "arguments": { "alias": "worker", "task": "x" } });
    let batch = json!([
        request(1, "tools/call", json!({ "name": "reply" })),
        notification(),
        request(2, "tools/call", send),
        request(3, "initialize", json!({})),
        request(4, "tools/list", json!({ "_meta": meta(STATELESS) })),
        "nonsense",
    ]);
    for version in ["2025-06-18", "2025-11-25", STATELESS] {
        assert_fault(client.with_header(VERSION, version).post("/mcp", batch.clone()), 400, -32600);
    }
    assert_fault(client.post("/mcp", json!([])), 400, -32600);
    assert_fault(client.post("/mcp", vec![notification(); 101].into()), 400, -32600);
    assert_eq!(client.inbox("worker"), json!([]));

    assert_eq!(client.post("/mcp", json!([notification()])).status, 202);
    for client in [client.clone(), client.with_header(VERSION, "2025-03-26")] {
        assert_includes(
            &client.post("/mcp", batch.clone()).json,
            json!([{ "id": 1, "error": { "code": -32602 } }, { "id": 2, "result": {} },
                   { "id": 3, "error": { "code": -32600 } }, { "id": 4, "error": { "code": -32020 } },
                   { "id": null, "error": { "code": -32600 } }]),
        );
    }
    assert_eq!(list(&client.inbox("worker")).len(), 2);
}

#[test]
fn a_stateless_request_must_describe_itself_alike_in_headers_and_body() {
    let (_hub, client) = start();
    let call = |headers: &[(&str, &str)], meta: Value| {
        let client =
            headers.iter().fold(client.clone(), |it, (name, value)| it.with_header(name, value));
        client.rpc("tools/call", json!({ "name": "list_tasks", "_meta": meta }))
    };
    let right @ [version, method, name] =
        [(VERSION, STATELESS), ("mcp-method", "tools/call"), ("mcp-name", "list_tasks")];
    for headers in [
        &[method, name][..],
        &[version, name],
        &[version, method],
        &[(VERSION, "2025-11-25"), method, name],
        &[version, ("mcp-method", "Tools/Call"), name],
        &[version, ("mcp-method", "=?base64?dG9vbHMvY2FsbA==?="), name],
        &[version, method, ("mcp-name", "get_task")],
        &[version, method, name, ("mcp-name", "get_task")],
    ] {
        assert_eq!(assert_fault(call(headers, meta(STATELESS)), 400, -32020)["id"], 1);
    }
    for meta in
        [json!({}), json!(7), json!({ "io.modelcontextprotocol/protocolVersion": STATELESS })]
    {
        assert_fault(call(&right, meta), 400, -32602);
    }
    let future = call(&[(VERSION, "2099-01-01"), method, name], meta("2099-01-01"));
    assert_includes(
        &assert_fault(future, 400, -32022)["error"]["data"],
        json!({ "requested": "2099-01-01",
                "supported": [STATELESS, "2025-11-25", "2025-06-18", "2025-03-26"] }),
    );

    for headers in [right, [version, method, ("mcp-name", "=?base64?bGlzdF90YXNrcw==?=")]] {
        assert_includes(
            &call(&headers, meta(STATELESS)).json["result"],
            json!({ "resultType": "complete",
                    "_meta": { "io.modelcontextprotocol/serverInfo": { "name": "commhub" } } }),
        );
    }
}

#[test]
fn the_stateless_revision_has_discovery_in_place_of_the_handshake() {
    let (_hub, client) = start();
    let ask = |method| {
        let client = client.with_header(VERSION, STATELESS).with_header("mcp-method", method);
        client.rpc(method, json!({ "_meta": meta(STATELESS) }))
    };
    for method in ["initialize", "ping", "prompts/list"] {
        assert_fault(ask(method), 404, -32601);
    }
    let cacheable = json!({ "resultType": "complete", "ttlMs": 300_000, "cacheScope": "private" });
    assert_includes(&ask("tools/list").json["result"], cacheable.clone());
    let discovered = ask("server/discover").json["result"].take();
    assert_includes(&discovered, cacheable);
    assert_eq!(
        discovered["capabilities"],
        json!({ "tools": {}, "extensions": { "io.modelcontextprotocol/tasks": {} } })
    );
    assert_eq!(list(&discovered["supportedVersions"]).len(), 4);
    assert!(text(&discovered["instructions"]).contains("send_task"));
}
