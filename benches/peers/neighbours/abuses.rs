//! The ways in which one user can make a hub work hard. A refused call is repeated at once.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tokio::time::sleep;

use super::bystander::{self, Bystander, GAP, WORKER};
use super::history::ADDRESS;
use crate::browsing::{self, BURST, month_charts};
use crate::host::Ticks;
use crate::http::{Connection, tool_answer};
use crate::hub::{Hub, PASSWORD, alias, spread, task_for, text};
use crate::load::*;
use crate::tally::Tally;

const TARGET_MILLISECONDS: f64 = 50.0;
/// Makes 1,000 trips. With fewer, a single pause decides the p99.
const LENGTH: Duration = Duration::from_secs(10);

struct Stage<'a> {
    hub: &'a Hub,
    bystander: &'a Bystander,
    time: Duration,
}

/// `ANET_BENCH_ABUSES` may list some by name, with commas between.
pub async fn run(hub: &Hub, bystander: &Bystander) {
    let stage = Stage { hub, bystander, time: scaled_time(LENGTH) };
    macro_rules! named {
        ($($name:ident),*) => {
            [$((stringify!($name), Box::pin(stage.$name()) as Abuse)),*]
        };
    }
    type Abuse<'a> = std::pin::Pin<Box<dyn Future<Output = ()> + 'a>>;
    let abuses = named!(
        quiet,
        charts,
        empty_charts,
        running_tasks,
        rare_words,
        read_bursts,
        audit_activity,
        unknown_keys,
        revoked_token,
        waits,
        working_reports,
        own_answers,
        write_flood,
        broadcasts,
        cancel_tree,
        delete_network
    );
    let names: Vec<_> = abuses.iter().map(|(name, _)| *name).collect();
    let wanted = std::env::var("ANET_BENCH_ABUSES").unwrap_or(names.join(","));
    for name in wanted.split(',') {
        assert!(names.contains(&name), "no abuse {name:?}; choose from {names:?}");
    }
    for (name, abuse) in abuses {
        if wanted.split(',').any(|wanted| wanted == name) {
            print!("{name}: ");
            abuse.await;
        }
    }
}

impl Stage<'_> {
    async fn measure(&self, what: &str, tally: &Tally, abuse: impl Future<Output = ()>) {
        self.measure_with(vec![self.bystander.token.clone()], what, tally, abuse).await;
    }

    async fn measure_with(
        &self,
        tokens: Vec<String>,
        what: &str,
        tally: &Tally,
        abuse: impl Future<Output = ()>,
    ) {
        println!("{what}");
        let before = Ticks::now();
        let times = self.bystander.during(tokens, abuse).await;
        let withheld = Ticks::now().percent_withheld_since(&before);
        let trip_at = |fraction| percentile(&times.trips, fraction);
        let (count, middle, worst) = (times.trips.len(), trip_at(0.5), trip_at(1.0));
        println!("  {count} trips, median {middle:.1} ms, worst {worst:.1} ms; abuser: [{tally}]");
        show("  withheld by the host", "%", &[withheld]);
        for (what, samples) in
            [("  p99 of a call", &times.calls), ("  p99 of a trip", &times.trips)]
        {
            judge_figure(what, percentile(samples, 0.99), "ms", Target::Under(TARGET_MILLISECONDS));
        }
    }

    async fn flood(
        &self,
        token: &str,
        in_flight: usize,
        operation: impl AsyncFn(&mut Connection, usize),
    ) {
        // One at a time, since more than the listener's backlog would wait for a second try.
        let mut connections = Vec::new();
        for _ in 0..in_flight {
            connections.push(Connection::open(self.hub.port, token).await);
        }
        closed_loop_over(connections, Until::Elapsed(self.time), operation).await;
    }

    async fn flood_tool(
        &self,
        what: &str,
        in_flight: usize,
        tool: &str,
        arguments: impl Fn(usize) -> String,
    ) {
        let tally = Tally::default();
        let call = async |connection: &mut Connection, number| {
            tally.call(connection, tool, &arguments(number)).await;
        };
        let what = format!("{what}, {in_flight} at once");
        self.measure(&what, &tally, self.flood(&self.hub.network_token, in_flight, call)).await;
    }

    async fn flood_reads(&self, tally: &Tally, in_flight: usize, paths: &[String]) {
        let read = async |connection: &mut Connection, number: usize| {
            tally.get(connection, &paths[number % paths.len()]).await;
        };
        self.flood(&self.hub.user_token, in_flight, read).await;
    }

    async fn as_user(&self, path: &str, body: Value) -> Value {
        Connection::open(self.hub.port, &self.hub.user_token).await.post(path, body).await
    }

    async fn new_network(&self, name: &str) -> String {
        text(&self.as_user("/api/networks", json!({ "name": name })).await["network_id"])
    }

    /// Gives the ids.
    async fn send_all(&self, count: usize, task: impl Fn(usize) -> Value) -> Vec<Value> {
        let ids = RefCell::new(Vec::new());
        let send = async |connection: &mut Connection, number| {
            let id = connection.tool("send_task", task(number)).await["task_id"].take();
            ids.borrow_mut().push(id);
        };
        closed_loop(self.hub.port, &self.hub.network_token, Until::Count(count), send).await;
        ids.into_inner()
    }

    async fn quiet(&self) {
        self.measure("no abuse", &Tally::default(), sleep(self.time)).await;
    }

    async fn charts(&self) {
        let (tally, paths) = (Tally::default(), [month_charts(&self.hub.network)]);
        self.measure("30-day charts, 8 at once", &tally, self.flood_reads(&tally, 8, &paths)).await;
    }

    async fn empty_charts(&self) {
        let (tally, paths) = (Tally::default(), [month_charts(&self.new_network("empty").await)]);
        // With some to spare, since the last charts end after their time.
        let trips = 3 * self.time.div_duration_f64(GAP) as usize;
        let tokens = self.bystander.new_tokens(trips).await;
        let what = "charts of an empty network, 50 at once; each trip has an uncached token";
        self.measure_with(tokens, what, &tally, self.flood_reads(&tally, 50, &paths)).await;
    }

    async fn running_tasks(&self) {
        let filter = |_| json!({ "alias": alias(0), "status": "running" }).to_string();
        self.flood_tool("list_tasks by the busiest alias and running", 8, "list_tasks", filter)
            .await;
    }

    async fn rare_words(&self) {
        let (tally, paths) =
            (Tally::default(), [format!("/api/tasks?network_id={}&q=rare", self.hub.network)]);
        self.measure(
            "searches for a word that is in no task, 8 at once",
            &tally,
            self.flood_reads(&tally, 8, &paths),
        )
        .await;
    }

    async fn read_bursts(&self) {
        let (tally, paths) = (Tally::default(), browsing::reads(&self.hub.network));
        let what = format!("charts, lists and audit searches, {BURST} at once");
        self.measure(&what, &tally, self.flood_reads(&tally, BURST, &paths)).await;
    }

    async fn audit_activity(&self) {
        let paths = [format!("username={}", bystander::NAME), format!("ip={ADDRESS}")]
            .map(|filter| format!("/api/audit-log/activity?{filter}"));
        let (tally, what) = (Tally::default(), "by another's name or address, 8 at once");
        self.measure(what, &tally, self.flood_reads(&tally, 8, &paths)).await;
    }

    async fn unknown_keys(&self) {
        // 200,000 keys, and as many as fit a body of 60 KB, which a size limit would let in.
        let bodies = [200_000, 6_000].map(|count| {
            let keys: String = (0..count).map(|key| format!(r#""k{key:x}":0,"#)).collect();
            format!(r#"{{{keys}"username":"not a name","password":"{PASSWORD}"}}"#)
        });
        let tally = Tally::expecting(&[
            "body_too_large",
            "invalid_input",
            "invalid_username",
            "token_required",
        ]);
        let paths = ["/api/auth/register", "/mcp"];
        let post = async |connection: &mut Connection, number: usize| {
            let (path, body) = (paths[number % 2], &bodies[number / 2 % 2]);
            tally.request(connection, "POST", path, body).await;
        };
        let what = "bodies with up to 200,000 unknown keys and no token, 8 at once";
        self.measure(what, &tally, self.flood("", 8, post)).await;
    }

    async fn revoked_token(&self) {
        let wanted = json!({ "network_id": self.hub.network });
        let minted = self.as_user("/api/auth/tokens", wanted).await;
        let path = format!("/api/auth/tokens/{}", text(&minted["token_id"]));
        let mut owner = Connection::open(self.hub.port, &self.hub.user_token).await;
        owner.expect_200("DELETE", &path, "").await;
        let (tally, token) = (Tally::expecting(&["invalid_token"]), text(&minted["token"]));
        let read = async |connection: &mut Connection, _| {
            assert!(tally.request(connection, "GET", "/api/tasks", "").await.is_none());
        };
        let what = format!("a revoked token, {IN_FLIGHT} at once");
        self.measure(&what, &tally, self.flood(&token, IN_FLIGHT, read)).await;
    }

    async fn waits(&self) {
        let wait =
            json!({ "alias": WORKER, "timeout_seconds": self.time.as_secs_f64().ceil() as u64 });
        let what = "wait_inbox on an alias that the other network has too";
        self.flood_tool(what, 900, "wait_inbox", |_| wait.to_string()).await;
    }

    async fn working_reports(&self) {
        // The texts differ only at their ends, so no comparison can stop early.
        let (count, start) = (scaled(4000), "x".repeat(9990));
        let task = |number| json!({ "alias": "hoarder", "task": format!("{start}{number:010}") });
        self.send_all(count, task).await;
        let report = |number: usize| {
            let task = [format!("{start}no task"), format!("step {number}")];
            json!({
                "resume_id": "hoarder", "alias": "hoarder", "status": "working",
                "task": task[number % 2],
            })
            .to_string()
        };
        let what = format!("working with a text, beside {count} open tasks of 10 KB");
        self.flood_tool(&what, 40, "report_status", report).await;
    }

    async fn own_answers(&self) {
        let node = json!({ "network_id": self.hub.network, "node_name": "echo" });
        let token = text(&self.as_user("/api/auth/node-token", node).await["token"]);
        let tally = Tally::expecting(&["inbox_full"]);
        let task = json!({ "alias": "echo", "task": PAYLOAD }).to_string();
        let answer = async |connection: &mut Connection, _| {
            let Some(sent) = tally.call(connection, "send_task", &task).await else { return };
            let id = &tool_answer(&sent)["task_id"];
            let reply = json!({ "alias": "third", "in_reply_to": id, "text": PAYLOAD });
            tally.call(connection, "send_reply", &reply.to_string()).await;
        };
        let what = format!("an agent answers its own tasks to a third, {IN_FLIGHT} at once");
        self.measure(&what, &tally, self.flood(&token, IN_FLIGHT, answer)).await;
    }

    async fn write_flood(&self) {
        self.flood_tool("send_task", 2000, "send_task", |number| task_for(spread(number))).await;
    }

    async fn broadcasts(&self) {
        let count = scaled(3000);
        self.hub.report_idle(&self.hub.network_token, count, "audience").await;
        let message = json!({ "message": "x".repeat(10_000), "filter_server": "audience" });
        let what = format!("10,000 characters to {count} aliases");
        self.flood_tool(&what, 4, "broadcast", |_| message.to_string()).await;
    }

    /// Repeats the call until it is let in, and stays a second for what the hub does afterwards.
    async fn once(&self, what: &str, method: &str, path: &str, body: &str) {
        let mut owner = Connection::open(self.hub.port, &self.hub.user_token).await;
        let (tally, mut time) = (Tally::default(), Duration::ZERO);
        let abuse = async {
            sleep(5 * GAP).await;
            let started = Instant::now();
            while tally.request(&mut owner, method, path, body).await.is_none() {
                assert!(started.elapsed() < Duration::from_secs(60), "{path}: {tally}");
            }
            time = started.elapsed();
            sleep(Duration::from_secs(1)).await;
        };
        self.measure(what, &tally, abuse).await;
        show("  the call itself", "ms", &[milliseconds(time)]);
    }

    async fn cancelled_tasks(&self) -> usize {
        let page = self.hub.connect().await.get("/api/tasks?limit=1").await;
        let counts = page["stats"].as_array().unwrap();
        let cancelled = counts.iter().find(|count| count["status"] == "cancelled").unwrap();
        cancelled["count"].as_u64().unwrap() as usize
    }

    async fn cancel_tree(&self) {
        let below = async |parents: &[Value], count| {
            let task = |number: usize| {
                let parent = &parents[number % parents.len()];
                json!({ "alias": alias(spread(number)), "task": PAYLOAD, "parent_task_id": parent })
            };
            self.send_all(count, task).await
        };
        let (count, before) = (scaled(10_000).max(100), self.cancelled_tasks().await);
        let root = below(&[Value::Null], 1).await;
        let branches = below(&root, count / 100).await;
        below(&branches, count - 1 - branches.len()).await;
        let path = format!("/api/tasks/{}/cancel", text(&root[0]));
        self.once(&format!("cancelling a tree of {count} tasks"), "POST", &path, "{}").await;
        assert_eq!(self.cancelled_tasks().await - before, count, "cancelled tasks");
    }

    async fn delete_network(&self) {
        let (network, count) = (self.new_network("doomed").await, scaled(10_000));
        let mint = async |connection: &mut Connection, number| {
            let node = json!({ "network_id": network, "node_name": alias(number) });
            connection.post("/api/auth/node-token", node).await;
        };
        closed_loop(self.hub.port, &self.hub.user_token, Until::Count(count), mint).await;
        let minted = self.as_user("/api/auth/tokens", json!({ "network_id": network })).await;
        self.hub.report_idle(&text(&minted["token"]), count, "doomed").await;
        let what = format!("deleting {count} aliases, each with a token and a session");
        self.once(&what, "DELETE", &format!("/api/networks/{network}"), "").await;
    }
}
