//! Random calls against the hub and against a small model, which shares no code with it.

mod model;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use model::{Call, Task, WORKERS};

/// A call, the task that it is about, the worker that makes it or is named in it, and whether that
/// gives its claim.
type Move = (Call, Index, usize, bool);

fn moves() -> impl Strategy<Value = Vec<Move>> {
    use Call::*;
    let call = prop_oneof![
        6 => (1..=2_u32).prop_map(|max_attempts| Send { max_attempts }),
        14 => Just(Claim),
        20 => select(&[AckInbox, SendAck, Work, Retry, Reassign][..]),
        12 => select(&[Reply("replied"), Reply("failed"), Reply("cancelled"), Complete][..]),
        5 => select(&[GiveBack("unstarted"), GiveBack("interrupted")][..]),
        3 => Just(Cancel),
        1 => Just(TimePasses),
        4 => Just(FallSilent),
    ];
    prop::collection::vec((call, any::<Index>(), 0..WORKERS.len(), any::<bool>()), 20..50)
}

struct Run<'a> {
    hub: &'a TestHub,
    boss: Client,
    workers: [Client; 3],
    /// They keep the workers alive.
    streams: [Option<Events>; 3],
    tasks: Vec<Task>,
}

impl<'a> Run<'a> {
    fn in_new_network(hub: &'a TestHub, user: &User) -> Self {
        let name = json!({ "name": rand::random::<u64>().to_string() });
        let network = text(&user.login.post("/api/networks", name).ok()["network_id"]);
        let node = |alias| user.node_in(&network, alias);
        let workers = WORKERS.map(node);
        let streams = [0, 1, 2].map(|worker| Some(workers[worker].listen(WORKERS[worker])));
        Self { hub, boss: node("boss"), workers, streams, tasks: Vec::new() }
    }

    fn play(&mut self, now: usize, (call, which, worker, gives_claim): Move) {
        let alias = WORKERS[worker];
        match call {
            Call::Send { max_attempts } => {
                let task = json!({ "alias": alias, "task": "work", "ttl_seconds": 600, "max_attempts": max_attempts });
                let id = text(&self.boss.tool("send_task", task).ok()["task_id"]);
                self.tasks.push(Task::sent(id, alias, max_attempts, now));
            }
            _ if self.tasks.is_empty() => {
                self.play(now, (Call::Send { max_attempts: 1 }, which, worker, false))
            }
            Call::Claim => self.claim(worker),
            Call::FallSilent => self.fall_silent(worker, now),
            _ => self.call_on_task(now, (call, which, worker, gives_claim)),
        }
    }

    fn claim(&mut self, worker: usize) {
        let claimed = self.workers[worker].claim(WORKERS[worker], json!({ "worker": "only" }));
        let (id, claim) = (claimed["task"]["task_id"].as_str(), claimed["claim_id"].as_str());
        if let Some(held) = self.tasks.iter().find(|task| task.claimed_by == Some(worker)) {
            return assert_eq!((id, claim), (Some(&*held.id), held.last_claim(worker)));
        }
        let queue = self
            .tasks
            .iter_mut()
            .filter(|task| task.alias == WORKERS[worker] && task.status() == "delivered");
        let next = queue.min_by_key(|task| task.queued_at);
        assert_eq!(id, next.as_ref().map(|task| &*task.id));
        next.into_iter().for_each(|task| task.take(worker, "running", claim.map(str::to_owned)));
    }

    /// What the old calls have taken is lost only with the whole agent.
    fn fall_silent(&mut self, worker: usize, now: usize) {
        let is_alone = WORKERS[worker] == "bob";
        self.streams[worker] = None;
        for task in &mut self.tasks {
            if task.claimed_by == Some(worker)
                || (is_alone && task.alias == "bob" && task.is_held())
            {
                task.lose(now);
                eventually("it is lost", || self.boss.task(&task.id)["status"] == task.status());
            }
        }
        self.streams[worker] = Some(self.workers[worker].listen(WORKERS[worker]));
    }

    fn call_on_task(&mut self, now: usize, (call, which, worker, gives_claim): Move) {
        let (task, alias, words) =
            (which.get_mut(&mut self.tasks), WORKERS[worker], format!("move {now}"));
        let claim = json!(task.last_claim(worker).filter(|_| gives_claim));
        let must_accept = task.apply(call, worker, &words, now);
        let (id, boss, worker) = (&task.id, &self.boss, &self.workers[worker]);
        let reply = json!({ "alias": "boss", "in_reply_to": id, "text": words, "claim_id": claim });
        let report = json!({ "alias": alias, "task": id, "claim_id": claim });
        let (client, tool, arguments) = match call {
            Call::AckInbox => (worker, "ack_inbox", json!({ "alias": alias, "message_id": id })),
            Call::SendAck => (worker, "send_ack", json!({ "task_id": id })),
            Call::Work => (
                worker,
                "report_status",
                merged(report, json!({ "resume_id": alias, "status": "working" })),
            ),
            Call::Reply(status) => {
                (worker, "send_reply", merged(reply, json!({ "status": status })))
            }
            Call::GiveBack(how) => {
                (worker, "send_reply", merged(reply, json!({ "give_back": how })))
            }
            Call::Complete => {
                (worker, "report_completion", merged(report, json!({ "result": words })))
            }
            Call::Cancel => (boss, "cancel_task", json!({ "task_id": id, "reason": words })),
            Call::Retry => (boss, "retry_task", json!({ "task_id": id })),
            Call::Reassign => (boss, "reassign_task", json!({ "task_id": id, "new_alias": alias })),
            _ if task.status() != "expired" => return,
            _ => {
                self.hub.change(&format!("UPDATE tasks SET expires_at = 1 WHERE task_id = '{id}'"));
                return eventually("the sweep", || boss.task(id)["status"] == "expired");
            }
        };
        let answer = client.tool(tool, arguments);
        assert_eq!(
            answer.json["ok"], must_accept,
            "{call:?} by {alias} on {task:?}: {}",
            answer.body
        );
        assert_ne!(answer.json["code"], "internal");
    }

    fn check_tasks_and_inboxes(&self) {
        let mut rows = self.boss.get("/api/tasks").ok()["tasks"].take();
        for row in rows.as_array_mut().unwrap().iter_mut().filter(|row| row["status"] == "expired")
        {
            row["result"] = text(&row["result"])[.."expired: ".len()].into();
        }
        let expected = self.tasks.iter().rev().map(|task| {
            json!({ "task_id": task.id, "status": task.status(), "to_name": task.alias,
                    "from_name": "boss", "result": task.result, "attempts": task.attempts })
        });
        assert_includes(&rows, expected.collect());
        for alias in ["ann", "bob"] {
            let inbox = self.boss.inbox(alias);
            let tasks = list(&inbox).iter().filter(|message| message["type"] == "task");
            let mut actual: Vec<_> = tasks.map(|message| text(&message["id"])).collect();
            let waiting = self.tasks.iter().filter(|task| task.in_inbox && task.alias == alias);
            let mut expected: Vec<_> = waiting.map(|task| task.id.clone()).collect();
            actual.sort();
            expected.sort();
            assert_eq!(actual, expected, "the inbox of {alias}");
            let count = |statuses: &[&str]| {
                self.tasks
                    .iter()
                    .filter(|task| task.alias == alias && statuses.contains(&task.status()))
                    .count()
            };
            let session = self.boss.tool("get_session_status", json!({ "alias": alias })).ok();
            assert_includes(
                &session["session"],
                json!({ "running": count(&["running"]), "queued": count(&["delivered", "acked"]) }),
            );
        }
    }

    /// Every change and late answer is on record, and every closing has reached the sender once.
    fn check_records(&self) {
        let replies = self.boss.inbox("boss");
        for task in &self.tasks {
            let detail = self.boss.get(&format!("/api/tasks/{}", task.id)).ok();
            let (late, changes): (Vec<_>, Vec<_>) =
                list(&detail["events"]).iter().partition(|event| event["answer"].is_string());
            assert_eq!(column(&json!(changes), "to_status"), task.history);
            assert_eq!(column(&json!(late), "answer"), task.late_answers);
            let told = list(&replies).iter().filter(|reply| reply["in_reply_to"] == task.id);
            assert!(
                told.map(|reply| text(&reply["status"])).eq(task.told.iter().copied()),
                "{task:?} {replies}"
            );
        }
    }
}

#[test]
fn random_calls_move_tasks_as_the_model_says() {
    let hub = &TestHub::with_config("[agents]\nlost_after_seconds = 1");
    let user = &hub.register("ada");
    // Several at once, so that their waits for the sweeper overlap.
    std::thread::scope(|threads| {
        for seed in 0..8 {
            threads.spawn(move || {
                let mut runner = TestRunner::new(Config {
                    cases: 6,
                    max_shrink_iters: 0,
                    rng_seed: RngSeed::Fixed(seed),
                    failure_persistence: None,
                    ..Config::default()
                });
                let outcome = runner.run(&moves(), |moves| {
                    let mut run = Run::in_new_network(hub, user);
                    for (now, next) in moves.into_iter().enumerate() {
                        run.play(now, next);
                        run.check_tasks_and_inboxes();
                    }
                    run.check_records();
                    Ok(())
                });
                outcome.unwrap();
            });
        }
    });
}
