//! However the process ends, what it has answered is there afterwards.

use std::collections::HashSet;
use std::io::{Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;

/// `None` if the hub went away before its answer was complete.
fn try_post(client: &Client, path: &str, body: &Value) -> Option<Value> {
    let response = client.request(Method::POST, path).json(body).send().ok()?;
    let status = response.status();
    let answer: Value = response.json().ok()?;
    assert!(status == 200 || answer["code"] == "shutting_down", "{answer}");
    (status == 200).then_some(answer)
}

fn task_named(name: &str) -> Value {
    json!({ "alias": "worker", "task": name, "idempotency_key": name })
}

/// Sends until the hub is gone. Returns the answered tasks by text, and the text left unanswered.
fn send_until_gone(
    client: &Client,
    label: &str,
    answers: &AtomicUsize,
) -> (BTreeMap<String, String>, String) {
    let mut answered = BTreeMap::new();
    loop {
        let name = format!("{label}-{}", answered.len());
        let Some(answer) = try_post(client, "/api/task", &task_named(&name)) else {
            return (answered, name);
        };
        answered.insert(name, text(&answer["task_id"]));
        answers.fetch_add(1, SeqCst);
    }
}

#[test]
fn twenty_kills_under_load_lose_and_repeat_nothing() {
    let (mut hub, user, boss, worker) = team("[limits]\ninbox_messages = 1000000");
    let tokens = [boss, worker, user.login].map(|client| client.token.unwrap());
    let mut moments = StdRng::seed_from_u64(4);
    let (mut sent, mut minted) = (BTreeMap::new(), Vec::new());

    for round in 0..20 {
        let (boss, login, answers) =
            (hub.client(&tokens[0]), hub.client(&tokens[2]), AtomicUsize::new(0));
        let outcomes = std::thread::scope(|scope| {
            let (boss, answers) = (&boss, &answers);
            let senders = [0, 1, 2, 3].map(|sender| {
                scope.spawn(move || send_until_gone(boss, &format!("{round}-{sender}"), answers))
            });
            scope.spawn(|| {
                minted.extend(std::iter::from_fn(|| {
                    try_post(&login, "/api/auth/tokens", &json!({}))
                }));
            });
            let enough = moments.random_range(1..40);
            eventually("sends are under way", || answers.load(SeqCst) >= enough);
            std::thread::sleep(Duration::from_micros(moments.random_range(0..20_000)));
            hub.kill();
            senders.map(|sender| sender.join().unwrap())
        });
        hub.give_up_ports();
        hub.start_again();
        for (answered, in_doubt) in outcomes {
            sent.extend(answered);
            let again = hub.client(&tokens[0]).post("/api/task", task_named(&in_doubt)).ok();
            sent.insert(in_doubt, text(&again["task_id"]));
        }
    }

    let worker = hub.client(&tokens[1]);
    let tasks = all_tasks(&worker);
    let stored = tasks.iter().map(|task| (text(&task["content"]), text(&task["task_id"])));
    assert_eq!((tasks.len(), &stored.collect::<BTreeMap<_, _>>()), (sent.len(), &sent));
    let mut hears = worker.listen("worker");
    let announced: HashSet<_> = sent.iter().map(|_| text(&hears.event()["message_id"])).collect();
    assert_eq!(announced, sent.values().cloned().collect());
    let status = worker.tool("get_session_status", json!({ "alias": "worker" })).ok();
    assert_eq!(status["inbox_pending"], sent.len());

    let export = hub.global().get("/api/audit-log/export?action=create_token").body;
    let rows = export.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let audited: HashSet<_> = rows.map(|row| text(&row["target_id"])).collect();
    let listed = hub.client(&tokens[2]).get("/api/auth/tokens").ok();
    let listed =
        listed["tokens"].as_array().unwrap().iter().filter(|token| token["scope"] == "full");
    let listed: HashSet<_> = listed.map(|token| text(&token["token_id"])).collect();
    assert!(!minted.is_empty() && listed.is_subset(&audited));
    assert!(minted.iter().all(|token| listed.contains(&text(&token["token_id"]))));
    assert_sound(&hub);
}

#[test]
fn sigterm_ends_streams_waits_and_idle_connections_and_keeps_every_answered_write() {
    let (mut hub, _, boss, worker) = team("");
    let mut streams = [(); 5].map(|()| boss.listen("boss"));
    let mut idle = std::net::TcpStream::connect(hub.address()).unwrap();
    idle.write_all(b"GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
    idle.read_exact(&mut [0; 12]).unwrap();
    let _silent = std::net::TcpStream::connect(hub.address()).unwrap();

    let answers = AtomicUsize::new(0);
    let (answered, _) = std::thread::scope(|scope| {
        let wait = json!({ "alias": "boss", "timeout_seconds": 300 });
        let waiting = scope.spawn(|| boss.tool("wait_inbox", wait).ok());
        eventually("the call waits", || metric(&hub, "held_connections") == 6.0);
        let sending = scope.spawn(|| send_until_gone(&boss, "task", &answers));
        eventually("sends are under way", || answers.load(SeqCst) > 5);
        let started = std::time::Instant::now();
        hub.stop();
        // Generous, yet far from the 30 seconds for which such connections can hold a server.
        assert!(started.elapsed() < Duration::from_secs(10));
        assert_eq!(waiting.join().unwrap()["timed_out"], true);
        sending.join().unwrap()
    });
    assert!(streams.iter_mut().all(|stream| stream.rest().is_empty()));

    hub.start_again();
    let stored: HashSet<_> = all_tasks(&worker).iter().map(|task| text(&task["task_id"])).collect();
    assert!(answered.values().all(|id| stored.contains(id)));
}

#[test]
fn sqlite_the_death_of_the_writer_ends_the_process() {
    let (mut hub, _, boss, _) = team("");
    let kept = boss.send_task("worker", "before");
    let fault = "CREATE TRIGGER fault BEFORE INSERT ON tasks
                 BEGIN SELECT RAISE(ROLLBACK, 'the injected fault'); END";
    hub.change(fault);
    let doomed = boss.request(Method::POST, "/api/task").json(&task_named("after")).send();
    assert!(!doomed.is_ok_and(|answer| answer.status().is_success()));

    assert_eq!(hub.process.exit_status().code(), Some(1));
    assert_says(&hub.log(), "the injected fault");
    assert_says(&hub.log(), "the database writer died");
    hub.start_again();
    assert_eq!(column(&boss.inbox("worker"), "id"), [kept]);
}

#[test]
fn sqlite_a_second_hub_on_the_same_database_refuses_to_start_and_names_the_first() {
    let mut hub = TestHub::start();
    let first = format!("the hub with process id {} at {}", hub.process.0.id(), hub.url);
    fails(&mut hub.setup.command(hub.home.path(), "0"), &first);
    std::os::unix::fs::symlink(hub.database(), hub.home.path().join("link.db")).unwrap();
    fails(hub.setup.command(hub.home.path(), "0").args(["--db", "link.db"]), &first);

    hub.kill();
    hub.start_again();
    hub.anonymous().get("/ready").ok();
}

#[test]
fn sqlite_a_database_of_a_newer_format_is_refused_untouched() {
    let mut hub = TestHub::start();
    hub.stop();
    hub.sqlite().pragma_update(None, "user_version", 999).unwrap();
    let (home, folder) = (hub.home.path(), hub.home.path().join(".commhub"));
    let before = contents(&folder);

    let refusal = "has format 999";
    fails(&mut hub.setup.command(home, "0"), refusal);
    fails(&mut hub_command(home, &["reset-password", "admin", "--generate"]), refusal);
    fails(&mut hub_command(home, &["new-audit-key"]), refusal);
    fails(&mut hub_command(home, &["restore", ".commhub/anet.db", "--db", "other.db"]), refusal);
    assert!(contents(&folder) == before);
}

#[test]
fn sqlite_a_newer_format_that_is_still_in_the_log_is_refused_untouched_too() {
    let mut hub = TestHub::start();
    hub.sqlite().pragma_update(None, "user_version", 999).unwrap();
    hub.kill();
    let data = || {
        ["anet.db", "anet.db-wal"]
            .map(|name| contents(&hub.home.path().join(".commhub")).remove(name))
    };
    let before = data();
    fails(&mut hub.setup.command(hub.home.path(), "0"), "has format 999");
    assert!(data() == before);
}
