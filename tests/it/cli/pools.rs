//! What the command line shows of workers, pauses and late answers.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};

use super::relay::Relay;
use super::shell::*;
use crate::support::*;

/// Text that would act on a terminal.
const HOSTILE: &str = "\u{1b}[2J";

fn agent(hub: &TestHub, shell: &Shell, alias: &str) -> Client {
    hub.client(&text(&shell.json(&format!("connect {alias}"))["token"]))
}

/// Reports as a node of `pool` with two workers does.
fn report_runner(agent: &Client, runner: &str, pause: Option<&str>) {
    let report = json!({
        "resume_id": runner, "alias": "pool", "runner": runner, "concurrency": 2,
        "status": if pause.is_some() { "blocked" } else { "idle" }, "output": pause.unwrap_or_default(),
    });
    agent.tool("report_status", report).ok();
}

/// Returns the arguments of an answer to the task.
fn claim(agent: &Client, worker: &str) -> Value {
    let claimed = agent.tool("claim_task", json!({ "alias": "pool", "worker": worker })).ok();
    json!({ "alias": "api", "in_reply_to": claimed["task"]["task_id"], "claim_id": claimed["claim_id"] })
}

fn answer(agent: &Client, claim: &Value, words: &str, cost: f64, files: &[String]) -> Answer {
    let mut reply = claim.clone();
    (reply["text"], reply["cost_usd"], reply["files"]) = (json!(words), json!(cost), json!(files));
    agent.tool("send_reply", reply)
}

/// The status, workers, running and queued of `pool` in the last table of `shown`.
fn load(shown: &str) -> String {
    let row = shown.lines().rfind(|line| line.starts_with("pool  ")).unwrap_or_default();
    row.split_whitespace().skip(1).take(4).collect::<Vec<_>>().join(" ")
}

#[test]
fn status_shows_the_load_of_a_pool_and_why_agents_are_paused() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let pool = agent(&hub, &shell, "pool");
    let _streams = [pool.listen("pool"), pool.listen("pool")];
    report_runner(&pool, "first", None);
    report_runner(&pool, "second", None);
    for task in ["one", "two", "three"] {
        shell.send("pool", task);
    }
    claim(&pool, "first/1");
    let shown = shell.ok("status");
    assert!(has_row(&shown, &["STATUS", "WORKERS", "RUNNING", "QUEUED"]), "{shown}");
    assert_eq!(load(&shown), "working 4 1 2");
    assert!(!shown.contains("paused"), "{shown}");

    report_runner(&pool, "second", Some(&format!("usage limit{HOSTILE}")));
    let shown = shell.ok("status");
    assert!(shown.contains("pool has paused 2 of its 4 workers: usage limit"), "{shown}");
    assert!(!shown.contains(HOSTILE));

    report_runner(&pool, "first", Some("no login"));
    let output = "needs a key ".repeat(100);
    let stuck = json!({ "resume_id": "a", "alias": "lone", "status": "blocked", "output": output });
    agent(&hub, &shell, "lone").tool("report_status", stuck).ok();
    let shown = shell.ok("status");
    assert!(shown.contains("pool is paused: no login"), "{shown}");
    let lone = shown.lines().find(|line| line.starts_with("lone is blocked: needs a key"));
    assert!(lone.is_some_and(|line| line.ends_with("...")), "{shown}");
}

#[test]
fn watch_follows_the_length_of_a_queue() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let pool = agent(&hub, &shell, "pool");
    pool.report("pool", "idle");
    let watching = shell.spawn("status --watch");
    let shows = |wanted: &str| eventually(wanted, || load(&watching.stdout()) == wanted);
    shows("idle 1 0 0");
    let ids = ["one", "two"].map(|task| shell.send("pool", task));
    shows("idle 1 0 2");
    claim(&pool, "only");
    shows("working 1 1 1");
    shell.ok(&format!("tasks cancel {}", ids[1]));
    shows("working 1 1 0");
}

#[test]
fn status_and_network_info_show_what_is_stored_and_its_quota() {
    let hub = TestHub::with_config("[limits]\nstored_bytes_per_network = 10485760");
    let shell = Shell::admin(&hub);
    agent(&hub, &shell, "pool").upload("noise", noise(1 << 20));
    for command in ["status", "network info"] {
        let shown = shell.ok(command);
        assert!(shown.contains("1.00 MiB of a quota of 10.00 MiB"), "{shown}");
        assert_eq!(shell.json(command)["storage"]["quota_bytes"], 10 << 20);
    }
    assert!(shell.ok("status --all").contains("a quota of 10.00 MiB for each network"));
}

#[test]
fn send_tells_of_a_pause_at_once_and_while_it_waits_without_fetching_the_task_again() {
    let hub = TestHub::start();
    let relay = Relay::to(&hub);
    let shell = Shell::new();
    shell.ok(&format!("login --hub {} -u admin --password '{PASSWORD}'", relay.address));
    let pool = agent(&hub, &shell, "pool");
    let _stream = pool.listen("pool");
    report_runner(&pool, "only", Some("usage limit"));
    let sent = shell.run("send pool early").warns("pool is paused: usage limit");
    shell.ok(&format!("tasks cancel {}", sent.stdout.trim()));

    report_runner(&pool, "only", None);
    shell.write("context", "x".repeat(900_000));
    let before = relay.bytes_from_hub();
    let said = shell.project().join("said");
    let mut command = shell.command("send pool work --context-file context --wait");
    command.stdout(std::process::Stdio::null()).stderr(std::fs::File::create(&said).unwrap());
    let mut waiting = Process(command.spawn().unwrap());
    let says =
        |words| eventually(words, || std::fs::read_to_string(&said).unwrap().contains(words));
    let held = claim(&pool, "only/1");
    report_runner(&pool, "only", Some("overloaded"));
    says("pool is paused: overloaded");
    report_runner(&pool, "only", None);
    says("pool is now working");
    assert!(relay.bytes_from_hub() - before < 100_000);
    answer(&pool, &held, "done", 0.0, &[]).ok();
    assert!(waiting.exit_status().success());
}

#[test]
fn a_wait_that_ends_on_a_lost_agent_says_how_to_look_for_its_late_answer() {
    let hub = TestHub::with_config("[agents]\nlost_after_seconds = 1");
    let shell = Shell::admin(&hub);
    let pool = agent(&hub, &shell, "pool");
    let waiting = shell.spawn("send pool work --wait");
    let held = claim(&pool, "slow");
    let look = format!("tasks show {}", text(&held["in_reply_to"]));
    waiting.finish().fails(6, "a late answer may still close it").fails(6, &look);
    answer(&pool, &held, "at last", 0.5, &[]).ok();
    let shown = shell.ok(&look);
    assert!(has_row(&shown, &["Status:", "replied"]) && shown.contains("  at last"), "{shown}");
}

#[test]
fn a_task_shows_its_workers_costs_and_late_answers_whose_files_can_be_saved() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let pool = agent(&hub, &shell, "pool");
    let id = shell.send("pool", "work");
    let first = claim(&pool, "first");
    shell.ok(&format!("tasks cancel {id}"));
    shell.ok(&format!("tasks retry {id}"));
    assert!(!shell.ok(&format!("tasks show {id}")).contains("Worker:"));
    let second = claim(&pool, "second");
    let (late, files) =
        (format!("too late{HOSTILE}\nStatus: x"), [pool.upload("late.txt", "kept")]);
    assert_eq!(answer(&pool, &first, &late, 0.25, &files).json["kept"], true);
    answer(&pool, &second, "in time", 0.5, &[]).ok();

    let shown = shell.ok(&format!("tasks show {id} --save all"));
    assert!(
        has_row(&shown, &["Worker:", "second"]) && has_row(&shown, &["Cost:", "$0.7500"]),
        "{shown}"
    );
    assert!(has_row(&shown, &["replied", "(second,", "$0.5000)"]), "{shown}");
    assert!(shown.contains("Late answer 1, by pool (first, $0.2500):\n  too late"), "{shown}");
    assert!(shown.contains("\n  Status: x") && !shown.contains(HOSTILE), "{shown}");
    assert!(has_row(&shown, &[&files[0], "late.txt"]), "{shown}");
    assert_eq!(shell.read("all/late.txt"), b"kept");

    assert!(has_row(&shell.ok(&format!("files --task {id}")), &["late.txt", "late", "answer"]));
    shell.run(&format!("files get {id}")).fails(4, "--late");
    assert_eq!(shell.ok(&format!("files get {id} --late --output -")), "kept");
}

#[test]
fn late_answers_are_shown_whole_although_a_tasks_detail_shortens_them() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let pool = agent(&hub, &shell, "pool");
    let id = shell.send("pool", "work");
    let held = claim(&pool, "slow");
    shell.ok(&format!("tasks cancel {id}"));
    let answers = ["一", "二", "三", "四"].map(|word| word.repeat(900_000));
    for words in &answers {
        assert_eq!(answer(&pool, &held, words, 0.0, &[]).json["kept"], true);
    }
    let detail = pool.get(&format!("/api/tasks/{id}")).ok();
    assert!(column(&detail["events"], "shortened").iter().any(Value::is_object));

    let shown = shell.ok(&format!("tasks show {id}"));
    assert!(answers.iter().all(|words| shown.contains(words)));
    let events = shell.json(&format!("tasks show {id}"))["events"].take();
    assert!(column(&events, "answer")[3..] == answers);
}

/// Answers every request with the fields that a hub from before workers and storage gives.
fn answer_as_an_older_hub(mut socket: &TcpStream) {
    let head = BufReader::new(socket).lines().map_while(Result::ok);
    head.take_while(|line| !line.is_empty()).for_each(drop);
    let session = json!({ "alias": "pool", "status": "blocked", "output": "needs a key" });
    let body =
        json!({ "ok": true, "sessions": [session], "networks": [], "tasks": [] }).to_string();
    let length = body.len();
    write!(
        socket,
        "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}"
    )
    .unwrap();
}

#[test]
fn status_leaves_open_what_an_older_hub_does_not_tell() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        listener.incoming().flatten().for_each(|it| answer_as_an_older_hub(&it))
    });
    let shown =
        Shell::new().with("COMMHUB_URL", &url).with("COMMHUB_TOKEN", "any").ok("status --all");
    assert_eq!(load(&shown), "blocked - - -");
    assert!(shown.contains("pool is blocked: needs a key") && !shown.contains("Stored"), "{shown}");
}
