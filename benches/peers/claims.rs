//! Round trips of a task that is taken by a claim, against those by the three calls it replaces.

use serde_json::{Value, json};

use crate::agents::{self, Agent};
use crate::http::{Connection, tool_answer};
use crate::hub::{Hub, alias, task_for};
use crate::load::*;

#[derive(Clone, Copy)]
enum Way {
    Claim,
    OldCalls,
}

struct Pair {
    boss: Connection,
    worker: Connection,
    worker_number: usize,
    boss_alias: String,
}

impl Pair {
    async fn connect([boss, worker]: &[Agent; 2]) -> Self {
        Self {
            boss: boss.connect().await,
            worker: worker.connect().await,
            worker_number: worker.number,
            boss_alias: alias(boss.number),
        }
    }

    /// The sender does the same either way: it sends, and waits for the result.
    async fn round_trip(&mut self, way: Way) {
        let ask = async {
            let sent =
                tool_answer(&self.boss.call("send_task", &task_for(self.worker_number)).await);
            let closed = self.boss.tool("wait_task", json!({ "task_id": sent["task_id"] })).await;
            assert_eq!(closed["task"]["result"], "done", "{closed}");
        };
        let work = async {
            let mut reply = take(&mut self.worker, &alias(self.worker_number), way).await;
            (reply["alias"], reply["text"]) = (json!(self.boss_alias), json!("done"));
            self.worker.tool("send_reply", reply).await;
        };
        tokio::join!(ask, work);
    }
}

/// Waits for a task and starts it. Gives the arguments by which a reply names it.
async fn take(calls: &mut Connection, me: &str, way: Way) -> Value {
    match way {
        Way::Claim => {
            let claimed = calls.tool("claim_task", json!({ "alias": me, "worker": me })).await;
            json!({ "in_reply_to": claimed["task"]["task_id"], "claim_id": claimed["claim_id"] })
        }
        Way::OldCalls => {
            let inbox = calls.tool("wait_inbox", json!({ "alias": me })).await;
            let id = &inbox["messages"][0]["id"];
            calls.tool("ack_inbox", json!({ "alias": me, "message_id": id })).await;
            let report = json!({ "resume_id": me, "alias": me, "status": "working", "task": id });
            calls.tool("report_status", report).await;
            json!({ "in_reply_to": id })
        }
    }
}

/// Round trips a second between 64 pairs of agents, on a fresh database.
async fn round(way: Way) -> f64 {
    let mut hub = Hub::start().await;
    let agents = agents::enrol(&hub, 2 * IN_FLIGHT).await;
    let pairs = all(agents.as_chunks().0.iter().map(Pair::connect)).await;
    let trip = async |pair: &mut Pair, _| pair.round_trip(way).await;
    let trips = closed_loop_over(pairs, Until::Elapsed(scaled_time(ROUND)), trip).await;
    hub.check_stored("replied", trips.count);
    trips.per_second
}

pub async fn run() {
    let (mut claimed, mut old) = (Vec::new(), Vec::new());
    // Each goes first in turn, so that a machine that drifts favours neither.
    for _ in 0..ROUNDS.div_ceil(2) {
        claimed.push(round(Way::Claim).await);
        old.push(round(Way::OldCalls).await);
        old.push(round(Way::OldCalls).await);
        claimed.push(round(Way::Claim).await);
    }
    let claimed = show("round trips by claim_task", "/s", &claimed);
    let old = show("round trips by wait_inbox, ack_inbox, report_status", "/s", &old);
    judge("claims against the old calls", claimed / old, Target::AtLeast(1.3));
}
