//! Holding 10,000 streams: what they cost, and how fast they come back.

use std::cell::RefCell;
use std::collections::HashMap;
use std::process::Command;
use std::time::{Duration, Instant};

use futures_util::{StreamExt, stream};
use tokio::time::sleep;

use crate::agents::{self, FLEET};
use crate::http::Connection;
use crate::hub::{Hub, task_for};
use crate::load::*;
use crate::process::{Server, free_port, scratch};

const SETTLE: Duration = Duration::from_secs(3);
const STREAM_ROUNDS: usize = 3;

/// KiB for each idle Nchan subscriber, each on a channel of its own.
async fn nchan_round() -> f64 {
    let (folder, port) = (scratch(), free_port());
    // One worker with little spare room, since nginx allocates every connection's slot at start.
    let config = format!(
        "load_module /usr/lib/nginx/modules/ngx_nchan_module.so;
         daemon off; pid nginx.pid; error_log stderr; worker_processes 1;
         events {{ worker_connections {}; }}
         http {{ access_log off; server {{ listen 127.0.0.1:{port} backlog=4096;
           location ~ ^/events/(.+)$ {{ nchan_subscriber eventsource; nchan_channel_id $1; }}
           location ~ ^/publish/(.+)$ {{ nchan_publisher; nchan_channel_id $1; }} }} }}",
        FLEET + 1000
    );
    std::fs::write(folder.path().join("nginx.conf"), config).unwrap();
    let mut command = Command::new("nginx");
    let nginx = Server::start(command.args(["-c", "nginx.conf", "-p"]).arg(folder.path()), port);
    sleep(SETTLE).await;
    let idle = nginx.memory();
    let subscribe =
        async |n| Connection::open(port, "").await.subscribe(&format!("/events/{n}")).await;
    let mut streams: Vec<_> = stream::iter(0..FLEET).map(subscribe).buffered(64).collect().await;
    sleep(SETTLE).await;
    let each = (nginx.memory() - idle) / FLEET as f64;

    let mut publisher = Connection::open(port, "").await;
    for (number, stream) in streams.iter_mut().enumerate().step_by(100) {
        publisher.request("POST", &format!("/publish/{number}"), "1").await;
        assert_eq!(stream.event().await, 1);
    }
    each
}

pub async fn memory() {
    let mut hub = Hub::start().await;
    let agents = agents::enrol(&hub, FLEET).await;
    let (mut starts, mut idle, mut ours, mut theirs) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for _ in 0..STREAM_ROUNDS {
        starts.push(milliseconds(hub.restart().await));
        sleep(SETTLE).await;
        let before = hub.server.memory();
        let streams = agents::listen(&agents).await;
        sleep(SETTLE).await;
        ours.push((hub.server.memory() - before) / FLEET as f64);
        idle.push(before / 1024.0);
        assert_eq!(hub.connect().await.get("/health").await["sse_connections"], FLEET);
        drop(streams);
        theirs.push(nchan_round().await);
    }
    show("start until ready", "ms", &starts);
    show("idle memory", "MiB", &idle);
    let ratio = show("memory per idle stream", "KiB", &ours)
        / show("Nchan per idle stream", "KiB", &theirs);
    judge("stream memory against Nchan", ratio, Target::AtMost(1.3));
}

/// Every agent has a task waiting when the hub restarts, and all of them connect at once.
pub async fn reconnect() {
    let mut hub = Hub::start().await;
    let agents = agents::enrol(&hub, FLEET).await;
    let tasks = RefCell::new(HashMap::new());
    let send = async |connection: &mut Connection, number| {
        let sent =
            connection.tool("send_task", serde_json::from_str(&task_for(number)).unwrap()).await;
        tasks.borrow_mut().insert(number, sent["task_id"].clone());
    };
    closed_loop(hub.port, &hub.network_token, Until::Count(FLEET), send).await;
    let (mut rounds, mut streams) = (Vec::new(), agents::listen(&agents).await);
    for _ in 0..STREAM_ROUNDS {
        let started = Instant::now();
        hub.restart().await;
        streams.clear();
        streams = all(agents.iter().map(async |agent| {
            let mut stream = agent.listen().await;
            let announced = stream.event().await;
            assert_eq!(announced["message_id"], tasks.borrow()[&agent.number]);
            stream
        }))
        .await;
        rounds.push(started.elapsed().as_secs_f64());
    }
    hub.check_stored("delivered", FLEET);
    show("SIGTERM until 10,000 agents have heard their task", "s", &rounds);
}
