//! Two networks with the same aliases and ids, random calls in both, and nothing crosses over.

use rand::prelude::*;

use super::helpers::*;
use crate::support::*;

const ALIASES: [&str; 3] = ["worker", "boss", "helper"];
const TURNS: usize = 10;
const CALLS_A_TURN: usize = 50;

struct Side {
    /// Stands in every text that this side writes.
    marker: String,
    user: User,
    /// A node for each alias, then tokens that are tied to none.
    clients: Vec<Client>,
    streams: Vec<Events>,
    /// The ids of this network's tasks and messages.
    ids: Vec<String>,
    files: Vec<String>,
    /// Every answer and event that this side got.
    heard: Vec<String>,
}

impl Side {
    fn new(user: User, marker: &str) -> Self {
        let mut clients = Vec::from(ALIASES.map(|alias| user.node(alias)));
        let streams = clients.iter().zip(ALIASES).map(|(node, alias)| node.listen(alias)).collect();
        clients.extend([user.agent.clone(), user.agent.clone(), user.login.clone()]);
        let ids = vec![user.agent.send_task("worker", marker)];
        let files = (0..3).map(|_| user.agent.upload(marker, marker)).collect();
        Self { marker: marker.to_owned(), user, clients, streams, ids, files, heard: Vec::new() }
    }

    /// Values for every argument that any tool or route takes. Ids and the network are often the
    /// other side's; whatever a client may choose is the same on both sides.
    fn arguments(&self, other: &Self, me: &str, random: &mut StdRng) -> Value {
        let mut side = || if random.random_bool(0.4) { other } else { self };
        let (ids, files, network) = (&side().ids, &side().files, &side().user.network);
        let id = ids[ids.len().saturating_sub(5)..].choose(random).unwrap();
        let file = files.choose(random).unwrap();
        // Half of all texts are long enough to be stored apart from their rows.
        let padding = " ".repeat(random.random_range(0..1000));
        let mut pick = |options: &[&'static str]| *options.choose(random).unwrap();
        let marked = format!("same start {}{padding}", self.marker);
        let mut arguments = json!({
            "alias": pick(&ALIASES), "new_alias": pick(&ALIASES), "from_session": me,
            "resume_id": me, "node_id": me, "network_id": network, "timeout_seconds": 0,
            "task_id": id, "message_id": id, "in_reply_to": id, "id": id, "file_id": file,
            "artifacts": [marked], "cost_usd": 1,
        });
        let texts =
            ["task", "context", "message", "text", "result", "reason", "output", "question"];
        for name in texts.into_iter().chain(["server", "hostname", "model", "node_name"]) {
            arguments[name] = json!(marked);
        }
        for (name, value) in [
            ("parent_task_id", json!(id)),
            ("files", json!([file])),
            ("thread_id", json!("same thread")),
            ("id", json!(file)),
            ("task", json!(id)),
            ("task", json!("same start")),
            ("network_id", Value::Null),
            ("idempotency_key", json!(format!("key {}", random.random_range(0..20)))),
        ] {
            if random.random_bool(0.15) {
                arguments[name] = value;
            }
        }
        arguments
    }

    fn step(&mut self, other: &Self, calls: &[String], random: &mut StdRng) -> Option<String> {
        let (at, call) =
            (random.random_range(0..self.clients.len()), calls.choose(random).unwrap());
        let me = ALIASES[at % ALIASES.len()];
        let (client, mut arguments) = (&self.clients[at], self.arguments(other, me, random));
        if call.starts_with("report_") || call == "ack_inbox" {
            arguments["alias"] = json!(me);
        }
        if call == "report_status" {
            arguments["status"] = json!(["idle", "working"].choose(random));
        }
        let answer = match call.split_once(' ') {
            Some(("A2A", method)) => {
                let network = arguments["network_id"].as_str().unwrap_or(&other.user.network);
                let message = json!({
                    "messageId": format!("m{}", random.random_range(0..200)), "role": "ROLE_USER",
                    "parts": [{ "text": arguments["text"] }], "contextId": arguments["thread_id"],
                    "taskId": arguments["parent_task_id"],
                });
                let params = json!({ "id": arguments["task_id"], "message": message, "configuration": { "returnImmediately": true }, "historyLength": 1 });
                let mut answer =
                    client.a2a(&format!("{network}/{}", text(&arguments["alias"])), method, params);
                answer.json["message_id"] = answer.json["result"]["task"]["id"].clone();
                answer.json["ok"] = json!(answer.json["result"].is_object());
                answer
            }
            None => client.tool(call, arguments),
            Some((method, path)) => {
                let path = path.replace("{task_id}", &text(&arguments["task_id"]));
                let path = path.replace("{file_id}", &text(&arguments["file_id"]));
                let network = arguments["network_id"].as_str().unwrap_or(&other.user.network);
                let path = path.replace("{network_id}", network);
                let path = path.replace("{alias}", &text(&arguments["alias"]));
                let query = [
                    ("q", random.random_bool(0.3).then_some("SAME START")),
                    ("network_id", arguments["network_id"].as_str()),
                    ("timeout_seconds", Some("0")),
                ];
                let request = client.request(method.parse().unwrap(), &path).query(&query);
                Answer::to(if method == "GET" { request } else { request.json(&arguments) })
            }
        };
        assert!(answer.status < 500 && answer.json["code"] != "internal", "{call}: {answer:?}");
        self.ids.extend(answer.json["message_id"].as_str().map(String::from));
        self.heard.push(format!("{call}: {} {}", answer.body, answer.json));
        (answer.status == 200 && answer.json["ok"] != false).then(|| call.clone())
    }

    /// Reads each stream up to a last message, which shows that it has missed nothing.
    fn drain_streams(&mut self, mut feed: Events) {
        self.user.agent.send_task("nobody", "end");
        for event in std::iter::repeat_with(|| feed.event()) {
            if event["type"] == "resync" {
                self.user.agent.send_task("nobody", "end");
            } else if event["task"]["summary"] == "end" {
                break;
            }
            self.heard.push(format!("stream of the console: {event}"));
        }
        for (stream, alias) in self.streams.iter_mut().zip(ALIASES) {
            self.user.agent.tool("send_message", json!({ "alias": alias, "message": "end" })).ok();
            let events = std::iter::repeat_with(|| stream.event());
            let events = events.take_while(|event| event["message"] != "end");
            self.heard.extend(events.map(|event| format!("stream: {event}")));
        }
    }
}

/// Every tool, every route that sends or steers work, and every read that ends by itself.
fn calls(hub: &TestHub) -> Vec<String> {
    let tools = column(&hub.global().rpc("tools/list", json!({})).json["result"]["tools"], "name");
    let mut calls: Vec<String> = tools.iter().map(text).collect();
    for (path, methods) in hub.anonymous().get("/openapi.json").json["paths"].as_object().unwrap() {
        let media = &methods["get"]["responses"]["200"]["content"];
        let has_other_ids = ["{task_id}", "{network_id}", "{file_id}", "{alias}"]
            .iter()
            .fold(path.clone(), |path, id| path.replace(id, ""))
            .contains('{');
        if media.is_object() && media["text/event-stream"].is_null() && !has_other_ids {
            calls.push(format!("GET {path}"));
        }
        if methods["post"].is_object()
            && (path.starts_with("/api/task") || path == "/api/broadcast")
        {
            calls.push(format!("POST {path}"));
        }
    }
    calls.push("DELETE /api/files/{file_id}".to_owned());
    calls.extend(
        ["SendMessage", "GetTask", "ListTasks", "CancelTask"].map(|method| format!("A2A {method}")),
    );
    calls.retain(|call| call != "GET /openapi.json");
    // Work needs to be made more often than each way of reading it is tried.
    calls.extend(
        ["send_task", "send_message", "send_reply", "report_status"]
            .repeat(3)
            .into_iter()
            .map(String::from),
    );
    calls
}

#[test]
fn random_calls_in_two_networks_never_show_or_change_the_other() {
    let mut succeeded = std::collections::BTreeSet::new();
    for seed in 1..=3 {
        let (hub, mut random) = (TestHub::start(), StdRng::seed_from_u64(seed));
        let (ann, bob) = (hub.register("ann"), hub.register("bob"));
        let (mut a, mut b) = (Side::new(ann, "marker-of-ann"), Side::new(bob, "marker-of-bob"));
        // A bound token stays in its network even when its user may see the other one.
        if seed > 1 {
            b.clients.pop();
            a.user.add_member(&b.user, "admin");
            hub.global().put(&format!("/api/users/{}", b.user.id), json!({ "role": "admin" })).ok();
        }
        let calls = calls(&hub);
        let [feed_a, feed_b] = [(&a, &b), (&b, &a)].map(|(side, other)| {
            side.user.agent.try_stream(&format!("/api/events?network_id={}", other.user.network))
        });
        for turn in 0..TURNS {
            let (side, other) = if turn % 2 == 0 { (&mut a, &b) } else { (&mut b, &a) };
            let rows = || stored_rows(&hub, &other.user.network);
            let before = rows();
            succeeded
                .extend((0..CALLS_A_TURN).filter_map(|_| side.step(other, &calls, &mut random)));
            assert!(rows() == before, "seed {seed}: the other network changed");
        }
        a.drain_streams(feed_a.unwrap());
        b.drain_streams(feed_b.unwrap());
        for (side, other) in [(&a, &b), (&b, &a)] {
            for answer in &side.heard {
                let leaks = answer.contains(&other.marker) || answer.contains(&other.user.network);
                assert!(!leaks, "seed {seed}: {answer}");
            }
            let (events, answers): (Vec<_>, Vec<_>) =
                side.heard.iter().partition(|heard| heard.starts_with("stream"));
            assert!(answers.iter().any(|answer| answer.contains(&side.marker)));
            assert!(events.iter().any(|event| event.contains(&side.marker)));
            // As an id, since a side may itself have sent the other's ids as a task's text.
            for id in other.ids.iter().map(|id| format!("_id\":\"{id}")) {
                assert_eq!(
                    side.heard.iter().find(|heard| heard.contains(&id)),
                    None,
                    "seed {seed}"
                );
            }
        }
    }
    assert!(succeeded.len() >= 45, "too few kinds of call ever succeeded: {succeeded:?}");
}

#[test]
fn random_calls_of_a_forbidden_sender_never_reach_a_closed_agent() {
    for seed in 1..=3 {
        let (hub, mut random) = (TestHub::start(), StdRng::seed_from_u64(seed));
        let (mut inside, eve) =
            (Side::new(hub.register("ann"), "marker-of-ann"), hub.register("eve"));
        let network = inside.user.network.clone();
        inside.user.add_member(&eve, if seed == 1 { "member" } else { "admin" });
        inside.user.login.put(&inside.user.at("/aliases/worker"), json!({ "senders": {} })).ok();
        // Eve has the alias `helper`, and tries all three.
        inside.user.login.delete(&inside.user.at("/aliases/helper")).ok();
        (inside.clients[2], inside.streams) = (inside.user.agent.clone(), Vec::new());
        let unbound = eve.api_token(json!({ "network_id": network }));
        let mut outside = Side {
            marker: "marker-of-eve".to_owned(),
            clients: vec![
                unbound.clone(),
                eve.login.clone(),
                eve.node_in(&network, "helper"),
                unbound.clone(),
                eve.login.clone(),
                unbound.clone(),
            ],
            user: User { network, ..eve },
            streams: Vec::new(),
            ids: inside.ids.clone(),
            files: vec![unbound.upload("marker-of-eve", "marker-of-eve")],
            heard: Vec::new(),
        };
        let mut calls = calls(&hub);
        calls.retain(|call| !call.starts_with("GET"));
        for _ in 0..TURNS * 20 {
            inside.step(&outside, &calls, &mut random);
            outside.step(&inside, &calls, &mut random);
        }
        let all = |route: &str, list: &str| {
            inside.user.agent.get(&format!("/api/{route}?limit=500")).ok()[list]
                .as_array()
                .unwrap()
                .clone()
        };
        let asked = inside.user.agent.get("/api/tasks?from_name=worker&limit=200").ok();
        let asked = column(&asked["tasks"], "task_id");
        let messages = all("messages", "messages");
        assert!(messages.len() < 500);
        let from_eve = |message: &&Value| {
            message["from_user"] == outside.user.id
                || text(&message["content"]).contains(&outside.marker)
        };
        let (to_worker, to_others): (Vec<_>, Vec<_>) =
            messages.iter().filter(from_eve).partition(|message| message["to_alias"] == "worker");
        assert!(
            to_others.len() > 10
                && outside.heard.iter().any(|heard| heard.contains("sender_not_allowed"))
        );
        for message in to_worker {
            assert!(asked.contains(&message["in_reply_to"]), "seed {seed}: {message}");
        }
    }
}

#[test]
fn another_networks_id_looks_like_one_that_does_not_exist_and_both_workers_work() {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    let workers = [ann.node("worker"), bob.node("worker")];
    let anns_task = ann.agent.send_task("worker", "for ann's worker");
    let into_anns = format!("/events/worker?network_id={}", ann.network);
    let mut bobs_stream = workers[1].try_stream(&into_anns).unwrap();
    assert_eq!(bobs_stream.event()["network_id"], bob.network);

    let answers = |task: &str, network: &str| {
        let arguments = json!({
            "alias": "worker", "new_alias": "a", "task": "x", "text": "x", "network_id": network,
            "task_id": task, "message_id": task, "in_reply_to": task, "parent_task_id": task,
        });
        let tools = [
            "get_task",
            "wait_task",
            "ack_inbox",
            "send_ack",
            "send_reply",
            "send_task",
            "cancel_task",
            "retry_task",
            "reassign_task",
        ];
        let mut answers = Vec::from(tools.map(|tool| workers[1].tool(tool, arguments.clone())));
        answers.extend([
            bob.login.get(&format!("/api/tasks/{task}")),
            bob.login.post(&format!("/api/tasks/{task}/cancel"), json!({})),
            bob.login.get(&format!("/api/tasks?network_id={network}")),
            bob.login.get(&format!("/api/networks/{network}")),
            bob.login.delete(&format!("/api/networks/{network}")),
            bob.login.get(&format!("/api/networks/{network}/members")),
            bob.login.get(&format!("/events/worker?network_id={network}")),
        ]);
        let without_id = |mut answer: Answer| {
            assert!(answer.json["request_id"].take().is_string(), "not refused: {answer:?}");
            (answer.status, answer.json)
        };
        answers.into_iter().map(without_id).collect::<Vec<_>>()
    };
    let missing = answers("00000000-0000-7000-8000-000000000000", "net_000000000000");
    assert_eq!(answers(&anns_task, &ann.network), missing);

    let bobs_task = bob.agent.send_task("worker", "for bob's worker");
    assert_eq!(bobs_stream.event()["message_id"], bobs_task);
    for (worker, task) in workers.iter().zip([anns_task, bobs_task]) {
        assert_eq!(column(&worker.inbox("worker"), "id"), [task.as_str()]);
        worker.reply("hub", &task, "done").ok();
    }
    let connected = |client: &Client| client.get("/health").ok()["sse_sessions"].take();
    assert_eq!([&hub.anonymous(), &ann.login].map(connected), [json!({}), json!({})]);
    assert_eq!(connected(&bob.login), json!({ "worker": 1 }));
}
