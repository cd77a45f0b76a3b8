//! Deleting what has grown old, or has lost its network. A reader finds old rows, since looking
//! may pass over any number that must stay, and the writer checks each again as it deletes it.

use super::{Db, Tx};
use crate::model::{Result, TaskId, Timestamp};

#[derive(Clone, Copy, PartialEq)]
pub enum Old {
    Tasks,
    Completions,
    Messages,
    IdempotencyKeys,
    /// Logins that lapsed, and other tokens that expired, before the cutoff.
    Tokens,
    DeadTokens,
}

impl Old {
    /// Its table, and what makes a row old by the cutoff `?1`.
    fn rows(self) -> (&'static str, &'static str) {
        match self {
            Self::Tasks => ("tasks", "completed_at < ?1"),
            Self::Completions => (
                "completions",
                "network_id IN (SELECT network_id FROM networks) AND completed_at < ?1",
            ),
            Self::Messages => (
                "inbox",
                "network_id IN (SELECT network_id FROM networks) AND created_at < ?1 AND acked",
            ),
            Self::IdempotencyKeys => ("idempotency_keys", "created_at < ?1"),
            Self::Tokens => (
                "api_tokens",
                "(expires_at < ?1 OR (scope = 'user' AND coalesce(last_used_at, created_at) < ?1))",
            ),
            Self::DeadTokens => ("dead_tokens", "ended_at < ?1"),
        }
    }
}

/// Every table with a network's rows, and its key. Tasks come before the totals that they change.
const OF_A_NETWORK: [(&str, &str); 19] = [
    ("api_tokens", "rowid"),
    ("dead_tokens", "rowid"),
    ("network_invites", "rowid"),
    ("aliases", "network_id, alias"),
    ("sessions", "rowid"),
    ("nodes", "rowid"),
    ("claims", "network_id, alias, task_id"),
    ("questions", "network_id, task_id, question_id"),
    ("tasks", "rowid"),
    ("inbox", "rowid"),
    ("task_events", "rowid"),
    ("completions", "rowid"),
    ("files", "rowid"),
    ("idempotency_keys", "rowid"),
    ("cancellations", "rowid"),
    ("agent_costs", "network_id, alias"),
    ("task_counts", "network_id, status"),
    ("task_periods", "network_id, shift, period"),
    ("task_flows", "network_id, shift, period, from_name, to_name"),
];

/// A task that was retried again and again has any number of events.
const EVENTS_PER_STEP: usize = 1000;

impl Db<'_> {
    /// Their rowids. Like all here it takes no scope: only the hub's own housekeeping calls it.
    pub fn old_rows(&self, kind: Old, cutoff: Timestamp, limit: i64) -> Result<Vec<i64>> {
        let (table, is_old) = kind.rows();
        self.values(&format!("SELECT rowid FROM {table} WHERE {is_old} LIMIT ?2"), (cutoff, limit))
    }
}

impl Tx<'_> {
    /// It may leave some for the next look.
    pub fn delete_old(&self, kind: Old, cutoff: Timestamp, rowids: &[i64]) -> Result<()> {
        let (table, is_old) = kind.rows();
        let (still_old, mut events) = (format!("rowid = ?2 AND {is_old}"), 0);
        for row in rowids.iter().map(|rowid| (cutoff, rowid)) {
            if kind == Old::Tokens {
                self.end_tokens("expired", &still_old, row)?;
                continue;
            }
            if kind == Old::Tasks
                && let Some(task) = self
                    .value::<TaskId>(&format!("SELECT task_id FROM tasks WHERE {still_old}"), row)?
            {
                let sql = "DELETE FROM task_events WHERE id IN (SELECT id FROM task_events WHERE task_id = ? LIMIT ?)";
                events += self.execute(sql, (&task, (EVENTS_PER_STEP - events) as i64))?;
                if events == EVENTS_PER_STEP {
                    return Ok(());
                }
                self.execute("DELETE FROM inbox WHERE id = ? AND acked", [&task])?;
            }
            self.execute(&format!("DELETE FROM {table} WHERE {still_old}"), row)?;
        }
        Ok(())
    }

    /// Deletes up to `limit` rows, and returns whether more may be left.
    pub fn purge_deleted_networks(&self, limit: i64) -> Result<bool> {
        let mut room = limit;
        for (table, key) in OF_A_NETWORK {
            let sql = format!(
                "DELETE FROM {table} WHERE ({key}) IN
                     (SELECT {key} FROM {table} WHERE network_id IN deleted_networks LIMIT ?)"
            );
            room -= self.execute(&sql, [room])? as i64;
            if room == 0 {
                return Ok(true);
            }
        }
        self.execute("DELETE FROM networks WHERE network_id IN deleted_networks", [])?;
        self.execute("DELETE FROM deleted_networks WHERE true", []).map(|_| false)
    }
}
