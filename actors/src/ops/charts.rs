//! Tasks and audit rows summed over time, for charts.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Operation;
use crate::Hub;
use crate::model::*;
use crate::store::{AuditBucket, AuditFilter, Flow, Span, StatusCount, TaskBucket};

const MOST_FLOWS: usize = 50;

type BucketCount = Option<Int<1, 200>>;

/// Buckets start on whole seconds, since times on the wire have no fractions.
fn span(since: Option<Timestamp>, until: Option<Until>, buckets: BucketCount) -> Result<Span> {
    let until = until.map_or_else(Timestamp::now, |until| until.0);
    let since = since.map_or((until - DAY).0 + 1000, |since| since.0).div_euclid(1000) * 1000;
    if since > until.0 {
        return Err(Error::invalid("since", "must not be after `until`, which by default is now"));
    }
    let seconds = (until.0 - since) / 1000 / buckets.map_or(24, |buckets| buckets.0) + 1;
    Ok(Span { since: Timestamp(since), until, bucket_millis: seconds * 1000 })
}

/// Sum tasks over time: how many were sent, how they ended, what they cost, and who sent to whom.
#[derive(Deserialize, JsonSchema)]
pub struct GetCharts {
    /// A date, a UTC time or RFC 3339. Default: 24 hours before `until`.
    since: Option<Timestamp>,
    /// As `since`, and inclusive. Default: now.
    until: Option<Until>,
    /// Into how many equal parts, at most, to cut that time. Default 24.
    buckets: BucketCount,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Charts {
    bucket_seconds: i64,
    /// Oldest first, empty ones included.
    buckets: Vec<TaskBucket>,
    /// The 50 pairs with the most tasks sent in that time, largest first.
    flows: Vec<Flow>,
    /// How many pairs there are in all.
    flow_count: usize,
    /// Counts over the whole scope, whatever the time.
    stats: Vec<StatusCount>,
}

impl Operation for GetCharts {
    type Output = Charts;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<Charts> {
        let scope = caller.scope(self.network_id.as_ref())?;
        let span = span(self.since, self.until, self.buckets)?;
        hub.read(move |db| {
            let (buckets, mut flows) = db.task_charts(&scope, span)?;
            let (flow_count, stats) = (flows.len(), db.task_counts(&scope)?);
            flows.truncate(MOST_FLOWS);
            let bucket_seconds = span.bucket_millis / 1000;
            Ok(Charts { bucket_seconds, buckets, flows, flow_count, stats })
        })
        .await
    }
}

/// Count the audit rows that a search would find, over time and with refusals set apart.
///
/// `until` is now by default, and `since` 24 hours before it.
#[derive(Deserialize, JsonSchema)]
pub struct GetAuditActivity {
    #[serde(flatten)]
    filter: AuditFilter,
    /// Into how many equal parts, at most, to cut that time. Default 24.
    buckets: BucketCount,
}

#[derive(Serialize, JsonSchema)]
pub struct AuditActivity {
    bucket_seconds: i64,
    /// Oldest first, empty ones included.
    buckets: Vec<AuditBucket>,
}

impl Operation for GetAuditActivity {
    type Output = AuditActivity;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<AuditActivity> {
        let scope = caller.audit_scope()?;
        let span = span(self.filter.since, self.filter.until, self.buckets)?;
        let buckets = hub.read(move |db| db.audit_activity(&scope, &self.filter, span)).await?;
        Ok(AuditActivity { bucket_seconds: span.bucket_millis / 1000, buckets })
    }
}
