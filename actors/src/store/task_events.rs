//! The record of every change to a task.

use schemars::JsonSchema;
use serde::Serialize;

use super::columns::record;
use super::{Db, Filter, Tx};
use crate::model::*;

record! {
    #[derive(Serialize, JsonSchema)]
    pub struct TaskEvent {
        id: i64,
        task_id: TaskId,
        from_status: Option<String>,
        to_status: String,
        actor: String,
        /// The user whose token made the change.
        actor_user: Option<UserId>,
        detail: Option<String> = "unseal(detail)",
        created_at: Timestamp,
        network_id: NetworkId,
    }
}

pub struct Transition<'a> {
    pub from: Option<TaskStatus>,
    pub to: TaskStatus,
    pub actor: &'a str,
    pub detail: Option<&'a str>,
}

impl Db<'_> {
    /// Newest first.
    pub fn task_events(
        &self,
        scope: &Scope,
        task: Option<&TaskId>,
        limit: i64,
    ) -> Result<Vec<TaskEvent>> {
        let table = match task {
            Some(_) => "task_events INDEXED BY events_by_task",
            None => "task_events",
        };
        self.page(table, Filter::within(scope).and_some("task_id = ?", task), "id DESC", limit)
    }
}

impl Tx<'_> {
    pub fn record_transition(
        &self,
        scope: &WriteScope,
        task: &TaskId,
        step: Transition,
    ) -> Result<()> {
        let network = scope.network();
        self.execute(
            "INSERT INTO task_events (network_id, task_id, from_status, to_status, actor,
                 actor_user, created_at, detail) VALUES (?, ?, ?, ?, ?, ?, ?, seal(?))",
            (network, task, step.from, step.to, step.actor, scope.user(), self.now, step.detail),
        )?;
        self.emit(Event::TaskChanged {
            network: network.clone(),
            id: task.clone(),
            status: step.to,
        });
        Ok(())
    }
}
