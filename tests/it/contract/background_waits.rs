//! MCP's tasks extension: waits that go on in the client's background.

use super::*;

const EXTENSION: &str = "io.modelcontextprotocol/tasks";
/// A poll is held for only a second.
const PROMPT: &str = "[agents]\nkeepalive_seconds = 1";

fn ask(client: &Client, path: &str, extensions: Value, method: &str, params: Value) -> Answer {
    let name = params["name"].as_str().or(params["taskId"].as_str()).unwrap_or("none").to_owned();
    let meta = json!({ "io.modelcontextprotocol/protocolVersion": "2026-07-28",
                       "io.modelcontextprotocol/clientCapabilities": { "extensions": extensions } });
    let params = merged(params, json!({ "_meta": meta }));
    client
        .with_header("mcp-protocol-version", "2026-07-28")
        .with_header("mcp-method", method)
        .with_header("mcp-name", &name)
        .post(path, json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }))
}

fn about(client: &Client, method: &str, id: &str) -> Answer {
    ask(client, "/mcp", json!({ EXTENSION: {} }), method, json!({ "taskId": id }))
}

fn call(client: &Client, tool: &str, arguments: Value) -> Value {
    let params = json!({ "name": tool, "arguments": arguments });
    ask(client, "/mcp", json!({ EXTENSION: {} }), "tools/call", params).json["result"].take()
}

/// Returns the id of the MCP task.
#[track_caller]
fn start(client: &Client, tool: &str, arguments: Value) -> String {
    let task = call(client, tool, arguments);
    assert_includes(&task, json!({ "resultType": "task", "status": "working", "ttlMs": null }));
    text(&task["taskId"])
}

fn poll(client: &Client, id: &str) -> Value {
    about(client, "tasks/get", id).json["result"].take()
}

/// The tool's own JSON.
#[track_caller]
fn said(result: &Value) -> Value {
    assert_eq!(result["resultType"], "complete", "{result}");
    serde_json::from_str(&text(&result["content"][0]["text"])).unwrap()
}

#[track_caller]
fn outcome(client: &Client, id: &str) -> Value {
    let task = poll(client, id);
    assert_includes(
        &task,
        json!({ "resultType": "complete", "taskId": id, "status": "completed" }),
    );
    said(&task["result"])
}

#[track_caller]
fn assert_fault(answer: Answer, status: u16, code: i64) {
    let got = (answer.status, answer.json["error"]["code"].as_i64());
    assert_eq!(got, (status, Some(code)), "{}", answer.body);
}

#[test]
fn a_wait_outlasts_its_timeout_and_a_crash_and_completes_as_the_plain_call_would() {
    let (mut hub, _, boss, worker) = team(PROMPT);
    let task = boss.send_task("worker", "work");
    let id = start(&boss, "wait_task", json!({ "task_id": task, "timeout_seconds": 1 }));
    let plain = boss.tool("wait_task", json!({ "task_id": task, "timeout_seconds": 2 }));
    assert_eq!(plain.ok()["timed_out"], true);
    let working = poll(&boss, &id);
    assert_includes(&working, json!({ "status": "working", "pollIntervalMs": 1000 }));
    text(&working["createdAt"]).parse::<jiff::Timestamp>().unwrap();

    hub.kill();
    hub.start_again();
    assert_eq!(poll(&boss, &id), working);
    worker.reply("boss", &task, "done").ok();
    let plain = boss.tool("wait_task", json!({ "task_id": task })).ok();
    assert_eq!(plain["task"]["result"], "done");
    assert_eq!((outcome(&boss, &id), outcome(&boss, &id)), (plain.clone(), plain));
}

#[test]
fn a_held_poll_is_woken_by_its_result_and_let_go_by_a_hub_that_stops() {
    let (mut hub, _, boss, worker) = team("");
    let id = start(&worker, "wait_inbox", json!({ "alias": "worker", "limit": "1" }));
    let keep_polling = |is_last: fn(&Value) -> bool| {
        let (worker, id) = (worker.clone(), id.clone());
        std::thread::spawn(move || std::iter::repeat_with(|| poll(&worker, &id)).find(is_last))
    };

    let polling = keep_polling(|task| task["pollIntervalMs"] != 1000);
    eventually("the poll is held", || metric(&hub, "held_connections") == 1.0);
    hub.stop();
    let last = polling.join().unwrap().unwrap();
    assert_includes(&last, json!({ "status": "working", "pollIntervalMs": 5000 }));

    hub.start_again();
    let polling = keep_polling(|task| task["status"] != "working");
    eventually("the poll is held", || metric(&hub, "held_connections") == 1.0);
    boss.send_task("worker", "first");
    let woken = said(&polling.join().unwrap().unwrap()["result"]);
    assert_includes(&woken, json!({ "messages": [{ "content": "first" }], "timed_out": false }));
    boss.send_task("worker", "beyond the limit");
    assert_eq!(column(&outcome(&worker, &id)["messages"], "content"), ["first"]);
}

#[test]
fn what_is_ready_refused_or_not_meant_to_wait_is_answered_without_a_task() {
    let (_hub, _, boss, worker) = team(PROMPT);
    let task = boss.send_task("worker", "work");
    let wait =
        |client, more| said(&call(client, "wait_task", merged(json!({ "task_id": task }), more)));
    assert_eq!(
        said(&call(&worker, "wait_inbox", json!({ "alias": "worker" })))["timed_out"],
        false
    );
    assert_eq!(said(&call(&boss, "get_task", json!({ "task_id": task })))["ok"], true);
    assert_eq!(wait(&boss, json!({ "timeout_seconds": "0" }))["timed_out"], true);
    assert_eq!(wait(&boss, json!({ "timeout_seconds": 301 }))["code"], "invalid_input");
    assert_eq!(wait(&boss, json!({ "task_id": "none" }))["code"], "task_not_found");
    let warned = wait(&boss, json!({ "timeout_seconds": 1, "timeout": 9 }));
    assert!(text(&warned["warning"]).contains("`timeout`"), "{warned}");
    let as_node = boss.with_header("parent-task-id", &task);
    assert_eq!(wait(&as_node, json!({ "timeout_seconds": 1 }))["timed_out"], true);
}

#[test]
fn a_client_that_does_not_declare_the_extension_gets_no_task() {
    let (_hub, _, _, worker) = team(PROMPT);
    let wait =
        json!({ "name": "wait_inbox", "arguments": { "alias": "worker", "timeout_seconds": 1 } });
    let plain = ask(&worker, "/mcp", json!({ "another": {} }), "tools/call", wait.clone());
    assert_eq!(said(&plain.json["result"])["timed_out"], true);

    let id = start(&worker, "wait_inbox", json!({ "alias": "worker" }));
    for method in ["tasks/get", "tasks/update", "tasks/cancel"] {
        assert_fault(ask(&worker, "/mcp", json!({}), method, json!({ "taskId": id })), 400, -32021);
        assert_fault(worker.rpc(method, json!({ "taskId": id })), 200, -32601);
    }
    let capabilities = json!({ "extensions": { EXTENSION: {} } });
    let meta = json!({ "_meta": { "io.modelcontextprotocol/clientCapabilities": capabilities } });
    assert!(worker.rpc("tools/call", merged(wait, meta)).json["result"]["content"].is_array());
}

#[test]
fn an_id_serves_only_its_own_token_and_only_whole() {
    let (hub, user, boss, worker) = team(PROMPT);
    let task = boss.send_task("worker", "work");
    let id = start(&boss, "wait_task", json!({ "task_id": task }));
    assert_ne!(id, start(&boss, "wait_task", json!({ "task_id": task })));
    worker.reply("boss", &task, "done").ok();

    for method in ["tasks/get", "tasks/update", "tasks/cancel"] {
        for other in [&hub.register(&method[6..]).node("boss"), &user.node("boss"), &hub.global()] {
            assert_fault(about(other, method, &id), 200, -32602);
        }
        for damaged in [&id[..id.len() - 4], &id[4..], &task, "!", &"A".repeat(5000)] {
            assert_fault(about(&boss, method, damaged), 200, -32602);
        }
        assert_fault(ask(&boss, "/mcp", json!({ EXTENSION: {} }), method, json!({})), 200, -32602);
        assert_fault(about(&boss.with_header("mcp-name", "another"), method, &id), 400, -32020);
    }
    assert_eq!(outcome(&boss, &id)["task"]["result"], "done");
}

#[test]
fn each_poll_has_the_rights_of_that_moment() {
    let (hub, user, boss, worker) = team(PROMPT);
    let bob = hub.register("bob");
    user.add_member(&bob, "member");
    let (guest, task) = (bob.node_in(&user.network, "guest"), boss.send_task("worker", "work"));
    let reading = start(&bob.login, "wait_task", json!({ "task_id": task }));
    let claiming = start(&guest, "claim_task", json!({ "alias": "guest" }));

    let member = format!("/api/networks/{}/members/{}", user.network, bob.id);
    user.login.put(&member, json!({ "role": "viewer" })).ok();
    assert_eq!(outcome(&guest, &claiming)["code"], "permission_denied");
    user.login.delete(&member).ok();
    worker.reply("boss", &task, "secret").ok();
    assert_eq!(outcome(&bob.login, &reading)["code"], "task_not_found");
    assert_eq!(poll(&bob.login, &reading)["result"]["isError"], true);
    about(&guest, "tasks/get", &claiming).refused(401, "invalid_token");
}

#[test]
fn an_id_fits_a_header_whatever_the_arguments() {
    let (_hub, user, boss, _) = team(PROMPT);
    let alias = "語".repeat(200);
    let node = user.node(&alias);
    let id = start(&node, "claim_task", json!({ "alias": alias, "worker": alias }));
    assert!(id.len() <= 2048 && id.is_ascii(), "{id}");
    let too_long =
        json!({ "alias": alias, "network_id": "\u{1}".repeat(200), "timeout_seconds": 1 });
    assert_eq!(said(&call(&node, "wait_inbox", too_long))["timed_out"], true);
    boss.send_task(&alias, "work");
    assert_eq!(outcome(&node, &id)["timed_out"], false);
}

#[test]
fn the_result_fits_the_budget() {
    let (_hub, _, boss, worker) = team(PROMPT);
    let task = boss.send_task("worker", "work");
    let id = json!({ "taskId": start(&boss, "wait_task", json!({ "task_id": task })) });
    worker.reply("boss", &task, &"long ".repeat(10_000)).ok();
    let answer = ask(&boss, "/mcp?budget=3000", json!({ EXTENSION: {} }), "tasks/get", id);
    let result = &answer.json["result"]["result"];
    assert!(text(&result["content"][0]["text"]).len() <= 3000);
    assert_eq!(said(result)["task"]["shortened"]["result"]["length"], 50_000);
}

#[test]
fn cancelling_the_wait_leaves_the_task_open() {
    let (_hub, _, boss, _) = team(PROMPT);
    let task = boss.send_task("worker", "work");
    let id = start(&boss, "wait_task", json!({ "task_id": task }));
    for method in ["tasks/update", "tasks/cancel"] {
        assert_eq!(about(&boss, method, &id).json["result"]["resultType"], "complete");
    }
    assert_eq!(boss.task(&task)["status"], "delivered");
}

#[test]
fn a_polled_claim_tells_of_a_task_and_never_takes_one() {
    let (_hub, _, boss, worker) = team(PROMPT);
    let claim = json!({ "alias": "worker", "worker": "one" });
    let id = start(&worker, "claim_task", claim.clone());
    boss.tool("send_message", json!({ "alias": "worker", "message": "no task" })).ok();
    assert_eq!(poll(&worker, &id)["status"], "working");

    let tasks = [boss.send_task("worker", "first"), boss.send_task("worker", "second")];
    for _ in 0..3 {
        let told = outcome(&worker, &id);
        assert_includes(&told, json!({ "task": null, "claim_id": null, "timed_out": false }));
        assert!(text(&told["hint"]).contains("claim_task again"));
    }
    assert!(tasks.iter().all(|task| boss.task(task)["status"] == "delivered"));
    assert_eq!(said(&call(&worker, "claim_task", claim))["task"]["task_id"], tasks[0]);
    let below = json!({ "alias": "worker", "below": [tasks[0]], "timeout_seconds": 1 });
    assert_eq!(said(&call(&worker, "claim_task", below))["timed_out"], true);
}

#[test]
fn a_question_wakes_its_sender_and_the_answer_wakes_its_asker() {
    let (_hub, _, boss, worker) = team(PROMPT);
    let task = boss.send_task("worker", "work");
    let of_task = json!({ "task_id": task });
    let ask = |question: &str| {
        start(&worker, "ask_sender", json!({ "task_id": task, "question": question }))
    };
    let answer = |text| boss.tool("answer_question", json!({ "task_id": task, "text": text })).ok();

    let waiting = start(&boss, "wait_task", of_task.clone());
    let first = ask(&"why? ".repeat(2000));
    assert!(first.len() < 300, "{first}");
    assert_eq!(poll(&worker, &first)["status"], "working");
    for _also_if_an_answer_is_lost in 0..2 {
        assert_eq!(outcome(&boss, &waiting)["task"]["question"], "why? ".repeat(2000));
    }
    assert_eq!(said(&call(&boss, "wait_task", of_task.clone()))["new_question"], true);
    // A sender who leaves the question to someone else can wait on.
    let waiting = start(&boss, "wait_task", of_task);
    assert_eq!(poll(&boss, &waiting)["status"], "working");

    answer("no");
    let second = ask("May I?");
    assert_eq!(outcome(&boss, &waiting)["task"]["question"], "May I?");
    answer("yes");
    assert_eq!(outcome(&worker, &first)["answer"], "no");
    assert_eq!(outcome(&worker, &second)["answer"], "yes");
    let unasked = worker.tool("ask_sender", json!({ "task_id": task, "question_id": 0 }));
    unasked.refused(200, "invalid_input");
}

#[test]
fn polling_shows_the_agent_to_be_there() {
    let (_hub, user, boss, _) = team(&format!("{PROMPT}\noffline_after_seconds = 1"));
    let agent = &user.agent;
    agent.report("desk", "idle");
    let task =
        agent.tool("send_task", json!({ "alias": "worker", "task": "x", "from_session": "desk" }));
    let status = || {
        boss.tool("get_session_status", json!({ "alias": "desk" })).ok()["session"]["status"].take()
    };
    for (tool, arguments) in [
        ("wait_task", json!({ "task_id": task.ok()["task_id"] })),
        ("wait_inbox", json!({ "alias": "desk" })),
        ("claim_task", json!({ "alias": "desk" })),
    ] {
        let id = start(agent, tool, arguments);
        eventually("it is offline", || status() == "offline");
        eventually("a poll brings it back", || {
            assert_eq!(poll(agent, &id)["status"], "working");
            status() == "idle"
        });
    }
}

#[test]
fn one_hub_a_poll_that_finds_no_room_is_told_to_come_back_and_each_counts_once() {
    let config = format!("{PROMPT}\n[limits]\nstreams_per_token = 1\n[rate_limits]\nper_token = 3");
    let (_hub, _, _, worker) = team(&config);
    let id = start(&worker, "wait_inbox", json!({ "alias": "worker" }));
    let (_stream, remote) = (worker.listen("worker"), worker.remote(2));
    for _ in 0..3 {
        let task = poll(&remote, &id);
        assert_includes(&task, json!({ "status": "working", "pollIntervalMs": 5000 }));
        assert!(text(&task["statusMessage"]).contains("too many streams"), "{task}");
    }
    eventually("the limit is reached", || about(&remote, "tasks/get", &id).status == 429);
}
