//! NATS JetStream on file storage, with an fsync before every acknowledgement.

use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufStream};
use tokio::net::TcpStream;

use crate::hub::ALIASES;
use crate::load::{IN_FLIGHT, PAYLOAD, ROUND};
use crate::process::{Server, free_port, scratch};

/// One pipelined connection, which is how NATS clients work.
struct Nats(BufStream<TcpStream>);

impl Nats {
    async fn connect(port: u16) -> Self {
        let socket = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
        socket.set_nodelay(true).unwrap();
        let mut nats = Self(BufStream::new(socket));
        nats.write("CONNECT {\"verbose\":false}\r\nSUB answers 1\r\n").await;
        nats
    }

    async fn write(&mut self, text: &str) {
        self.0.write_all(text.as_bytes()).await.unwrap();
        self.0.flush().await.unwrap();
    }

    async fn publish(&mut self, subject: &str, body: &str) {
        self.write(&format!("PUB {subject} answers {}\r\n{body}\r\n", body.len())).await;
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
pub async fn round() -> f64 {
    let (folder, port) = (scratch(), free_port());
    let config = format!(
        "listen: 127.0.0.1:{port}\njetstream {{ store_dir: store, sync_interval: always }}"
    );
    std::fs::write(folder.path().join("nats.conf"), config).unwrap();
    let mut command = Command::new("nats-server");
    let _server = Server::start(
        command.args(["-c", "nats.conf"]).current_dir(&folder).stderr(Stdio::null()),
        port,
    );

    let mut nats = Nats::connect(port).await;
    let stream = json!({ "name": "tasks", "subjects": ["task.*"], "storage": "file" });
    nats.publish("$JS.API.STREAM.CREATE.tasks", &stream.to_string()).await;
    nats.answer().await;

    let (started, mut sent, mut acknowledged) = (Instant::now(), 0, 0);
    while acknowledged < sent || sent == 0 {
        while sent - acknowledged < IN_FLIGHT && started.elapsed() < ROUND {
            nats.publish(&format!("task.{}", sent * 617 % ALIASES), PAYLOAD).await;
            sent += 1;
        }
        nats.answer().await;
        acknowledged += 1;
    }
    let per_second = sent as f64 / started.elapsed().as_secs_f64();

    nats.publish("$JS.API.STREAM.INFO.tasks", "").await;
    let info: Value = serde_json::from_str(&nats.answer().await).unwrap();
    assert_eq!(info["state"]["messages"], sent);
    per_second
}
