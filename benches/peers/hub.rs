//! The release hub with default settings, and one ordinary user on it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde_json::json;
use tempfile::TempDir;

use crate::http::Connection;
use crate::load::*;
use crate::process::{Server, free_port, scratch};

pub const PASSWORD: &str = "benchmark password";
pub const ALIASES: usize = 1000;

pub struct Hub {
    pub server: Server,
    pub port: u16,
    pub network: String,
    pub user_token: String,
    pub network_token: String,
    home: TempDir,
    binary: PathBuf,
    /// A URL; else its database is a file.
    postgres: Option<String>,
}

pub fn alias(number: usize) -> String {
    format!("agent-{number}")
}

pub fn task_for(number: usize) -> String {
    format!(r#"{{"alias":"{}","task":"{PAYLOAD}"}}"#, alias(number))
}

pub fn text(value: &serde_json::Value) -> String {
    value.as_str().unwrap().to_owned()
}

/// A stride, so that neighbouring requests do not go to neighbouring index entries.
pub fn spread(number: usize) -> usize {
    number * 617 % ALIASES
}

/// The hub under test.
pub fn binary() -> PathBuf {
    let named = std::env::var_os("ANET_BIN").unwrap_or(env!("CARGO_BIN_EXE_anet").into());
    std::fs::canonicalize(named).expect("ANET_BIN names no file")
}

fn spawn(binary: &Path, home: &TempDir, port: u16, postgres: Option<&String>) -> Server {
    let mut command = Command::new(binary);
    command.env_clear().env("HOME", home.path()).env("RUST_LOG", "warn");
    command.env("COMMHUB_ADMIN_PASSWORD", PASSWORD).current_dir(home.path());
    if let Some(url) = postgres {
        command.env("COMMHUB_DB", url).env("COMMHUB_AUDIT_KEY", "0".repeat(64));
    }
    Server::start(command.args(["hub", "start", "--port", &port.to_string()]), port)
}

impl Hub {
    pub async fn start() -> Self {
        Self::start_from(binary()).await
    }

    pub async fn start_from(binary: PathBuf) -> Self {
        Self::start_with(binary, None).await
    }

    pub async fn start_on(postgres: &str) -> Self {
        Self::start_with(binary(), Some(postgres.to_owned())).await
    }

    /// Another hub on the same database.
    pub async fn peer(&self) -> Self {
        let (home, port, binary, postgres) =
            (scratch(), free_port(), self.binary.clone(), self.postgres.clone());
        let server = spawn(&binary, &home, port, postgres.as_ref());
        let [network, user_token, network_token] =
            [&self.network, &self.user_token, &self.network_token].map(Clone::clone);
        let peer =
            Self { server, port, network, user_token, network_token, home, binary, postgres };
        peer.connect().await.get("/ready").await;
        peer
    }

    async fn start_with(binary: PathBuf, postgres: Option<String>) -> Self {
        let (home, port) = (scratch(), free_port());
        let server = spawn(&binary, &home, port, postgres.as_ref());
        let account = json!({ "username": "bench", "password": PASSWORD });
        let user = Connection::open(port, "").await.post("/api/auth/register", account).await;
        let (network, user_token) = (text(&user["network_id"]), text(&user["token"]));
        Self {
            server,
            port,
            network,
            user_token,
            network_token: text(&user["network_token"]),
            home,
            binary,
            postgres,
        }
    }

    /// With [`ALIASES`] agents that have reported themselves.
    pub async fn with_sessions() -> Self {
        Self::start().await.add_sessions().await
    }

    pub async fn add_sessions(self) -> Self {
        self.report_idle(&self.network_token, ALIASES, "bench").await;
        self
    }

    pub async fn report_idle(&self, token: &str, aliases: usize, server: &str) {
        let report = async |connection: &mut Connection, number| {
            let me = alias(number);
            let report =
                json!({ "resume_id": me, "alias": me, "status": "idle", "server": server });
            connection.tool("report_status", report).await;
        };
        closed_loop(self.port, token, Until::Count(aliases), report).await;
    }

    /// Starts a hub that has ended; gives the time until it answers a request.
    pub async fn start_again(&mut self) -> Duration {
        let started = Instant::now();
        self.server = spawn(&self.binary, &self.home, self.port, self.postgres.as_ref());
        self.connect().await.get("/ready").await;
        started.elapsed()
    }

    pub async fn restart(&mut self) -> Duration {
        self.server.end(Signal::TERM);
        self.start_again().await
    }

    pub async fn connect(&self) -> Connection {
        Connection::open(self.port, &self.network_token).await
    }

    pub async fn admin_token(&self) -> String {
        let login = json!({ "username": "admin", "password": PASSWORD });
        text(&self.connect().await.post("/api/auth/login", login).await["token"])
    }

    pub async fn send_tasks(&self, until: Until) -> Outcome {
        self.send_tasks_at(IN_FLIGHT, until).await
    }

    pub async fn send_tasks_at(&self, in_flight: usize, until: Until) -> Outcome {
        let send = async |connection: &mut Connection, number: usize| {
            connection.call("send_task", &task_for(spread(number))).await;
        };
        closed_loop_over(all((0..in_flight).map(|_| self.connect())).await, until, send).await
    }

    pub fn file(&self, suffix: &str) -> PathBuf {
        self.home.path().join(format!(".commhub/anet.db{suffix}"))
    }

    pub fn sql(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.file("")).unwrap()
    }

    pub fn change(&self, sql: &str) {
        match &self.postgres {
            Some(url) => drop(psql(url, sql)),
            None => self.sql().execute_batch(sql).unwrap(),
        }
    }

    /// Kills the hub, then counts in its database what it has acknowledged.
    pub fn check_stored(&mut self, status: &str, tasks: usize) {
        self.server.end(Signal::KILL);
        let sql = format!("SELECT count(*) FROM tasks WHERE status = '{status}'");
        let stored: i64 = match &self.postgres {
            Some(url) => psql(url, &sql).parse().unwrap(),
            None => self.sql().query_row(&sql, [], |row| row.get(0)).unwrap(),
        };
        assert_eq!(stored as usize, tasks, "{status} tasks in the database");
    }
}

pub fn psql(url: &str, sql: &str) -> String {
    let ended = Command::new("psql").args(["-XqAt", url, "--command", sql]).output().unwrap();
    assert!(ended.status.success(), "{ended:?}");
    String::from_utf8(ended.stdout).unwrap().trim().to_owned()
}
