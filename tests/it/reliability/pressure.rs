//! When disk, descriptors or the writer run short, the hub refuses clearly and recovers by itself.

use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};

use super::*;

#[test]
fn sqlite_at_a_file_size_limit_writes_get_503_reads_go_on_and_room_brings_recovery() {
    let (hub, _, boss, worker) = team("");
    let usual = getrlimit(Resource::Fsize);
    let limit_files =
        |limit| prlimit(Some(Pid::from_child(&hub.process.0)), Resource::Fsize, limit);
    let send = || boss.post("/api/task", json!({ "alias": "worker", "task": "x".repeat(10_000) }));
    let mut hears = worker.listen("worker");
    limit_files(Rlimit { current: Some(1 << 20), ..usual }).unwrap();

    let (mut accepted, mut refusals_in_a_row) = (Vec::new(), 0);
    while refusals_in_a_row < 3 {
        assert!(accepted.len() < 500, "the limit was never met");
        let answer = send();
        if answer.status == 200 {
            accepted.push(answer.ok()["task_id"].take());
            refusals_in_a_row = 0;
        } else {
            assert_eq!(answer.header("retry-after"), "1");
            answer.refused(503, "storage_unavailable");
            refusals_in_a_row += 1;
        }
    }
    assert_eq!(all_tasks(&boss).len(), accepted.len());
    assert!(metric(&hub, "writer_failed_commits_total") >= 3.0);
    limit_files(Rlimit { current: Some(4096), ..usual }).unwrap();
    eventually("it is not ready", || hub.anonymous().get("/ready").status == 503);
    hub.anonymous().get("/health").ok();

    limit_files(usual).unwrap();
    accepted.push(send().ok()["task_id"].take());
    eventually("it is ready", || hub.anonymous().get("/ready").status == 200);
    assert!(accepted.iter().all(|id| hears.event()["message_id"] == *id));
    assert_eq!(all_tasks(&boss).len(), accepted.len());
    assert_sound(&hub);
}

#[test]
fn a_full_write_queue_gives_503_and_changes_nothing() {
    let (hub, _, boss, _) = team("[limits]\nwrite_queue = 4");
    let blocker = hub.block_writes();
    let (answered, answers) = std::sync::mpsc::channel();
    let send = || boss.post("/api/task", json!({ "alias": "worker", "task": "work" }));
    std::thread::scope(|scope| {
        for _ in 0..12 {
            scope.spawn(|| answered.send(send()).unwrap());
        }
        for refusal in answers.iter().take(8) {
            assert_eq!(refusal.header("retry-after"), "1");
            refusal.refused(503, "overloaded");
        }
        assert_eq!(boss.inbox("worker"), json!([]));
        drop(blocker);
    });
    let accepted = answers.try_iter().filter(|answer| answer.status == 200).count();
    send().ok();
    assert_eq!(all_tasks(&boss).len(), accepted + 1);
}

#[test]
fn under_a_limit_of_256_files_surplus_streams_get_503_and_the_hub_recovers() {
    let hub = Setup::default().prelude("ulimit -n 256").start();
    let worker = hub.register("ann").node("worker");
    let (neighbour, mut sockets) = (hub.register("bob").node("worker"), Vec::new());
    let mut statuses = BTreeMap::<String, usize>::new();
    for number in 0..300 {
        if number == 250 {
            assert!(
                (statuses["200"] as f64) < metric(&hub, "held_connections_max"),
                "one user took all"
            );
        }
        let client = if number < 250 { &worker } else { &neighbour };
        let (mut socket, mut start) = (raw_stream(&hub, client, "worker"), [0; 12]);
        socket.read_exact(&mut start).unwrap();
        *statuses.entry(String::from_utf8_lossy(&start[9..]).into()).or_default() += 1;
        sockets.push(socket);
    }
    assert_eq!(statuses.keys().collect::<Vec<_>>(), ["200", "503"]);
    assert_eq!(statuses["200"] as f64, metric(&hub, "held_connections_max"));
    let id = worker.send_task("worker", "requests still work");

    drop(sockets);
    eventually("the streams are gone", || metric(&hub, "held_connections") == 0.0);
    assert_eq!(worker.listen("worker").event()["message_id"], id);
}

#[test]
fn a_low_soft_limit_on_files_is_raised() {
    let hub = Setup::default().prelude("ulimit -S -n 100; ulimit -H -n 1000").start();
    assert!(metric(&hub, "held_connections_max") > 500.0);
}

#[test]
fn sqlite_the_log_shrinks_by_itself_after_a_read_was_held_through_50_000_writes() {
    let (hub, user, _, _) = team("");
    let reader = hub.sqlite();
    reader.execute_batch("BEGIN; SELECT count(*) FROM users").unwrap();
    std::thread::scope(|scope| {
        for agent in 0..20 {
            let (client, alias) = (&user.agent, format!("agent-{agent}"));
            let report = move |n| json!({ "resume_id": alias, "alias": alias, "status": "idle", "output": format!("{n:<1000}") });
            scope.spawn(|| call_many(client, "report_status", (0..2500).map(report)));
        }
    });
    let bound = f64::from(16 << 20);
    assert!(metric(&hub, "wal_bytes") > bound, "the read should have made it grow");

    reader.execute_batch("COMMIT").unwrap();
    eventually("the log has shrunk", || metric(&hub, "wal_bytes") < bound);
}

#[test]
fn while_20_agents_poll_the_status_of_400_sends_go_through_and_newcomers_are_listed() {
    let (_hub, user, boss, _) = team("");
    let idle =
        |n| json!({ "resume_id": format!("a{n}"), "alias": format!("a{n}"), "status": "idle" });
    call_many(&user.agent, "report_status", (0..398).map(idle));
    let listed = || column(&boss.get("/api/status").ok()["sessions"], "alias");
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..20 {
            scope.spawn(|| {
                for _ in (0..100).take_while(|_| !done.load(SeqCst)) {
                    assert!(listed().len() >= 400);
                }
            });
        }
        for newcomer in ["first", "second", "third"] {
            user.agent.report(newcomer, "idle");
            assert!(listed().contains(&json!(newcomer)));
            boss.send_task(newcomer, "welcome");
        }
        done.store(true, SeqCst);
    });
}

#[test]
fn sqlite_the_log_starts_over_under_steady_writes_and_a_kill_loses_none_of_them() {
    let (mut hub, _, boss, _) = team("");
    let long = "x".repeat(10_000);
    // Each is stored four times over, so these write more than 40 MB.
    for _ in 0..1000 {
        boss.tool("send_task", json!({ "alias": "worker", "task": long, "context": long })).ok();
    }
    assert!(metric(&hub, "wal_bytes") < metric(&hub, "database_bytes"));
    hub.kill();
    hub.start_again();
    assert_eq!(boss.get("/api/stats").ok()["tasks"]["total"], 1000);
    assert_sound(&hub);
}
