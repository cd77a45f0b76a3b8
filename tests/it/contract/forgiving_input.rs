//! Slips that models and scripts make, which the hub understands or points out.

use super::*;

fn seconds_to_live(task: &Value) -> i64 {
    let time = |key: &str| text(&task[key]).parse::<jiff::civil::DateTime>().unwrap();
    time("expires_at").duration_since(time("delivered_at")).as_secs()
}

#[test]
fn numbers_booleans_and_lists_may_come_as_strings() {
    let Team { hub, user, boss, worker } = Team::start();
    let task = || json!({ "alias": "worker", "task": "60", "ttl_seconds": "60" });
    for sent in [boss.tool("send_task", task()), boss.post("/api/task", task())] {
        let task = boss.task(&text(&sent.ok()["message_id"]));
        assert_eq!((seconds_to_live(&task), &task["content"]), (60, &json!("60")));
    }

    let report = json!({ "alias": "worker", "task": "60", "result": "r", "artifacts": "[\"a\"]", "score": "7.5" });
    worker.tool("report_completion", report).ok();
    assert_includes(
        &boss.get("/api/completions").ok()["completions"],
        json!([{ "artifacts": "[\"a\"]", "score": 7.5 }]),
    );

    hub.global().put(&format!("/api/users/{}", user.id), json!({ "disabled": "true" })).ok();
    assert_eq!(boss.get("/api/status").status, 401);
}

#[test]
fn null_or_empty_means_that_an_optional_argument_is_not_given() {
    let Team { hub: _hub, boss, .. } = Team::start();
    let task = json!({ "alias": "worker", "task": "x", "priority": null, "ttl_seconds": "", "from_session": "" });
    let task = boss.task(&text(&boss.tool("send_task", task).ok()["message_id"]));
    assert_includes(&task, json!({ "priority": "normal", "from_name": "boss" }));
    assert_eq!(seconds_to_live(&task), 3600);
}

#[test]
fn a_misspelt_argument_is_named_in_a_warning() {
    let Team { hub: _hub, boss, .. } = Team::start();
    let refusal = boss.tool("send_task", json!({ "alais": "worker", "task": "x" }));
    assert!(text(&refusal.refused(200, "invalid_input")["warning"]).contains("`alais`"));

    let task = || json!({ "alias": "worker", "task": "x", "prioirty": "high" });
    for sent in [boss.tool("send_task", task()).ok(), boss.post("/api/task", task()).ok()] {
        assert!(text(&sent["warning"]).contains("`prioirty` (did you mean `priority`?)"), "{sent}");
        assert_eq!(boss.task(&text(&sent["message_id"]))["priority"], "normal");
    }
}

#[test]
fn a_filter_on_a_status_that_does_not_exist_says_which_do() {
    let Team { hub: _hub, boss, .. } = Team::start();
    for (answer, hint) in [
        (boss.tool("list_tasks", json!({ "status": "done" })), "`replied`"),
        (boss.get("/api/tasks?status=done"), "`replied`"),
        (boss.tool("get_all_status", json!({ "filter_status": "Idle" })), "`idle`"),
        (boss.tool("broadcast", json!({ "message": "x", "filter_status": "free" })), "`idle`"),
    ] {
        assert!(text(&answer.ok()["warning"]).contains(hint));
    }
    assert_eq!(boss.get("/api/tasks?status=replied").ok().get("warning"), None);
}

#[test]
fn an_answer_that_closes_no_task_says_so() {
    let Team { hub: _hub, boss, worker, .. } = Team::start();
    let id = boss.send_task("worker", "add");
    for answer in [
        worker.tool("send_reply", json!({ "alias": "boss", "text": "3", "task_id": id })),
        worker
            .tool("report_completion", json!({ "alias": "worker", "task": "sum", "result": "3" })),
    ] {
        assert!(text(&answer.ok()["warning"]).starts_with("No task was closed"));
    }
    assert_eq!(worker.reply("boss", &id, "3").ok().get("warning"), None);
}

#[test]
fn a_rest_body_may_have_a_byte_order_mark_and_any_content_type() {
    let Team { hub: _hub, boss, .. } = Team::start();
    let request = boss.request(Method::POST, "/api/task");
    let request = request.header("content-type", "application/x-www-form-urlencoded");
    Answer::to(request.body("\u{feff}{\"alias\":\"worker\",\"task\":\"x\"}\r\n")).ok();
}
