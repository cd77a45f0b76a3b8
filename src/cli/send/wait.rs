//! Waits for a task to close, through its questions, pauses of its agent and outages of the hub.

use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::{Value, json};

use super::question::Questions;
use super::recipient::PauseNews;
use crate::cli::output::{self, Output};
use crate::client::{Backoff, Hub, HubError};

/// Polls start short, since a provider that refuses an agent does so at the start of a task.
const FIRST_POLL_SECONDS: u64 = 2;
/// Under the read timeouts of common proxies.
const LONGEST_POLL_SECONDS: u64 = 25;

/// Room for an open task's facts, without its long texts.
const POLL_BUDGET: usize = 4000;

/// How long `--wait` holds out for a hub that has gone away.
const LONGEST_OUTAGE: Duration = Duration::from_secs(120);

pub async fn until_closed(
    hub: &Hub,
    task_id: &str,
    alias: &str,
    mut news: PauseNews,
    out: Output,
) -> Result<Value> {
    let progress = output::progress(&format!("Waiting for {alias} on task {task_id}"));
    let mut outage: Option<(Instant, Backoff)> = None;
    let mut seconds = FIRST_POLL_SECONDS;
    let mut questions = Questions::new(hub, task_id, progress.clone(), out);
    loop {
        let mut polled = tokio::select! {
            polled = poll(hub, task_id, seconds, questions.seen) => polled,
            line = questions.next_lines() => {
                questions.answer(&line).await;
                continue;
            }
        };
        if let Ok(answer) = &polled
            && let Err(error) = questions.follow(&answer["task"]).await
        {
            polled = Err(error);
        }
        match polled {
            Ok(answer) if answer["timed_out"] != true => return Ok(answer),
            Ok(answer) => {
                (outage, seconds) = (None, LONGEST_POLL_SECONDS.min(2 * seconds));
                let task = &answer["task"];
                progress.set_message(format!("[{}]", output::plain(&task["status"])));
                // The task may have been reassigned.
                let recipient = task["to_name"].as_str().unwrap_or(alias);
                if let Some(words) = news.look(hub, recipient, task["network_id"].as_str()).await {
                    progress.suspend(|| output::note(&words));
                }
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

/// Only a task that has closed is fetched whole.
async fn poll(
    hub: &Hub,
    task_id: &str,
    seconds: u64,
    seen_question: i64,
) -> Result<Value, HubError> {
    let wanted =
        json!({"task_id": task_id, "timeout_seconds": seconds, "seen_question": seen_question});
    match hub.tool("wait_task", wanted, Some(POLL_BUDGET)).await {
        Ok(brief) if brief["timed_out"] == true => return Ok(brief),
        Err(error) if error.is_transient() => return Err(error),
        // The route repeats a refusal, with the status that a tool's lacks.
        _ => {}
    }
    hub.get(&["api", "tasks", task_id, "wait"]).with("timeout_seconds", Some(seconds)).send().await
}
