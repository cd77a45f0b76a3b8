use super::*;

fn in_thread(boss: &Client, thread: &str) -> String {
    send(boss, json!({ "thread_id": thread }))
}

#[test]
fn lists_filter_by_thread_within_the_network_and_replies_stay_in_it() {
    let (hub, _, boss, worker) = team("");
    let name = "審查 'PR' #7";
    let [first, _other, second] = [name, "other", name].map(|thread| in_thread(&boss, thread));
    let plain = send(&boss, json!({}));
    in_thread(&hub.register("eve").node("boss"), name);
    let listed = |more| column(&boss.tool("list_tasks", more).ok()["tasks"], "task_id");
    assert_eq!(listed(json!({ "thread_id": name })), [&*second, &*first]);
    assert_eq!(listed(json!({ "thread_id": "unknown" })), [""; 0]);
    assert_eq!(
        [&boss.task(&first)["thread_id"], &boss.task(&plain)["thread_id"]],
        [&json!(name), &Value::Null]
    );

    worker.reply("boss", &first, "done").ok();
    assert_eq!(listed(json!({ "thread_id": name, "status": "replied" })), [first]);
    let told = boss
        .tool("send_message", json!({ "alias": "worker", "message": "psst", "thread_id": name }))
        .ok();
    worker.reply("boss", &text(&told["message_id"]), "noted").ok();
    boss.tool("broadcast", json!({ "message": "all", "thread_id": name })).ok();
    let messages =
        Answer::to(boss.request(Method::GET, "/api/messages").query(&[("thread_id", name)])).ok();
    assert_eq!(
        column(&messages["messages"], "type"),
        ["broadcast", "reply", "message", "reply", "task", "task"]
    );

    let keyed = |thread| {
        boss.tool(
            "send_task",
            json!({ "alias": "worker", "task": "x", "thread_id": thread, "idempotency_key": "k" }),
        )
    };
    assert_eq!(keyed("a").ok(), keyed("a").ok());
    keyed("b").refused(200, "idempotency_conflict");
    keyed(&"x".repeat(201)).refused(200, "invalid_input");
}

#[test]
fn a_pool_does_a_threads_tasks_one_at_a_time_and_in_order() {
    let (hub, user, boss, worker) = team("");
    let first = in_thread(&boss, "t");
    let urgent = send(&boss, json!({ "thread_id": "t", "priority": "high" }));
    // More than the writer looks through by itself.
    (0..30).for_each(|_| drop(in_thread(&boss, "t")));
    let (apart, elsewhere) =
        (in_thread(&boss, "u"), send(&boss, json!({ "thread_id": "t", "alias": "peer" })));
    let claims = [(); 3].map(|()| worker.claim("worker", json!({})));
    assert_eq!(
        claims.each_ref().map(|claim| &claim["task"]["task_id"]),
        [&json!(first), &json!(apart), &Value::Null]
    );
    assert_eq!(user.node("peer").claim("peer", json!({}))["task"]["task_id"], elsewhere);

    // The running task may be waiting for this one.
    let child = send(&worker, json!({ "thread_id": "t", "parent_task_id": first }));
    let of_child = worker.claim("worker", json!({}));
    assert_eq!(of_child["task"]["task_id"], child);
    answer(&worker, &of_child, json!({})).ok();

    std::thread::scope(|scope| {
        let next = scope.spawn(|| worker.claim("worker", json!({ "timeout_seconds": 300 })));
        eventually("it waits", || metric(&hub, "held_connections") == 1.0);
        answer(&worker, &claims[0], json!({})).ok();
        assert_eq!(next.join().unwrap()["task"]["task_id"], urgent);
    });
}
