//! What a task's recipient does with it: acknowledge, answer, report completion.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::lifecycle::{Actor, Lifecycle};
use super::task_sending::{Sent, sender_identity};
use crate::db_writer::{Command, Context};
use crate::model::*;
use crate::store::{Db, Ending, NewCompletion, SUMMARY_LENGTH, TaskHead, Tx};

const CLOSED_NOTHING: &str = "No task was closed; to answer one, pass its id as in_reply_to.";

/// Passes only if the caller may act as `recipient` and speaks as no other agent.
fn check_addressee(
    db: &Db,
    context: &Context,
    scope: &WriteScope,
    from: &Alias,
    recipient: &Alias,
) -> Result<()> {
    let refusal = || {
        Code::PermissionDenied
            .saying(format!("That is addressed to `{recipient}`; only it may ack or answer."))
    };
    if !from.is_reserved() && from != recipient {
        return Err(refusal());
    }
    context.act_as(db, scope, recipient).map_err(|error| match error.code {
        Code::AliasNotYours => refusal(),
        _ => error,
    })
}

/// Mark a task as received while leaving its message in your inbox.
///
/// ack_inbox does both, and is what you normally want.
#[derive(Deserialize, JsonSchema)]
pub struct SendAck {
    task_id: TaskId,
    /// Your own alias. A node token's default is its alias.
    from_session: Option<Alias>,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Acked {
    task_id: TaskId,
    updated: u8,
}

impl Command for SendAck {
    type Output = Acked;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Acked> {
        let scope = context.caller.write_scope(self.network_id.as_ref())?;
        let from = context.sender(tx, &scope, self.from_session)?;
        let ack = || {
            let task = tx.task_head(&scope, &self.task_id)?.ok_or(Code::TaskNotFound)?;
            check_addressee(tx, context, &scope, &from, &task.to_name)?;
            let lifecycle = Lifecycle::new(tx, context, &scope, Actor::Agent(&from));
            lifecycle.advance(&task.task_id, task.status, Step::Ack)
        };
        ack().map_err(|error| error.with("updated", 0))?;
        Ok(Acked { task_id: self.task_id, updated: 1 })
    }
}

/// Answer a task, which closes it and gives your text to its sender as the result.
///
/// Pass the inbox message's `id` as in_reply_to and its `from_session` as alias. Answer every task
/// exactly once, with status `failed` and the reason if you could not do it. You may also answer a
/// message or broadcast. Never answer a `reply`.
#[derive(Deserialize, JsonSchema)]
pub struct SendReply {
    /// Who gets the reply: the `from_session` of what you are answering.
    alias: Alias,
    /// The whole answer: the sender sees nothing else of your work.
    text: Text<10_000>,
    /// The id of the task or message. Without it no task is closed.
    in_reply_to: Option<MessageId>,
    /// How the task ended.
    #[serde(default)]
    status: Outcome,
    /// With status `failed`: a short code for the cause, such as `budget_exceeded`.
    failure: Option<Text<50>>,
    /// What the work cost, in US dollars.
    cost_usd: Option<Amount<1_000_000>>,
    /// Your own alias. A node token's default is its alias.
    from_session: Option<Alias>,
    /// Any unique text. Repeating the call with it returns the first id and sends nothing new.
    idempotency_key: Option<Text<200>>,
    network_id: Option<NetworkId>,
}

impl Command for SendReply {
    type Output = Sent;

    fn apply(mut self, tx: &Tx, context: &Context) -> Result<Sent> {
        let scope = context.caller.write_scope(self.network_id.as_ref())?;
        let from = context.sender(tx, &scope, self.from_session.take())?;
        if let Some(failure) = &self.failure {
            // A code is stored in clear, so it must not be a place for text.
            if !failure.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_') {
                return Err(Error::invalid("failure", "must be a code such as budget_exceeded"));
            }
        }
        let content = || {
            let ending = (self.status, &self.failure, self.cost_usd);
            json!([
                "reply",
                sender_identity(&from),
                self.alias,
                self.text,
                self.in_reply_to,
                ending
            ])
        };
        tx.once(&scope, self.idempotency_key.as_deref(), content, || {
            let id = self.deliver(tx, context, &scope, &from)?;
            let sent = Sent::new(id, tx.session_brief(&scope, &self.alias)?.as_ref());
            let warning = self.in_reply_to.is_none().then(|| CLOSED_NOTHING.to_owned());
            Ok(Sent { warning, ..sent })
        })
    }
}

impl SendReply {
    fn deliver(
        &self,
        tx: &Tx,
        context: &Context,
        scope: &WriteScope,
        from: &Alias,
    ) -> Result<MessageId> {
        let lifecycle = Lifecycle::new(tx, context, scope, Actor::Agent(from));
        let id = MessageId::generate();
        let letter = Letter {
            in_reply_to: self.in_reply_to.as_ref(),
            status: Some(self.status.into()),
            ..Letter::new(&id, MessageKind::Reply, from, &self.text)
        };
        let Some(task) = self.answered_task(tx, context, scope, from)? else {
            return lifecycle.post(&self.alias, letter).map(|()| id.clone());
        };
        let ending = Ending {
            result: Some(&self.text),
            failure: self.failure.as_deref().filter(|_| self.status == Outcome::Failed),
            cost_usd: self.cost_usd.map(|cost| cost.0),
        };
        let detail = Some(truncated(&self.text, 200));
        let to_sender = lifecycle.close(&task, Step::Answer(self.status), ending, detail)?;
        if self.alias == task.from_name {
            return Ok(to_sender);
        }
        lifecycle.notify(&self.alias, letter).map(|()| id.clone())
    }

    /// Checks `in_reply_to`, and gives the task if it names one.
    fn answered_task(
        &self,
        db: &Db,
        context: &Context,
        scope: &WriteScope,
        from: &Alias,
    ) -> Result<Option<TaskHead>> {
        let Some(id) = &self.in_reply_to else { return Ok(None) };
        let task = db.task_head(scope, id)?;
        let recipient = match &task {
            Some(task) => task.to_name.clone(),
            None => db.message_recipient(scope, id)?.ok_or_else(|| {
                Code::TaskNotFound.saying("`in_reply_to` names no task or message in this network.")
            })?,
        };
        check_addressee(db, context, scope, from, &recipient)?;
        Ok(task)
    }
}

/// File a report on finished work, with artifacts, and set yourself idle.
///
/// If `task` names one of your open tasks, this also closes it, so call either this or send_reply.
/// Prefer send_reply unless you have artifacts to list.
#[derive(Deserialize, JsonSchema)]
pub struct ReportCompletion {
    /// Your own alias.
    alias: Alias,
    /// The task's id, or its exact text.
    task: Text<10_000>,
    /// The report keeps all of it, and the task the first 4000 characters.
    result: Text<50_000>,
    /// Up to 50 paths or links to what you made.
    #[schemars(length(max = 50))]
    artifacts: Option<Vec<Note<2000>>>,
    /// Your own rating of the work.
    score: Option<Amount<10>>,
    /// How long the work took.
    duration_minutes: Option<Amount<{ u32::MAX }>>,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Completed {
    completion_id: MessageId,
    /// The task that this closed.
    task_id: Option<TaskId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
}

impl Command for ReportCompletion {
    type Output = Completed;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Completed> {
        if self.artifacts.as_ref().is_some_and(|artifacts| artifacts.len() > 50) {
            return Err(Error::invalid("artifacts", "must have at most 50 entries"));
        }
        let scope = context.caller.write_scope(self.network_id.as_ref())?;
        context.act_as(tx, &scope, &self.alias)?;
        let (mut task_id, mut warning) = (None, None);
        if let Some(task) = self.named_task(tx, &scope)? {
            check_addressee(tx, context, &scope, &self.alias, &task.to_name)?;
            if task.status.is_open() {
                let result = Some(truncated(&self.result, SUMMARY_LENGTH));
                Lifecycle::new(tx, context, &scope, Actor::Agent(&self.alias)).close(
                    &task,
                    Step::Answer(Outcome::Replied),
                    Ending { result, ..Ending::default() },
                    Some("report_completion"),
                )?;
                task_id = Some(task.task_id);
            } else {
                warning =
                    Some(format!("The task is {} already and keeps its result.", task.status));
            }
        } else {
            warning = Some("No task was closed; none of yours has that id or text.".to_owned());
        }
        tx.mark_session_done(&scope, &self.alias)?;
        let completion = NewCompletion {
            alias: &self.alias,
            task: &self.task,
            result: &self.result,
            artifacts: self.artifacts.map(|artifacts| json!(artifacts).to_string()),
            score: self.score.map(|score| score.0),
            duration_minutes: self.duration_minutes.map(|minutes| minutes.0),
        };
        Ok(Completed { completion_id: tx.insert_completion(&scope, completion)?, task_id, warning })
    }
}

impl ReportCompletion {
    fn named_task(&self, db: &Db, scope: &WriteScope) -> Result<Option<TaskHead>> {
        if let Some(task) = db.task_head(scope, &MessageId(self.task[..].into()))? {
            return Ok(Some(task));
        }
        let matches = db.open_tasks_starting_with(scope, &self.alias, &self.task)?;
        // Of twins it is the one furthest along, never one that the agent has yet to fetch.
        match matches.iter().filter(|task| task.is_whole_text).max_by_key(|task| task.status) {
            Some(worked_on) => db.task_head(scope, &worked_on.task_id),
            None => Ok(None),
        }
    }
}
