//! Delivery guarantees, faults and operation.

mod containment;
mod crashes;
mod idempotency;
mod monitoring;
mod pressure;
mod retention;
mod sqlite_backups;
mod sqlite_import;
mod sqlite_recovery;
mod streams;
mod waiting;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use crate::support::*;

const KEY: &str = "1111111111111111111111111111111111111111111111111111111111111111";

fn hub_command(home: &Path, args: &[&str]) -> Command {
    let mut command = anet(home);
    command.arg("hub").args(args);
    command
}

/// Returns what the command printed.
#[track_caller]
fn succeeds(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn fails(command: &mut Command, saying: &str) {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    assert_says(&String::from_utf8_lossy(&output.stderr), saying);
}

#[track_caller]
fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "expected {part:?} in:\n{text}");
}

/// The name and bytes of every file in a folder.
fn contents(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = std::fs::read_dir(folder).unwrap().map(Result::unwrap);
    let read = |path| std::fs::read(path).unwrap_or_default();
    entries.map(|entry| (entry.file_name().into_string().unwrap(), read(entry.path()))).collect()
}

#[track_caller]
fn assert_sound(hub: &TestHub) {
    if hub.postgres.is_none() {
        let check = |row: &rusqlite::Row| row.get::<_, String>(0);
        assert_eq!(hub.sqlite().query_row("PRAGMA integrity_check", [], check).unwrap(), "ok");
        assert!(!hub.sqlite().prepare("PRAGMA foreign_key_check").unwrap().exists([]).unwrap());
    }
    let verdict = hub.global().get("/api/audit-log/verify").ok();
    assert_eq!(verdict["valid"], true, "{verdict}");
}

fn audit_rows(hub: &TestHub, action: &str) -> Vec<Value> {
    let rows = hub.global().get(&format!("/api/audit-log?action={action}&limit=200")).ok();
    rows["logs"].as_array().unwrap().clone()
}

fn all_tasks(client: &Client) -> Vec<Value> {
    let (mut tasks, mut path) = (Vec::new(), "/api/tasks?limit=200".to_owned());
    loop {
        let page = client.get(&path).ok();
        tasks.extend(page["tasks"].as_array().unwrap().clone());
        match page["next_before"].as_i64() {
            Some(before) => path = format!("/api/tasks?limit=200&before={before}"),
            None => return tasks,
        }
    }
}

#[track_caller]
fn send_message(from: &Client, to: &str, message: &str) -> String {
    text(&from.tool("send_message", json!({ "alias": to, "message": message })).ok()["message_id"])
}

fn start_working(worker: &Client, alias: &str, task: &str) {
    let report = json!({ "resume_id": alias, "alias": alias, "status": "working", "task": task });
    worker.tool("report_status", report).ok();
}

/// A stream's socket, of which nothing has been read.
fn raw_stream(hub: &TestHub, client: &Client, alias: &str) -> std::net::TcpStream {
    use std::io::Write;
    let mut socket = std::net::TcpStream::connect(hub.address()).unwrap();
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    let token = client.token.as_ref().unwrap();
    let request = format!("GET /events/{alias}?token={token} HTTP/1.1\r\nHost: localhost\r\n\r\n");
    socket.write_all(request.as_bytes()).unwrap();
    socket
}
