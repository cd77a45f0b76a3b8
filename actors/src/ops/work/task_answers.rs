//! What a task's recipient does with it: acknowledge and answer.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::lifecycle::{Actor, Detail, Lifecycle};
use super::task_sending::{Sent, sender_identity};
use crate::model::*;
use crate::ops::{Command, Context};
use crate::store::{Db, Ending, TaskHead, Tx};

const CLOSED_NOTHING: &str = "No task was closed; to answer one, pass its id as in_reply_to.";

/// Passes only if the caller may act as `recipient` and speaks as no other agent.
pub(super) fn check_addressee(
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
    text: LongText,
    #[serde(default)]
    files: FileIds,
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
        let files = tx.files_to_attach(&scope, &self.files)?;
        let ending = (self.status, &self.failure, self.cost_usd);
        let content =
            ("reply", sender_identity(&from), &self.alias, &self.text, &self.in_reply_to, ending);
        tx.once(&scope, self.idempotency_key.as_deref(), content, &files, || {
            let (id, warning) = self.deliver(tx, context, &scope, &from, &files)?;
            Ok(Sent { warning, ..Sent::new(id, tx.session_brief(&scope, &self.alias)?.as_ref()) })
        })
    }
}

impl SendReply {
    /// Returns the reply's id, and any warning.
    fn deliver(
        &self,
        tx: &Tx,
        context: &Context,
        scope: &WriteScope,
        from: &Alias,
        files: &[Attachment],
    ) -> Result<(MessageId, Option<String>)> {
        let lifecycle = Lifecycle::new(tx, context, scope, Actor::Agent(from));
        let (id, task) = (MessageId::generate(), self.answered_task(tx, context, scope, from)?);
        let text = match task {
            Some(_) => tx.keep_text(scope, &self.text, files)?,
            None => context.keep_within_quota(tx, scope, &self.text, files)?,
        };
        let letter = Letter {
            in_reply_to: self.in_reply_to.as_ref(),
            status: Some(self.status.into()),
            ..Letter::new(&id, MessageKind::Reply, from, &text)
        };
        let Some(task) = task else {
            lifecycle.post(&self.alias, letter)?;
            return Ok((id, self.in_reply_to.is_none().then(|| CLOSED_NOTHING.to_owned())));
        };
        let ending = Ending {
            result: Some(&text),
            failure: self.failure.as_deref().filter(|_| self.status == Outcome::Failed),
            cost_usd: self.cost_usd.map(|cost| cost.0),
        };
        let detail = Some(Detail::Quote(&self.text));
        let to_sender = lifecycle.close(&task, Step::Answer(self.status), ending, detail)?;
        if self.alias == task.from_name {
            return Ok((to_sender, None));
        }
        match lifecycle.post(&self.alias, letter) {
            Ok(()) => Ok((id, None)),
            Err(full) if full.code == Code::InboxFull => {
                let warning = format!(
                    "The task is closed and its sender told, but `{}` got no copy: its inbox is full.",
                    self.alias
                );
                Ok((to_sender, Some(warning)))
            }
            Err(error) => Err(error),
        }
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
