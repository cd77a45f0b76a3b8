//! Deleting what has grown old. Each call removes at most `limit` rows and returns how many.

use super::columns::record;
use super::{Filter, LOGIN_IDLE_LIMIT, Tx};
use crate::model::{Result, Scope, TaskId, Timestamp};

record! {
    struct RowId {
        rowid: i64,
    }
}

impl Tx<'_> {
    pub(super) fn delete_some(
        &self,
        table: &str,
        index: &str,
        filter: Filter,
        limit: i64,
    ) -> Result<usize> {
        let rows: Vec<RowId> =
            self.page(&format!("{table} INDEXED BY {index}"), filter, "NULL", limit)?;
        for row in &rows {
            self.execute(&format!("DELETE FROM {table} WHERE rowid = ?"), [row.rowid])?;
        }
        Ok(rows.len())
    }

    pub fn purge_tasks(
        &self,
        scope: &Scope,
        closed_before: Timestamp,
        limit: i64,
    ) -> Result<usize> {
        record! {
            struct Closed {
                task_id: TaskId,
            }
        }
        let filter = Filter::within(scope).and("completed_at < ?", closed_before);
        let tasks: Vec<Closed> =
            self.page("tasks INDEXED BY tasks_closed", filter, "completed_at", limit)?;
        for task in &tasks {
            self.execute("DELETE FROM task_events WHERE task_id = ?", [&task.task_id])?;
            self.execute("DELETE FROM inbox WHERE id = ? AND acked", [&task.task_id])?;
            self.execute("DELETE FROM tasks WHERE task_id = ?", [&task.task_id])?;
        }
        Ok(tasks.len())
    }

    pub fn purge_completions(&self, scope: &Scope, before: Timestamp, limit: i64) -> Result<usize> {
        let filter = Filter::within(scope).and("completed_at < ?", before);
        self.delete_some("completions", "completions_by_time", filter, limit)
    }

    /// An unacked message is never deleted.
    pub fn purge_messages(&self, scope: &Scope, before: Timestamp, limit: i64) -> Result<usize> {
        let filter = Filter::within(scope).and("created_at < ?", before).also("acked");
        self.delete_some("inbox", "inbox_by_time", filter, limit)
    }

    pub fn purge_idempotency_keys(
        &self,
        scope: &Scope,
        before: Timestamp,
        limit: i64,
    ) -> Result<usize> {
        let filter = Filter::within(scope).and("created_at < ?", before);
        self.delete_some("idempotency_keys", "idempotency_by_time", filter, limit)
    }

    /// Needs no scope: no caller can reach these rows any more.
    pub fn purge_deleted_networks(&self, limit: i64) -> Result<usize> {
        let mut purged = 0;
        for table in ["tasks", "inbox", "task_events", "completions", "files", "idempotency_keys"] {
            let sql = format!(
                "DELETE FROM {table} WHERE rowid IN
                     (SELECT rowid FROM {table} WHERE network_id IN deleted_networks LIMIT ?)"
            );
            purged += self.execute(&sql, [limit - purged as i64])?;
        }
        if (purged as i64) < limit {
            self.execute("DELETE FROM deleted_networks WHERE true", [])?;
        }
        Ok(purged)
    }

    /// Tokens that stopped working: lapsed logins, and others a lapse period after they expired.
    pub fn purge_tokens(&self, limit: i64) -> Result<usize> {
        self.revoke_where(
            "rowid IN (SELECT rowid FROM api_tokens WHERE expires_at < ?1
                 OR (scope = 'user' AND coalesce(last_used_at, created_at) < ?1) LIMIT ?2)",
            (self.now - LOGIN_IDLE_LIMIT, limit),
        )
    }
}
