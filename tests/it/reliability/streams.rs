//! Streams resume without a gap, and no reader can hold the hub up.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;

fn resume(client: &Client, alias: &str, id: &str) -> Events {
    client.with_header("Last-Event-ID", id).listen(alias)
}

#[test]
fn a_task_sent_while_its_agent_was_away_is_announced_on_every_connect_until_acked() {
    let (mut hub, _, boss, worker) = team("");
    drop(worker.listen("worker"));
    let id = boss.send_task("worker", "while away");
    let mut hears = worker.listen("worker");
    assert_eq!(hears.event()["message_id"], id);

    hub.restart();
    let last = hears.last_id.unwrap();
    assert_eq!(resume(&worker, "worker", &last).event()["message_id"], id);
    worker.ack("worker", &id);
    let mut hears = worker.listen("worker");
    let next = boss.send_task("worker", "next");
    assert_eq!(hears.event()["message_id"], next);
}

#[test]
fn a_thousand_numbered_messages_arrive_once_and_in_order_through_reconnects() {
    let (_hub, _, boss, worker) = team("");
    let (mut lengths, mut heard) = (StdRng::seed_from_u64(1000), Vec::new());
    std::thread::scope(|scope| {
        let numbered = (0..1000).map(|n| json!({ "alias": "worker", "message": n.to_string() }));
        scope.spawn(|| call_many(&boss, "send_message", numbered));
        let mut last = String::new();
        while heard.len() < 1000 {
            let mut hears = resume(&worker, "worker", &last);
            for _ in 0..lengths.random_range(1..40).min(1000 - heard.len()) {
                heard.push(text(&hears.event()["message"]).parse::<usize>().unwrap());
            }
            last = hears.last_id.unwrap();
        }
    });
    assert_eq!(heard, (0..1000).collect::<Vec<_>>());
}

#[test]
fn a_junk_or_foreign_last_event_id_skips_nothing_and_shows_nothing_foreign() {
    let (hub, _, boss, worker) = team("");
    send_message(&boss, "worker", "first");
    let stranger = hub.register("bob").node("worker");
    let id_of = |client: &Client, alias: &str| {
        send_message(client, alias, "not for this worker");
        let mut hears = client.listen(alias);
        hears.event();
        hears.last_id.unwrap()
    };
    let (other_network, other_alias) = (id_of(&stranger, "worker"), id_of(&boss, "boss"));
    send_message(&boss, "worker", "second");

    let junk =
        ["", "abc", "-1", "0", "1.5", "9223372036854775807", "99999999999999999999", "1 OR 1"];
    for id in junk.into_iter().chain([&*other_network, &*other_alias]) {
        let mut hears = resume(&worker, "worker", id);
        assert_eq!(
            [hears.event()["message"].take(), hears.event()["message"].take()],
            ["first", "second"],
            "{id}"
        );
    }
}

#[test]
fn a_client_that_fetches_one_page_per_announcement_works_off_a_backlog() {
    let (_hub, _, boss, worker) = team("");
    call_many(
        &boss,
        "send_task",
        (0..12).map(|n| json!({ "alias": "worker", "task": n.to_string() })),
    );
    let mut hears = worker.listen("worker");
    (0..12).for_each(|_| drop(hears.event()));
    for remaining in [7, 2] {
        let page = worker.tool("get_inbox", json!({ "alias": "worker", "limit": 5 })).ok();
        column(&page["messages"], "id").iter().for_each(|id| worker.ack("worker", &text(id)));
        assert_eq!(hears.event_of("new_task")["inbox_count"], remaining);
    }
}

#[test]
fn closing_a_hundred_idle_streams_brings_the_count_to_zero_without_a_write() {
    let (hub, _, _, worker) = team("[agents]\nkeepalive_seconds = 3600");
    let count = || hub.anonymous().get("/health").ok()["sse_connections"].take();
    let streams: Vec<_> = (0..100).map(|_| worker.listen("worker")).collect();
    assert_eq!(count(), 100);
    drop(streams);
    eventually("no stream is counted", || count() == 0);
    eventually("every place is free", || metric(&hub, "held_connections") == 0.0);
}

#[test]
fn readers_that_never_read_are_dropped_cost_no_memory_and_hold_up_nobody() {
    const MESSAGES: usize = 1500;
    let (hub, _, boss, worker) = team("");
    let _stalled: Vec<_> = (0..16).map(|_| raw_stream(&hub, &worker, "worker")).collect();
    let mut healthy = worker.listen("worker");
    eventually("all are connected", || metric(&hub, "sse_connections") == 17.0);
    let before = peak_mebibytes(&hub);

    std::thread::scope(|scope| {
        let big =
            (0..MESSAGES).map(|n| json!({ "alias": "worker", "message": format!("{n:<10000}") }));
        scope.spawn(|| call_many(&boss, "send_message", big));
        for n in 0..MESSAGES {
            assert_eq!(text(&healthy.event()["message"]).trim_end(), n.to_string());
        }
    });
    eventually("the stalled readers are dropped", || metric(&hub, "sse_connections") == 1.0);
    // Queueing for them would take 229 MiB. The database's caches account for what is allowed.
    let growth = peak_mebibytes(&hub) - before;
    assert!(growth < 80, "grew by {growth} MiB");
    assert_eq!(text(&worker.listen("worker").event()["message"]).trim_end(), "0");
}
