//! The four CommHub clients, played with their own headers, calls and ways of reading.

use super::*;

const BOTH_TYPES: &str = "application/json, text/event-stream";
/// They use the time in milliseconds.
const REQUEST_ID: u64 = 1_766_000_000_000;

/// Posts as JavaScript's `fetch` does. `params` is JSON text, so that it can hold half an emoji.
fn fetch(client: &Client, accept: &str, method: &str, params: &str) -> String {
    let body =
        format!(r#"{{"jsonrpc":"2.0","id":{REQUEST_ID},"method":"{method}","params":{params}}}"#);
    let client = client.with_header("accept", accept).with_header("user-agent", "node");
    let client = client.with_header("accept-encoding", "gzip, deflate");
    let answer = post_text(&client.with_header("sec-fetch-mode", "cors"), "/mcp", body);
    assert_eq!(answer.status, 200, "{}", answer.body);
    answer.body
}

fn call(client: &Client, accept: &str, tool: &str, arguments: impl std::fmt::Display) -> String {
    fetch(client, accept, "tools/call", &format!(r#"{{"name":"{tool}","arguments":{arguments}}}"#))
}

fn initialize(client: &Client, accept: &str) {
    let params = json!({ "protocolVersion": "2025-03-26", "capabilities": {},
                         "clientInfo": { "name": "commhub", "version": "0.5.0" } });
    fetch(client, accept, "initialize", &params.to_string());
}

#[track_caller]
fn tool_result(message: &str) -> Value {
    let message: Value = serde_json::from_str(message).unwrap();
    assert_eq!(message["id"], REQUEST_ID);
    let result: Value =
        serde_json::from_str(&text(&message["result"]["content"][0]["text"])).unwrap();
    assert_eq!(result["ok"], true, "{result}");
    assert_eq!(result.get("warning"), None);
    result
}

/// What `.` matches in a JavaScript pattern.
fn to_line_end(text: &str) -> &str {
    text.split(['\n', '\r', '\u{2028}', '\u{2029}']).next().unwrap()
}

fn next_event(stream: &mut Events) -> Value {
    let data = |line: String| Some(serde_json::from_str(to_line_end(line.strip_prefix("data: ")?)));
    std::iter::from_fn(|| stream.line()).find_map(data).unwrap().unwrap()
}

/// `JSON.stringify(text.slice(0, units))`
fn slice_as_json(text: &str, units: usize) -> String {
    let escaped: String =
        text.encode_utf16().take(units).map(|unit| format!("\\u{unit:04x}")).collect();
    format!("\"{escaped}\"")
}

struct AgentNode {
    client: Client,
    stream: Events,
}

impl AgentNode {
    fn start(client: &Client, network: &str) -> Self {
        assert_eq!(client.get("/api/auth/me").ok()["user"]["username"], "ada");
        let registration = json!({
            "resume_id": "sdk-n_0a1b2c3d", "alias": "worker", "status": "idle", "server": "box",
            "hostname": "box", "agent": "agent-node:claude", "project_dir": "/src",
            "node_id": "n_0a1b2c3d", "node_name": "worker", "session_id": "s", "model": "m",
            "config_path": "/src/config.json", "channels": "[\"server:commhub\"]", "network_id": network,
        });
        Self::call(client, "report_status", registration);
        let listener = client.with_header("accept", "text/event-stream");
        Self { client: client.clone(), stream: listener.try_stream("/events/worker").unwrap() }
    }

    fn call(client: &Client, tool: &str, arguments: impl std::fmt::Display) -> Value {
        let body = call(client, BOTH_TYPES, tool, arguments);
        tool_result(body.split_once("data: ").map_or(&body, |(_, rest)| to_line_end(rest)))
    }

    fn report(&self, status: &str, more: &str) {
        let report = format!(
            r#"{{"resume_id":"sdk-n_0a1b2c3d","alias":"worker","status":"{status}"{more}}}"#
        );
        Self::call(&self.client, "report_status", report);
    }

    /// Waits for one announcement, and works through one page. `model` sees each message.
    fn serve(&mut self, mut model: impl FnMut(&Value)) {
        while !matches!(
            next_event(&mut self.stream)["type"].as_str(),
            Some("new_task" | "broadcast")
        ) {}
        let page = Self::call(&self.client, "get_inbox", json!({ "alias": "worker", "limit": 20 }));
        for message in list(&page["messages"]) {
            let (id, sender) = (&message["id"], &message["from_session"]);
            Self::call(&self.client, "ack_inbox", json!({ "alias": "worker", "message_id": id }));
            if message["type"] != "task" && message["type"] != "broadcast" {
                continue;
            }
            let content = text(&message["content"]);
            self.report("working", &format!(r#","task":{}"#, slice_as_json(&content, 200)));
            model(message);
            self.report("idle", "");
            let answer = slice_as_json(&format!("[worker] {content}"), 2009);
            let reply = format!(
                r#"{{"alias":{sender},"text":{answer},"in_reply_to":{id},"status":"replied","from_session":"worker"}}"#
            );
            Self::call(&self.client, "send_reply", reply);
        }
    }
}

#[test]
fn agent_node_answers_tasks_and_broadcasts_from_any_sender() {
    let Team { hub: _hub, user, boss, worker } = Team::start();
    let mut node = AgentNode::start(&worker, &user.network);
    let from_api = user.login.post("/api/task", json!({ "alias": "worker", "task": "job" })).ok();
    let from_hub = user.agent.send_task("worker", "job");
    let ids = [text(&from_api["message_id"]), from_hub, boss.send_task("worker", "job")];
    node.serve(|message| {
        let running = boss.get("/api/tasks?status=running").ok();
        assert_eq!(column(&running["tasks"], "task_id"), [message["id"].clone()]);
    });
    for id in ids {
        assert_includes(&boss.task(&id), json!({ "status": "replied", "result": "[worker] job" }));
    }

    boss.tool("broadcast", json!({ "message": "news" })).ok();
    node.serve(|message| assert_eq!(message["type"], "broadcast"));
    assert_eq!(column(&boss.inbox("boss"), "content"), ["[worker] job", "[worker] news"]);
    node.report("offline", "");
}

#[test]
fn agent_node_survives_cutting_an_emoji_in_half_and_line_separators() {
    let Team { hub: _hub, user, boss, worker } = Team::start();
    let mut node = AgentNode::start(&worker, &user.network);
    boss.tool("send_message", json!({ "alias": "worker", "message": "a\u{2028}b\u{2029}c" })).ok();
    // Both of its cuts, after 200 units and after 2000, fall inside an emoji.
    let id = boss.send_task("worker", &format!("\u{2028}{}", "🌍".repeat(1500)));
    node.serve(|_| assert_eq!(boss.task(&id)["status"], "running"));
    assert_eq!(boss.task(&id)["result"], format!("[worker] \u{2028}{}\u{fffd}", "🌍".repeat(999)));
}

#[test]
fn agent_node_works_off_a_backlog_of_several_pages_without_polling() {
    let Team { hub: _hub, user, boss, worker } = Team::start();
    // The pages in front hold nothing that would make it fetch again.
    for number in 0..45 {
        boss.tool(
            "send_message",
            json!({ "alias": "worker", "message": format!("note {number}") }),
        )
        .ok();
    }
    let mut waiting = vec![boss.send_task("worker", "behind the notes")];
    let mut node = AgentNode::start(&worker, &user.network);
    let mut work_off = |waiting: &mut Vec<String>| {
        while !waiting.is_empty() {
            node.serve(|message| assert_eq!(message["id"], waiting.remove(0)));
        }
    };
    work_off(&mut waiting);
    waiting.extend((0..25).map(|number| boss.send_task("worker", &format!("job {number}"))));
    work_off(&mut waiting);
    assert_eq!(boss.get("/api/tasks?status=replied").ok()["count"], 26);
}

#[test]
fn the_channel_plugin_shows_a_backlog_and_messages_and_answers_both_ways() {
    let Team { hub: _hub, user, boss, .. } = Team::start();
    let plugin = |tool, arguments: Value| {
        initialize(&user.agent, BOTH_TYPES);
        let body = call(&user.agent, BOTH_TYPES, tool, arguments);
        tool_result(body.lines().find_map(|line| line.strip_prefix("data: ")).unwrap())
    };
    let report = |status| {
        let report = json!({ "resume_id": "0b0e7c2e-6f0b-4f43-9d53-0c1d8a6f1e11", "alias": "pane",
                             "status": status, "agent": "claude-code", "tmux_name": "pane" });
        plugin("report_status", report)
    };
    let ids: Vec<_> =
        (0..12).map(|number| boss.send_task("pane", &format!("job {number}"))).collect();
    let mut stream = user.agent.try_stream("/events/pane").unwrap();
    assert_eq!(report("idle")["inbox_count"], 12);
    boss.tool("send_message", json!({ "alias": "pane", "message": "two\nlines" })).ok();

    let (mut shown, mut told) = (Vec::new(), None);
    while shown.len() < ids.len() || told.is_none() {
        let event = next_event(&mut stream);
        if event["type"] == "new_task" {
            for message in
                list(&plugin("get_inbox", json!({ "alias": "pane", "limit": 5 }))["messages"])
            {
                shown.extend((message["type"] == "task").then(|| text(&message["id"])));
                plugin("ack_inbox", json!({ "alias": "pane", "message_id": message["id"] }));
            }
        } else if event["type"] == "new_message" {
            told = Some(text(&event["message"]));
            plugin("ack_inbox", json!({ "alias": "pane", "message_id": event["message_id"] }));
        }
    }
    assert_eq!((&shown, told.as_deref()), (&ids, Some("two\nlines")));

    report("working");
    plugin(
        "send_reply",
        json!({ "alias": "boss", "text": "new", "in_reply_to": ids[0], "from_session": "pane" }),
    );
    plugin("report_completion", json!({ "alias": "pane", "task": ids[1], "result": "old" }));
    assert_eq!([0, 1].map(|at| boss.task(&ids[at])["result"].take()), ["new", "old"]);
}

#[test]
fn the_sdk_reads_plain_json_and_is_told_that_its_reply_tool_does_not_exist() {
    let Team { hub: _hub, boss, worker, .. } = Team::start();
    let sdk = |tool, arguments: Value| call(&worker, "*/*", tool, arguments);
    let registration =
        json!({ "resume_id": "sdk-worker", "alias": "worker", "status": "idle", "agent": "sdk" });
    tool_result(&sdk("report_status", registration));
    let mut stream = worker.try_stream("/events/worker").unwrap();
    let id = boss.send_task("worker", "echo this");
    while next_event(&mut stream)["type"] != "new_task" {}
    let page = tool_result(&sdk("get_inbox", json!({ "alias": "worker", "limit": 10 })));
    assert_includes(&page["messages"], json!([{ "id": id, "content": "echo this" }]));
    tool_result(&sdk("ack_inbox", json!({ "alias": "worker", "message_id": id })));
    assert_eq!(boss.task(&id)["status"], "acked");

    let refusal = sdk("reply", json!({ "task_id": id, "text": "echo this" }));
    assert_includes(
        &serde_json::from_str(&refusal).unwrap(),
        json!({ "id": REQUEST_ID, "error": { "code": -32602 } }),
    );
}

#[test]
fn the_old_stop_command_reports_its_node_offline() {
    let Team { hub: _hub, user, boss, worker } = Team::start();
    drop(AgentNode::start(&worker, &user.network));
    initialize(&worker, "application/json");
    let report = json!({ "resume_id": "sdk-n_0a1b2c3d", "alias": "worker", "status": "offline" });
    tool_result(&call(&worker, "application/json", "report_status", report));
    assert_includes(
        &boss.tool("get_session_status", json!({ "alias": "worker" })).ok()["session"],
        json!({ "status": "offline", "agent": "agent-node:claude" }),
    );
}
