//! Working from another machine, where the rate limits apply.

use super::relay::Relay;
use super::shell::*;
use crate::support::*;

fn remote_shell(relay: &Relay) -> Shell {
    let shell = Shell::new();
    shell.ok(&format!("register --hub {} -u ann --password '{PASSWORD}'", relay.address));
    shell
}

/// The requests since the last call that the hub counts per address and user.
fn ordinary_requests(relay: &Relay) -> Vec<String> {
    let per_token = ["POST /api/task ", "GET /api/tasks/", " /api/files"];
    let mut requests = relay.take_requests();
    requests
        .retain(|line| line.contains(" /api/") && !per_token.iter().any(|it| line.contains(it)));
    requests
}

#[track_caller]
fn unhindered(ran: Ran) -> String {
    assert!(!ran.stderr.contains("pause"), "{ran:?}");
    ran.ok()
}

#[test]
fn a_hundred_sends_use_only_the_routes_that_count_per_token() {
    let hub = TestHub::start();
    let relay = Relay::from_afar(&hub);
    let shell = remote_shell(&relay);
    let team = text(&shell.json("network create team")["network_id"]);
    shell.write("a.txt", "a");
    relay.take_requests();
    let ways = ["hello", "-", "read --file a.txt", &format!("hello --network {team}")];
    for way in ways.iter().cycle().take(100) {
        let line = format!("send worker {way}");
        unhindered(if *way == "-" { shell.pipe("piped", &line) } else { shell.run(&line) });
    }
    assert_eq!(ordinary_requests(&relay), [""; 0]);

    for _ in 0..20 {
        unhindered(shell.run("send worker hello --network team"));
    }
    let lookups = ordinary_requests(&relay);
    assert!(lookups.len() < 10, "{lookups:?}");
    assert_eq!(shell.json("tasks --network team --limit 100")["count"], 45);
    assert_eq!(shell.json("audit --action register")["logs"][0]["ip"], "127.0.0.2");

    shell.ok("network rename team old");
    shell.run("send worker hello --network team").fails(4, "no network");
}

#[test]
fn the_readmes_relay_does_a_hundred_tasks() {
    let hub = TestHub::start();
    let relay = Relay::from_afar(&hub);
    let shell = remote_shell(&relay);
    shell.ok("node create shout --command 'tr a-z A-Z' --no-sandbox");
    shell.ok(
        "node create relay --command 'anet send shout --wait' --env COMMHUB_TOKEN --no-sandbox",
    );
    shell.ok("node start shout --detach");
    shell.ok("node start relay --detach");
    relay.take_requests();
    for n in 0..100 {
        let answer = unhindered(shell.run(&format!("send relay task {n} --wait")));
        assert_eq!(answer, format!("TASK {n}\n"));
    }
    assert_eq!(ordinary_requests(&relay), [""; 0]);
    assert_eq!(relay.refusals(), 0);
}

#[test]
fn watch_follows_a_busy_network_without_asking_for_each_change() {
    let hub = TestHub::start();
    let relay = Relay::from_afar(&hub);
    let shell = remote_shell(&relay);
    let worker = hub.client(&text(&shell.json("connect worker")["token"]));
    let sender = hub.client(&text(&shell.json("connect boss")["token"]));
    let watching = shell.spawn("status --watch");
    watching.prints("No agents yet");
    relay.take_requests();
    for n in 0..40 {
        let work = format!("job-{n}-of-many");
        let id = sender.send_task("worker", &work);
        let report =
            json!({"resume_id": "worker", "alias": "worker", "status": "working", "task": id});
        worker.tool("report_status", report).ok();
        watching.prints(&work);
        worker.reply("boss", &id, "done").ok();
    }
    watching.prints("40 replied");
    let requests = ordinary_requests(&relay);
    assert!(requests.iter().all(|line| line.starts_with("GET /api/stats")), "{requests:?}");
    assert!(requests.len() < 40, "{requests:?}");
    assert_eq!(relay.refusals(), 0);
}

#[test]
fn watch_catches_up_after_a_restart_of_the_hub() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let agent = hub.client(&text(&shell.json("connect latecomer")["token"]));
    let watching = shell.spawn("status --watch --json");
    watching.prints("sessions");
    hub.restart();
    agent.report("latecomer", "idle");
    watching.prints("latecomer");
}
