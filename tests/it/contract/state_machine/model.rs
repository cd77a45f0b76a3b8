//! What the manual says that each call does to a task.

/// The first two are a pool, each with its own token.
pub const WORKERS: [&str; 3] = ["ann", "ann", "bob"];

#[derive(Debug, Clone, Copy)]
pub enum Call {
    Send { max_attempts: u32 },
    Claim,
    AckInbox,
    SendAck,
    Work,
    Reply(&'static str),
    GiveBack(&'static str),
    Complete,
    Cancel,
    Retry,
    Reassign,
    TimePasses,
    FallSilent,
}

#[derive(Debug)]
struct Hold {
    worker: usize,
    claim: Option<String>,
    delivery: usize,
}

#[derive(PartialEq)]
enum Standing {
    Stranger,
    Held,
    Lost,
    Withdrawn,
}

#[derive(Debug, Default)]
pub struct Task {
    pub id: String,
    pub alias: &'static str,
    /// Every status that it has had.
    pub history: Vec<&'static str>,
    /// The statuses that its sender's inbox tells of.
    pub told: Vec<&'static str>,
    pub in_inbox: bool,
    /// The move at which it joined its queue.
    pub queued_at: usize,
    pub attempts: u32,
    pub max_attempts: u32,
    pub result: Option<String>,
    pub late_answers: Vec<String>,
    pub claimed_by: Option<usize>,
    holds: Vec<Hold>,
    is_lost: bool,
}

impl Task {
    pub fn sent(id: String, alias: &'static str, max_attempts: u32, now: usize) -> Self {
        let mut task = Self { id, max_attempts, ..Self::default() };
        task.deliver(alias, 1, now);
        task
    }

    pub fn status(&self) -> &'static str {
        self.history.last().unwrap()
    }

    pub fn is_held(&self) -> bool {
        matches!(self.status(), "acked" | "running")
    }

    fn is_open(&self) -> bool {
        self.is_held() || self.status() == "delivered"
    }

    fn deliveries(&self) -> usize {
        self.history.iter().filter(|status| **status == "delivered").count()
    }

    fn last_hold(&self, worker: usize) -> Option<&Hold> {
        self.holds.iter().rfind(|hold| hold.worker == worker)
    }

    pub fn last_claim(&self, worker: usize) -> Option<&str> {
        self.last_hold(worker)?.claim.as_deref()
    }

    pub fn take(&mut self, worker: usize, status: &'static str, claim: Option<String>) {
        self.history.push(status);
        if claim.is_some() {
            (self.claimed_by, self.in_inbox) = (Some(worker), false);
        }
        self.holds.push(Hold { worker, claim, delivery: self.deliveries() });
    }

    fn close(&mut self, status: &'static str, result: &str) {
        self.history.push(status);
        self.told.push(status);
        (self.in_inbox, self.claimed_by, self.is_lost) = (false, None, false);
        self.result = Some(result.to_owned());
    }

    fn deliver(&mut self, alias: &'static str, attempts: u32, queued_at: usize) {
        self.history.push("delivered");
        (self.alias, self.attempts, self.queued_at) = (alias, attempts, queued_at);
        (self.in_inbox, self.result, self.claimed_by, self.is_lost) = (true, None, None, false);
    }

    fn interrupt(&mut self, result: &str, now: usize) {
        let place = if self.claimed_by.is_some() { self.queued_at } else { now };
        match self.attempts < self.max_attempts {
            true => self.deliver(self.alias, self.attempts + 1, place),
            false => self.close("failed", result),
        }
    }

    pub fn lose(&mut self, now: usize) {
        self.interrupt("agent_lost", now);
        self.is_lost = !self.is_open();
    }

    fn standing(&self, worker: usize) -> Standing {
        let own = self.last_hold(worker);
        if WORKERS[worker] != self.alias {
            let was_theirs = self.holds.iter().any(|hold| WORKERS[hold.worker] == WORKERS[worker]);
            return if was_theirs { Standing::Withdrawn } else { Standing::Stranger };
        }
        let has_passed_on =
            own.is_some_and(|hold| hold.claim.is_some() || self.claimed_by.is_some());
        if self.is_open() && (self.claimed_by == Some(worker) || !has_passed_on) {
            Standing::Held
        } else if self.is_lost && own.is_none_or(|hold| hold.delivery == self.deliveries()) {
            Standing::Lost
        } else {
            Standing::Withdrawn
        }
    }

    /// Returns whether the hub must accept the call. `words` is this move's own text.
    pub fn apply(&mut self, call: Call, worker: usize, words: &str, now: usize) -> bool {
        let (status, standing) = (self.status(), self.standing(worker));
        let (is_recipient, is_waiting) =
            (WORKERS[worker] == self.alias, matches!(status, "delivered" | "acked"));
        match (call, standing) {
            (Call::AckInbox, _)
                if is_recipient && self.claimed_by.is_none_or(|it| it == worker) =>
            {
                self.in_inbox = false;
                if status == "delivered" {
                    self.take(worker, "acked", None);
                }
            }
            (Call::SendAck, _) if is_recipient && status == "delivered" => {
                self.take(worker, "acked", None)
            }
            (Call::Work, Standing::Held) if is_waiting => self.take(worker, "running", None),
            (Call::Reply(_) | Call::Complete, standing @ (Standing::Held | Standing::Lost)) => {
                // The sender has not read that it failed.
                self.told.truncate(self.told.len() - usize::from(standing == Standing::Lost));
                self.close(
                    if let Call::Reply(outcome) = call { outcome } else { "replied" },
                    words,
                );
            }
            (Call::GiveBack("unstarted"), Standing::Held) if self.is_held() => {
                self.deliver(
                    self.alias,
                    self.attempts,
                    if self.in_inbox || self.holds.len().is_multiple_of(7) {
                        now
                    } else {
                        self.queued_at
                    },
                );
            }
            (Call::GiveBack("unstarted"), _) => return false,
            (Call::GiveBack(_), Standing::Held) if self.is_held() => self.interrupt(words, now),
            (
                Call::Reply(_) | Call::GiveBack(_) | Call::Complete,
                Standing::Lost | Standing::Withdrawn,
            ) => {
                self.late_answers.push(words.to_owned());
                // A report is filed even when it moves no task.
                return matches!(call, Call::Complete) && is_recipient;
            }
            (Call::Cancel, _) if self.is_open() => self.close("cancelled", words),
            (Call::Retry, _) if !self.is_open() && status != "replied" => {
                self.deliver(self.alias, 1, now)
            }
            (Call::Reassign, _) if self.is_open() => self.deliver(WORKERS[worker], 1, now),
            (Call::TimePasses, _) if is_waiting => self.close("expired", "expired: "),
            (Call::Work | Call::TimePasses, _) => {}
            _ => return false,
        }
        true
    }
}
