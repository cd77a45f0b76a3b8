//! What one user's abuse of a large network costs another user's network on the same hub.

mod abuses;
mod bystander;
mod history;

use std::time::Instant;

use crate::browsing::month_charts;
use crate::http::Connection;
use crate::hub::Hub;
use crate::load::*;
use bystander::Bystander;

const SAMPLES: usize = 9;

/// The median time in milliseconds.
async fn time_read(connection: &mut Connection, path: &str) -> f64 {
    let mut samples = Vec::new();
    for _ in 0..SAMPLES {
        let started = Instant::now();
        connection.expect_200("GET", path, "").await;
        samples.push(milliseconds(started.elapsed()));
    }
    median(&samples)
}

async fn time_own_reads(hub: &Hub, tasks: usize) {
    let mut owner = Connection::open(hub.port, &hub.user_token).await;
    let path = month_charts(&hub.network);
    let started = Instant::now();
    let charts = owner.get(&path).await;
    show("30-day charts, first after a start", "ms", &[milliseconds(started.elapsed())]);
    let buckets = charts["buckets"].as_array().unwrap();
    let sent: u64 = buckets.iter().map(|bucket| bucket["sent"].as_u64().unwrap()).sum();
    assert_eq!(sent as usize, tasks, "tasks in the charts");
    judge_figure("30-day charts", time_read(&mut owner, &path).await, "ms", Target::Under(100.0));

    for (filters, has_rows) in history::SEARCHES {
        let path = format!("/api/tasks?network_id={}&{filters}", hub.network);
        let found = owner.get(&path).await;
        assert_eq!(!found["tasks"].as_array().unwrap().is_empty(), has_rows, "{filters}");
        let what = format!("{filters}{}", if has_rows { "" } else { ", no rows" });
        judge_figure(&what, time_read(&mut owner, &path).await, "ms", Target::Under(10.0));
    }

    let search = |word: &str| format!("/api/tasks?network_id={}&q={word}", hub.network);
    assert_eq!(owner.get(&search("XXX")).await["count"], 50);
    judge_figure(
        "first page of a common word",
        time_read(&mut owner, &search("XXX")).await,
        "ms",
        Target::Under(100.0),
    );
    let (started, mut before) = (Instant::now(), 0);
    while let Some(next) =
        owner.get(&format!("{}&before={before}", search("rare"))).await["next_before"].as_i64()
    {
        before = next;
    }
    show("all pages of a word that is in no task", "ms", &[milliseconds(started.elapsed())]);

    // Equal times tell an outsider nothing about who else uses the hub.
    for (column, known, unknown) in
        [("username", bystander::NAME, "nobody"), ("ip", history::ADDRESS, "192.0.2.99")]
    {
        for (value, whose) in [(known, "another's"), (unknown, "nobody's")] {
            let path = format!("/api/audit-log/activity?{column}={value}");
            let time = time_read(&mut owner, &path).await;
            show(&format!("audit activity by {whose} {column}"), "ms", &[time]);
        }
    }
}

pub async fn run() {
    let mut hub = Hub::with_sessions().await;
    let bystander = Bystander::register(hub.port).await;
    let tasks = history::write(&mut hub).await;
    println!("{tasks} tasks stored");
    time_own_reads(&hub, tasks).await;
    // Otherwise the first rows share the disk with the writing out of that history.
    rustix::fs::sync();
    abuses::run(&hub, &bystander).await;
    bystander.check_stored(&mut hub);
}
