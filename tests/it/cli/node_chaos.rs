//! A pool works through its queue while its nodes and the hub are killed at random.

use std::collections::BTreeMap;
use std::fs;
use std::time::{Duration, Instant};

use rand::prelude::*;
use rustix::process::Signal;

use super::shell::*;
use crate::support::*;

const TASKS: usize = 500;
const WORKERS: usize = 4;
/// For all of the tasks.
const PATIENCE: Duration = Duration::from_secs(300);

fn open_tasks(boss: &Client) -> usize {
    let counts = boss.get("/api/stats").ok()["tasks"]["by_status"].take();
    let open = counts
        .as_array()
        .unwrap()
        .iter()
        .filter(|row| row["status"] == "delivered" || row["status"] == "running");
    open.map(|row| row["count"].as_u64().unwrap() as usize).sum()
}

#[test]
fn every_task_ends_within_its_attempts_and_no_finished_answer_is_lost() {
    let mut hub = TestHub::with_config("[agents]\nlost_after_seconds = 3");
    let (shells, boss) = ([(); WORKERS].map(|()| Shell::admin(&hub)), hub.global());
    let (runs, mut random) = (shells[0].project().join("runs"), StdRng::seed_from_u64(12));
    let script = format!("echo $ANET_TASK_ID >> {}; sleep 0.02; pwd", runs.display());
    call_many(
        &boss,
        "send_task",
        (0..TASKS).map(|n| json!({ "alias": "pool", "task": script, "max_attempts": 1 + n % 3 })),
    );
    let start = |worker: usize| Some(shells[worker].spawn("node start pool"));
    let mut nodes: [_; WORKERS] = std::array::from_fn(|worker| {
        shells[worker].ok("node create pool --command sh --no-sandbox");
        start(worker)
    });

    let (began, mut next_fault, mut faults) = (Instant::now(), TASKS - 10, [0; 4]);
    while let open @ 1.. = open_tasks(&boss) {
        assert!(began.elapsed() < PATIENCE, "{open} tasks are still open");
        std::thread::sleep(Duration::from_millis(20));
        if open > next_fault || next_fault == 0 {
            continue;
        }
        next_fault = open.saturating_sub(random.random_range(5..20));
        // The first node always comes back at once, so that the queue never stands still.
        let (fault, worker) =
            (random.random_range(0..faults.len()), random.random_range(0..WORKERS));
        faults[fault] += 1;
        if fault == 0 {
            hub.kill();
            hub.start_again();
            continue;
        }
        if let Some(node) = nodes[worker].take() {
            node.process.signal(if fault == 1 { Signal::TERM } else { Signal::KILL });
            node.finish();
        }
        if fault != 3 || worker == 0 {
            nodes[worker] = start(worker);
        }
    }
    assert!(faults.iter().all(|count| *count >= 3), "too few faults: {faults:?}");
    for (worker, node) in nodes.iter_mut().enumerate().filter(|(_, node)| node.is_none()) {
        *node = start(worker);
    }
    eventually("every journal is delivered", || {
        shells.iter().all(|shell| !shell.node_file("pool", "task.json").exists())
    });

    let mut started = BTreeMap::<&str, i64>::new();
    let noted = fs::read_to_string(runs).unwrap();
    noted.lines().for_each(|id| *started.entry(id).or_default() += 1);
    let logs = shells
        .each_ref()
        .map(|shell| fs::read_to_string(shell.node_file("pool", "node.log")).unwrap());
    let ids = hub.texts("SELECT task_id FROM tasks");
    let mut replied = 0;
    for id in &ids {
        let detail = boss.get(&format!("/api/tasks/{id}")).ok();
        let (task, events) = (&detail["task"], detail["events"].as_array().unwrap());
        replied += usize::from(task["status"] == "replied");
        assert!(
            started.get(&**id).copied().unwrap_or(0) <= task["max_attempts"].as_i64().unwrap(),
            "{detail}"
        );

        let (late, changes): (Vec<_>, Vec<_>) =
            events.iter().partition(|event| event["answer"].is_string());
        let claims = changes.windows(2).filter(|pair| pair[1]["to_status"] == "running");
        assert!(claims.into_iter().all(|pair| pair[0]["to_status"] == "delivered"), "{detail}");

        let answers: Vec<_> =
            late.iter().map(|event| &event["answer"]).chain([&task["result"]]).map(text).collect();
        for (shell, log) in shells.iter().zip(&logs) {
            let folder =
                shell.node_file("pool", "work").canonicalize().unwrap().display().to_string();
            let on_record = answers.iter().filter(|answer| **answer == folder).count();
            assert!(
                on_record >= log.matches(&format!("task {id} finished")).count(),
                "{folder}: {detail}"
            );
        }
    }
    assert_eq!(ids.len(), TASKS);
    assert!(
        replied >= TASKS - faults[1..].iter().sum::<usize>(),
        "{replied} replied after {faults:?}"
    );
}
