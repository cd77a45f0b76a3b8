use super::shell::*;
use crate::support::*;

/// An agent that the test plays itself.
fn agent(hub: &TestHub, shell: &Shell, alias: &str) -> Client {
    let agent = hub.client(&text(&shell.json(&format!("connect {alias}"))["token"]));
    agent.report(alias, "idle");
    agent
}

fn next_task(agent: &Client, alias: &str) -> String {
    eventually("a task arrives", || agent.inbox(alias) != json!([]));
    let id = text(&agent.inbox(alias)[0]["id"]);
    agent.ack(alias, &id);
    id
}

#[test]
fn wait_prints_the_answer_also_across_a_hub_restart() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let worker = agent(&hub, &shell, "worker");
    let waiting = shell.spawn("send worker count the sheep --wait --priority high --context barn");
    let id = next_task(&worker, "worker");
    let task = worker.task(&id);
    assert_eq!(
        [&task["content"], &task["priority"], &task["context"]],
        ["count the sheep", "high", "barn"]
    );
    hub.restart();
    hub.client(&worker.token.unwrap()).reply("api", &id, "十二\nsheep").ok();
    assert_eq!(waiting.finish().ok(), "十二\nsheep\n");
}

#[test]
fn exit_codes_tell_a_failed_task_from_a_late_one_and_from_an_absent_hub() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let worker = agent(&hub, &shell, "worker");
    let waiting = shell.spawn("send worker try --wait");
    let id = next_task(&worker, "worker");
    let failure =
        json!({ "alias": "api", "in_reply_to": id, "text": "no luck", "status": "failed" });
    worker.tool("send_reply", failure).ok();
    assert_eq!(waiting.finish().fails(6, "no luck").stdout, "");

    shell.run("send wroker try --wait --timeout 1").fails(7, "worker");
    shell.run("send worker try --wait --ttl 1").fails(6, "expired");
    shell.run("tasks show no-such-task").fails(4, "task not found");
    shell.run("send worker").fails(2, "empty");
    shell.pipe(b"\xd6\xd0", "send worker").fails(1, "not UTF-8");
    hub.stop();
    shell.run("send worker try").fails(5, "anet hub start");
}

#[test]
fn tasks_are_listed_shown_cancelled_retried_and_reassigned() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let second = agent(&hub, &shell, "second");
    let id = shell.send("first", "line one\nline two");
    let child = shell.ok(&format!("send other part --parent {id}"));
    shell.ok(&format!("tasks cancel {id} --reason oops"));
    assert!(has_row(&shell.ok("tasks cancelled --to first"), &[&id, "one", "two"]));
    assert_eq!(shell.ok("tasks --status running"), "No tasks.\n");
    shell.run(&format!("tasks cancel {id}")).fails(1, "cancelled");
    shell.ok(&format!("tasks retry {id}"));
    shell.ok(&format!("tasks reassign {id} second"));
    second.reply("api", &next_task(&second, "second"), "the answer").ok();

    let shown = shell.ok(&format!("tasks show {id}"));
    assert!(shown.contains("  line one\n  line two") && shown.contains("  the answer"), "{shown}");
    assert!(has_row(&shown, &["Sent", "by:", "admin"]), "{shown}");
    let (timeline, delegated) = shown.split_once("(UTC):\n").unwrap().1.split_once("\n\n").unwrap();
    let steps: Vec<_> =
        timeline.lines().map(|line| line.split_whitespace().nth(2).unwrap()).collect();
    assert_eq!(steps, ["delivered", "cancelled", "delivered", "delivered", "acked", "replied"]);
    assert!(delegated.contains(child.trim()));
}

#[test]
fn a_limit_beyond_one_page_is_honoured() {
    let hub = TestHub::start();
    let (shell, sender) = (Shell::admin(&hub), hub.global());
    let mut ids: Vec<_> = (0..230).map(|n| sender.send_task("worker", &format!("{n}"))).collect();
    ids.reverse();
    assert_eq!(column(&shell.json("tasks")["tasks"], "task_id"), ids[..20]);
    assert_eq!(column(&shell.json("tasks list --limit 210")["tasks"], "task_id"), ids[..210]);
}

#[test]
fn status_shows_cost_by_agent_and_network() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("network create other");
    for (network, costs) in [("other", &[4.0][..]), ("default", &[0.25, 0.5])] {
        shell.ok(&format!("network use {network}"));
        let worker = agent(&hub, &shell, "worker");
        for cost in costs {
            let id = shell.send("worker", "work");
            let reply =
                json!({ "alias": "api", "in_reply_to": id, "text": "ok", "cost_usd": cost });
            worker.tool("send_reply", reply).ok();
        }
    }
    let status = shell.ok("status");
    assert!(has_row(&status, &["worker", "idle", "$0.7500"]), "{status}");
    assert!(has_row(&status, &["Tasks:", "2", "replied"]), "{status}");
    let all = shell.ok("status --all");
    assert!(
        has_row(&all, &["Cost:", "$4.7500"]) && has_row(&all, &["in", "other", "$4.0000"]),
        "{all}"
    );
    assert!(has_row(&shell.ok("status --network other"), &["worker", "$4.0000"]));
}

#[test]
fn watch_shows_agents_and_tasks_as_they_come() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let watching = shell.spawn("status --watch");
    watching.prints("No agents yet");
    agent(&hub, &shell, "newcomer");
    watching.prints("newcomer");
    shell.send("newcomer", "hello");
    watching.prints("1 delivered");
}

#[test]
fn a_time_to_live_is_sent_only_if_given_and_an_expiry_says_why() {
    let hub = TestHub::with_config("[agents]\ndefault_ttl_seconds = 1");
    let shell = Shell::admin(&hub);
    let why = "nobody started the task within its default time to live of 1 second";
    shell.run("send absent try --wait").fails(6, &format!(" expired: {why}"));
    let id = text(&shell.json("tasks")["tasks"][0]["task_id"]);
    assert!(shell.ok(&format!("tasks show {id}")).contains(why));

    for (ttl, hours) in [("30d", 720), ("1d12h", 36), ("2h", 2)] {
        let task = shell.task(shell.ok(&format!("send absent try --ttl {ttl}")).trim());
        let at = |field| text(&task[field]).parse::<jiff::civil::DateTime>().unwrap();
        assert_eq!(at("expires_at").duration_since(at("created_at")).as_hours(), hours);
    }
    for ttl in ["31d", "2592001", "0", "1mo", "soon"] {
        shell.run(&format!("send absent try --ttl {ttl}")).fails(2, "1 second to 30 days");
    }
}
