//! What is old goes, in steps; what is open stays.

use super::*;

/// Under a second.
const BRIEFLY: &str = "0.00001";

#[test]
fn old_closed_work_goes_while_open_work_and_by_default_the_audit_log_stay() {
    let (mut hub, _, boss, worker) = team("");
    let (open, running) = (boss.send_task("worker", "open"), boss.send_task("worker", "running"));
    worker.ack("worker", &running);
    start_working(&worker, "worker", &running);
    let keyed = json!({ "alias": "worker", "message": "unacked", "idempotency_key": "k" });
    let unacked = boss.tool("send_message", keyed.clone()).ok()["message_id"].take();
    // More than two steps' worth.
    let child =
        json!({ "alias": "api", "task": "old", "parent_task_id": boss.send_task("api", "root") });
    call_many(&boss, "send_task", std::iter::repeat_n(child.clone(), 450));
    hub.global()
        .post(&format!("/api/tasks/{}/cancel", text(&child["parent_task_id"])), json!({}))
        .ok();
    worker
        .tool("report_completion", json!({ "alias": "worker", "task": "old", "result": "r" }))
        .ok();
    let audit_before = hub.global().get("/api/audit-log/verify").ok();

    hub.restart();
    assert_eq!(all_tasks(&boss).len(), 453);
    // One look, at the start, must do it all.
    std::thread::sleep(std::time::Duration::from_secs(1));
    hub.setup.config = format!(
        "[retention]\nclosed_tasks_days = {BRIEFLY}\nmessages_days = {BRIEFLY}\n\
         idempotency_days = {BRIEFLY}\ncheck_seconds = 3600"
    );
    hub.restart();
    eventually("the key is forgotten", || {
        boss.tool("send_message", keyed.clone()).ok()["message_id"] != unacked
    });

    assert_eq!(column(&json!(all_tasks(&boss)), "task_id"), [&*running, &*open]);
    assert_eq!(boss.get("/api/stats").ok()["tasks"]["total"], 2);
    assert_eq!(boss.get("/api/task_events").ok()["count"], 4);
    assert_eq!(boss.get("/api/completions").ok()["completions"], json!([]));
    assert_eq!(column(&worker.inbox("worker"), "content"), ["open", "unacked", "unacked"]);
    let messages = boss.get("/api/messages?limit=500").ok();
    assert!(column(&messages["messages"], "acked").iter().all(|acked| *acked == false));
    assert_eq!(hub.global().get("/api/audit-log/verify").ok(), audit_before);
    worker.reply("boss", &running, "still possible").ok();
}

#[test]
fn audit_retention_is_on_record_and_leaves_a_chain_that_verifies() {
    let mut hub =
        TestHub::with_config(&format!("[retention]\naudit_days = {BRIEFLY}\ncheck_seconds = 1"));
    hub.register("ann");
    eventually("the old rows are gone", || audit_rows(&hub, "register").is_empty());
    assert!(!audit_rows(&hub, "purge_audit_log").is_empty());
    assert_sound(&hub);

    hub.setup.config.clear();
    hub.restart();
    hub.register("bob");
    assert_sound(&hub);
}
