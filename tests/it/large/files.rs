//! Files: up, down, and attached to every kind of send.

use std::io::{Cursor, Write};

use super::*;

#[test]
fn a_file_comes_back_byte_for_byte_as_a_download_that_no_browser_runs() {
    let (_hub, _, boss, worker) = team("");
    for size in [0, 1, 256 << 10, (3 << 20) + 17] {
        let bytes = noise(size);
        // Of unknown length, so it goes in chunks.
        let body = reqwest::blocking::Body::new(Cursor::new(bytes.clone()));
        let file = boss.remote(2).try_upload("a.bin", body).ok();
        assert_eq!(file["size"], size);
        assert!(worker.download(&text(&file["file_id"])) == bytes);
    }
    let page = boss.try_upload("报告 \"x\";.html", "abc").ok();
    assert_eq!(page["sha256"], "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    let answer = worker.get(&format!("/api/files/{}", text(&page["file_id"])));
    for (header, value) in [
        ("content-type", "application/octet-stream"),
        ("content-length", "3"),
        ("x-content-type-options", "nosniff"),
        ("content-security-policy", "default-src 'none'; sandbox"),
        (
            "content-disposition",
            "attachment; filename=\"__ _x__.html\"; filename*=UTF-8''%E6%8A%A5%E5%91%8A%20%22x%22%3B.html",
        ),
    ] {
        assert_eq!(answer.header(header), value);
    }
}

#[test]
fn a_bad_upload_is_refused_with_its_cause_and_stores_nothing() {
    let (hub, _, boss, _) = team("[limits]\nfile_bytes = 600000");
    for name in ["", "..", "a/b", "..\\b", "a\nb", "\u{1b}[2J", &"x".repeat(256)] {
        let refusal = boss.try_upload(name, "x").refused(400, "invalid_input");
        assert_eq!(refusal["details"]["field"], "name");
    }
    let form = boss.with_header("content-type", "multipart/form-data; boundary=x");
    assert!(form.try_upload("a", "x").body.contains("--data-binary"));
    let undeclared = reqwest::blocking::Body::new(Cursor::new(noise(600_001)));
    for body in [noise(600_001).into(), undeclared] {
        assert_eq!(boss.try_upload("a", body).refused(413, "file_too_large")["limit"], 600_000);
    }
    eventually("its chunks are gone", || count(&hub, "files") + count(&hub, "blobs") == 0);
    boss.upload("a", noise(600_000));
}

#[test]
fn an_upload_that_breaks_off_leaves_nothing_whether_the_client_or_the_hub_dies() {
    let (mut hub, _, boss, _) = team("");
    for hub_dies in [false, true] {
        let mut socket = std::net::TcpStream::connect(hub.address()).unwrap();
        let path = format!("/api/files?name=a&token={}", boss.token.as_ref().unwrap());
        write!(
            socket,
            "POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000000\r\n\r\n"
        )
        .unwrap();
        socket.write_all(&noise(1 << 20)).unwrap();
        eventually("some of it is stored", || count(&hub, "blob_chunks") > 1);
        assert_eq!(boss.get("/api/files").ok()["count"], 0);
        if hub_dies {
            hub.kill();
            hub.start_again();
        }
        drop(socket);
        eventually("nothing is left", || count(&hub, "files") + count(&hub, "blob_chunks") == 0);
        assert_eq!(stored_bytes(&hub, &boss), 0);
    }
}

#[test]
fn every_send_and_answer_carries_files_to_every_row_that_shows_it() {
    let (_hub, _, boss, worker) = team("");
    let listed = |name: &str| {
        let file = boss.try_upload(name, name.to_owned()).ok();
        let row = ["file_id", "name", "size", "sha256"].map(|key| (key, file[key].clone()));
        (json!([file["file_id"]]), json!([row.into_iter().collect::<Value>()]))
    };
    let ((input, inputs), (output, outputs)) = (listed("in.png"), listed("out.txt"));
    let mut stream = worker.listen("worker");
    let send = json!({ "alias": "worker", "task": "t", "message": "m", "files": input });
    let id = text(&boss.post("/api/task", send.clone()).ok()["task_id"]);
    boss.tool("send_message", send.clone()).ok();
    boss.tool("broadcast", send.clone()).ok();
    assert_eq!(stream.event_of("new_message")["files"], inputs);
    assert_eq!(
        column(&worker.inbox("worker"), "files"),
        [inputs.clone(), inputs.clone(), inputs.clone()]
    );

    let failed = json!({ "alias": "boss", "in_reply_to": id, "text": "no", "status": "failed", "files": output });
    worker.tool("send_reply", failed).ok();
    assert_eq!(boss.inbox("boss")[0]["files"], outputs);
    assert_eq!(boss.task(&id)["result_files"], outputs);
    boss.tool("retry_task", json!({ "task_id": id })).ok();
    assert!(boss.task(&id).get("result_files").is_none());
    assert_eq!(worker.inbox("worker")[2]["files"], inputs);

    let done = json!({ "alias": "worker", "task": id, "result": "r", "files": output });
    worker.tool("report_completion", done).ok();
    let task = &boss.tool("list_tasks", json!({})).ok()["tasks"][0];
    assert_eq!((&task["files"], &task["result_files"]), (&inputs, &outputs));
    assert_eq!(boss.get("/api/completions").ok()["completions"][0]["files"], outputs);
    assert_eq!(boss.get("/api/messages").ok()["messages"][0]["files"], outputs);
    boss.delete(&format!("/api/files/{}", text(&input[0]))).refused(409, "file_in_use");
}

#[test]
fn a_send_with_a_file_that_is_not_in_its_network_sends_nothing() {
    let (hub, user, boss, worker) = team("");
    let foreign = hub.register("bob").agent.upload("a", "a");
    let network =
        text(&user.login.post("/api/networks", json!({ "name": "b" })).ok()["network_id"]);
    let own_elsewhere = user.node_in(&network, "boss").upload("a", "a");
    for file in [foreign, own_elsewhere, "file_0".to_owned()] {
        let send =
            json!({ "alias": "worker", "task": "t", "files": [file], "network_id": user.network });
        let refusal = user.login.post("/api/task", send).refused(404, "file_not_found");
        assert!(text(&refusal["message"]).contains(&file));
        boss.get(&format!("/api/files/{file}")).refused(404, "file_not_found");
    }
    assert_eq!(worker.inbox("worker"), json!([]));
}

#[test]
fn a_repeated_send_is_the_same_if_its_files_are_whatever_their_ids() {
    let (_hub, _, boss, _) = team("");
    let send = |content: &str| {
        let files = [boss.upload("a.txt", content)];
        boss.post(
            "/api/task",
            json!({ "alias": "worker", "task": "t", "files": files, "idempotency_key": "k" }),
        )
    };
    assert_eq!(send("one").ok(), send("one").ok());
    send("two").refused(409, "idempotency_conflict");
}

#[test]
fn only_its_uploader_or_an_admin_deletes_a_file_and_both_steps_are_on_record() {
    let (hub, ann, boss, _) = team("");
    let bob = hub.register("bob");
    ann.add_member(&bob, "member");
    let (id, bobs) = (boss.upload("secret-name", "x"), bob.node_in(&ann.network, "helper"));
    bobs.delete(&format!("/api/files/{id}")).refused(403, "permission_denied");
    ann.login.delete(&format!("/api/files/{}", bobs.upload("b", "y"))).ok();
    assert_eq!(column(&bobs.get("/api/files").ok()["files"], "uploaded_by"), ["ann"]);
    let log = ann.login.get("/api/audit-log?limit=20").ok();
    let actions = ["delete_file", "upload_file", "permission_denied"];
    assert_eq!(column(&log["logs"], "action")[..3], actions);
    assert!(!log.to_string().contains("secret-name"));
}
