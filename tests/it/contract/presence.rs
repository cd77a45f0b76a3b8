//! Sessions: what a report keeps, when an agent counts as connected, and when as offline.

use super::rows::counts;
use super::*;

fn session(client: &Client, alias: &str) -> Value {
    client.tool("get_session_status", json!({ "alias": alias })).ok()["session"].take()
}

#[test]
fn a_report_keeps_what_it_leaves_out_and_a_new_resume_id_starts_afresh() {
    let Team { hub: _hub, boss, worker, .. } = Team::start();
    let mut full = json!({
        "resume_id": "worker", "alias": "worker", "status": "blocked", "task": "t", "score": 7.5,
        "progress": 40, "agent": "agent-node:codex", "version": "2", "server": "rack",
        "hostname": "box", "tmux_name": "pane", "project_dir": "/src", "config_path": "/c.json",
        "channels": "[\"server:commhub\"]", "node_id": "n_1", "session_id": "s",
    });
    let mut report = full.clone();
    (report["output"], report["model"]) = ("o".repeat(5000).into(), "m".into());
    boss.send_task("worker", "waiting");
    assert_includes(
        &worker.tool("report_status", report).ok(),
        json!({ "resume_id": "worker", "alias": "worker", "inbox_count": 1 }),
    );

    worker.report("worker", "waiting_input");
    (full["status"], full["output"]) = ("waiting_input".into(), "o".repeat(5000).into());
    full["ip"] = "127.0.0.1".into();
    assert_includes(&session(&boss, "worker"), full);
    assert_includes(
        &boss.get("/api/nodes").ok()["nodes"],
        json!([{ "node_id": "n_1", "node_name": "worker", "runtime": "codex-sdk", "model": "m" }]),
    );

    for filter in [json!({ "filter_server": "rack" }), json!({ "filter_status": "waiting_input" })]
    {
        let found = boss.tool("get_all_status", filter).ok();
        assert_eq!(column(&found["sessions"], "alias"), ["worker"]);
        assert_eq!(counts(&found["summary"]), ["idle=1", "waiting_input=1"]);
    }

    worker
        .tool("report_status", json!({ "resume_id": "new", "alias": "worker", "status": "idle" }))
        .ok();
    assert_includes(
        &boss.get("/api/status").ok()["sessions"],
        json!([{ "resume_id": "new", "task": null }, { "alias": "boss" }]),
    );
}

#[test]
fn an_agent_is_connected_while_it_holds_any_stream_and_keeps_its_status() {
    let Team { hub, boss, worker, .. } = Team::start();
    assert_eq!(session(&boss, "worker")["connected"], false);
    let (first, second) = (worker.listen("worker"), worker.listen("worker"));
    drop(first);
    eventually("one stream is left", || {
        hub.anonymous().get("/health").ok()["sse_connections"] == 1
    });
    assert_includes(
        &boss.get("/api/status").ok()["sessions"],
        json!([{ "alias": "worker", "connected": true }, { "alias": "boss", "connected": false }]),
    );
    drop(second);
    eventually("it is not connected", || session(&boss, "worker")["connected"] == false);
    assert_eq!(session(&boss, "worker")["status"], "idle");
}

#[test]
fn a_silent_session_goes_offline_and_its_next_report_brings_it_back() {
    let hub = TestHub::with_config("[agents]\noffline_after_seconds = 1");
    let worker = hub.register("ada").node("worker");
    eventually("it is offline", || session(&worker, "worker")["status"] == "offline");
    let sent = worker.tool("send_task", json!({ "alias": "worker", "task": "x" })).ok();
    assert_eq!(sent["session_status"], "offline");
    eventually("it is back", || {
        worker.report("worker", "idle");
        session(&worker, "worker")["status"] == "idle"
    });
}
