//! `anet send`.

use std::io::{self, IsTerminal, Read};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::duration;
use super::exit::Exit;
use super::output::{self, Output};
use super::session::{self, NetworkFlag, Session};
use crate::client::rows::{Task, field};
use crate::client::{self, Backoff, Hub};

/// Under the read timeouts of common proxies.
const POLL_SECONDS: u64 = 25;

/// How long `--wait` holds out for a hub that has gone away.
const LONGEST_OUTAGE: Duration = Duration::from_secs(120);

/// Far above the hub's limit on a task; it only keeps an endless pipe out of memory.
const LONGEST_INPUT: u64 = 1 << 20;

#[derive(clap::Args)]
pub struct Args {
    /// The agent's name
    alias: String,
    /// The task; read from standard input when left out or `-`
    text: Vec<String>,
    /// Print the answer, and exit with 6 if the task fails
    #[arg(long, short)]
    wait: bool,
    /// Stop waiting after this long (90, 10m, 2h) and exit with 7; the task goes on
    #[arg(long, requires = "wait", value_parser = duration::seconds)]
    timeout: Option<u64>,
    #[arg(long, value_parser = ["high", "normal", "low"])]
    priority: Option<String>,
    /// Background for the agent, apart from the task itself
    #[arg(long)]
    context: Option<String>,
    /// How long the task may lie unstarted [default: 1h]
    #[arg(long, value_parser = duration::seconds)]
    ttl: Option<u64>,
    /// Send as one of your agents
    #[arg(long, value_name = "ALIAS")]
    from: Option<String>,
    /// The task that this one is part of [default: ANET_TASK_ID]
    #[arg(long, value_name = "TASK_ID")]
    parent: Option<String>,
    /// Deliver it up to this many times if its agent is lost
    #[arg(long, value_name = "N")]
    max_attempts: Option<u32>,
    /// Sending again with the same key makes no second task
    #[arg(long, value_name = "KEY")]
    idempotency_key: Option<String>,
    #[command(flatten)]
    network: NetworkFlag,
}

pub async fn run(args: Args, out: Output) -> Result<()> {
    let session = Session::open()?;
    let body = json!({
        "alias": args.alias,
        "task": task_text(&args.text)?,
        "network_id": session.scope(&args.network).await?,
        "priority": args.priority,
        "context": args.context,
        "ttl_seconds": args.ttl,
        "from": args.from,
        "parent_task_id": args.parent.or(session::variable("ANET_TASK_ID")),
        "max_attempts": args.max_attempts,
        "idempotency_key": args.idempotency_key.unwrap_or_else(client::idempotency_key),
    });
    let sent = session.hub.post(&["api", "task"], body).send().await?;
    let task_id: String = field(&sent, "message_id")?;
    if let Some(warning) = sent["warning"].as_str() {
        output::warn(warning);
    } else if sent["session_status"] == "offline" {
        output::warn(&format!("{} is offline; the task waits in its inbox", args.alias));
    }
    if !args.wait {
        return out.show(&sent, task_id);
    }

    let waiting = wait(&session.hub, &task_id, &args.alias);
    let limit = args.timeout.map_or(Duration::MAX, Duration::from_secs);
    let Ok(answer) = tokio::time::timeout(limit, waiting).await else {
        return Err(Exit::TimedOut.because(format!(
            "no answer within {limit:?}; the task goes on: anet tasks show {task_id}"
        )));
    };
    let answer = answer.with_context(|| format!("lost sight of task {task_id}"))?;
    let Task { status, result, failure, .. } = field(&answer, "task")?;
    if status == "replied" {
        return out.show_exact(&answer, &result.unwrap_or_default());
    }
    if out.json {
        out.show(&answer, "")?;
    }
    let code = failure.map(|code| format!(" ({code})")).unwrap_or_default();
    let reason = result.map(|reason| format!(": {reason}")).unwrap_or_default();
    Err(Exit::TaskFailed.because(format!("task {task_id} {status}{code}{reason}")))
}

fn task_text(words: &[String]) -> Result<String> {
    let text = if words.is_empty() || words == ["-"] { read_input()? } else { words.join(" ") };
    if text.trim().is_empty() {
        return Err(Exit::Usage.because("the task is empty; give its text, or pipe it in"));
    }
    Ok(text)
}

fn read_input() -> Result<String> {
    if io::stdin().is_terminal() {
        output::note("Type the task, then press Ctrl-D.");
    }
    let mut bytes = Vec::new();
    io::stdin()
        .take(LONGEST_INPUT)
        .read_to_end(&mut bytes)
        .context("cannot read standard input")?;
    anyhow::ensure!((bytes.len() as u64) < LONGEST_INPUT, "standard input is too long for a task");
    let (text, _, damaged) = encoding_rs::UTF_8.decode(&bytes);
    anyhow::ensure!(!damaged && !text.contains('\0'), "standard input is not UTF-8 text");
    Ok(text.into_owned())
}

async fn wait(hub: &Hub, task_id: &str, alias: &str) -> Result<Value> {
    let progress = output::progress(&format!("Waiting for {alias} on task {task_id}"));
    let mut outage: Option<(Instant, Backoff)> = None;
    loop {
        let request = hub.get(&["api", "tasks", task_id, "wait"]);
        match request.with("timeout_seconds", Some(POLL_SECONDS)).send().await {
            Ok(answer) if answer["timed_out"] != true => return Ok(answer),
            Ok(answer) => {
                outage = None;
                progress.set_message(format!("[{}]", output::plain(&answer["task"]["status"])));
            }
            Err(error) => {
                let (since, backoff) = outage.get_or_insert((Instant::now(), Backoff::default()));
                if !error.is_transient() || since.elapsed() > LONGEST_OUTAGE {
                    return Err(error.into());
                }
                progress.set_message("[the hub is away]");
                tokio::time::sleep(backoff.next_pause()).await;
            }
        }
    }
}
