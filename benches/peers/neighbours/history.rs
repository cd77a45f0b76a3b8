//! A busy month, written straight into the file.

use rustix::process::Signal;

use super::bystander;
use crate::browsing::month_ago;
use crate::hub::{ALIASES, Hub};
use crate::load::*;

const TASKS: usize = 1_000_000;
const AUDIT_ROWS: usize = 200_000;
/// Where the bystander's audit rows come from.
pub const ADDRESS: &str = "192.0.2.7";

/// Two-filter searches, and whether they find anything. In those that do not, neither filter alone
/// helps much: `agent-0` gets a tenth of all tasks, and `sender-1` sends a quarter.
pub const SEARCHES: [(&str, bool); 6] = [
    ("to_name=agent-7&status=replied", true),
    ("to_name=agent-0&status=cancelled", false),
    ("from_name=sender-2&status=failed", true),
    ("from_name=sender-1&status=failed", false),
    ("from_name=sender-1&to_name=agent-7", true),
    ("from_name=sender-1&to_name=agent-0", false),
];

/// They have no events or messages, which none of the timed reads touch.
const CLOSED_TASKS: &str = "
    WITH RECURSIVE row (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM row WHERE n + 1 < ?1),
    task AS (SELECT n, ?2 + n * ?3 / ?1 AS at FROM row)
    INSERT INTO tasks (task_id, network_id, from_name, from_user, to_name, priority, status,
        ttl_seconds, cost_usd, created_at, delivered_at, completed_at, expires_at, content, result)
    SELECT printf('%08x-%04x-7000-8000-%012x', at >> 16, at & 65535, n), network_id,
        'sender-' || (n % 4), owner_id, 'agent-' || iif(n % 10 = 0, 0, 1 + n * 617 % (?4 - 1)),
        'normal',
        CASE WHEN n % 14 = 0 THEN 'failed' WHEN n % 50 = 1 THEN 'cancelled'
            WHEN n % 50 = 3 THEN 'expired' ELSE 'replied' END,
        3600, iif(n % 50 IN (1, 3), NULL, (1 + n % 40) / 100.0),
        at, at, at + 1000 + n % 50000, at + 3600000, ?5, 'done'
    FROM task CROSS JOIN networks WHERE network_id = ?6";

/// They are outside the hash chain, which reading does not check.
const LOGINS: &str = "
    WITH RECURSIVE row (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM row WHERE n < ?1)
    INSERT INTO audit_log (created_at, action, user_id, username, ip, count, hash)
    SELECT (SELECT max(created_at) FROM audit_log), 'login', user_id, username, ?2, 1,
        hex(randomblob(32))
    FROM row CROSS JOIN users WHERE username = ?3";

/// Gives the number of tasks. One in a hundred is open, and sent through the hub.
pub async fn write(hub: &mut Hub) -> usize {
    let tasks = scaled(TASKS);
    let open = tasks / 100;
    hub.server.end(Signal::TERM);
    let sql = hub.sql();
    sql.execute_batch("PRAGMA cache_size = -1000000").unwrap();
    // An hour is spare at each end, so that all of them stay in the charts and in the past.
    let hour = 3_600_000_i64;
    let (first, length) = (month_ago().as_millisecond() + hour, (30 * 24 - 2) * hour);
    let closed = ((tasks - open) as i64, first, length, ALIASES as i64, PAYLOAD, &hub.network);
    assert_eq!(sql.execute(CLOSED_TASKS, closed).unwrap(), tasks - open);
    let logins = (scaled(AUDIT_ROWS) as i64, ADDRESS, bystander::NAME);
    assert_eq!(sql.execute(LOGINS, logins).unwrap(), scaled(AUDIT_ROWS));
    drop(sql);
    show("start on the written file", "ms", &[milliseconds(hub.start_again().await)]);
    hub.send_tasks(Until::Count(open)).await;
    tasks
}
