//! Messages that are not tasks and need no answer.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Operation;
use super::lifecycle::{Actor, Lifecycle};
use super::task_sending::{Sent, Stranger, sender_identity};
use crate::Hub;
use crate::db_writer::{Command, Context};
use crate::model::*;
use crate::store::Tx;

/// Tell another agent something that needs no answer.
///
/// To have work done use send_task, and to answer a task use send_reply.
#[derive(Deserialize, JsonSchema)]
pub struct SendMessage {
    /// The agent to tell.
    alias: Alias,
    /// What to tell it.
    message: LongText,
    #[serde(default)]
    files: FileIds,
    /// Your own alias. A node token's default is its alias.
    from_session: Option<Alias>,
    /// Any unique text. Repeating the call with it returns the first id and sends nothing new.
    idempotency_key: Option<Text<200>>,
    network_id: Option<NetworkId>,
}

impl Operation for SendMessage {
    type Output = Sent;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<Sent> {
        let (sent, stranger) = hub.write(caller, QueueMessage(self)).await?;
        Ok(Sent { warning: Stranger::warning(stranger, hub).await, ..sent })
    }
}

struct QueueMessage(SendMessage);

impl Command for QueueMessage {
    type Output = (Sent, Option<Stranger>);

    fn apply(self, tx: &Tx, context: &Context) -> Result<Self::Output> {
        let Self(send) = self;
        let scope = context.caller.write_scope(send.network_id.as_ref())?;
        let from = context.sender(tx, &scope, send.from_session)?;
        let session = tx.session_brief(&scope, &send.alias)?;
        let files = tx.files_to_attach(&scope, &send.files)?;
        let content = ("message", sender_identity(&from), &send.alias, &send.message);
        let sent = tx.once(&scope, send.idempotency_key.as_deref(), content, &files, || {
            let id = MessageId::generate();
            let text = context.keep_within_quota(tx, &scope, &send.message, &files)?;
            let letter = Letter::new(&id, MessageKind::Message, &from, &text);
            Lifecycle::new(tx, context, &scope, Actor::Agent(&from)).post(&send.alias, letter)?;
            Ok(Sent::new(id, session.as_ref()))
        })?;
        Ok((sent, Stranger::check(tx, context, &scope, &send.alias, session.as_ref())?))
    }
}

/// Send one message to every other agent that has reported its status, offline ones included.
///
/// Many agents treat a broadcast as work, so use it sparingly. It creates no tasks.
#[derive(Deserialize, JsonSchema)]
pub struct Broadcast {
    /// What to tell them.
    message: LongText,
    #[serde(default)]
    files: FileIds,
    /// Only agents that reported this `server`.
    filter_server: Option<Text<200>>,
    /// Only agents in this status, such as `idle`.
    filter_status: Option<Text<50>>,
    /// Your own alias, which is left out. A node token's default is its alias.
    from_session: Option<Alias>,
    /// Any unique text. Repeating the call with it returns the first ids and sends nothing new.
    idempotency_key: Option<Text<200>>,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Broadcasted {
    recipients: usize,
    message_ids: Vec<MessageId>,
    /// Says how many agents were skipped because their inbox is full, or why none matched.
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
}

impl Command for Broadcast {
    type Output = Broadcasted;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Broadcasted> {
        let scope = context.caller.write_scope(self.network_id.as_ref()).map_err(|error| {
            match error.code {
                Code::NetworkRequired => {
                    error.titled("network_id required for user token when broadcasting")
                }
                _ => error,
            }
        })?;
        let from = context.sender(tx, &scope, self.from_session)?;
        let (status, server) = (self.filter_status.as_deref(), self.filter_server.as_deref());
        let files = tx.files_to_attach(&scope, &self.files)?;
        let content = ("broadcast", sender_identity(&from), &self.message, status, server);
        tx.once(&scope, self.idempotency_key.as_deref(), content, &files, || {
            let lifecycle = Lifecycle::new(tx, context, &scope, Actor::Agent(&from));
            let mut recipients = tx.session_aliases(&scope, status, server)?;
            recipients.retain(|to| *to != from);
            let text = match recipients.is_empty() {
                true => StoredText::Here(String::new()),
                false => context.keep_within_quota(tx, &scope, &self.message, &files)?,
            };
            let (mut message_ids, mut skipped) = (Vec::new(), 0);
            for to in &recipients {
                let id = MessageId::generate();
                match lifecycle.post(to, Letter::new(&id, MessageKind::Broadcast, &from, &text)) {
                    Ok(()) => message_ids.push(id),
                    Err(error) if error.code == Code::InboxFull => skipped += 1,
                    Err(error) => return Err(error),
                }
            }
            let warning =
                (skipped > 0).then(|| format!("Skipped {skipped} agent(s) whose inbox is full."));
            let warning =
                warning.or_else(|| filter_warning::<AgentStatus>("filter_status", status));
            Ok(Broadcasted { recipients: message_ids.len(), message_ids, warning })
        })
    }
}
