//! Everything that a client can ask of the hub. REST and MCP are two doors to these operations.
//!
//! An operation's type is its argument list. Its doc comments are published: they become the tool
//! descriptions that models read and the text of the OpenAPI document.

pub mod accounts;
pub mod audit;
pub mod charts;
pub mod completions;
pub mod files;
pub mod health;
pub mod inbox;
pub mod invites;
pub(crate) mod lifecycle;
pub mod login;
pub mod members;
pub mod messages;
pub mod networks;
pub mod overview;
mod paging;
pub mod status;
pub mod task_answers;
pub mod task_control;
mod task_naming;
pub mod task_reads;
pub mod task_sending;
pub mod texts;
pub mod tokens;
pub mod transfers;
pub mod users;
mod waiting;

use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Hub;
use crate::db_writer::{Command, Context};
use crate::model::{Alias, Attachment, Caller, Result, StoredText, WriteScope};
use crate::store::{AuditEntry, Db, IN_ROW_BYTES, Tx};

pub trait Operation: DeserializeOwned + JsonSchema + 'static {
    type Output: Serialize + JsonSchema;

    /// Whether it may take minutes, during which a door must keep its connection alive.
    const WAITS: bool = false;

    fn run(self, hub: &Hub, caller: &Caller) -> impl Future<Output = Result<Self::Output>>;
}

/// A command that clients may send as it is goes straight to the writer.
impl<C> Operation for C
where
    C: Command + DeserializeOwned + JsonSchema,
    C::Output: Serialize + JsonSchema,
{
    type Output = C::Output;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<C::Output> {
        hub.write(caller, self).await
    }
}

/// An answer that says nothing but `ok`.
#[derive(Serialize, JsonSchema)]
pub struct Done {}

impl Context<'_> {
    fn entry(&self, action: &'static str) -> AuditEntry {
        AuditEntry::new(self.caller, action)
    }

    fn network_entry(&self, action: &'static str, scope: &WriteScope) -> AuditEntry {
        self.entry(action).network(scope.network()).target("network", scope.network())
    }

    /// Checks that the caller may act as `alias`, and takes the call as a sign of its life.
    fn act_as(&self, db: &Db, scope: &WriteScope, alias: &Alias) -> Result<()> {
        db.check_acts_as(scope, alias)?;
        if !alias.is_reserved() {
            self.live.presence.touch(scope.key(alias));
        }
        Ok(())
    }

    /// Stores a text if the network's quota has room. An answer that closes a task does not come
    /// here, since refusing it would lose finished work.
    fn keep_within_quota(
        &self,
        tx: &Tx,
        scope: &WriteScope,
        text: &str,
        attached: &[Attachment],
    ) -> Result<StoredText> {
        if text.len() > IN_ROW_BYTES {
            files::check_quota(tx, &self.settings.limits, scope, text.len() as u64)?;
        }
        tx.keep_text(scope, text, attached)
    }

    /// The label under which the caller sends.
    fn sender(&self, db: &Db, scope: &WriteScope, asked: Option<Alias>) -> Result<Alias> {
        let sender = asked.unwrap_or_else(|| scope.default_sender());
        self.act_as(db, scope, &sender)?;
        Ok(sender)
    }
}
