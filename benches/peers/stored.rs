//! Whether the hub slows down as its database fills.

use std::time::Instant;

use rustix::process::Signal;

use crate::http::Connection;
use crate::hub::Hub;
use crate::load::*;
use crate::throughput::send_round;

const SIZES: [usize; 2] = [100_000, 1_000_000];
const SAMPLES: usize = 200;

/// Audit rows are written straight into the database, one a second from 2020 on and spread over many
/// values of each column. They are outside the hash chain, which reading does not check.
pub async fn fill_audit_log(hub: &mut Hub, rows: usize) {
    hub.server.end(Signal::TERM);
    hub.change(&format!(
        "WITH RECURSIVE next (n) AS (
             SELECT max(id) + 1 FROM audit_log UNION ALL SELECT n + 1 FROM next WHERE n < {rows})
         INSERT INTO audit_log (id, created_at, action, user_id, username, target_type,
             target_id, network_id, ip, detail, count, hash)
         SELECT n, 1577836800000 + n * 1000, 'action_' || (n % 20), 'u_' || (n % 499),
             'user' || (n % 499), 'token', 'tok_' || n, 'net_' || (n % 101),
             '192.0.2.' || (n % 251), 'a detail of ordinary length', 1, '{}'
         FROM next",
        "0".repeat(64)
    ));
    hub.start_again().await;
}

const READS: [&str; 17] = [
    "/api/audit-log",
    "/api/audit-log?action=action_7",
    "/api/audit-log?user_id=u_7",
    "/api/audit-log?username=user7",
    "/api/audit-log?network_id=net_7",
    "/api/audit-log?ip=192.0.2.7",
    "/api/audit-log?since=2020-01-02",
    "/api/audit-log?until=2020-01-01",
    "/api/audit-log?before_id=50000",
    "/api/audit-log?after_id=50000",
    "get_inbox",
    "/api/tasks",
    "/api/tasks?status=delivered",
    "/api/tasks?to_name=agent-7",
    "/api/tasks?from_name=hub",
    "/api/tasks?to_name=nobody",
    "/api/stats",
];

/// The median time of each read, in milliseconds.
async fn time_reads(hub: &Hub) -> Vec<f64> {
    let (mut admin, mut member) =
        (Connection::open(hub.port, &hub.admin_token().await).await, hub.connect().await);
    let mut medians = Vec::new();
    for read in READS {
        let mut samples = Vec::new();
        for _ in 0..SAMPLES {
            let started = Instant::now();
            let answer = match read {
                "get_inbox" => member.call(read, r#"{"alias":"agent-7"}"#).await,
                _ if read.contains("audit") => admin.expect_200("GET", read, "").await,
                _ => member.expect_200("GET", read, "").await,
            };
            samples.push(milliseconds(started.elapsed()));
            assert!(answer.contains("created_at") || read.ends_with("nobody"), "{read}: {answer}");
        }
        medians.push(median(&samples));
    }
    medians
}

/// Fills `hub`, and returns how many tasks it then has.
pub async fn compare_reads(hub: &mut Hub) -> usize {
    let (mut tasks, mut times) = (0, Vec::new());
    for size in SIZES.map(scaled) {
        tasks += hub.send_tasks(Until::Count(size - tasks)).await.count;
        if let (Ok(file), true) = (hub.file("").metadata(), size == SIZES[1]) {
            show("disk for each waiting task", "bytes", &[file.len() as f64 / tasks as f64]);
        }
        fill_audit_log(hub, size).await;
        times.push(time_reads(hub).await);
    }
    for (read, (small, large)) in READS.iter().zip(times[0].iter().zip(&times[1])) {
        judge(&format!("{read} {small:.2} to {large:.2} ms"), large / small, Target::AtMost(2.0));
    }
    tasks
}

pub async fn run() {
    let mut hub = Hub::with_sessions().await;
    let mut tasks = compare_reads(&mut hub).await;
    let (mut full, mut empty) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let sent = hub.send_tasks(Until::Elapsed(ROUND)).await;
        tasks += sent.count;
        full.push(sent.per_second);
        empty.push(send_round().await);
    }
    hub.check_stored("delivered", tasks);
    let ratio = show("send_task, 1,000,000 tasks stored", "/s", &full)
        / show("send_task, empty", "/s", &empty);
    judge("full against empty", ratio, Target::AtLeast(0.8));
}
