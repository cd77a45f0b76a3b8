//! Several hubs behave as one.

use std::collections::BTreeSet;

use super::relay::{Fault, Relay};
use super::*;

/// Runs `call` on eight threads, at each hub in turn, and gives the answers that were no refusal.
fn race(hubs: &[TestHub; 2], call: impl Fn(&TestHub, usize) -> Answer + Sync) -> Vec<Value> {
    let start = std::sync::Barrier::new(8);
    let answers = std::thread::scope(|scope| {
        let (call, start) = (&call, &start);
        let racers: [_; 8] =
            std::array::from_fn(|n| scope.spawn(move || (start.wait(), call(&hubs[n % 2], n)).1));
        racers.map(|racer| racer.join().unwrap())
    });
    assert!(answers.iter().all(|answer| answer.status < 500), "{answers:?}");
    answers.into_iter().map(|answer| answer.json).filter(|json| json["ok"] == true).collect()
}

#[test]
#[ignore = "needs PostgreSQL: tests/run postgres"]
fn what_one_writer_kept_apart_stays_apart() {
    let (hubs, _database) = hubs("[limits]\ninbox_messages = 3\nnetworks_per_user = 2");
    let (ann, users) = (
        hubs[0].register("ann"),
        Vec::from_iter((0..8).map(|n| hubs[1].register(&format!("u{n}")))),
    );
    let (boss, worker) = (ann.node("boss"), ann.node("worker"));

    let repeats = race(&hubs, |hub, _| at(hub, &boss).tool("send_task", task_named("once")));
    assert_eq!(
        (
            repeats.len(),
            repeats.iter().map(|it| text(&it["task_id"])).collect::<BTreeSet<_>>().len()
        ),
        (8, 1)
    );
    assert_eq!(
        race(&hubs, |hub, n| at(hub, &boss).tool("send_task", task_named(&n.to_string()))).len(),
        2
    );
    let claim = json!({ "alias": "worker", "timeout_seconds": 0 });
    let claims = race(&hubs, |hub, _| at(hub, &worker).tool("claim_task", claim.clone()));
    let won: Vec<_> = claims.iter().filter_map(|it| it["task"]["task_id"].as_str()).collect();
    assert_eq!((won.len(), won.iter().collect::<BTreeSet<_>>().len()), (3, 3));
    assert_eq!(
        race(&hubs, |hub, n| at(hub, &worker).reply("boss", won[0], &n.to_string())).len(),
        1
    );

    let invite = ann
        .login
        .post(&format!("/api/networks/{}/invite", ann.network), json!({ "max_uses": 3 }))
        .ok();
    let code = json!({ "invite_code": invite["invite_code"] });
    assert_eq!(
        race(&hubs, |hub, n| at(hub, &users[n].login).post("/api/networks/join", code.clone()))
            .len(),
        3
    );
    let node = json!({ "network_id": ann.network, "node_name": "prize" });
    assert_eq!(
        race(&hubs, |hub, n| at(hub, &users[n].login).post("/api/auth/node-token", node.clone()))
            .len(),
        1
    );
    let network = |n: usize| json!({ "name": format!("n{n}") });
    assert_eq!(
        race(&hubs, |hub, n| at(hub, &ann.login).post("/api/networks", network(n))).len(),
        1
    );
    let account = json!({ "username": "twin", "password": PASSWORD });
    assert_eq!(
        race(&hubs, |hub, _| hub.anonymous().post("/api/auth/register", account.clone())).len(),
        1
    );

    let admin = hubs[0].admin();
    admin.put(&format!("/api/users/{}", ann.id), json!({ "role": "admin" })).ok();
    let admins = [text(&admin.get("/api/auth/me").ok()["user"]["user_id"]), ann.id.clone()];
    race(&hubs, |hub, n| {
        hub.global().put(&format!("/api/users/{}", admins[n % 2]), json!({ "role": "user" }))
    });
    let roles = column(&hubs[1].global().get("/api/users").ok()["users"], "role");
    assert_eq!(roles.iter().filter(|role| **role == "admin").count(), 1);
    assert_chain_holds(&hubs[0]);
}

#[test]
#[ignore = "needs PostgreSQL: tests/run postgres"]
fn a_revocation_holds_from_the_next_request_even_without_the_doorbell() {
    let ([hub], database) = hubs("");
    let relay = Relay::to(&database, Fault::Deaf);
    let (deaf, ann) = (hub_on(&relay.url, ""), hub.register("ann"));
    let revoke = |client: &Client| {
        let id = text(&client.get("/api/auth/me").ok()["token"]["token_id"]);
        ann.login.delete(&format!("/api/auth/tokens/{id}")).ok();
    };
    for _ in 0..30 {
        let token = at(&deaf, &ann.api_token(json!({})));
        revoke(&token);
        token.get("/api/tasks").refused(401, "invalid_token");
    }

    let worker = at(&deaf, &ann.node("worker"));
    let mut stream = worker.listen("worker");
    let before = ann.agent.send_task("worker", "heard");
    assert_eq!(stream.event()["message_id"], before);
    revoke(&worker);
    ann.agent.send_task("worker", "not heard");
    assert!(stream.rest().is_empty());
}

#[test]
#[ignore = "needs PostgreSQL: tests/run postgres"]
fn an_agent_that_one_hub_holds_is_present_to_all_and_lost_when_it_goes() {
    let ([first, second], database) = hubs(IMPATIENT);
    let ann = first.register("ann");
    let (worker, canary) = (ann.node("worker"), ann.node("canary"));
    let stream = at(&second, &worker).listen("worker");
    let session = |hub| {
        at(hub, &ann.agent).tool("get_session_status", json!({ "alias": "worker" })).ok()["session"]
            .take()
    };
    assert_eq!(session(&first)["connected"], true);
    let late = hub_on(&database.url, IMPATIENT);
    eventually("a hub that came later knows", || session(&late)["connected"] == true);

    let [held, dropped] = [("worker", &worker), ("canary", &canary)].map(|(alias, agent)| {
        let id = ann.agent.send_task(alias, "work");
        agent.claim(alias, json!({}));
        id
    });
    eventually("the silent one is lost", || ann.agent.task(&dropped)["failure"] == "agent_lost");
    assert_eq!(ann.agent.task(&held)["status"], "running");
    drop(stream);
    eventually("it is lost too", || ann.agent.task(&held)["failure"] == "agent_lost");
}

#[test]
#[ignore = "needs PostgreSQL: tests/run postgres"]
fn any_text_comes_back_as_it_was_sent() {
    let ([first, second], _database) = hubs("");
    let (ann, odd) = (first.register("ann"), "a\0b\u{1}\u{1}\u{2} '名 $1 ?");
    let report = json!({ "alias": "worker", "resume_id": odd, "status": "idle", "hostname": odd });
    ann.agent.tool("report_status", report).ok();
    let id = ann.agent.send_task("worker", odd);
    let agent = at(&second, &ann.agent);
    assert_eq!(agent.task(&id)["content"], odd);
    assert_eq!(agent.get("/api/status").ok()["sessions"][0]["hostname"], odd);
    agent.tool("get_task", json!({ "task_id": odd })).refused(200, "task_not_found");
    assert!(agent.claim("worker", json!({ "below": [odd] }))["task"].is_null());
}

#[test]
#[ignore = "needs PostgreSQL: tests/run postgres"]
fn wrong_passwords_at_one_hub_slow_guessing_at_another() {
    let ([first, second], _database) = hubs("");
    let guess = |hub: &TestHub| {
        let started = std::time::Instant::now();
        hub.anonymous()
            .post("/api/auth/login", json!({ "username": "admin", "password": "wrong" }))
            .refused(401, "invalid_credentials");
        started.elapsed()
    };
    (0..8).for_each(|_| _ = guess(&first));
    assert!(guess(&second).as_secs() >= 1);
}
