//! A network that someone else added you to, or handed you, changes nothing until you take it up.

use super::*;

fn networks(user: &User) -> Vec<(String, bool)> {
    let listed = user.login.get("/api/networks").ok()["networks"].take();
    let standing = |network: &Value| (text(&network["network_id"]), network["taken_up"] == true);
    listed.as_array().unwrap().iter().map(standing).collect()
}

#[test]
fn being_added_to_a_network_breaks_no_script_until_it_is_taken_up() {
    let hub = TestHub::start();
    let (eve, ann) = (hub.register("eve"), hub.register("ann"));
    let planted = eve.agent.send_task("worker", "planted");
    eve.add_member(&ann, "admin");
    assert_eq!(networks(&ann), [(ann.network.clone(), true), (eve.network.clone(), false)]);

    let send = || ann.login.post("/api/task", json!({ "alias": "worker", "task": "own" }));
    send().ok();
    assert_eq!(column(&ann.login.inbox("worker"), "content"), ["own"]);
    let for_worker = |more: &str| ann.login.get(&format!("/api/tasks?to_name=worker{more}")).ok();
    assert_eq!(column(&for_worker("")["tasks"], "content"), ["own"]);
    assert_eq!(
        column(&for_worker(&format!("&network_id={}", eve.network))["tasks"], "content"),
        ["planted"]
    );
    assert_eq!(ann.login.get("/api/tasks").ok()["count"], 2);
    assert_eq!(ann.login.task(&planted)["content"], "planted");

    ann.login.post(&eve.at("/take-up"), json!({})).ok();
    assert_eq!(ann.login.get("/api/audit-log?action=take_up_network").ok()["count"], 1);
    assert_eq!(for_worker("")["count"], 2);
    send().refused(400, "network_required");
}

#[test]
fn minting_a_token_for_it_or_using_an_invite_takes_a_network_up() {
    let hub = TestHub::start();
    let [eve, ann, bob] = ["eve", "ann", "bob"].map(|name| hub.register(name));
    [&ann, &bob].into_iter().for_each(|user| eve.add_member(user, "member"));
    ann.node_in(&eve.network, "helper");
    bob.login.post("/api/networks/join", eve.login.post(&eve.at("/invite"), json!({})).ok()).ok();
    assert!([ann, bob].iter().all(|user| networks(user)[1] == (eve.network.clone(), true)));
}

#[test]
fn a_network_that_is_handed_over_costs_its_giver_until_it_is_taken_up() {
    let hub = TestHub::with_config("[limits]\nnetworks_per_user = 2");
    let (eve, ann) = (hub.register("eve"), hub.register("ann"));
    let gift = eve.create_network("prod");
    for step in ["members", "transfer"] {
        eve.login.post(&format!("/api/networks/{gift}/{step}"), json!({ "user_id": ann.id })).ok();
    }
    eve.login.post("/api/networks", json!({ "name": "more" })).refused(400, "too_many_networks");
    let login = json!({ "username": "ann", "password": PASSWORD });
    assert_eq!(hub.anonymous().post("/api/auth/login", login).ok()["network_id"], ann.network);

    // Neither her quota nor the name is used up.
    let own = ann.create_network("prod");
    assert_eq!(
        networks(&ann),
        [(ann.network.clone(), true), (own.clone(), true), (gift.clone(), false)]
    );
    let take_up = || ann.login.post(&format!("/api/networks/{gift}/take-up"), json!({}));
    take_up().refused(400, "too_many_networks");
    ann.login.delete(&format!("/api/networks/{own}")).ok();
    take_up().ok();
    eve.create_network("more");
}

#[test]
fn leaving_a_network_that_was_handed_over_gives_it_back() {
    let hub = TestHub::start();
    let (eve, ann) = (hub.register("eve"), hub.register("ann"));
    let gift = eve.create_network("prod");
    for step in ["members", "transfer", "leave"] {
        eve.login.post(&format!("/api/networks/{gift}/{step}"), json!({ "user_id": ann.id })).ok();
    }
    eve.create_network("prod");
    ann.login.post(&format!("/api/networks/{gift}/leave"), json!({})).ok();
    assert_eq!(networks(&ann), [(ann.network.clone(), true)]);
    assert_eq!(
        eve.login.get(&format!("/api/networks/{gift}")).ok()["network"]["member_role"],
        "owner"
    );
    ann.login.post(&ann.at("/leave"), json!({})).refused(400, "owner_stays");
}
