//! How much sooner eight workers finish a queue than one, with real nodes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::json;
use tempfile::TempDir;

use crate::http::{Connection, tool_answer};
use crate::hub::{self, Hub, alias, task_for};
use crate::load::*;
use crate::process::{Server, scratch};

const WORKERS: usize = 8;
/// So that a round is about as long with one worker as with eight.
const TASKS_PER_WORKER: usize = 50;
/// Takes 100 ms, and answers.
const PROGRAM: &str = "sh -c 'sleep 0.1; echo done'";

/// Nodes under one name, each in a project folder of its own.
struct Pool {
    _nodes: Vec<Server>,
    _home: TempDir,
}

fn anet(hub: &Hub, home: &Path, project: &Path) -> Command {
    let mut command = Command::new(hub::binary());
    command.env_clear().env("HOME", home).env("PATH", std::env::var_os("PATH").unwrap());
    command.env("COMMHUB_URL", format!("http://127.0.0.1:{}", hub.port));
    command.env("COMMHUB_TOKEN", &hub.user_token).env("ANET_NETWORK_ID", &hub.network);
    command.current_dir(project);
    command
}

impl Pool {
    async fn start(hub: &Hub, nodes: usize, concurrency: usize) -> Self {
        let (home, name) = (scratch(), alias(0));
        let projects: Vec<PathBuf> =
            (0..nodes).map(|number| home.path().join(number.to_string())).collect();
        let start = |project: &PathBuf| {
            fs::create_dir(project).unwrap();
            let mut create = anet(hub, home.path(), project);
            create.args(["node", "create", &name, "--no-sandbox", "--command", PROGRAM]);
            let created = create.output().unwrap();
            assert!(created.status.success(), "{created:?}");
            let mut node = anet(hub, home.path(), project);
            node.args(["node", "start", &name, "--concurrency", &concurrency.to_string()]);
            Server::spawn(node.stderr(fs::File::create(project.join("stderr")).unwrap()))
        };
        let started = projects.iter().map(start).collect();

        let (mut connection, since) = (hub.connect().await, Instant::now());
        loop {
            let status = connection.tool("get_session_status", json!({ "alias": name })).await;
            if status["session"]["workers"] == nodes * concurrency {
                return Self { _nodes: started, _home: home };
            }
            let said = |project: &PathBuf| fs::read_to_string(project.join("stderr")).unwrap();
            assert!(
                since.elapsed() < Duration::from_secs(60),
                "the nodes do not come up: {status}\n{}",
                projects.iter().map(said).collect::<String>()
            );
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }
}

/// Sends the tasks, and gives how many a second were answered, from the first send to the last answer.
async fn work_off(connection: &mut Connection, tasks: usize) -> f64 {
    let (started, mut ids) = (Instant::now(), Vec::new());
    for _ in 0..tasks {
        ids.push(tool_answer(&connection.call("send_task", &task_for(0)).await)["task_id"].take());
    }
    for id in ids {
        let closed = connection.tool("wait_task", json!({ "task_id": id })).await;
        assert_eq!(closed["task"]["status"], "replied", "{closed}");
    }
    tasks as f64 / started.elapsed().as_secs_f64()
}

/// Tasks a second, on a fresh database.
async fn round(nodes: usize, concurrency: usize) -> f64 {
    let mut hub = Hub::start().await;
    let pool = Pool::start(&hub, nodes, concurrency).await;
    let (mut connection, workers) = (hub.connect().await, nodes * concurrency);
    // A worker's first task also makes its folders.
    work_off(&mut connection, workers).await;
    let tasks = workers * scaled(TASKS_PER_WORKER);
    let per_second = work_off(&mut connection, tasks).await;
    drop(pool);
    hub.check_stored("replied", workers + tasks);
    per_second
}

pub async fn run() {
    let [mut alone, mut nodes, mut places] = [const { Vec::new() }; 3];
    for _ in 0..ROUNDS {
        alone.push(round(1, 1).await);
        nodes.push(round(WORKERS, 1).await);
        places.push(round(1, WORKERS).await);
    }
    let alone = show("100 ms tasks, one worker", "/s", &alone);
    for (what, rounds) in
        [("8 nodes under one name", nodes), ("one node with --concurrency 8", places)]
    {
        let together = show(&format!("100 ms tasks, {what}"), "/s", &rounds);
        judge("  against one worker", together / alone, Target::AtLeast(7.0));
    }
}
