//! Who may act as an alias, and who may touch a task.

use super::helpers::*;
use crate::support::*;

/// Ann's network, in which Bob is a member with a token that is tied to no alias.
fn shared_network() -> (TestHub, User, User, Client) {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    ann.add_member(&bob, "member");
    let bobs = bob.api_token(json!({ "network_id": ann.network }));
    (hub, ann, bob, bobs)
}

/// Tries every way of acting as `alias`, which has the open task `task`.
#[track_caller]
fn assert_cannot_act_as(client: &Client, alias: &str, task: &str) {
    let arguments = json!({
        "alias": alias, "from_session": alias, "resume_id": "new", "new_alias": "other",
        "task": task, "task_id": task, "message_id": task, "in_reply_to": task,
        "message": "x", "text": "x", "result": "x",
    });
    let mut report = arguments.clone();
    report["status"] = json!("idle");
    client.tool("report_status", report).refused(200, "alias_not_yours");
    for tool in [
        "report_completion",
        "ack_inbox",
        "send_ack",
        "send_reply",
        "send_task",
        "send_message",
        "broadcast",
        "cancel_task",
        "retry_task",
        "reassign_task",
    ] {
        client.tool(tool, arguments.clone()).refused(200, "alias_not_yours");
    }
    for path in ["/api/task", "/api/broadcast"] {
        let send = json!({ "alias": "other", "task": "x", "message": "x", "from": alias });
        refused_as(client.post(path, send), 403, "alias_not_yours", "permission_denied");
    }
    let stream = client.try_stream(&format!("/events/{alias}"));
    stream.err().unwrap().refused(403, "alias_not_yours");
}

#[test]
fn a_node_acts_only_as_itself_on_mcp_and_on_rest() {
    let (_hub, ann, _, _) = shared_network();
    let (a, b) = (ann.node("a"), ann.node("b"));
    for alias in ["b", "unowned", "hub", "api"] {
        let task = ann.agent.send_task(alias, "work");
        match alias {
            "hub" | "api" => {
                let send = json!({ "alias": "b", "task": "x", "from_session": alias });
                a.tool("send_task", send).refused(200, "alias_not_yours");
            }
            _ => assert_cannot_act_as(&a, alias, &task),
        }
    }
    let sent = a.post("/api/task", json!({ "alias": "b", "task": "x" })).ok();
    assert_eq!(b.task(&text(&sent["message_id"]))["from_name"], "a");
}

#[test]
fn an_alias_belongs_to_its_first_user_even_against_the_networks_owner() {
    let (_hub, ann, bob, bobs) = shared_network();
    bobs.report("caf\u{e9}", "idle");
    let task = ann.agent.send_task("caf\u{e9}", "work");
    for spelling in ["caf\u{e9}", "cafe\u{301}"] {
        assert_cannot_act_as(&ann.agent, spelling, &task);
        let wanted = json!({ "network_id": ann.network, "node_name": spelling });
        ann.login.post("/api/auth/node-token", wanted).refused(403, "alias_not_yours");
    }
    assert_eq!(column(&bob.login.get(&ann.at("/aliases")).ok()["aliases"], "username"), ["bob"]);
    bobs.reply("hub", &task, "done").ok();
}

#[test]
fn nobody_owns_hub_or_api() {
    let (_hub, ann, _, bobs) = shared_network();
    for alias in ["hub", "api"] {
        let claim = json!({
            "alias": alias, "node_name": alias, "network_id": ann.network,
            "resume_id": "r", "status": "idle",
        });
        bobs.tool("report_status", claim.clone()).refused(200, "alias_reserved");
        ann.login.post("/api/auth/node-token", claim).refused(400, "alias_reserved");
        bobs.tool("send_message", json!({ "alias": alias, "message": "x", "from_session": alias }))
            .ok();
        assert_eq!(bobs.inbox(alias), json!([]));
    }
}

#[test]
fn a_resume_id_or_node_id_never_takes_anothers_row() {
    let (_hub, ann, _, bobs) = shared_network();
    let report = |alias: &str, resume: &str, node: &str| json!({ "alias": alias, "resume_id": resume, "node_id": node, "status": "idle" });
    ann.agent.tool("report_status", report("anns", "r1", "n1")).ok();
    bobs.tool("report_status", report("bobs", "r1", "n2")).refused(200, "alias_not_yours");
    bobs.tool("report_status", report("bobs", "r2", "n1")).refused(200, "alias_not_yours");
    assert_eq!(column(&bobs.get("/api/status").ok()["sessions"], "alias"), ["anns"]);
    assert_eq!(column(&bobs.get("/api/nodes").ok()["nodes"], "alias"), ["anns"]);
    bobs.tool("report_status", report("bobs", "r2", "n2")).ok();
}

#[test]
fn releasing_an_alias_ends_its_node_tokens_and_frees_it() {
    let (_hub, ann, bob, bobs) = shared_network();
    let (anns_node, bobs_node) = (ann.node("team/a"), bob.node_in(&ann.network, "b"));
    bob.login.delete(&ann.at("/aliases/team%2Fa")).refused(403, "role_too_low");
    ann.login.delete(&ann.at("/aliases/none")).refused(404, "alias_not_found");
    bob.login.delete(&ann.at("/aliases/b")).ok();
    ann.login.delete(&ann.at("/aliases/team%2Fa")).ok();
    [&anns_node, &bobs_node].into_iter().for_each(assert_dead);
    bobs.report("team/a", "idle");
}

#[test]
fn a_task_is_answered_by_its_recipient_and_steered_by_its_parties_or_an_admin() {
    let (hub, ann, bob, bobs) = shared_network();
    let cat = hub.register("cat");
    ann.add_member(&cat, "member");
    let (worker, owners_node) = (cat.node_in(&ann.network, "worker"), ann.node("other"));
    // Ann's sender label is `hub`, which Bob may use too; the sender is still Ann.
    let task = json!({ "task_id": ann.agent.send_task("worker", "work"), "new_alias": "worker" });
    for stranger in [&bobs, &owners_node] {
        for tool in ["send_ack", "cancel_task", "retry_task", "reassign_task"] {
            stranger.tool(tool, task.clone()).refused(200, "permission_denied");
        }
    }
    ann.agent.reply("hub", &text(&task["task_id"]), "forged").refused(200, "permission_denied");

    worker.tool("cancel_task", task.clone()).ok();
    ann.set_role(&bob, "admin");
    bobs.tool("retry_task", task).ok();
    ann.set_role(&bob, "member");
    bobs.tool("cancel_task", json!({ "task_id": bobs.send_task("worker", "mine") })).ok();
}
