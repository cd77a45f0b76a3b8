//! What each tool answers, and what it puts on the stream.

use super::rows::{self, assert_row, assert_rows, counts};
use super::*;

#[test]
fn every_tool_is_listed_with_a_description_and_honest_annotations() {
    let team = Team::start();
    let listing = team.boss.rpc("tools/list", json!({})).json["result"]["tools"].take();
    let names = |read_only: bool| {
        let tools = list(&listing).iter();
        let tools = tools.filter(|tool| tool["annotations"]["readOnlyHint"] == read_only);
        let mut names: Vec<_> = tools.map(|tool| text(&tool["name"])).collect();
        names.sort();
        names.join(" ")
    };
    assert_eq!(
        names(true),
        "get_all_status get_completions get_inbox get_session_status get_task list_tasks \
         read_text wait_inbox wait_task"
    );
    assert_eq!(
        names(false),
        "ack_inbox answer_question ask_sender broadcast cancel_task claim_task reassign_task \
         report_completion report_status retry_task send_ack send_message send_reply send_task"
    );
    // A model reads all of it on every turn.
    assert!(listing.to_string().len() < 28_000, "{} bytes", listing.to_string().len());
    for tool in list(&listing) {
        assert!(text(&tool["description"]).len() > 40, "{tool}");
        let schema = &tool["inputSchema"];
        for name in list(&schema["required"]).iter().map(text).filter(|name| name != "status") {
            assert!(schema["properties"][&name]["description"].is_string(), "{name} in {tool}");
        }
    }
}

#[test]
fn the_instructions_say_who_the_caller_is() {
    let Team { hub: _hub, user, worker, .. } = Team::start();
    let instructions =
        |client: &Client| text(&client.rpc("initialize", json!({})).json["result"]["instructions"]);
    assert!(instructions(&user.login).starts_with("This token can only read."));
    assert!(instructions(&user.agent).contains("choose one"));
    assert!(instructions(&worker).starts_with("Your alias is \"worker\"."));
}

#[test]
fn sending_tools_answer_and_announce_as_promised() {
    let Team { hub: _hub, user, boss, worker } = Team::start();
    let (mut boss_hears, mut worker_hears) = (boss.listen("boss"), worker.listen("worker"));

    let task = json!({ "alias": "worker", "task": "add", "priority": "high", "context": "1, 2" });
    let sent = boss.tool("send_task", task).ok();
    let id = text(&sent["message_id"]);
    assert_eq!((id.len(), &sent["session_status"]), (36, &json!("idle")));
    assert_includes(
        &worker_hears.event(),
        json!({ "type": "new_task", "inbox_count": 1, "priority": "high", "from": "boss" }),
    );

    let told = user.agent.tool("send_message", json!({ "alias": "worker", "message": "hi" })).ok();
    assert_eq!(told["session_status"], "idle");
    assert_includes(
        &worker_hears.event(),
        json!({ "type": "new_message", "message": "hi", "from": "hub", "message_id": told["message_id"] }),
    );

    let long = "x".repeat(300);
    let spread = boss.tool("broadcast", json!({ "message": long })).ok();
    assert_eq!(spread["recipients"], 1);
    assert_includes(
        &worker_hears.event(),
        json!({ "type": "broadcast", "inbox_count": 3, "message": long[..200] }),
    );

    let inbox = worker.inbox("worker");
    assert_rows(&inbox, rows::INBOX_MESSAGE);
    assert_includes(
        &inbox,
        json!([
            { "id": id, "type": "task", "priority": "high", "content": "add", "context": "1, 2",
              "from_session": "boss", "network_id": user.network },
            { "id": told["message_id"], "type": "message", "priority": "normal", "context": null },
            { "id": spread["message_ids"][0], "type": "broadcast", "content": long },
        ]),
    );

    let replied = worker.reply("boss", &id, "3").ok();
    assert_eq!(replied["session_status"], "idle");
    assert_includes(
        &boss_hears.event(),
        json!({ "type": "new_reply", "from": "worker", "message_id": replied["message_id"],
                "in_reply_to": id, "status": "replied" }),
    );
    worker.tool("send_reply", json!({ "alias": "boss", "text": "and more" })).ok();
    assert_eq!(boss_hears.event().get("in_reply_to"), None);

    let unheard_of = boss.tool("send_task", json!({ "alias": "nobody", "task": "x" })).ok();
    assert_eq!(unheard_of["session_status"], "unknown");
}

#[test]
fn steering_tools_answer_and_refuse_in_the_promised_words() {
    let Team { hub: _hub, user, boss, worker } = Team::start();
    let id = boss.send_task("worker", "add");
    let of_task = || json!({ "task_id": id });
    let refusal = |tool, arguments| boss.tool(tool, arguments).json;

    for tool in ["get_task", "retry_task", "reassign_task"] {
        let missing = json!({ "task_id": "missing", "new_alias": "other" });
        assert_includes(&refusal(tool, missing), json!({ "ok": false, "error": "task not found" }));
    }
    let not_mine = refusal("ack_inbox", json!({ "alias": "boss", "message_id": id }));
    assert_eq!(not_mine["error"], "message not found or not yours");
    assert_eq!(
        refusal("retry_task", of_task())["error"],
        "task status is delivered, not retryable"
    );

    assert_includes(
        &worker.tool("send_ack", of_task()).ok(),
        json!({ "task_id": id, "updated": 1 }),
    );
    assert_includes(&worker.tool("send_ack", of_task()).json, json!({ "ok": false, "updated": 0 }));
    assert_eq!(column(&worker.inbox("worker"), "id"), [json!(id)]);

    let cancelled = boss.tool("cancel_task", of_task()).ok();
    assert_includes(&cancelled, json!({ "task_id": id, "cancelled": true }));
    assert_eq!(boss.task(&id)["result"], "cancelled by boss");
    assert_includes(&refusal("cancel_task", of_task()), json!({ "ok": false, "cancelled": false }));
    let move_on = || json!({ "task_id": id, "new_alias": "other" });
    assert_eq!(refusal("reassign_task", move_on())["error"], "task is terminal (cancelled)");

    let retried = boss.tool("retry_task", of_task()).ok();
    assert_includes(&retried, json!({ "task_id": id, "retried_to": "worker" }));
    assert_includes(&boss.task(&id), json!({ "result": null, "completed_at": null }));
    assert_includes(
        &boss.tool("reassign_task", move_on()).ok(),
        json!({ "task_id": id, "reassigned_from": "worker", "reassigned_to": "other" }),
    );

    assert_includes(
        &user.login.get(&format!("/api/task_events?task_id={id}")).ok()["events"],
        json!([
            { "from_status": "delivered", "to_status": "delivered", "detail": "reassign: worker → other" },
            { "from_status": "cancelled", "to_status": "delivered", "detail": "retry" },
            { "to_status": "cancelled", "actor": "boss", "detail": null },
            { "from_status": "delivered", "to_status": "acked", "actor": "worker", "detail": null },
            { "from_status": null, "to_status": "delivered", "actor": "boss", "detail": "→ worker" },
        ]),
    );
}

#[test]
fn reading_tools_give_whole_rows_and_honour_their_filters() {
    let Team { hub: _hub, boss, worker, .. } = Team::start();
    let (done, open) = (boss.send_task("worker", "first"), boss.send_task("worker", "second"));
    let back = worker.send_task("boss", "third");
    let report = json!({ "alias": "worker", "task": "first", "result": "r".repeat(5000),
                         "artifacts": ["a.txt"], "score": 9, "duration_minutes": 1.5 });
    let filed = worker.tool("report_completion", report).ok();

    let task = boss.task(&done);
    assert_row(&task, rows::TASK);
    assert_includes(
        &task,
        json!({ "status": "replied", "result": "r".repeat(5000), "requires_response": "reply",
                "scope": "single" }),
    );

    let listed = boss.tool("list_tasks", json!({ "limit": 2 })).ok();
    assert_rows(&listed["tasks"], rows::TASK_SUMMARY);
    assert_includes(
        &listed,
        json!({ "count": 2, "tasks": [{ "task_id": back }, { "task_id": open }] }),
    );
    assert_eq!(counts(&listed["stats"]), ["delivered=2", "replied=1"]);
    for (filter, id) in [
        (json!({ "alias": "boss" }), &back),
        (json!({ "from_name": "worker" }), &back),
        (json!({ "status": "replied" }), &done),
    ] {
        assert_includes(&boss.tool("list_tasks", filter).ok()["tasks"], json!([{ "task_id": id }]));
    }

    let completion = json!([{ "id": filed["completion_id"], "session_name": "worker", "task": "first",
        "result": "r".repeat(5000), "artifacts": "[\"a.txt\"]", "score": 9, "duration_minutes": 1.5 }]);
    let completions = |filter| boss.tool("get_completions", filter).ok()["completions"].take();
    assert_rows(&completions(json!({})), rows::COMPLETION);
    assert_includes(&completions(json!({ "alias": "worker" })), completion.clone());
    assert_eq!(completions(json!({ "alias": "boss" })), json!([]));
    assert_eq!(completions(json!({ "since": "2999-01-01" })), json!([]));

    let status = boss.tool("get_session_status", json!({ "alias": "worker" })).ok();
    assert_row(&status["session"], rows::SESSION);
    assert_includes(
        &status,
        json!({ "session": { "status": "idle", "task": null, "progress": 0 }, "inbox_pending": 1,
                "recent_completions": completion }),
    );
    assert_includes(
        &boss.tool("get_session_status", json!({ "alias": "nobody" })).ok(),
        json!({ "session": null, "inbox_pending": 0, "recent_completions": [] }),
    );
}

#[test]
fn any_text_comes_back_as_it_was_sent() {
    let Team { hub: _hub, boss, worker, .. } = Team::start();
    let content = "a\0b '\"; %_\\ \r\n\ndata: {} <b> 你好 🌍 \u{2028}\u{feff}";
    let id = boss.send_task("worker", content);
    assert_eq!(worker.inbox("worker")[0]["content"], content);
    let report =
        json!({ "resume_id": "worker", "alias": "worker", "status": "working", "task": content });
    worker.tool("report_status", report).ok();
    assert_eq!(boss.task(&id)["status"], "running");
    worker.reply("boss", &id, content).ok();
    assert_includes(&boss.task(&id), json!({ "content": content, "result": content }));
}
