//! Nothing is cut on the way in, and whatever is shown shortened says so.

use super::*;

#[test]
fn a_million_characters_go_through_every_kind_of_text_whole() {
    let (_hub, _, boss, worker) = team("");
    let (task, answer) = (prose(1_000_000), prose(999_999));
    let sent =
        boss.tool("send_task", json!({ "alias": "worker", "task": task, "context": answer }));
    let id = text(&sent.ok()["task_id"]);
    let message = &worker.inbox("worker")[0];
    assert!(message["content"] == task && message["context"] == answer);
    assert!(message.get("shortened").is_none());

    let report = json!({
        "alias": "worker", "resume_id": "worker", "status": "working", "task": task, "output": answer,
    });
    worker.tool("report_status", report).ok();
    assert_eq!(boss.get("/api/tasks?status=running&preview=1").ok()["count"], 1);
    let session = &boss.tool("get_session_status", json!({ "alias": "worker" })).ok()["session"];
    assert!(session["task"] == task && session["output"] == answer);

    let done = worker
        .tool("report_completion", json!({ "alias": "worker", "task": task, "result": answer }));
    assert_eq!(done.ok()["task_id"], id);
    assert!(boss.tool("wait_task", json!({ "task_id": id })).ok()["task"]["result"] == answer);
    assert!(boss.inbox("boss")[0]["content"] == answer);
    let report = &boss.get("/api/completions").ok()["completions"][0];
    assert!(report["task"] == task && report["result"] == answer);
}

#[test]
fn the_body_limit_allows_the_longest_texts_in_their_longest_spelling() {
    let (_hub, _, boss, _) = team("[limits]\ntext_characters = 200000");
    let escaped = "\\ud83d\\ude00".repeat(200_000);
    let body = format!(r#"{{"alias":"worker","task":"{escaped}","context":"{escaped}"}}"#);
    let id = Answer::to(boss.request(Method::POST, "/api/task").body(body)).ok()["task_id"].take();
    assert!(boss.task(&text(&id))["context"] == "😀".repeat(200_000));
}

#[test]
fn one_character_too_many_is_refused_with_the_count_and_a_pointer_to_files() {
    let (hub, _, boss, worker) = team("[limits]\ntext_characters = 20000");
    let (id, long) = (boss.send_task("worker", &"😀".repeat(20_000)), "😀".repeat(20_001));
    for (tool, field) in [
        ("send_task", "task"),
        ("send_task", "context"),
        ("send_message", "message"),
        ("broadcast", "message"),
        ("send_reply", "text"),
        ("report_completion", "result"),
        ("report_status", "output"),
    ] {
        let mut arguments = json!({ "alias": "worker", "task": id, "in_reply_to": id });
        arguments[field] = json!(long);
        let refusal = worker.tool(tool, arguments).refused(200, "invalid_input");
        assert_eq!((&refusal["length"], &refusal["limit"]), (&json!(20_001), &json!(20_000)));
        assert_eq!(refusal["details"]["field"], field);
        assert!(text(&refusal["message"]).contains("/api/files"));
    }
    assert_eq!(boss.task(&id)["status"], "delivered");
    assert_eq!(hub.anonymous().get("/health").ok()["limits"]["text_characters"], 20_000);
    let tools = boss.rpc("tools/list", json!({})).body;
    assert!(tools.contains(r#""maxLength":20000"#) && !tools.contains(r#""maxLength":1000000"#));
    assert!(tools.len() < 28_000, "a model reads {} bytes of tools on every turn", tools.len());
}

#[test]
fn whatever_is_shown_shortened_says_so_with_its_length() {
    let (_hub, user, boss, worker) = team("");
    let (long, mut stream) = (prose(30_000), worker.listen("worker"));
    let mut feed = user.login.try_stream("/api/events?types=task,presence").unwrap();
    let check = |row: &Value, field: &str| {
        let shown = text(&row[field]);
        let mark = json!({ "length": 30_000, "next_offset": shown.chars().count() });
        assert_eq!(row["shortened"][field], mark, "{row}");
        assert!(long.starts_with(&shown) && !shown.is_empty());
    };

    let id = boss.send_task("worker", &long);
    check(&feed.event_of("task")["task"], "summary");
    let report =
        json!({ "alias": "worker", "resume_id": "worker", "status": "idle", "output": long });
    worker.tool("report_status", report).ok();
    let mut sessions = std::iter::repeat_with(|| feed.event_of("presence")["session"].take());
    check(&sessions.find(|session| !session["output"].is_null()).unwrap(), "output");
    boss.tool("broadcast", json!({ "message": long })).ok();
    check(&stream.event_of("broadcast"), "message");
    worker.reply("boss", &id, &long).ok();
    worker
        .tool("report_completion", json!({ "alias": "worker", "task": "t", "result": long }))
        .ok();

    check(&boss.get("/api/task_events").ok()["events"][0], "detail");
    for (route, rows, field) in [
        ("tasks", "tasks", "content"),
        ("tasks", "tasks", "result"),
        ("status", "sessions", "output"),
        ("messages", "messages", "content"),
        ("completions", "completions", "result"),
    ] {
        check(&boss.get(&format!("/api/{route}?preview=300")).ok()[rows][0], field);
    }
}

#[test]
fn a_long_message_is_announced_whole_and_in_order_live_and_on_reconnecting() {
    let (_hub, _, boss, worker) = team("");
    let messages = ["first".to_owned(), prose(300_000), prose(5_000), "last".to_owned()];
    let live = worker.listen("worker");
    for message in &messages {
        boss.tool("send_message", json!({ "alias": "worker", "message": message })).ok();
    }
    for mut stream in [live, worker.listen("worker")] {
        assert!(messages.iter().all(|message| stream.event()["message"] == *message));
    }
}

#[test]
fn zero_for_an_optional_number_means_its_default_where_it_has_no_meaning() {
    let (_hub, _, boss, worker) = team("");
    let send = json!({ "alias": "worker", "task": "t", "ttl_seconds": 0, "max_attempts": "0" });
    let task = boss.task(&text(&boss.tool("send_task", send).ok()["task_id"]));
    assert_eq!(task["max_attempts"], 1);
    assert!(text(&task["expires_at"]) > text(&task["created_at"]));
    let zeros = json!({ "alias": "worker", "limit": 0, "before": 0.0, "timeout_seconds": 0 });
    for (tool, rows) in
        [("list_tasks", "tasks"), ("get_inbox", "messages"), ("wait_inbox", "messages")]
    {
        assert_eq!(column(&worker.tool(tool, zeros.clone()).ok()[rows], "content"), ["t"]);
    }
    assert_eq!(boss.get("/api/tasks?before=0&limit=0&preview=0").ok()["count"], 1);
    boss.get("/api/charts?buckets=0").ok();
    boss.tool("list_tasks", json!({ "limit": -1 })).refused(200, "invalid_input");
}
