use schemars::JsonSchema;
use serde::Serialize;

use super::columns::{Figure, record};
use super::{Db, Filter, Tx};
use crate::model::{Alias, MessageId, NetworkId, Result, Scope, Timestamp, WriteScope};

record! {
    #[derive(Serialize, JsonSchema)]
    pub struct Completion {
        id: MessageId,
        session_name: Alias,
        task: String = "unseal(task)",
        result: String = "unseal(result)",
        /// A JSON array, as text.
        artifacts: Option<String> = "unseal(artifacts)",
        score: Option<Figure>,
        duration_minutes: Option<Figure>,
        network_id: NetworkId,
        completed_at: Timestamp,
    }
}

pub struct NewCompletion<'a> {
    pub alias: &'a Alias,
    pub task: &'a str,
    pub result: &'a str,
    pub artifacts: Option<String>,
    pub score: Option<f64>,
    pub duration_minutes: Option<f64>,
}

impl Db<'_> {
    /// Newest first.
    pub fn completions(
        &self,
        scope: &Scope,
        alias: Option<&Alias>,
        since: Option<Timestamp>,
        limit: i64,
    ) -> Result<Vec<Completion>> {
        let filter = Filter::within(scope)
            .and_some("session_name = ?", alias)
            .and_some("completed_at >= ?", since);
        self.page("completions", filter, "completed_at DESC, rowid DESC", limit)
    }
}

impl Tx<'_> {
    pub fn insert_completion(&self, scope: &WriteScope, new: NewCompletion) -> Result<MessageId> {
        let id = MessageId::generate();
        self.execute(
            "INSERT INTO completions (id, network_id, session_name, score, duration_minutes,
                 completed_at, task, result, artifacts)
             VALUES (?, ?, ?, ?, ?, ?, seal(?), seal(?), seal(?))",
            (
                &id,
                scope.network(),
                new.alias,
                new.score,
                new.duration_minutes,
                self.now,
                new.task,
                new.result,
                new.artifacts,
            ),
        )?;
        Ok(id)
    }
}
