use super::*;

fn ask(worker: &Client, id: &str, more: Value) -> Answer {
    worker.tool(
        "ask_sender",
        merged(json!({ "task_id": id, "question": "Which branch?", "timeout_seconds": 0 }), more),
    )
}

fn answer_question(client: &Client, id: &str, words: &str) -> Answer {
    client.post(&format!("/api/tasks/{id}/answer"), json!({ "text": words }))
}

fn kinds(user: &User, id: &str) -> Vec<Value> {
    let events = user.login.get(&format!("/api/tasks/{id}")).ok()["events"].take();
    column(&events, "kind").into_iter().filter(Value::is_string).collect()
}

#[test]
fn a_question_reaches_the_sender_survives_a_crash_and_is_asked_once() {
    let (mut hub, user, boss, worker) = team("");
    let id = send(&boss, json!({}));
    worker.claim("worker", json!({}));
    let asked = ask(&worker, &id, json!({})).ok();
    assert_eq!(
        json!([asked["answer"], asked["timed_out"], asked["unanswered"]]),
        json!([null, true, false])
    );
    hub.kill();
    hub.start_again();
    let task = boss.task(&id);
    assert_eq!(
        json!([task["status"], task["question"], task["question_id"]]),
        json!(["running", "Which branch?", asked["question_id"]])
    );
    assert_eq!(column(&boss.get("/api/tasks?asking=true").ok()["tasks"], "task_id"), [&*id]);
    let notice = boss.inbox("boss");
    assert!(
        text(&notice[0]["content"]).ends_with("Which branch?") && notice[0]["in_reply_to"] == id
    );
    ask(&worker, &id, json!({ "question": "Or rather?" })).refused(200, "question_open");

    let long = "主 ".repeat(100_000);
    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| ask(&worker, &id, json!({ "timeout_seconds": 300 })).ok());
        eventually("it waits", || metric(&hub, "held_connections") == 1.0);
        answer_question(&user.login, &id, &long).ok();
        let heard = waiting.join().unwrap();
        assert!(
            heard["answer"] == long && heard["answered_by"] == "ann" && heard["timed_out"] == false
        );
        assert_eq!(
            worker.tool("read_text", json!({ "id": heard["id"], "field": "answer" })).ok()["length"],
            200_000
        );
    });
    for again in [json!({}), json!({ "question": null })] {
        assert!(ask(&worker, &id, again).ok()["answer"] == long);
    }
    answer_question(&boss, &id, "twice").refused(409, "no_open_question");
    assert_eq!(
        json!([boss.task(&id)["question"], boss.inbox("boss"), kinds(&user, &id)]),
        json!([null, [], ["question", "answer"]])
    );
    assert_eq!(boss.get("/api/tasks?asking=true").ok()["count"], 0);
}

#[test]
fn a_question_ends_one_wait_of_a_model_and_none_of_a_program_that_did_not_ask_for_that() {
    let (hub, _, boss, worker) = team("");
    let id = send(&boss, json!({}));
    let over_rest =
        |query: &str| boss.get(&format!("/api/tasks/{id}/wait?timeout_seconds=300{query}")).ok();
    let as_model = || boss.tool("wait_task", json!({ "task_id": id, "timeout_seconds": 300 })).ok();
    std::thread::scope(|scope| {
        let released = scope.spawn(|| over_rest(""));
        let told = [scope.spawn(as_model), scope.spawn(|| over_rest("&seen_question=0"))];
        eventually("all wait", || metric(&hub, "held_connections") == 3.0);
        let asked = ask(&worker, &id, json!({})).ok()["question_id"].take();
        for early in told.map(|wait| wait.join().unwrap()) {
            assert_eq!(
                json!([early["timed_out"], early["task"]["question"]]),
                json!([true, "Which branch?"])
            );
        }
        let again = [
            released,
            scope.spawn(as_model),
            scope.spawn(move || over_rest(&format!("&seen_question={asked}"))),
        ];
        eventually("all wait again", || metric(&hub, "held_connections") == 3.0);
        worker.reply("boss", &id, "guessed").ok();
        assert_eq!(again.map(|wait| wait.join().unwrap()["task"]["result"].take()), ["guessed"; 3]);
    });
}

#[test]
fn only_the_recipient_asks_and_only_the_sender_or_an_admin_answers() {
    let (hub, user, boss, worker) = team("");
    let (id, [member, admin]) =
        (send(&boss, json!({})), ["max", "ada"].map(|name| hub.register(name)));
    user.add_member(&member, "member");
    user.add_member(&admin, "admin");
    ask(&boss, &id, json!({})).refused(200, "permission_denied");
    ask(&worker, &id, json!({ "question": null })).refused(200, "invalid_input");
    ask(&worker, &id, json!({ "question": " " })).refused(200, "invalid_input");
    let asked = ask(&worker, &id, json!({})).ok();
    answer_question(&boss, &id, " \n").refused(400, "invalid_input");
    for outsider in [&worker, &user.node("bystander"), &member.login] {
        answer_question(outsider, &id, "yes").refused(403, "permission_denied");
    }
    let stale = json!({ "task_id": id, "text": "yes", "question_id": asked["question_id"].as_i64().unwrap() + 1 });
    boss.tool("answer_question", stale).refused(200, "no_open_question");
    answer_question(&admin.login, &id, "no").ok();
    assert_eq!(ask(&worker, &id, json!({})).ok()["answered_by"], "ada");
}

#[test]
fn an_unanswered_question_ends_and_no_answer_passes_to_another_recipient() {
    let (hub, user, boss, worker) = team("[agents]\nquestion_ttl_seconds = 1");
    let (id, next) = (send(&boss, json!({})), user.node("next"));
    let ended = ask(&worker, &id, json!({ "timeout_seconds": 300 })).ok();
    assert_eq!(
        json!([ended["answer"], ended["timed_out"], ended["unanswered"]]),
        json!([null, false, true])
    );
    assert_eq!(boss.task(&id)["status"], "running");

    let approval = json!({ "question": "May I push?", "ttl_seconds": 600 });
    ask(&worker, &id, approval.clone()).ok();
    answer_question(&boss, &id, "yes").ok();
    std::thread::scope(|scope| {
        let last = json!({ "question": "Sure?", "ttl_seconds": 600, "timeout_seconds": 300 });
        let waiting = scope.spawn(|| ask(&worker, &id, last));
        eventually("it waits", || metric(&hub, "held_connections") == 1.0);
        boss.tool("reassign_task", json!({ "task_id": id, "new_alias": "next" })).ok();
        waiting.join().unwrap().refused(200, "wrong_task_status");
    });
    assert_eq!(ask(&next, &id, approval).ok()["timed_out"], true);
    assert_eq!(
        kinds(&user, &id),
        ["question", "unanswered", "question", "answer", "question", "unanswered", "question"]
    );
}

#[test]
fn an_interruption_uses_no_attempt_until_the_worker_has_heard_the_answer() {
    let (_hub, _, boss, worker) = team("");
    let id = send(&boss, json!({}));
    let interrupt = || {
        answer(
            &worker,
            &worker.claim("worker", json!({ "worker": "w" })),
            json!({ "give_back": "interrupted" }),
        )
        .ok()["given_back"]
            .take()
    };
    worker.claim("worker", json!({ "worker": "w" }));
    ask(&worker, &id, json!({})).ok();
    assert_eq!(heartbeat(&worker, json!({ "task": id }))["questions"]["is_open"], true);
    assert_eq!(json!([interrupt(), boss.task(&id)["question"]]), json!([true, "Which branch?"]));
    answer_question(&boss, &id, "main").ok();
    assert_eq!(interrupt(), true);
    worker.claim("worker", json!({ "worker": "w" }));
    assert_eq!(ask(&worker, &id, json!({})).ok()["answer"], "main");
    assert_eq!(json!([interrupt(), boss.task(&id)["failure"]]), json!([null, "interrupted"]));
}
