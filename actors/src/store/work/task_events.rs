//! The record of every change to a task.

use schemars::JsonSchema;
use serde::Serialize;

use crate::model::*;
use crate::store::columns::record;
use crate::store::{Db, Filter, Tx};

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
        #[serde(skip_serializing_if = "Shortened::is_empty")]
        shortened: Shortened = "NULL",
        #[serde(skip)]
        detail_length: Option<i64>,
        created_at: Timestamp,
        network_id: NetworkId,
    }
}

pub struct Transition<'a> {
    pub from: Option<TaskStatus>,
    pub to: TaskStatus,
    pub actor: &'a str,
    pub detail: Option<&'a str>,
    /// If `detail` quotes the start of an answer, the characters in all of it.
    pub detail_length: Option<i64>,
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
        let filter = Filter::within(scope).and_some("task_id = ?", task);
        let mut events: Vec<TaskEvent> = self.page(table, filter, "id DESC", limit)?;
        for event in &mut events {
            if let (Some(detail), Some(length)) = (&event.detail, event.detail_length) {
                event.shortened.note("detail", detail, length as usize);
            }
        }
        Ok(events)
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
                 actor_user, created_at, detail, detail_length)
             VALUES (?, ?, ?, ?, ?, ?, ?, seal(?), ?)",
            (
                network,
                task,
                step.from,
                step.to,
                step.actor,
                scope.user(),
                self.now,
                step.detail,
                step.detail_length,
            ),
        )?;
        self.emit(Event::TaskChanged {
            network: network.clone(),
            id: task.clone(),
            status: step.to,
        });
        Ok(())
    }
}
