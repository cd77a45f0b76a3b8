//! Our hold on a running task: its heartbeats, and what they say of its questions.

use std::cell::Cell;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::Value;
use tokio::sync::broadcast;
use tokio::time::{sleep, timeout};

use super::link::Mention;
use super::orders::Order;
use super::shift::Shift;

/// The least time between two looks at a task's questions.
const LOOK_GAP: Duration = Duration::from_secs(1);
/// A hub that takes longer counts as away.
const LOOK_WAIT: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Default, Deserialize)]
struct Waited {
    is_open: bool,
    seconds: f64,
}

pub struct Claim<'node> {
    shift: &'node Shift<'node>,
    task_id: &'node str,
    id: &'node str,
    /// The hub's last word on the questions, and when it came.
    waited: Cell<(Waited, Instant)>,
    missed_a_look: Cell<bool>,
}

impl<'node> Claim<'node> {
    /// Counts the task as at work until this is dropped, except while it waits for an answer.
    pub fn new(shift: &'node Shift<'node>, task_id: &'node str, id: &'node str) -> Self {
        let waited = Cell::new((Waited::default(), Instant::now()));
        shift.note_work(id, true);
        Self { shift, task_id, id, waited, missed_a_look: Cell::new(false) }
    }

    /// Sends heartbeats, and returns when an answer would close nothing any more. A task that has
    /// failed only because we were out of reach is still worth finishing.
    pub async fn keep(&self, heartbeat: Duration, mut mentions: broadcast::Receiver<Mention>) {
        let (mut connections, mut is_lost) = (self.shift.link.connections(), false);
        loop {
            let mentioned = async {
                loop {
                    match mentions.recv().await {
                        Ok(Mention::CalledOff(id)) if id != self.task_id => {}
                        Ok(Mention::Queued(id)) if id != self.task_id || !is_lost => {}
                        _ => return,
                    }
                }
            };
            tokio::select! {
                () = mentioned => {}
                _ = connections.changed() => {}
                () = sleep(heartbeat) => {}
            }
            match self.beat().await["standing"].as_str() {
                Some("withdrawn") => return,
                standing => is_lost = standing == Some("lost"),
            }
        }
    }

    /// Waits for the hub, however long it is away.
    pub async fn beat(&self) -> Value {
        let Ok(report) = self.shift.link.report(Some((self.task_id, self.id))).await else {
            return Value::Null;
        };
        let waited = Waited::deserialize(&report["questions"]).unwrap_or_default();
        if waited.is_open && !self.is_asking() {
            self.shift.log.info(format!("task {} waits for its sender's answer", self.task_id));
        }
        self.waited.set((waited, Instant::now()));
        self.shift.note_work(self.id, !waited.is_open);
        report
    }

    async fn look(&self) {
        self.missed_a_look.set(timeout(LOOK_WAIT, self.beat()).await.is_err());
    }

    /// Whether the hub did not answer the last look.
    pub fn is_in_the_dark(&self) -> bool {
        self.missed_a_look.get()
    }

    fn is_asking(&self) -> bool {
        self.waited.get().0.is_open
    }

    /// A question stays open until the hub says otherwise.
    fn time_waited(&self) -> Duration {
        let (Waited { is_open, seconds }, heard) = self.waited.get();
        let since = if is_open { heard.elapsed() } else { Duration::ZERO };
        Duration::try_from_secs_f64(seconds).unwrap_or_default() + since
    }

    /// Returns when `limit` has passed with no question open.
    pub async fn time_runs_out(&self, limit: Duration) {
        let (started, waited_before) = (Instant::now(), self.time_waited());
        let left = || {
            let waited = self.time_waited().saturating_sub(waited_before);
            limit.saturating_sub(started.elapsed().saturating_sub(waited))
        };
        while self.is_asking() || !left().is_zero() {
            // Looking early finds a question while the hub is still there to tell of it.
            let gap = (left() / 2).max(LOOK_GAP);
            sleep(if self.is_asking() { gap } else { gap.min(left()) }).await;
            self.look().await;
        }
    }

    /// Returns when the node drains and all its tasks only wait for answers. Until then, another
    /// of them may be the one to answer.
    pub async fn holds_up_a_drain(&self) {
        self.shift.ordered_to(Order::Drain).await;
        loop {
            self.look().await;
            if self.is_asking() && self.shift.at_work.borrow().is_empty() {
                return;
            }
            sleep(LOOK_GAP).await;
        }
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.shift.note_work(self.id, false);
    }
}
