//! A stream ends with the right to hold it, and tells nothing that was sent afterwards.

use super::helpers::*;
use crate::support::*;

/// Bob's node `worker` in Ann's network.
struct Guest {
    hub: TestHub,
    ann: User,
    bob: User,
    worker: Client,
}

/// `end` takes away the right to Bob's stream, and must leave Ann's alone.
fn assert_ends_the_stream(end: impl FnOnce(&Guest)) {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    ann.add_member(&bob, "member");
    let worker = bob.node_in(&ann.network, "worker");
    let (mut ending, mut staying) = (worker.listen("worker"), ann.node("boss").listen("boss"));
    let guest = Guest { hub, ann, bob, worker };
    end(&guest);
    guest.ann.agent.send_task("worker", "too late");
    assert_eq!(ending.rest(), [Value::Null; 0]);
    assert!(guest.worker.try_stream("/events/worker").is_err());
    guest.ann.agent.send_task("boss", "still here");
    assert_eq!(staying.event()["type"], "new_task");
}

#[test]
fn revoking_its_token_ends_a_stream() {
    assert_ends_the_stream(|Guest { bob, worker, .. }| {
        bob.login.delete(&format!("/api/auth/tokens/{}", token_id(worker))).ok();
    });
}

#[test]
fn revoking_all_of_a_users_tokens_ends_their_streams() {
    assert_ends_the_stream(|Guest { hub, bob, .. }| {
        hub.global().delete(&format!("/api/users/{}/tokens", bob.id)).ok();
    });
}

#[test]
fn removing_its_member_ends_a_stream() {
    assert_ends_the_stream(|Guest { ann, bob, .. }| {
        ann.login.delete(&ann.at(&format!("/members/{}", bob.id))).ok();
    });
}

#[test]
fn demotion_to_viewer_ends_a_stream() {
    assert_ends_the_stream(|Guest { ann, bob, .. }| ann.set_role(bob, "viewer"));
}

#[test]
fn disabling_its_user_ends_a_stream() {
    assert_ends_the_stream(|Guest { hub, bob, .. }| {
        hub.global().put(&format!("/api/users/{}", bob.id), json!({ "disabled": true })).ok();
    });
}

#[test]
fn releasing_its_alias_ends_a_stream() {
    assert_ends_the_stream(|Guest { ann, .. }| {
        ann.login.delete(&ann.at("/aliases/worker")).ok();
    });
}

#[test]
fn a_stream_ends_when_its_token_expires() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    // On a stalled machine the token may expire before the stream opens; then try a longer one.
    let opened = [2.0, 8.0, 25.0].into_iter().find_map(|seconds| {
        let brief = ann.api_token(json!({ "expires_days": seconds / 86_400.0 }));
        Some((brief.try_stream("/events/worker").ok()?, brief))
    });
    let (mut stream, brief) = opened.unwrap();
    assert_eq!(stream.rest().len(), 1);
    assert_dead(&brief);
}

#[test]
fn a_stream_on_a_free_alias_ends_when_another_user_claims_it() {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    ann.add_member(&bob, "member");
    let mut squatter = bob.api_token(json!({ "network_id": ann.network })).listen("worker");
    ann.node("worker").send_task("worker", "mine");
    assert_eq!(squatter.rest(), [Value::Null; 0]);
}

#[test]
fn a_password_change_ends_the_streams_of_other_logins() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    let mut stolen = hub.login("ann", PASSWORD).listen("worker");
    let change = json!({ "old_password": PASSWORD, "new_password": "battery" });
    ann.login.post("/api/auth/password", change).ok();
    assert_eq!(stolen.rest(), [Value::Null; 0]);
}

/// A connected agent blocks deletion, so only a stream that opens during it can be left over.
#[test]
fn no_stream_outlives_the_deletion_of_its_network() {
    let hub = TestHub::start();
    let (ann, global) = (hub.register("ann"), hub.global());
    for _ in 0..20 {
        let network = ann.create_network("brief");
        let delete = || ann.login.delete(&format!("/api/networks/{network}")).status == 200;
        let (is_deleted, stream) = std::thread::scope(|threads| {
            let deleting = threads.spawn(delete);
            let stream = global.try_stream(&format!("/events/worker?network_id={network}"));
            (deleting.join().unwrap(), stream)
        });
        match stream {
            Ok(mut stream) if is_deleted => assert!(stream.rest().len() <= 1),
            Ok(stream) => drop(stream),
            Err(answer) => drop(answer.refused(404, "network_not_found")),
        }
        eventually("it is deleted", || is_deleted || delete());
    }
}

#[test]
fn a_waiting_call_ends_with_its_token_or_its_network() {
    let hub = TestHub::with_config("[limits]\nstreams_per_token = 1");
    let ann = hub.register("ann");
    let (worker, boss) = (ann.node("worker"), ann.node("boss"));
    let revoke = format!("/api/auth/tokens/{}", token_id(&worker));
    for (node, path) in [(worker, revoke), (boss, ann.at(""))] {
        let wait = |seconds: u32| {
            node.tool("wait_inbox", json!({ "alias": "worker", "timeout_seconds": seconds }))
        };
        let is_full = |answer: &Answer| answer.json["code"] == "too_many_streams";
        std::thread::scope(|threads| {
            let waiting = threads.spawn(|| (0..1000).map(|_| wait(300)).find(|a| !is_full(a)));
            eventually("the call holds the token's one place", || is_full(&wait(0)));
            ann.login.delete(&path).ok();
            waiting.join().unwrap().unwrap().refused(401, "invalid_token");
        });
    }
}
