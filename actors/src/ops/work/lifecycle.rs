//! Carries out the task state machine: each step with its event row and the messages it owes.

use crate::model::*;
use crate::ops::{Context, STEP};
use crate::store::{Ending, NewTask, TaskHead, Transition, Tx};

pub(crate) enum Actor<'a> {
    Agent(&'a Alias),
    /// The hub's sweeper.
    Patrol,
}

/// What a task's timeline says of a step.
#[derive(Clone, Copy)]
pub(crate) enum Detail<'a> {
    Words(&'a str),
    /// The start of this answer.
    Quote(&'a str),
}

/// How far one step of cancelling a tree has got.
pub(crate) struct Progress {
    pub cancelled: usize,
    pub is_done: bool,
}

pub(crate) struct Lifecycle<'a> {
    tx: &'a Tx<'a>,
    scope: &'a WriteScope,
    inbox_limit: i64,
    actor: Actor<'a>,
}

impl<'a> Lifecycle<'a> {
    pub fn new(tx: &'a Tx, context: &Context, scope: &'a WriteScope, actor: Actor<'a>) -> Self {
        Self { tx, scope, inbox_limit: context.settings.limits.inbox_messages.get().into(), actor }
    }

    /// Queues new work or news from the caller, if the inbox has room.
    pub fn post(&self, to: &Alias, letter: Letter) -> Result<()> {
        let waiting = self.room_in_inbox(to)?;
        self.tx.insert_message(self.scope, to, letter, self.scope.user(), waiting)
    }

    /// Queues what a task's change owes someone. A full inbox must not stop that change.
    fn notify(&self, to: &Alias, letter: Letter) -> Result<()> {
        let waiting = self.tx.inbox_size(self.scope, to)?;
        self.tx.insert_message(self.scope, to, letter, self.scope.user(), waiting)
    }

    fn room_in_inbox(&self, of: &Alias) -> Result<i64> {
        let waiting = self.tx.inbox_size(self.scope, of)?;
        if waiting >= self.inbox_limit {
            return Err(Code::InboxFull.saying(format!(
                "The inbox of `{of}` is full, with {waiting} unacked messages; send again when it has acked some."
            )));
        }
        Ok(waiting)
    }

    fn record(
        &self,
        id: &TaskId,
        from: Option<TaskStatus>,
        to: TaskStatus,
        detail: Option<Detail>,
    ) -> Result<()> {
        let actor = match self.actor {
            Actor::Agent(alias) => alias,
            Actor::Patrol => "patrol",
        };
        let (detail, detail_length) = match detail {
            None => (None, None),
            Some(Detail::Words(words)) => (Some(words), None),
            Some(Detail::Quote(answer)) => {
                let opening = truncated(answer, OPENING_LENGTH);
                (Some(opening), (opening != answer).then(|| answer.chars().count() as i64))
            }
        };
        self.tx.record_transition(
            self.scope,
            id,
            Transition { from, to, actor, detail, detail_length },
        )
    }

    fn sender_label(&self) -> Alias {
        match self.actor {
            Actor::Agent(alias) => alias.clone(),
            Actor::Patrol => Alias::hub(),
        }
    }

    pub fn create(&self, task: &NewTask) -> Result<()> {
        self.post(task.to, task.letter)?;
        self.tx.insert_task(self.scope, task)?;
        self.record(
            task.letter.id,
            None,
            TaskStatus::Delivered,
            Some(Detail::Words(&format!("→ {}", task.to))),
        )
    }

    /// Acks or starts a task.
    pub fn advance(&self, id: &TaskId, status: TaskStatus, step: Step) -> Result<()> {
        let next = status.after(step)?;
        self.tx.advance_task(self.scope, id, next)?;
        self.record(id, Some(status), next, None)
    }

    /// Closes a task and tells its sender; returns the id of that reply.
    pub fn close(
        &self,
        task: &TaskHead,
        step: Step,
        ending: Ending,
        detail: Option<Detail>,
    ) -> Result<MessageId> {
        let status = task.status.after(step)?;
        self.tx.close_task(self.scope, task, status, ending)?;
        self.tx.ack_message(self.scope, &task.to_name, &task.task_id)?;
        self.record(&task.task_id, Some(task.status), status, detail)?;

        let (id, from) = (MessageId::generate(), self.sender_label());
        let expired =
            StoredText::Here("expired: nobody started the task within its time to live".into());
        let text = ending.result.unwrap_or(&expired);
        let reply = Letter {
            in_reply_to: Some(&task.task_id),
            status: Some(status),
            ..Letter::new(&id, MessageKind::Reply, &from, text)
        };
        self.notify(&task.from_name, reply)?;
        if matches!(step, Step::Cancel | Step::Abandon) {
            self.call_off(task, &self.tx.whole_text(text)?)?;
        }
        if step == Step::Answer(Outcome::Cancelled) {
            self.cancel_below(&task.task_id)?;
        }
        Ok(id)
    }

    /// Begins to cancel the open tasks anywhere below a cancelled one, also below those that have
    /// closed. What is not done at once is on record, and the sweeper sees to it if nobody else does.
    pub fn cancel_below(&self, root: &TaskId) -> Result<Progress> {
        self.tx.add_unvisited(self.scope, root, root, 0)?;
        self.go_on_cancelling(root)
    }

    pub fn go_on_cancelling(&self, root: &TaskId) -> Result<Progress> {
        let why = format!("parent task {root} was cancelled");
        // Each takes several rows.
        let (mut room, mut cancelled) = (STEP / 2, 0);
        while let Some(parent) = self.tx.next_unvisited(self.scope, root)? {
            if room <= 0 {
                return Ok(Progress { cancelled, is_done: false });
            }
            let children = self.tx.children(self.scope, &parent, room)?;
            room -= children.len().max(1) as i64;
            self.tx.remove_unvisited(&parent)?;
            if let Some(last) = children.last() {
                self.tx.add_unvisited(self.scope, root, &parent.task_id, last.seq)?;
            }
            for child in &children {
                if child.status.is_open() {
                    self.cancel(child, &why, Some(&why))?;
                    cancelled += 1;
                }
                self.tx.add_unvisited(self.scope, root, &child.task_id, 0)?;
            }
        }
        Ok(Progress { cancelled, is_done: true })
    }

    pub fn cancel(&self, task: &TaskHead, result: &str, reason: Option<&str>) -> Result<()> {
        let result = self.tx.keep_text(self.scope, result, &[])?;
        let ending = Ending { result: Some(&result), ..Ending::default() };
        self.close(task, Step::Cancel, ending, reason.map(Detail::Words)).map(drop)
    }

    /// Tells a task's recipient to stop working on it.
    fn call_off(&self, task: &TaskHead, why: &str) -> Result<()> {
        let (id, from) = (MessageId::generate(), self.sender_label());
        let text = format!("Task {} is cancelled for you; stop working on it: {why}", task.task_id);
        let text = self.tx.keep_text(self.scope, &text, &[])?;
        let notice = Letter {
            in_reply_to: Some(&task.task_id),
            status: Some(TaskStatus::Cancelled),
            ..Letter::new(&id, MessageKind::Message, &from, &text)
        };
        self.notify(&task.to_name, notice)
    }

    /// Queues a task anew for `to`, with the same id, sender and context.
    pub fn deliver_again(
        &self,
        task: &TaskHead,
        step: Step,
        to: &Alias,
        detail: &str,
    ) -> Result<()> {
        let status = task.status.after(step)?;
        let (id, reading) = (&task.task_id, self.scope.reading());
        self.tx.retire_message(self.scope, &task.to_name, id)?;
        self.tx.ack_stop_notices(self.scope, to, id)?;
        if matches!(task.status, TaskStatus::Acked | TaskStatus::Running) && *to != task.to_name {
            self.call_off(task, &format!("reassigned to {to}"))?;
        }
        let (waiting, attempt) = match step {
            Step::Redeliver => (self.tx.inbox_size(self.scope, to)?, task.attempts + 1),
            _ => (self.room_in_inbox(to)?, 1),
        };
        self.tx.reopen_task(self.scope, id, to, attempt)?;
        let stored = self.tx.task(&reading, id)?;
        let letter = Letter {
            priority: stored.priority,
            context: stored.context.as_ref(),
            ..Letter::new(id, MessageKind::Task, &task.from_name, &stored.content)
        };
        self.tx.insert_message(self.scope, to, letter, task.from_user.as_ref(), waiting)?;
        self.record(id, Some(task.status), status, Some(Detail::Words(detail)))
    }
}
