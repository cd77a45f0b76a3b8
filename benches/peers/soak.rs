//! Ten minutes of work while agents come and go, watching for anything that grows.

use std::cell::Cell;
use std::time::{Duration, Instant};

use tokio::time::sleep;

use crate::agents;
use crate::hub::{Hub, task_for};
use crate::load::*;

const MINUTES: usize = 10;
const AGENTS: usize = 1000;
/// Each agent reconnects and does one task this often.
const CYCLE: Duration = Duration::from_secs(4);

pub async fn run() {
    let mut hub = Hub::start().await;
    let agents = agents::enrol(&hub, AGENTS).await;
    let (started, done) = (Instant::now(), Cell::new(0));

    let working = all(agents.iter().map(async |agent| {
        sleep(CYCLE * agent.number as u32 / AGENTS as u32).await;
        while started.elapsed() < Duration::from_secs(60) * MINUTES as u32 {
            let mut stream = agent.listen().await;
            hub.connect().await.call("send_task", &task_for(agent.number)).await;
            assert_eq!(stream.event().await["type"], "new_task");
            let answered = agent.work(&mut agent.connect().await).await;
            done.set(done.get() + answered);
            sleep(CYCLE).await;
        }
    }));
    let watching = async {
        let mut minutes = Vec::new();
        for minute in 1..=MINUTES {
            let mut peaks = [0.0_f64; 3];
            while started.elapsed() < Duration::from_secs(60) * minute as u32 {
                let wal = hub.file("-wal").metadata().unwrap().len() as f64 / f64::from(1 << 20);
                let now = [hub.server.memory() / 1024.0, hub.server.descriptors() as f64, wal];
                peaks = std::array::from_fn(|at| peaks[at].max(now[at]));
                sleep(Duration::from_secs(1)).await;
            }
            let [memory, descriptors, wal] = peaks;
            println!(
                "minute {minute:>2}: {memory:.1} MiB, {descriptors} descriptors, WAL {wal:.1} MiB, {} tasks",
                done.get()
            );
            minutes.push(peaks);
        }
        minutes
    };
    let (_, minutes) = tokio::join!(working, watching);

    hub.check_stored("replied", done.get());
    // The first half fills the page caches, which have fixed sizes.
    let (middle, last) = (minutes[MINUTES / 2 - 1], minutes[MINUTES - 1]);
    for (at, what) in ["memory", "descriptors", "WAL"].into_iter().enumerate() {
        judge(
            &format!("peak {what}, last minute against fifth"),
            last[at] / middle[at],
            Target::AtMost(1.1),
        );
    }
}
