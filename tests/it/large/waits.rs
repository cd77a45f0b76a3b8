//! A waiting call is never silent.

use std::io::{BufRead, BufReader, Read};

use super::*;

const BRISK: &str = "[agents]\nkeepalive_seconds = 1";
const BOTH: &str = "application/json, text/event-stream";

fn wait_inbox(id: usize) -> Value {
    tool_call(id, "wait_inbox", json!({ "alias": "worker", "timeout_seconds": 300 }))
}

fn open(client: &Client, accept: &str, body: Value) -> BufReader<reqwest::blocking::Response> {
    let request = client.request(Method::POST, "/mcp").header("accept", accept);
    BufReader::new(request.json(&body).send().unwrap().error_for_status().unwrap())
}

fn data(line: &str) -> Option<Value> {
    line.strip_prefix("data: ").map(|json| serde_json::from_str(json).unwrap())
}

#[test]
fn an_event_stream_gets_keep_alives_or_progress_and_then_the_answer() {
    let (_hub, _, boss, worker) = team(BRISK);
    let mut with_token = wait_inbox(2);
    with_token["params"]["_meta"] = json!({ "progressToken": "p" });
    let mut plain = open(&worker, BOTH, wait_inbox(1)).lines().map(Result::unwrap);
    let mut told = open(&worker, BOTH, with_token).lines().filter_map(|line| data(&line.unwrap()));
    for progress in 1..=2 {
        assert_eq!([plain.next().unwrap(), plain.next().unwrap()], [": keepalive", ""]);
        let notice = told.next().unwrap();
        assert_eq!(notice["method"], "notifications/progress");
        assert_eq!(
            (&notice["params"]["progressToken"], &notice["params"]["progress"]),
            (&json!("p"), &json!(progress))
        );
    }
    let id = boss.send_task("worker", "wake up");
    for answer in [plain.find_map(|line| data(&line)), told.last()] {
        assert!(text(&answer.unwrap()["result"]["content"][0]["text"]).contains(&id));
    }
}

#[test]
fn plain_json_and_batches_get_whitespace_and_stay_valid() {
    let (_hub, _, boss, worker) = team(BRISK);
    let id = boss.send_task("other", "t");
    let rest = boss.request(Method::GET, &format!("/api/tasks/{id}/wait?timeout_seconds=300"));
    let batch = json!([tool_call(1, "list_tasks", json!({})), wait_inbox(2)]);
    let answers = [
        BufReader::new(rest.send().unwrap()),
        open(&worker, "application/json", wait_inbox(1)),
        open(&worker, "application/json", batch.clone()),
        open(&worker, BOTH, batch),
    ];
    boss.tool("cancel_task", json!({ "task_id": id })).ok();
    boss.send_task("worker", "wake up");
    let [rest, single, batch, framed] = answers.map(|mut answer| {
        let mut body = String::new();
        answer.read_to_string(&mut body).unwrap();
        body
    });
    let parse = |body: &str| serde_json::from_str::<Value>(body).unwrap();
    assert!(rest.starts_with(' ') && parse(&rest)["task"]["status"] == "cancelled");
    assert!(single.starts_with(' ') && parse(&single)["id"] == 1);
    assert_eq!(column(&parse(&batch), "id"), [1, 2]);
    assert_eq!(column(&framed.lines().find_map(data).unwrap(), "id"), [1, 2]);
}

#[test]
fn a_wait_that_loses_its_token_after_the_headers_ends_with_an_error() {
    let (_hub, user, _, worker) = team(BRISK);
    let token = text(&worker.get("/api/auth/me").ok()["token"]["token_id"]);
    let waiting = open(&worker, BOTH, wait_inbox(7));
    user.login.delete(&format!("/api/auth/tokens/{token}")).ok();
    let answer = waiting.lines().find_map(|line| data(&line.unwrap())).unwrap();
    assert!(answer["id"] == 7 && text(&answer["error"]["message"]).contains("revoked"), "{answer}");
}
