//! Encryption at rest.

use super::helpers::*;
use crate::support::*;

const KEY: &str = "COMMHUB_ENCRYPTION_KEY";
const PREVIOUS_KEY: &str = "COMMHUB_PREVIOUS_ENCRYPTION_KEY";
const SECRET: &str = "机密-marker";

fn with_keys(keys: &[(&str, &str)]) -> Setup {
    let setup = Setup::default().env("RUST_LOG", "debug");
    keys.iter().fold(setup, |setup, (name, digit)| setup.env(name, &digit.repeat(64)))
}

/// Puts the marker into every kind of task, message, result and status text.
fn write_secrets(user: &User) {
    let call = |tool: &str, arguments: Value| user.agent.tool(tool, arguments).ok();
    let send = |task: &str| {
        let task = json!({ "alias": "worker", "from_session": "boss", "task": task, "context": SECRET, "thread_id": SECRET });
        call("send_task", task)["task_id"].take()
    };
    let long = SECRET.repeat(1000);
    let (answered, cancelled) = (send(&long), send(&format!("{SECRET} cancelled")));
    send(&format!("{SECRET} matched by its text"));
    for output in [&long, SECRET] {
        let report = json!({
            "alias": "worker", "resume_id": "worker", "status": "working",
            "task": format!("{SECRET} matched"), "output": output,
        });
        call("report_status", report);
    }
    call("ask_sender", json!({ "task_id": answered, "question": SECRET, "timeout_seconds": 0 }));
    call("answer_question", json!({ "task_id": answered, "text": SECRET }));
    call("send_reply", json!({ "alias": "boss", "in_reply_to": answered, "text": SECRET }));
    call("cancel_task", json!({ "task_id": cancelled, "reason": SECRET }));
    for late in [&long, &format!("{SECRET} again")] {
        let reply = json!({ "alias": "boss", "in_reply_to": cancelled, "text": late });
        assert_eq!(user.agent.tool("send_reply", reply).json["kept"], true);
    }
    call("retry_task", json!({ "task_id": cancelled }));
    call(
        "send_message",
        json!({ "alias": "worker", "message": SECRET, "idempotency_key": SECRET }),
    );
    call("broadcast", json!({ "message": SECRET }));
    let file = user.agent.upload(SECRET, SECRET.repeat(50_000));
    call("send_message", json!({ "alias": "worker", "message": "see the file", "files": [file] }));
    let done = json!({ "alias": "other", "task": SECRET, "result": long, "artifacts": [SECRET] });
    call("report_completion", done);
    assert_eq!(user.agent.get("/api/tasks?status=running").ok()["count"], 1);

    // Deleted text lingers in free pages.
    let network = user.create_network("brief");
    user.login.post("/api/task", json!({ "alias": "a", "task": long, "network_id": network })).ok();
    user.login.delete(&format!("/api/networks/{network}")).ok();
}

fn read_secrets(user: &User) -> Vec<Value> {
    let routes = ["tasks", "task_events", "messages", "completions", "status", "files"];
    let mut answers = Vec::from(routes.map(|route| user.agent.get(&format!("/api/{route}")).ok()));
    let file = user.agent.download(&text(&answers[5]["files"][0]["file_id"]));
    answers.extend([
        user.agent.get(&format!("/api/tasks?thread_id={SECRET}")).ok(),
        user.agent.inbox("worker"),
        json!(String::from_utf8(file).unwrap()),
    ]);
    assert!(answers.iter().all(|answer| answer.to_string().contains(SECRET)));
    answers
}

#[track_caller]
fn assert_no_clear_text(hub: &TestHub) {
    assert_eq!(files_holding(hub.home.path(), SECRET), [""; 0].map(std::path::PathBuf::from));
    assert!(!hub.stores(SECRET.as_bytes()));
}

fn start_with(hub: &mut TestHub, keys: &[(&str, &str)]) {
    hub.setup = with_keys(keys);
    hub.start_again();
}

#[test]
fn with_a_key_no_text_reaches_a_file_and_everything_still_reads() {
    let hub = with_keys(&[(KEY, "a")]).start();
    let ann = hub.register("ann");
    write_secrets(&ann);
    read_secrets(&ann);
    assert_no_clear_text(&hub);
    assert!(files_holding(hub.home.path(), &"a".repeat(64)).is_empty());
}

#[test]
fn switching_on_after_a_crash_leaves_no_clear_text_in_any_file() {
    let mut hub = TestHub::start();
    let ann = hub.register("ann");
    write_secrets(&ann);
    let before = read_secrets(&ann);
    hub.kill();
    assert!(hub.stores(SECRET.as_bytes()));

    start_with(&mut hub, &[(KEY, "a")]);
    assert_no_clear_text(&hub);
    assert_eq!(read_secrets(&ann), before);
    assert_eq!(audit(&hub.global(), "")[0]["action"], "enable_encryption");
    assert_eq!(hub.global().get("/api/audit-log/verify").ok()["valid"], true);
}

#[test]
fn a_missing_wrong_or_malformed_key_stops_the_start_and_harms_nothing() {
    let mut hub = with_keys(&[(KEY, "a")]).start();
    let ann = hub.register("ann");
    write_secrets(&ann);
    let before = read_secrets(&ann);
    hub.stop();
    for (keys, words) in [
        (&[][..], "the database is encrypted; set COMMHUB_ENCRYPTION_KEY"),
        (&[(KEY, "b")], "is not the one that this database was encrypted with"),
        (&[(KEY, "b"), (PREVIOUS_KEY, "c")], "is not the one"),
        (&[(KEY, "z")], "COMMHUB_ENCRYPTION_KEY must hold 64 hex digits"),
    ] {
        hub.setup = with_keys(keys);
        let said = failed_start(&hub.whole_setup(), hub.home.path());
        assert!(said.contains(words) && !said.contains("zzzz") && !said.contains("bbbb"), "{said}");
    }

    std::fs::write(hub.home.path().join("text.key"), "A".repeat(64) + "\n").unwrap();
    hub.setup = Setup::default().config("encryption_key_file = \"text.key\"");
    hub.start_again();
    assert_eq!(read_secrets(&ann), before);
}

#[test]
fn a_rotated_key_opens_nothing_any_more_and_encryption_can_be_switched_off() {
    let mut hub = with_keys(&[(KEY, "a")]).start();
    let ann = hub.register("ann");
    write_secrets(&ann);
    let before = read_secrets(&ann);
    hub.stop();
    let in_hex = if hub.postgres.is_some() { "encode(task, 'hex')" } else { "hex(task)" };
    let old = hex::decode(&hub.texts(&format!("SELECT {in_hex} FROM sessions"))[0]).unwrap();
    assert!(hub.stores(&old));

    start_with(&mut hub, &[(KEY, "b"), (PREVIOUS_KEY, "a")]);
    // A previous key that was left in the settings does no harm.
    hub.restart();
    assert_eq!(read_secrets(&ann), before);
    hub.stop();
    assert_no_clear_text(&hub);
    assert!(!hub.stores(&old));
    let with_old_key = hub.whole_setup().env(KEY, &"a".repeat(64)).env(PREVIOUS_KEY, "");
    assert!(failed_start(&with_old_key, hub.home.path()).contains("is not the one"));

    start_with(&mut hub, &[(PREVIOUS_KEY, "b")]);
    hub.stop();
    start_with(&mut hub, &[]);
    assert_eq!(read_secrets(&ann), before);
    let actions = column(&audit(&hub.global(), ""), "action");
    assert_eq!(actions[..2], ["disable_encryption", "rotate_encryption_key"]);
}

#[test]
fn altered_cipher_text_is_an_error_and_never_an_answer() {
    let hub = with_keys(&[(KEY, "a")]).start();
    let ann = hub.register("ann");
    write_secrets(&ann);
    hub.change("UPDATE sessions SET task = substr(task, 1, length(task) - 1)");
    ann.agent.get("/api/status").refused(500, "internal");
    assert!(hub.log().contains("stored text does not decrypt"));
    ann.agent.send_task("worker", "the hub goes on");
}
