//! Long texts and files are stored once, counted, backed up, and go with the last row that has them.

use super::*;

const BRIEFLY: &str = "0.00001";

#[test]
fn a_text_is_stored_once_however_many_rows_show_it() {
    let (hub, user, boss, worker) = team("");
    let agents = (0..50).map(
        |n| json!({ "alias": format!("a{n}"), "resume_id": format!("a{n}"), "status": "idle" }),
    );
    call_many(&user.agent, "report_status", agents);
    let (task, answer, news) = (prose(100_000), prose(50_000), prose(20_000));
    let id = boss.send_task("a1", &task);
    boss.tool("reassign_task", json!({ "task_id": id, "new_alias": "worker" })).ok();
    worker
        .tool("report_completion", json!({ "alias": "worker", "task": task, "result": answer }))
        .ok();
    assert_eq!(boss.tool("broadcast", json!({ "message": news })).ok()["recipients"], 51);

    let once = task.len() + answer.len() + news.len();
    let in_chunks = "SELECT sum(length(data)) FROM blob_chunks";
    // PostgreSQL has a byte more for each chunk.
    assert!((0..100).contains(&(hub.number(in_chunks) - once as i64)));
    assert_eq!(stored_bytes(&hub, &boss), once);
    assert_eq!(count(&hub, "inbox WHERE length(content) > 512"), 0);
}

#[test]
fn retention_takes_texts_and_files_with_their_last_row_and_unused_uploads_by_age() {
    let (mut hub, _, boss, worker) = team("");
    let [shared, of_closed, _unused] =
        ["shared", "closed", "unused"].map(|name| boss.upload(name, noise(300_000)));
    let send = |files: Value| {
        let task = json!({ "alias": "worker", "task": prose(9_000), "files": files });
        text(&boss.tool("send_task", task).ok()["task_id"])
    };
    let (open, closed) = (send(json!([shared])), send(json!([shared, of_closed])));
    worker.reply("boss", &closed, &prose(7_000)).ok();
    boss.ack("boss", &text(&boss.inbox("boss")[0]["id"]));

    hub.setup.config = format!(
        "[retention]\nclosed_tasks_days = {BRIEFLY}\nmessages_days = {BRIEFLY}\n\
         unused_files_days = {BRIEFLY}\ncheck_seconds = 1"
    );
    hub.restart();
    eventually("only the open task's text and file are left", || count(&hub, "blobs") == 2);
    assert_eq!(stored_bytes(&hub, &boss), 300_000 + prose(9_000).len());
    assert_eq!(boss.task(&open)["content"], prose(9_000));
    assert!(worker.download(&shared) == noise(300_000));
    worker.get(&format!("/api/files/{of_closed}")).refused(404, "file_not_found");
}

#[test]
fn a_deleted_network_takes_its_texts_and_files_along() {
    let (hub, user, boss, worker) = team("");
    let files = [boss.upload("sent", noise(3 << 20))];
    boss.upload("unused", "x");
    boss.tool("send_task", json!({ "alias": "worker", "task": prose(9_000), "files": files })).ok();
    let report = json!({ "alias": "worker", "resume_id": "worker", "status": "offline", "output": prose(900) });
    worker.tool("report_status", report).ok();
    user.login.delete(&format!("/api/networks/{}", user.network)).ok();
    let tables = ["files", "blobs", "blob_chunks", "attachments", "network_storage"];
    eventually("all is gone", || tables.iter().all(|table| count(&hub, table) == 0));
}

#[test]
fn a_quota_refuses_new_files_and_sends_but_never_an_answer_nor_another_network() {
    let (hub, _, boss, worker) = team("[limits]\nstored_bytes_per_network = 100000");
    let (file, id) = (boss.upload("a", noise(90_000)), boss.send_task("worker", "t"));
    boss.try_upload("b", noise(10_001)).refused(409, "storage_quota_exceeded");
    let long = json!({ "alias": "worker", "task": "x".repeat(10_001) });
    boss.post("/api/task", long.clone()).refused(409, "storage_quota_exceeded");
    hub.register("bob").agent.upload("a", noise(100_000));
    worker.reply("boss", &id, &"x".repeat(20_000)).ok();
    assert_eq!(stored_bytes(&hub, &boss), 110_000);
    assert_eq!(boss.get("/api/stats").ok()["storage"]["quota_bytes"], 100_000);

    boss.delete(&format!("/api/files/{file}")).ok();
    boss.post("/api/task", long).ok();
}

#[test]
fn sqlite_a_backup_holds_texts_and_files() {
    let (mut hub, _, boss, _) = team("");
    let (file, id) = (boss.upload("a", noise(1 << 20)), boss.send_task("worker", &prose(90_000)));
    let run = |home: &std::path::Path, action| {
        let output = anet(home).args(["hub", action, "copy.db"]).output().unwrap();
        assert!(output.status.success(), "{output:?}");
    };
    run(hub.home.path(), "backup");
    boss.delete(&format!("/api/files/{file}")).ok();
    hub.stop();
    run(hub.home.path(), "restore");
    hub.start_again();
    assert!(boss.download(&file) == noise(1 << 20) && boss.task(&id)["content"] == prose(90_000));
}
