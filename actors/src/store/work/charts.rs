//! Sums over time. They use the indexes that exist anyway, so charts add nothing to a write.

use std::collections::HashMap;

use rusqlite::params_from_iter;
use schemars::JsonSchema;
use serde::Serialize;

use crate::model::*;
use crate::store::{Db, Filter};

/// A task counts as sent when it was created, and with its outcome and cost when it last closed.
#[derive(Default, Serialize, JsonSchema)]
pub struct TaskBucket {
    start: Timestamp,
    sent: i64,
    replied: i64,
    failed: i64,
    cancelled: i64,
    expired: i64,
    cost_usd: f64,
}

/// The tasks that one alias sent to another.
#[derive(Serialize, JsonSchema)]
pub struct Flow {
    from_name: String,
    to_name: String,
    count: i64,
    /// How many of them failed or expired.
    failed: i64,
}

impl Db<'_> {
    /// The buckets of `span`, and its flows with the largest first.
    pub fn task_charts(&self, scope: &Scope, span: Span) -> Result<(Vec<TaskBucket>, Vec<Flow>)> {
        let mut buckets: Vec<_> =
            span.starts().map(|start| TaskBucket { start, ..Default::default() }).collect();
        let mut flows = HashMap::<(String, String), (i64, i64)>::new();
        // Whatever was sent or closed in the span is still open, or has closed since its start.
        let closed = Filter::within(scope).and("completed_at >= ?", span.since);
        let open = Filter::within(scope).also("status IN ('delivered', 'acked', 'running')");
        for (table, filter) in [("tasks INDEXED BY tasks_closed", closed), ("tasks", open)] {
            let mut statement = self.connection.prepare_cached(&format!(
                "SELECT status, created_at, completed_at, cost_usd, from_name, to_name
                 FROM {table} WHERE {}",
                filter.sql
            ))?;
            let mut rows = statement.query(params_from_iter(filter.params))?;
            while let Some(row) = rows.next()? {
                let status: TaskStatus = row.get(0)?;
                if let Some(at) = span.bucket_of(row.get(1)?) {
                    buckets[at].sent += 1;
                    let (count, failed) = flows.entry((row.get(4)?, row.get(5)?)).or_default();
                    *count += 1;
                    *failed +=
                        i64::from(matches!(status, TaskStatus::Failed | TaskStatus::Expired));
                }
                let closed_at: Option<Timestamp> = row.get(2)?;
                if let Some(at) = closed_at.and_then(|time| span.bucket_of(time)) {
                    buckets[at].add_closed(status, row.get(3)?);
                }
            }
        }
        let flow =
            |((from_name, to_name), (count, failed))| Flow { from_name, to_name, count, failed };
        let mut flows: Vec<_> = flows.into_iter().map(flow).collect();
        flows.sort_unstable_by(|a, b| {
            (b.count, &a.from_name, &a.to_name).cmp(&(a.count, &b.from_name, &b.to_name))
        });
        Ok((buckets, flows))
    }
}

impl TaskBucket {
    fn add_closed(&mut self, status: TaskStatus, cost_usd: Option<f64>) {
        self.cost_usd += cost_usd.unwrap_or(0.0);
        match status {
            TaskStatus::Replied => self.replied += 1,
            TaskStatus::Failed => self.failed += 1,
            TaskStatus::Cancelled => self.cancelled += 1,
            TaskStatus::Expired => self.expired += 1,
            TaskStatus::Delivered | TaskStatus::Acked | TaskStatus::Running => {}
        }
    }
}
