//! Random calls against the hub and against a small model, which shares no code with it.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;

const WORKERS: [&str; 2] = ["ann", "bob"];

#[derive(Debug, Clone, Copy)]
enum Call {
    Send,
    AckInbox,
    SendAck,
    Work,
    Reply(&'static str),
    Complete,
    Cancel,
    Retry,
    Reassign,
    TimePasses,
}

/// A call, the task that it is about, and the worker that makes it or is named in it.
type Move = (Call, Index, &'static str);

fn moves() -> impl Strategy<Value = Vec<Move>> {
    use Call::*;
    let call = prop_oneof![
        2 => Just(Send),
        18 => select(&[AckInbox, SendAck, Work, Retry, Reassign][..]),
        5 => select(&[Reply("replied"), Reply("failed"), Reply("cancelled"), Complete][..]),
        2 => Just(Cancel),
        1 => Just(TimePasses),
    ];
    prop::collection::vec((call, any::<Index>(), select(&WORKERS[..])), 10..40)
}

#[derive(Debug)]
struct ModelTask {
    id: String,
    holder: &'static str,
    /// Every status that it has had.
    history: Vec<&'static str>,
    in_inbox: bool,
    result: Option<&'static str>,
}

impl ModelTask {
    fn status(&self) -> &'static str {
        self.history.last().unwrap()
    }

    fn close(&mut self, status: &'static str, result: Option<&'static str>) {
        self.history.push(status);
        (self.in_inbox, self.result) = (false, result);
    }

    fn deliver(&mut self, to: &'static str) {
        self.history.push("delivered");
        (self.holder, self.in_inbox, self.result) = (to, true, None);
    }

    /// Returns whether the hub must accept the call.
    fn apply(&mut self, call: Call, worker: &'static str) -> bool {
        let (status, is_holder) = (self.status(), worker == self.holder);
        let is_waiting = matches!(status, "delivered" | "acked");
        let is_open = is_waiting || status == "running";
        match call {
            Call::AckInbox if is_holder => {
                self.in_inbox = false;
                self.history.extend((status == "delivered").then_some("acked"));
            }
            Call::SendAck if is_holder && status == "delivered" => self.history.push("acked"),
            Call::Work if is_holder && is_waiting => self.history.push("running"),
            Call::Reply(outcome) if is_holder && is_open => self.close(outcome, Some("answer")),
            Call::Complete if is_holder && is_open => self.close("replied", Some("report")),
            Call::Cancel if is_open => self.close("cancelled", Some("reason")),
            Call::Retry if !is_open && status != "replied" => self.deliver(self.holder),
            Call::Reassign if is_open => self.deliver(worker),
            Call::TimePasses if is_waiting => self.close("expired", None),
            // Reports are taken even when they move no task.
            Call::Work | Call::TimePasses => {}
            Call::Complete if is_holder => {}
            _ => return false,
        }
        true
    }
}

struct Run<'a> {
    hub: &'a TestHub,
    boss: Client,
    workers: [Client; 2],
    tasks: Vec<ModelTask>,
}

impl<'a> Run<'a> {
    fn in_new_network(hub: &'a TestHub, user: &User) -> Self {
        let name = json!({ "name": rand::random::<u64>().to_string() });
        let network = text(&user.login.post("/api/networks", name).ok()["network_id"]);
        let node = |alias| user.node_in(&network, alias);
        Self { hub, boss: node("boss"), workers: WORKERS.map(node), tasks: Vec::new() }
    }

    fn play(&mut self, (call, which, alias): Move) {
        if matches!(call, Call::Send) || self.tasks.is_empty() {
            let (id, history) = (self.boss.send_task(alias, "work"), vec!["delivered"]);
            self.tasks.push(ModelTask { id, holder: alias, history, in_inbox: true, result: None });
            return;
        }
        let task = which.get_mut(&mut self.tasks);
        let must_accept = task.apply(call, alias);
        let (id, boss) = (&task.id, &self.boss);
        let worker = &self.workers[usize::from(alias == WORKERS[1])];
        let (client, tool, arguments) = match call {
            Call::AckInbox => (worker, "ack_inbox", json!({ "alias": alias, "message_id": id })),
            Call::SendAck => (worker, "send_ack", json!({ "task_id": id })),
            Call::Work => {
                let report =
                    json!({ "resume_id": alias, "alias": alias, "status": "working", "task": id });
                (worker, "report_status", report)
            }
            Call::Reply(status) => {
                let reply = json!({ "alias": "boss", "in_reply_to": id, "text": "answer", "status": status });
                (worker, "send_reply", reply)
            }
            Call::Complete => (
                worker,
                "report_completion",
                json!({ "alias": alias, "task": id, "result": "report" }),
            ),
            Call::Cancel => (boss, "cancel_task", json!({ "task_id": id, "reason": "reason" })),
            Call::Retry => (boss, "retry_task", json!({ "task_id": id })),
            Call::Reassign => (boss, "reassign_task", json!({ "task_id": id, "new_alias": alias })),
            Call::Send | Call::TimePasses => {
                let overdue = "UPDATE tasks SET expires_at = 1 WHERE task_id = ?";
                assert_eq!(self.hub.sql().execute(overdue, [id]).unwrap(), 1);
                return eventually("the sweep", || boss.task(id)["status"] == task.status());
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
        let expected = self.tasks.iter().rev().map(|task| {
            json!({ "task_id": task.id, "status": task.status(), "to_name": task.holder,
                    "from_name": "boss", "result": task.result })
        });
        assert_includes(&self.boss.get("/api/tasks").ok()["tasks"], expected.collect());
        for alias in WORKERS {
            let inbox = self.boss.inbox(alias);
            let tasks = list(&inbox).iter().filter(|message| message["type"] == "task");
            let mut actual: Vec<_> = tasks.map(|message| text(&message["id"])).collect();
            let waiting = self.tasks.iter().filter(|task| task.in_inbox && task.holder == alias);
            let mut expected: Vec<_> = waiting.map(|task| task.id.clone()).collect();
            actual.sort();
            expected.sort();
            assert_eq!(actual, expected, "the inbox of {alias}");
        }
    }

    /// Every change is on record, and every closing has reached the sender once.
    fn check_records(&self) {
        let replies = self.boss.inbox("boss");
        for task in &self.tasks {
            let detail = self.boss.get(&format!("/api/tasks/{}", task.id)).ok();
            assert_eq!(column(&detail["events"], "to_status"), task.history);
            let told = list(&replies).iter().filter(|reply| reply["in_reply_to"] == task.id);
            let closings =
                task.history.iter().filter(|it| !["delivered", "acked", "running"].contains(it));
            assert!(
                told.map(|reply| text(&reply["status"])).eq(closings.copied()),
                "{task:?} {replies}"
            );
        }
    }
}

#[test]
fn random_calls_move_tasks_as_the_model_says() {
    let hub = &TestHub::start();
    let user = &hub.register("ada");
    // Several at once, so that their waits for the sweeper overlap.
    std::thread::scope(|threads| {
        for seed in 0..4 {
            threads.spawn(move || {
                let mut runner = TestRunner::new(Config {
                    cases: 10,
                    max_shrink_iters: 20,
                    rng_seed: RngSeed::Fixed(seed),
                    failure_persistence: None,
                    ..Config::default()
                });
                let outcome = runner.run(&moves(), |moves| {
                    let mut run = Run::in_new_network(hub, user);
                    for next in moves {
                        run.play(next);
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
