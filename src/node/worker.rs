//! The node's life: take a task, run it, deliver its outcome, until told to stop.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde_json::json;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use super::delivery;
use super::folder::remove_tree;
use super::journal::Entry;
use super::launch::Launcher;
use super::link::{HEARTBEAT, Link};
use super::log::Log;
use super::outbox::Outbox;
use super::process::Interruption;
use super::runtime::{Outcome, WITHDRAWN};
use super::task_folder::{self, TaskFolder};
use crate::client::rows::{InboxMessage, field};
use crate::client::{self, Hub};

/// How long a stopping node keeps trying to deliver. What is left goes out at its next start.
const LAST_CHANCE: Duration = Duration::from_secs(3);

/// Runs until a signal arrives or the hub refuses the node. `on_ready` is called once the
/// node is registered and listening.
pub async fn serve(
    launcher: &Launcher,
    hub: Hub,
    log: &Log,
    on_ready: impl FnOnce(),
) -> Result<()> {
    let link = Link::new(hub, &launcher.config, log);
    let stopping = watch::Sender::new(false);
    let worker = Worker { launcher, link: &link, log, stopping: stopping.subscribe() };
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut hangup = signal(SignalKind::hangup())?;

    let work = worker.work(on_ready);
    tokio::pin!(work);
    let refusal = tokio::select! {
        biased;
        ended = &mut work => return ended.context("the node cannot go on"),
        refusal = link.listen() => Some(refusal),
        _ = interrupt.recv() => None,
        _ = terminate.recv() => None,
        _ = hangup.recv() => None,
    };
    stopping.send_replace(true);
    let ended = work.await;
    if let Some(refusal) = refusal {
        return Err(refusal).context("the hub no longer accepts this node");
    }
    link.report_offline().await;
    log.info("stopped");
    ended
}

struct Worker<'node> {
    launcher: &'node Launcher,
    link: &'node Link<'node>,
    log: &'node Log,
    stopping: watch::Receiver<bool>,
}

impl Worker<'_> {
    async fn work(&self, on_ready: impl FnOnce()) -> Result<()> {
        let mut connections = self.link.connections();
        let Some(registered) = self
            .unless_stopped(async {
                let _ = connections.changed().await;
                self.link.report("idle", None).await
            })
            .await
        else {
            return Ok(());
        };
        registered?;
        on_ready();
        // A killed node leaves its task's folder behind.
        let _ = remove_tree(&self.launcher.folder.scratch());
        match Entry::load(&self.launcher.folder.journal())? {
            Some(entry) => self.finish_earlier(entry).await,
            None => self.forget(),
        }
        while let Some(task) = self.unless_stopped(self.next_task()).await {
            self.perform(task?).await;
        }
        Ok(())
    }

    async fn stopped(&self) {
        let _ = self.stopping.clone().wait_for(|stopping| *stopping).await;
    }

    async fn unless_stopped<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            () = self.stopped() => None,
            done = work => Some(done),
        }
    }

    /// Tasks stay in the hub's inbox until their turn, so a stopped node strands none.
    async fn next_task(&self) -> Result<InboxMessage> {
        let alias = self.launcher.config.alias();
        let mut news = self.link.news();
        loop {
            news.mark_unchanged();
            self.link.report("idle", None).await?;
            let inbox = self.link.call("get_inbox", json!({"alias": alias, "limit": 1})).await?;
            match field::<Vec<InboxMessage>>(&inbox, "messages")?.pop() {
                Some(message) if message.kind == "task" => return Ok(message),
                Some(InboxMessage { id, kind, from_session, content, files, .. }) => {
                    self.log.info(format!("{kind} from {from_session}: {content}"));
                    for file in files {
                        self.log.info(format!("it carries {} ({})", file.name, file.file_id));
                    }
                    self.acknowledge(&id).await;
                }
                None => {
                    let _ = timeout(HEARTBEAT, news.changed()).await;
                }
            }
        }
    }

    /// Fails when the message has just been withdrawn.
    async fn acknowledge(&self, message_id: &str) -> bool {
        let arguments = json!({"alias": self.launcher.config.alias(), "message_id": message_id});
        let Err(error) = self.link.call("ack_inbox", arguments).await else { return true };
        self.log.warn(format!("cannot take {message_id}: {error}"));
        // Should the message stay in the inbox, this keeps us from spinning on it.
        sleep(Duration::from_secs(1)).await;
        false
    }

    async fn perform(&self, task: InboxMessage) {
        let mut entry = Entry {
            task_id: task.id.clone(),
            sender: task.from_session.clone(),
            idempotency_key: client::idempotency_key(),
            outcome: None,
        };
        self.record(&entry);
        let take = async {
            self.acknowledge(&task.id).await
                && self.link.report("working", Some(&task.id)).await.is_ok()
                && self.link.is_ours(&task.id).await
        };
        match self.unless_stopped(take).await {
            Some(true) => {}
            Some(false) => return self.forget(),
            None => return self.finish_earlier(entry).await,
        }

        self.log.info(format!("task {} from {} started", task.id, task.from_session));
        let started = Instant::now();
        let outcome = self.run(&task).await.unwrap_or_else(|error| {
            Outcome::failed("runtime_error", format!("cannot run the task: {error:#}"))
        });
        self.log_outcome(&task.id, &outcome, started.elapsed());
        if outcome.failure.as_deref() == Some(WITHDRAWN) {
            return self.forget();
        }
        entry.outcome = Some(outcome.clone());
        self.record(&entry);
        self.deliver(&entry, &outcome).await;
    }

    async fn run(&self, task: &InboxMessage) -> Result<Outcome> {
        let interrupt = async {
            let withdrawn = self.unless_stopped(self.link.withdrawn(&task.id)).await;
            withdrawn.map_or(Interruption::NodeStopped, |()| Interruption::Withdrawn)
        };
        tokio::pin!(interrupt);
        let folder = TaskFolder::create(&self.launcher.folder, task)?;
        let prepare = async {
            for (file, name) in task_folder::inputs(task) {
                let fetched = self.link.download(file, &folder.input.join(&name)).await;
                fetched.with_context(|| format!("cannot fetch its file {name}"))?;
            }
            anyhow::Ok(self.link.limits().await)
        };
        let limits = tokio::select! {
            biased;
            limits = prepare => limits?,
            interruption = &mut interrupt => {
                let code = match interruption {
                    Interruption::Withdrawn => WITHDRAWN,
                    _ => "node_stopped",
                };
                return Ok(Outcome::failed(code, "it was stopped before its program started"));
            }
        };
        self.launcher.run(task, &folder, limits, interrupt).await
    }

    /// Closes a task that was taken but not answered. It is not run again: it may have had effects.
    async fn finish_earlier(&self, entry: Entry) {
        let ours = tokio::select! {
            ours = self.link.is_ours(&entry.task_id) => ours,
            () = self.out_of_time() => return,
        };
        if !ours {
            return self.forget();
        }
        let lost = || Outcome::failed("node_stopped", "the node ended before the task did");
        self.deliver(&entry, &entry.outcome.clone().unwrap_or_else(lost)).await;
    }

    async fn out_of_time(&self) {
        self.stopped().await;
        sleep(LAST_CHANCE).await;
    }

    async fn deliver(&self, entry: &Entry, outcome: &Outcome) {
        let task_id = &entry.task_id;
        let delivery =
            delivery::deliver(self.link, &self.launcher.folder, self.log, entry, outcome);
        tokio::select! {
            () = delivery => self.forget(),
            () = self.out_of_time() => {
                self.log.warn(format!("the answer to task {task_id} will be sent at the next start"));
            }
        }
    }

    fn forget(&self) {
        Entry::clear(&self.launcher.folder.journal());
        Outbox::of(&self.launcher.folder).clear();
    }

    /// Without its journal the node still works; it only forgets the task if it dies.
    fn record(&self, entry: &Entry) {
        if let Err(error) = entry.save(&self.launcher.folder.journal()) {
            self.log.warn(format!("{error:#}"));
        }
    }

    fn log_outcome(&self, task_id: &str, outcome: &Outcome, took: Duration) {
        let cost = outcome.cost_usd.map(|usd| format!(", ${usd:.4}")).unwrap_or_default();
        let effort = format!("{:.1} s{cost}", took.as_secs_f64());
        match &outcome.failure {
            None => self.log.info(format!("task {task_id} finished ({effort})")),
            Some(code) => {
                self.log
                    .warn(format!("task {task_id} ended as {code} ({effort}): {}", outcome.text));
            }
        }
    }
}
