//! The reads of people who look around in the console.

use jiff::{SignedDuration, Timestamp};

/// How many reads a burst has at once.
pub const BURST: usize = 50;

pub fn month_ago() -> Timestamp {
    Timestamp::now() - SignedDuration::from_hours(30 * 24)
}

pub fn month_charts(network: &str) -> String {
    format!("/api/charts?network_id={network}&buckets=30&since={}", month_ago())
}

/// Charts, lists and audit searches, for a user token.
pub fn reads(network: &str) -> Vec<String> {
    let of_network = [
        "charts?buckets=24",
        "tasks?limit=200",
        "tasks?to_name=agent-7&status=replied",
        "tasks?status=failed",
        "task_events?limit=200",
        "messages?limit=200",
        "status?preview=200",
        "stats?",
        "audit-log?limit=200",
        "audit-log?action=login",
        "audit-log/activity?buckets=24",
    ];
    let reads = of_network.iter().map(|read| format!("/api/{read}&network_id={network}"));
    reads.chain([month_charts(network)]).collect()
}
