//! Redis Streams with `appendfsync always`, which like the hub shares one fsync among its clients.

use std::process::Command;

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use crate::hub::{ALIASES, Hub, spread};
use crate::load::*;
use crate::process::{Cost, Server, free_port, scratch};

struct Redis(BufReader<TcpStream>);

impl Redis {
    async fn connect(port: u16) -> Self {
        let socket = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
        socket.set_nodelay(true).unwrap();
        Self(BufReader::new(socket))
    }

    async fn line(&mut self) -> String {
        let mut line = String::new();
        assert!(self.0.read_line(&mut line).await.unwrap() > 0, "connection closed");
        line.truncate(line.trim_end().len());
        line
    }

    /// For commands that answer with one number or one string.
    async fn ask(&mut self, words: &[&str]) -> String {
        let mut request = format!("*{}\r\n", words.len());
        for word in words {
            request += &format!("${}\r\n{word}\r\n", word.len());
        }
        self.0.write_all(request.as_bytes()).await.unwrap();
        let head = self.line().await;
        match head.split_at(1) {
            (":", number) => number.to_owned(),
            ("$", length) if length != "-1" => self.line().await,
            _ => panic!("{}: {head}", words[0]),
        }
    }
}

struct Round {
    sent: Outcome,
    cost: Cost,
}

async fn redis_round(in_flight: usize) -> Round {
    let (folder, port) = (scratch(), free_port());
    let mut command = Command::new("redis-server");
    command.args(["--bind", "127.0.0.1", "--port", &port.to_string(), "--save", ""]);
    command.args(["--appendonly", "yes", "--appendfsync", "always"]).current_dir(&folder);
    let server = Server::start(&mut command, port);

    let add = async |redis: &mut Redis, number| {
        let stream = format!("tasks:{}", spread(number));
        let id = redis.ask(&["XADD", &stream, "*", "task", PAYLOAD]).await;
        assert!(id.contains('-'), "XADD gave the id {id}");
    };
    let connections = all((0..in_flight).map(|_| Redis::connect(port))).await;
    let before = server.usage();
    let sent = closed_loop_over(connections, Until::Elapsed(scaled_time(ROUND)), add).await;
    let cost = server.usage().since(&before);

    let (mut redis, mut stored) = (Redis::connect(port).await, 0);
    for stream in 0..ALIASES {
        stored += redis.ask(&["XLEN", &format!("tasks:{stream}")]).await.parse::<usize>().unwrap();
    }
    assert_eq!(stored, sent.count, "entries in the streams");
    Round { sent, cost }
}

async fn hub_round(in_flight: usize) -> Round {
    let mut hub = Hub::with_sessions().await;
    let before = hub.server.usage();
    let sent = hub.send_tasks_at(in_flight, Until::Elapsed(scaled_time(ROUND))).await;
    let cost = hub.server.usage().since(&before);
    hub.check_stored("delivered", sent.count);
    Round { sent, cost }
}

/// Returns the median rate.
fn summarise(what: &str, rounds: &[Round]) -> f64 {
    let each = |total: fn(&Cost) -> f64| -> Vec<f64> {
        rounds.iter().map(|round| total(&round.cost) / round.sent.count as f64).collect()
    };
    let rates: Vec<_> = rounds.iter().map(|round| round.sent.per_second).collect();
    let rate = show(what, "/s", &rates);
    show("  written for each", "bytes", &each(|cost| cost.written));
    show("  sent to the disk for each", "bytes", &each(|cost| cost.written_to_disk));
    show("  CPU for each, all threads", "µs", &each(|cost| cost.cpu_micros));
    let busiest = format!("  CPU for each, busiest thread ({})", rounds[0].cost.busiest_thread);
    show(&busiest, "µs", &each(|cost| cost.busiest_cpu_micros));
    rate
}

pub async fn run() {
    for in_flight in [1, 8, IN_FLIGHT] {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..scaled(ROUNDS) {
            ours.push(hub_round(in_flight).await);
            theirs.push(redis_round(in_flight).await);
        }
        let ratio = summarise(&format!("send_task, {in_flight} in flight"), &ours)
            / summarise(&format!("Redis XADD, fsync always, {in_flight} in flight"), &theirs);
        let what = format!("send_task against Redis, {in_flight} in flight");
        if in_flight == IN_FLIGHT {
            judge(&what, ratio, Target::AtLeast(0.35));
        } else {
            show(&what, "x", &[ratio]);
        }
    }
}
