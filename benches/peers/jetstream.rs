//! NATS JetStream on file storage. With `sync_interval: always` it makes the hub's promise.

use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufStream};
use tokio::net::TcpStream;

use crate::hub::ALIASES;
use crate::load::{IN_FLIGHT, PAYLOAD, ROUND, all};
use crate::process::{Server, free_port, scratch};

/// A connection, and the subject on which it gets answers.
struct Nats(BufStream<TcpStream>, String);

impl Nats {
    async fn connect(port: u16, number: usize) -> Self {
        let socket = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
        socket.set_nodelay(true).unwrap();
        let mut nats = Self(BufStream::new(socket), format!("answers.{number}"));
        nats.write(&format!("CONNECT {{\"verbose\":false}}\r\nSUB {} 1\r\n", nats.1)).await;
        nats
    }

    async fn write(&mut self, text: &str) {
        self.0.write_all(text.as_bytes()).await.unwrap();
        self.0.flush().await.unwrap();
    }

    async fn publish(&mut self, subject: &str, body: &str) {
        self.write(&format!("PUB {subject} {} {}\r\n{body}\r\n", self.1, body.len())).await;
    }

    async fn answer(&mut self) -> String {
        let mut is_body = false;
        loop {
            let mut line = String::new();
            assert!(
                self.0.read_line(&mut line).await.unwrap() > 0 && !line.starts_with("-ERR"),
                "{line}"
            );
            if is_body {
                assert!(!line.contains("\"error\""), "{line}");
                return line;
            }
            if line.starts_with("PING") {
                self.write("PONG\r\n").await;
            }
            is_body = line.starts_with("MSG ");
        }
    }
}

/// Acknowledged publishes a second, in one round on a fresh store.
pub async fn round(connections: usize, sync_interval: &str) -> f64 {
    let (folder, port) = (scratch(), free_port());
    let config = format!(
        "listen: 127.0.0.1:{port}\njetstream {{ store_dir: store, sync_interval: {sync_interval} }}"
    );
    std::fs::write(folder.path().join("nats.conf"), config).unwrap();
    let mut command = Command::new("nats-server");
    let _server = Server::start(
        command.args(["-c", "nats.conf"]).current_dir(&folder).stderr(Stdio::null()),
        port,
    );

    let mut nats = Nats::connect(port, connections).await;
    let stream = json!({ "name": "tasks", "subjects": ["task.*"], "storage": "file" });
    nats.publish("$JS.API.STREAM.CREATE.tasks", &stream.to_string()).await;
    nats.answer().await;

    let publishers = all((0..connections).map(|number| Nats::connect(port, number))).await;
    let started = Instant::now();
    let counts = all(publishers.into_iter().enumerate().map(async |(number, mut nats)| {
        let (mut sent, mut acknowledged) = (0, 0);
        while acknowledged < sent || sent == 0 {
            while sent - acknowledged < IN_FLIGHT / connections && started.elapsed() < ROUND {
                let alias = (sent * connections + number) * 617 % ALIASES;
                nats.publish(&format!("task.{alias}"), PAYLOAD).await;
                sent += 1;
            }
            nats.answer().await;
            acknowledged += 1;
        }
        sent
    }));
    let sent: usize = counts.await.iter().sum();
    let per_second = sent as f64 / started.elapsed().as_secs_f64();

    nats.publish("$JS.API.STREAM.INFO.tasks", "").await;
    let info: Value = serde_json::from_str(&nats.answer().await).unwrap();
    assert_eq!(info["state"]["messages"], sent);
    per_second
}
