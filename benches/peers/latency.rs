//! The time from sending a task to its push, under a steady load that does not wait for answers.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use actix_web::rt::spawn;
use serde_json::json;
use tokio::time::{sleep, sleep_until};

use crate::agents::{self, Agent, FLEET};
use crate::http::Connection;
use crate::hub::{Hub, PASSWORD, task_for, text};
use crate::load::*;
use crate::stored::fill_audit_log;

const SECONDS: usize = 10;
const RATE: usize = 1000;
pub const LATENCY_ROUNDS: usize = 3;

/// When each task was sent and when it was heard of.
#[derive(Default)]
struct Times {
    sent: HashMap<String, Instant>,
    heard: HashMap<String, Instant>,
}

/// Milliseconds for each task, sent to the first `recipients` of `agents`. `disturb` runs over and over beside them.
pub async fn round(
    (hub, per_second): (&Hub, usize),
    agents: &[Agent],
    recipients: usize,
    disturb: impl AsyncFn(),
) -> Vec<f64> {
    let times = Rc::new(RefCell::new(Times::default()));
    let listen = |mut stream: Connection| {
        let times = times.clone();
        spawn(async move {
            loop {
                let id = text(&stream.event().await["message_id"]);
                times.borrow_mut().heard.entry(id).or_insert_with(Instant::now);
            }
        })
    };
    let listeners: Vec<_> = agents::listen(agents).await.into_iter().map(listen).collect();
    // The hub closes a connection that makes no first request.
    let warm = async |_| {
        let mut connection = hub.connect().await;
        connection.get("/api/auth/me").await;
        connection
    };
    let idle = Rc::new(RefCell::new(all((0..IN_FLIGHT).map(warm)).await));
    sleep(Duration::from_secs(3)).await;

    let is_done = Cell::new(false);
    let sending = async {
        let (started, mut sends) = (tokio::time::Instant::now(), Vec::new());
        for number in 0..SECONDS * per_second {
            // The clock starts when the send is due, so this program's own delays count too.
            let due = started + Duration::from_secs(number as u64) / per_second as u32;
            sleep_until(due).await;
            let (idle, times, port, token) =
                (idle.clone(), times.clone(), hub.port, hub.network_token.clone());
            let (due, task) = (due.into_std(), task_for(number * 617 % recipients));
            // A slow answer delays no later send: that one opens another connection.
            sends.push(spawn(async move {
                let spare = idle.borrow_mut().pop();
                let mut connection = match spare {
                    Some(connection) => connection,
                    None => Connection::open(port, &token).await,
                };
                let sent = connection.tool("send_task", serde_json::from_str(&task).unwrap()).await;
                times.borrow_mut().sent.insert(text(&sent["message_id"]), due);
                idle.borrow_mut().push(connection);
            }));
        }
        all(sends.into_iter()).await.into_iter().for_each(Result::unwrap);
        is_done.set(true);
    };
    let disturbing = async {
        while !is_done.get() {
            disturb().await;
        }
    };
    tokio::join!(sending, disturbing);
    sleep(Duration::from_secs(1)).await;
    listeners.iter().for_each(|listener| listener.abort());

    let Times { sent, heard } = times.take();
    assert_eq!(sent.len(), SECONDS * per_second);
    sent.iter().map(|(id, sent)| milliseconds(heard[id] - *sent)).collect()
}

/// Prints the rounds' medians and 99th percentiles, and returns the median of the latter.
pub fn summarise(what: &str, rounds: &[Vec<f64>]) -> f64 {
    let at = |fraction| rounds.iter().map(|round| percentile(round, fraction)).collect::<Vec<_>>();
    show(&format!("p50, {what}"), "ms", &at(0.5));
    show(&format!("p99, {what}"), "ms", &at(0.99))
}

pub async fn run() {
    let mut hub = Hub::start().await;
    let agents = agents::enrol(&hub, FLEET).await;
    fill_audit_log(&mut hub, 200_000).await;
    let admin = hub.admin_token().await;

    let calm = async || sleep(Duration::from_millis(100)).await;
    // From localhost no rate limit applies, so every one of these costs a password hash.
    let login_flood = async || {
        all((0..32).map(async |_| {
            let login = json!({ "username": "bench", "password": PASSWORD });
            hub.connect().await.post("/api/auth/login", login).await;
        }))
        .await;
    };
    let export = async || {
        let mut download = Connection::open(hub.port, &admin).await;
        assert_eq!(download.begin("GET", "/api/audit-log/export", "").await.0, 200);
        assert!(download.discard_chunks().await > 200_000 * 100);
    };

    let [mut few, mut held, mut many, mut flooded, mut exporting] = [const { Vec::new() }; 5];
    for _ in 0..LATENCY_ROUNDS {
        few.push(round((&hub, RATE), &agents[..100], 100, calm).await);
        held.push(round((&hub, RATE), &agents, 100, calm).await);
        many.push(round((&hub, RATE), &agents, FLEET, calm).await);
        flooded.push(round((&hub, RATE), &agents, FLEET, login_flood).await);
        exporting.push(round((&hub, RATE), &agents, FLEET, export).await);
    }
    let few = summarise("100 streams", &few);
    for (what, rounds) in
        [("10,000 streams, 100 sent to", held), ("10,000 streams, all sent to", many)]
    {
        judge("  against 100 streams", summarise(what, &rounds) / few, Target::AtMost(2.0));
    }
    summarise("10,000 streams and a login flood", &flooded);
    summarise("10,000 streams and audit exports", &exporting);
    hub.check_stored("delivered", 5 * LATENCY_ROUNDS * SECONDS * RATE);
}
