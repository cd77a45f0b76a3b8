//! Hubs on PostgreSQL, beside one on SQLite. The server has its default settings, with fsync.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use rustix::process::Signal;
use tokio::time::sleep;

use crate::hub::{Hub, psql, task_for};
use crate::latency::{self, LATENCY_ROUNDS, summarise};
use crate::load::*;
use crate::throughput::{round_trips_on, send_round, send_round_on};
use crate::{agents, stored};

const ADDED_TO_A_ROUND_TRIP: Duration = Duration::from_micros(500);

/// Empties the one database that all rounds use, and gives its URL.
fn fresh_database() -> String {
    let server = std::env::var("POSTGRES_URL").expect("benches/run sets POSTGRES_URL");
    for sql in ["DROP DATABASE IF EXISTS bench WITH (FORCE)", "CREATE DATABASE bench"] {
        psql(&format!("{server}/postgres"), sql);
    }
    format!("{server}/bench")
}

/// The same database, behind a relay that holds back all that the hub sends.
fn from_afar(url: &str) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let server = url.split(['@', '/']).nth(3).unwrap().to_owned();
    let url = url.replace(&server, &listener.local_addr().unwrap().to_string());
    std::thread::spawn(move || {
        for hub in listener.incoming().map(Result::unwrap) {
            let server = TcpStream::connect(&server).unwrap();
            [&hub, &server].iter().for_each(|socket| socket.set_nodelay(true).unwrap());
            delay(hub.try_clone().unwrap(), server.try_clone().unwrap());
            std::thread::spawn(move || std::io::copy(&mut &server, &mut &hub));
        }
    });
    url
}

/// Pieces overlap, as they do on a wire.
fn delay(mut from: TcpStream, mut to: TcpStream) {
    let (on_the_way, arriving) = mpsc::channel();
    std::thread::spawn(move || {
        let mut buffer = vec![0; 256 << 10];
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            on_the_way
                .send((Instant::now() + ADDED_TO_A_ROUND_TRIP, buffer[..count].to_vec()))
                .unwrap();
        }
    });
    std::thread::spawn(move || {
        for (due, piece) in arriving {
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
            let _ends_with_its_hub = to.write_all(&piece);
        }
        to.shutdown(Shutdown::Both)
    });
}

async fn rates() {
    let [mut file, mut near, mut far, mut file_trips, mut trips] = [const { Vec::new() }; 5];
    for _ in 0..ROUNDS {
        file.push(send_round().await);
        near.push(send_round_on(Hub::start_on(&fresh_database()).await).await);
        far.push(send_round_on(Hub::start_on(&from_afar(&fresh_database())).await).await);
        file_trips.extend(round_trips_on(Hub::start().await, 1).await);
        trips.extend(round_trips_on(Hub::start_on(&fresh_database()).await, 1).await);
    }
    let (file, near) =
        (show("send_task, SQLite", "/s", &file), show("send_task, PostgreSQL", "/s", &near));
    judge("  against SQLite", near / file, Target::AtLeast(0.25));
    let far = show("send_task, 0.5 ms more for each round trip", "/s", &far);
    judge("  against none", far / near, Target::AtLeast(0.5));
    let file = show("whole task round trips, SQLite", "/s", &file_trips);
    let trips = show("whole task round trips, PostgreSQL", "/s", &trips);
    judge("  against SQLite", trips / file, Target::AtLeast(0.2));
}

async fn across_hubs() {
    let listened_to = Hub::start_on(&fresh_database()).await;
    let (sent_to, agents) = (listened_to.peer().await, agents::enrol(&listened_to, 100).await);
    let mut rounds = Vec::new();
    for _ in 0..LATENCY_ROUNDS {
        let calm = async || sleep(Duration::from_millis(100)).await;
        rounds.push(latency::round((&sent_to, 500), &agents, agents.len(), calm).await);
    }
    let slowest = summarise("send to push across two hubs", &rounds);
    judge_figure("  at 500 tasks a second", slowest, "ms", Target::Under(50.0));
}

/// The longest wait of a sender at one hub, in the moments after a busy other is killed.
async fn pause_after_a_kill(survivor: &Hub) -> f64 {
    let mut victim = survivor.peer().await;
    let port = victim.port;
    let load = (0..8).map(|number| {
        let token = victim.network_token.clone();
        actix_web::rt::spawn(async move {
            let mut connection = crate::http::Connection::open(port, &token).await;
            loop {
                connection.call("send_task", &task_for(number)).await;
            }
        })
    });
    let (load, mut connection, mut longest) =
        (Vec::from_iter(load), survivor.connect().await, Duration::ZERO);
    sleep(Duration::from_millis(500)).await;
    load.iter().for_each(|sender| sender.abort());
    victim.server.signal(Signal::KILL);
    let started = Instant::now();
    while started.elapsed() < Duration::from_millis(500) {
        let sent = Instant::now();
        connection.call("send_task", &task_for(0)).await;
        longest = longest.max(sent.elapsed());
    }
    victim.server.end(Signal::KILL);
    milliseconds(longest)
}

pub async fn run() {
    rates().await;
    across_hubs().await;
    let survivor = Hub::start_on(&fresh_database()).await;
    let mut pauses = Vec::new();
    for _ in 0..ROUNDS {
        pauses.push(pause_after_a_kill(&survivor).await);
    }
    show("longest send after a busy hub is killed", "ms", &pauses);
}

pub async fn stored() {
    let mut hub = Hub::start_on(&fresh_database()).await.add_sessions().await;
    let tasks = stored::compare_reads(&mut hub).await;
    hub.check_stored("delivered", tasks);
}
