//! Audit rows counted over time.

use schemars::JsonSchema;
use serde::Serialize;

use super::log::AuditFilter;
use crate::model::*;
use crate::store::columns::record;
use crate::store::{Db, Filter};

#[derive(Default, Serialize, JsonSchema)]
pub struct AuditBucket {
    start: Timestamp,
    ok: i64,
    /// Failed logins.
    failed: i64,
    /// Requests that were forbidden or rate limited.
    denied: i64,
}

record! {
    struct ActionCount {
        bucket: i64,
        action: String,
        count: i64 = "sum(count)",
    }
}

impl Db<'_> {
    /// A row that stands for many like refusals counts as all of them.
    pub fn audit_activity(
        &self,
        scope: &AuditScope,
        wanted: &AuditFilter,
        span: Span,
    ) -> Result<Vec<AuditBucket>> {
        let mut filter = readable_audit(scope, wanted)
            .and("created_at >= ?", span.since)
            .and("created_at <= ?", span.until);
        filter.params.splice(0..0, [Box::new(span.since) as _, Box::new(span.bucket_millis) as _]);
        let table = "(SELECT *, (created_at - ?) / ? AS bucket FROM audit_log)";
        let mut buckets: Vec<_> =
            span.starts().map(|start| AuditBucket { start, ..Default::default() }).collect();
        for row in self.select::<ActionCount>(table, filter, "GROUP BY bucket, action")? {
            let bucket = &mut buckets[row.bucket as usize];
            match row.action.as_str() {
                "login_failed" => bucket.failed += row.count,
                "permission_denied" | "rate_limited" => bucket.denied += row.count,
                _ => bucket.ok += row.count,
            }
        }
        Ok(buckets)
    }
}

/// The rows that a search would find, whatever their time.
fn readable_audit<'a>(scope: &'a AuditScope, wanted: &'a AuditFilter) -> Filter<'a> {
    let mut filter = Filter::of("1");
    if scope.whole_networks().networks().is_some() {
        let own = filter
            .and("user_id = ?", scope.own())
            .and_some("network_id = ?", scope.bound_network());
        filter = Filter::within(scope.whole_networks());
        filter.sql = format!("({} OR ({}))", filter.sql, own.sql);
        filter.params.extend(own.params);
    }
    wanted.narrow(filter, scope)
}
