//! Half an hour of work while agents come and go and people browse, watching for what grows.
//!
//! The load is light, and nothing is timed, so the machine may do other work meanwhile.

use std::cell::Cell;
use std::time::{Duration, Instant};

use serde_json::json;
use tokio::time::{sleep, sleep_until};

use crate::agents;
use crate::browsing::{self, BURST};
use crate::http::Connection;
use crate::hub::{Hub, PASSWORD, task_for};
use crate::load::*;
use crate::tally::Tally;

const MINUTES: usize = 30;
/// These fill the page caches, which have fixed sizes.
const WARM_UP_MINUTES: usize = 10;
const LAST_MINUTES: usize = 5;
const AGENTS: usize = 1000;
/// Each agent reconnects and does one task this often in a minute.
const CYCLES: u32 = 6;
const BURSTS: u32 = 3;
const LOGINS: usize = 4;
const SAMPLES: u32 = 60;

/// Sizes are in MiB, and all but `memory` are the minute's highest.
struct Minute {
    /// The median, since a sample may or may not catch a login's 19 MiB.
    memory: f64,
    peak_memory: f64,
    threads: f64,
    descriptors: f64,
    wal: f64,
}

fn highest(figures: impl Iterator<Item = f64>) -> f64 {
    figures.fold(0.0, f64::max)
}

async fn watch(hub: &Hub, start: Instant, length: Duration) -> Minute {
    let mut samples = Vec::new();
    for sample in 1..=SAMPLES {
        sleep_until((start + length * sample / SAMPLES).into()).await;
        samples.push([
            hub.server.memory() / 1024.0,
            hub.server.threads(),
            hub.server.descriptors() as f64,
            hub.file("-wal").metadata().unwrap().len() as f64 / f64::from(1 << 20),
        ]);
    }
    let [peak_memory, threads, descriptors, wal] =
        std::array::from_fn(|at| highest(samples.iter().map(|sample| sample[at])));
    let memory = median(&samples.iter().map(|sample| sample[0]).collect::<Vec<_>>());
    Minute { memory, peak_memory, threads, descriptors, wal }
}

async fn browse(hub: &Hub, start: Instant, length: Duration) -> Tally {
    let (tally, reads) = (Tally::default(), browsing::reads(&hub.network));
    for burst in 0..BURSTS {
        sleep_until((start + length * burst / BURSTS).into()).await;
        all(reads.iter().cycle().take(BURST).map(async |read| {
            tally.get(&mut Connection::open(hub.port, &hub.user_token).await, read).await;
        }))
        .await;
    }
    all((0..LOGINS).map(async |_| {
        let login = json!({ "username": "bench", "password": PASSWORD });
        Connection::open(hub.port, "").await.post("/api/auth/login", login).await;
    }))
    .await;
    tally
}

pub async fn run() {
    let mut hub = Hub::start().await;
    let agents = agents::enrol(&hub, scaled(AGENTS)).await;
    let (minute, first_threads) = (scaled_time(Duration::from_secs(60)), hub.server.threads());
    let (started, done, is_over) = (Instant::now(), Cell::new(0), Cell::new(false));
    println!("before any read: {first_threads} threads");

    let working = all(agents.iter().map(async |agent| {
        sleep(minute / CYCLES * agent.number as u32 / agents.len() as u32).await;
        while !is_over.get() {
            let mut stream = agent.listen().await;
            hub.connect().await.call("send_task", &task_for(agent.number)).await;
            assert_eq!(stream.event().await["type"], "new_task");
            let answered = agent.work(&mut agent.connect().await).await;
            done.set(done.get() + answered);
            sleep(minute / CYCLES).await;
        }
    }));
    let watching = async {
        let mut minutes = Vec::new();
        for number in 1..=MINUTES {
            let start = started + minute * (number as u32 - 1);
            let (seen, reads) =
                tokio::join!(watch(&hub, start, minute), browse(&hub, start, minute));
            let Minute { memory, peak_memory, threads, descriptors, wal } = seen;
            println!(
                "minute {number:>2}: {memory:.1} MiB (peak {peak_memory:.1}), {threads} threads, \
                 {descriptors} descriptors, WAL {wal:.1} MiB, {} tasks; reads: {reads}",
                done.get()
            );
            minutes.push(seen);
        }
        is_over.set(true);
        minutes
    };
    let (_, minutes) = tokio::join!(working, watching);
    hub.check_stored("replied", done.get());
    judge_growth(&minutes, first_threads);
}

fn judge_growth(minutes: &[Minute], first_threads: f64) {
    let (warm_up, last) = (&minutes[..WARM_UP_MINUTES], &minutes[MINUTES - LAST_MINUTES..]);
    let memory = median(&last.iter().map(|minute| minute.memory).collect::<Vec<_>>());
    judge(
        &format!("memory, last {LAST_MINUTES} minutes against minute {WARM_UP_MINUTES}"),
        memory / warm_up[WARM_UP_MINUTES - 1].memory,
        Target::AtMost(1.05),
    );
    let judge_peak = |what, figure: fn(&Minute) -> f64, bound| {
        let what = format!("{what}, last {LAST_MINUTES} minutes against first {WARM_UP_MINUTES}");
        let ratio = highest(last.iter().map(figure)) / highest(warm_up.iter().map(figure));
        judge(&what, ratio, Target::AtMost(bound));
    };
    judge_peak("threads", |minute| minute.threads, 1.0);
    judge_peak("descriptors", |minute| minute.descriptors, 1.1);

    // A pool that grew in the first burst is flat too. Only password checks may add threads.
    let added = highest(minutes.iter().map(|minute| minute.threads)) - first_threads;
    let cores = std::thread::available_parallelism().unwrap().get() as f64;
    judge_figure("most threads added", added, "threads", Target::AtMost(cores));
    let wal = highest(minutes.iter().map(|minute| minute.wal));
    judge_figure("largest WAL", wal, "MiB", Target::AtMost(64.0));
}
