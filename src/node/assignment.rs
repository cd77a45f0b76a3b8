//! One claimed task: run it, keep its claim alive, and deliver its outcome.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde_json::Value;
use tokio::sync::{Notify, broadcast};
use tokio::time::sleep;

use super::delivery;
use super::folder::remove_tree;
use super::journal::{Entry, GiveBack};
use super::link::{HEARTBEAT, Mention};
use super::orders::Order;
use super::outbox::Outbox;
use super::place::Place;
use super::process::Interruption;
use super::runtime::{Outcome, WITHDRAWN};
use super::shift::Shift;
use super::task_folder::{self, TaskFolder};
use crate::client;
use crate::client::rows::{InboxMessage, field};

const NODE_STOPPED: &str = "node_stopped";

pub struct Assignment {
    pub task: InboxMessage,
    claim_id: String,
    heartbeat: Duration,
    /// From before the claim, so that none is missed.
    mentions: broadcast::Receiver<Mention>,
}

impl Assignment {
    pub fn of(answer: &Value, mentions: broadcast::Receiver<Mention>) -> Result<Option<Self>> {
        let task = field::<Option<InboxMessage>>(answer, "task")?;
        let Some(task) = task.filter(|task| task.status == "running") else { return Ok(None) };
        let patience = Duration::from_secs(field(answer, "lost_after_seconds")?);
        let (claim_id, heartbeat) = (field(answer, "claim_id")?, HEARTBEAT.min(patience / 4));
        Ok(Some(Self { task, claim_id, heartbeat, mentions }))
    }

    fn entry(&self) -> Entry {
        Entry {
            task_id: self.task.id.clone(),
            sender: self.task.from_session.clone(),
            claim_id: Some(self.claim_id.clone()),
            idempotency_key: client::idempotency_key(),
            outcome: None,
            give_back: None,
        }
    }
}

/// A place at work.
pub struct Desk<'node> {
    pub shift: &'node Shift<'node>,
    pub place: Place<'node>,
}

impl Desk<'_> {
    pub async fn perform(&self, assignment: Assignment) {
        let (mut entry, withdrawn) = (assignment.entry(), Notify::new());
        let Assignment { task, claim_id, heartbeat, mentions } = assignment;
        self.record(&entry);
        let work = async {
            self.shift.log.info(format!("task {} from {} started", task.id, task.from_session));
            let started = Instant::now();
            let (outcome, give_back) = self.run(&task, &withdrawn).await.unwrap_or_else(|error| {
                (Outcome::failed("runtime_error", format!("cannot run the task: {error:#}")), None)
            });
            (entry.outcome, entry.give_back) = (Some(outcome.clone()), give_back);
            self.record(&entry);
            self.log_outcome(&task.id, &outcome, started.elapsed());
            self.shift.note_outcome(&outcome);
            self.deliver(&entry, &outcome).await;
        };
        let keep_claim = async {
            self.keep_claim((&task.id, &claim_id), heartbeat, mentions).await;
            withdrawn.notify_one();
            std::future::pending().await
        };
        tokio::select! {
            () = work => {}
            () = keep_claim => {}
        }
    }

    pub async fn decline(&self, assignment: Assignment) {
        let outcome = Outcome::failed(NODE_STOPPED, "the node takes no more tasks for now");
        let entry = Entry {
            outcome: Some(outcome.clone()),
            give_back: Some(GiveBack::Unstarted),
            ..assignment.entry()
        };
        self.record(&entry);
        self.deliver(&entry, &outcome).await;
    }

    /// Sees to the task, if any, that the node had here when it last ended.
    pub async fn finish_earlier(&self, earlier: Option<Entry>) {
        let _ = remove_tree(&self.place.scratch());
        let Some(mut entry) = earlier else { return self.forget() };
        let outcome = entry.outcome.clone().unwrap_or_else(|| {
            entry.give_back = Some(GiveBack::Interrupted);
            Outcome::failed(NODE_STOPPED, "the node ended before the task did")
        });
        self.deliver(&entry, &outcome).await;
    }

    /// Sends heartbeats, and returns when an answer would close nothing any more. A task that has
    /// failed only because we were out of reach is still worth finishing.
    async fn keep_claim(
        &self,
        claim: (&str, &str),
        heartbeat: Duration,
        mut mentions: broadcast::Receiver<Mention>,
    ) {
        let (link, mut is_lost) = (self.shift.link, false);
        let mut connections = link.connections();
        loop {
            let mentioned = async {
                loop {
                    match mentions.recv().await {
                        Ok(Mention::CalledOff(id)) if id != claim.0 => {}
                        Ok(Mention::Queued(id)) if id != claim.0 || !is_lost => {}
                        _ => return,
                    }
                }
            };
            tokio::select! {
                () = mentioned => {}
                _ = connections.changed() => {}
                () = sleep(heartbeat) => {}
            }
            match link.report(Some(claim)).await.unwrap_or_default()["standing"].as_str() {
                Some("withdrawn") => return,
                standing => is_lost = standing == Some("lost"),
            }
        }
    }

    async fn run(
        &self,
        task: &InboxMessage,
        withdrawn: &Notify,
    ) -> Result<(Outcome, Option<GiveBack>)> {
        let Shift { launcher, link, .. } = self.shift;
        let interrupt = async {
            let withdrawn = self.shift.unless_ordered_to(Order::Stop, withdrawn.notified()).await;
            withdrawn.map_or(Interruption::NodeStopped, |()| Interruption::Withdrawn)
        };
        tokio::pin!(interrupt);
        let folder = TaskFolder::create(&self.place, task)?;
        let prepare = async {
            for (file, name) in task_folder::inputs(task) {
                let fetched = link.download(file, &folder.input.join(&name)).await;
                fetched.with_context(|| format!("cannot fetch its file {name}"))?;
            }
            anyhow::Ok(link.limits().await)
        };
        let limits = tokio::select! {
            biased;
            interruption = &mut interrupt => {
                let code = match interruption {
                    Interruption::Withdrawn => WITHDRAWN,
                    _ => NODE_STOPPED,
                };
                let outcome = Outcome::failed(code, "it was stopped before its program started");
                return Ok((outcome, Some(GiveBack::Unstarted)));
            }
            limits = prepare => limits?,
        };
        let outcome = launcher.run(task, (&self.place, &folder), limits, interrupt).await?;
        let give_back = match (&outcome.refusal, outcome.failure.as_deref()) {
            (Some(refusal), _) if !refusal.work_began => Some(GiveBack::Unstarted),
            (Some(_), _) | (_, Some(NODE_STOPPED | WITHDRAWN)) => Some(GiveBack::Interrupted),
            _ => None,
        };
        Ok((outcome, give_back))
    }

    async fn deliver(&self, entry: &Entry, outcome: &Outcome) {
        let Shift { link, log, .. } = self.shift;
        tokio::select! {
            () = delivery::deliver(link, &self.place, log, entry, outcome) => self.forget(),
            () = self.shift.out_of_time() => {
                log.warn(format!("the answer to task {} will be sent at the next start", entry.task_id));
            }
        }
    }

    fn forget(&self) {
        Entry::clear(&self.place.journal());
        Outbox::of(&self.place).clear();
    }

    /// Without its journal the node still works; it only forgets the task if it dies.
    fn record(&self, entry: &Entry) {
        if let Err(error) = entry.save(&self.place.journal()) {
            self.shift.log.warn(format!("{error:#}"));
        }
    }

    fn log_outcome(&self, task_id: &str, outcome: &Outcome, took: Duration) {
        let cost = outcome.cost_usd.map(|usd| format!(", ${usd:.4}")).unwrap_or_default();
        let (effort, log) = (format!("{:.1} s{cost}", took.as_secs_f64()), self.shift.log);
        match &outcome.failure {
            None => log.info(format!("task {task_id} finished ({effort})")),
            Some(code) => {
                log.warn(format!("task {task_id} ended as {code} ({effort}): {}", outcome.text))
            }
        }
    }
}
