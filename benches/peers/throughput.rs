//! Operations a second, with the hub and its peer taking turns.

use std::process::Command;
use std::time::Instant;

use actix_web::{App, HttpResponse, HttpServer, web};
use serde_json::json;

use crate::http::Connection;
use crate::hub::{Hub, alias, task_for};
use crate::load::*;
use crate::process::{Server, free_port};
use crate::{agents, jetstream};

pub const BARE_SERVER: &str = "--bare-server";
const PING: &str = r#"{"jsonrpc":"2.0","id":1,"method":"ping"}"#;
const PONG: &str = r#"{"jsonrpc":"2.0","id":1,"result":{}}"#;

/// Tasks a second, in one round on a fresh database.
pub async fn send_round() -> f64 {
    send_round_on(Hub::start().await).await
}

pub async fn send_round_on(hub: Hub) -> f64 {
    let mut hub = hub.add_sessions().await;
    let sent = hub.send_tasks(Until::Elapsed(ROUND)).await;
    hub.check_stored("delivered", sent.count);
    sent.per_second
}

pub async fn send() {
    let (mut ours, mut pipelined, mut spread) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        ours.push(send_round().await);
        pipelined.push(jetstream::round(1, "always").await);
        spread.push(jetstream::round(IN_FLIGHT, "always").await);
    }
    let ours = show("send_task", "/s", &ours);
    let pipelined = show("JetStream, fsync always, 1 connection", "/s", &pipelined);
    let spread = show("JetStream, fsync always, 64 connections", "/s", &spread);
    judge(
        "send_task against JetStream's better",
        ours / pipelined.max(spread),
        Target::AtLeast(1.5),
    );
    show("JetStream, fsync every 2 minutes", "/s", &[jetstream::round(1, "2m").await]);
}

/// 200-byte sends, against the last release.
pub async fn against_release() {
    let binary = std::env::var_os("ANET_RELEASED_BIN").expect("benches/run sets ANET_RELEASED_BIN");
    let binary = std::fs::canonicalize(binary).expect("ANET_RELEASED_BIN names no file");
    let released_round = async || send_round_on(Hub::start_from(binary.clone()).await).await;
    let (mut ours, mut released) = (Vec::new(), Vec::new());
    // Each goes first in turn, so that a machine that drifts favours neither.
    for _ in 0..ROUNDS.div_ceil(2) {
        ours.push(send_round().await);
        released.push(released_round().await);
        released.push(released_round().await);
        ours.push(send_round().await);
    }
    show("send_task", "/s", &ours);
    show("send_task, released", "/s", &released);
    let ratios: Vec<_> = ours.iter().zip(&released).map(|(ours, theirs)| ours / theirs).collect();
    let (mean, error) = mean_and_error(&ratios);
    show("send_task against the release, mean of the pairs", "x", &[mean]);
    // Of two equal binaries, each has the lower mean in half of all runs.
    judge("  with twice its standard error added", mean + 2.0 * error, Target::AtLeast(1.0));
}

/// This program again, as a server with one handler that does nothing.
pub fn serve_bare(port: u16) {
    let pong = async |_: web::Bytes| HttpResponse::Ok().content_type("application/json").body(PONG);
    let server = HttpServer::new(move || App::new().route("/mcp", web::post().to(pong)));
    let server = server.tcp_nodelay(true).shutdown_timeout(0).bind(("127.0.0.1", port)).unwrap();
    actix_web::rt::System::new().block_on(async { server.run().await }).unwrap();
}

pub async fn ping() {
    let (hub, bare_port) = (Hub::start().await, free_port());
    let mut command = Command::new(std::env::current_exe().unwrap());
    let _bare = Server::start(command.args([BARE_SERVER, &bare_port.to_string()]), bare_port);
    let ping = async |connection: &mut Connection, _| {
        assert_eq!(connection.expect_200("POST", "/mcp", PING).await, PONG);
    };
    let round = async |port| {
        closed_loop(port, &hub.network_token, Until::Elapsed(ROUND), ping).await.per_second
    };
    let (mut ours, mut bare) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        ours.push(round(hub.port).await);
        bare.push(round(bare_port).await);
    }
    let ratio =
        show("authenticated MCP ping", "/s", &ours) / show("bare actix-web handler", "/s", &bare);
    judge("ping against the bare handler", ratio, Target::AtLeast(0.5));
}

/// Send, push, inbox, ack, reply, and the reply's push and ack, between 64 pairs of agents.
pub async fn round_trips_on(mut hub: Hub, count: usize) -> Vec<f64> {
    let agents = agents::enrol(&hub, 2 * IN_FLIGHT).await;
    let (mut rounds, mut total) = (Vec::new(), 0);
    for _ in 0..count {
        let started = Instant::now();
        let trips = all(agents.as_chunks().0.iter().map(async |[boss, worker]| {
            let (mut boss_calls, mut boss_hears) = (boss.connect().await, boss.listen().await);
            let (mut calls, mut hears) = (worker.connect().await, worker.listen().await);
            let mut trips = 0;
            while started.elapsed() < ROUND {
                boss_calls.call("send_task", &task_for(worker.number)).await;
                assert_eq!(hears.event().await["type"], "new_task");
                trips += worker.work(&mut calls).await;
                let reply = boss_hears.event().await;
                let ack = json!({ "alias": alias(boss.number), "message_id": reply["message_id"] });
                boss_calls.tool("ack_inbox", ack).await;
            }
            trips
        }));
        let trips: usize = trips.await.iter().sum();
        rounds.push(trips as f64 / started.elapsed().as_secs_f64());
        total += trips;
    }
    hub.check_stored("replied", total);
    rounds
}

pub async fn round_trips() {
    show("whole task round trips", "/s", &round_trips_on(Hub::start().await, ROUNDS).await);
}
