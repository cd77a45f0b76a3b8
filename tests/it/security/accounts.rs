//! Registering, logging in, passwords, and what a system admin does with users.

use super::helpers::*;
use crate::support::*;

fn register(hub: &TestHub, name: &str, password: &str) -> Answer {
    hub.anonymous().post("/api/auth/register", json!({ "username": name, "password": password }))
}

#[test]
fn registration_names_the_first_fault_in_the_order_that_clients_know() {
    let hub = TestHub::start();
    for (name, password, code, error) in [
        ("!", "x", "invalid_username", "username must be at least 2 characters"),
        (&"!".repeat(51), "x", "invalid_username", "username too long (max 50)"),
        ("a b", "12345", "invalid_password", "password must be at least 6 characters"),
        ("ann", &"x".repeat(1025), "invalid_password", "password too long (max 1024)"),
        ("a b", PASSWORD, "invalid_username", "username contains invalid characters"),
        ("аdmin", PASSWORD, "invalid_username", "username contains invalid characters"),
        ("admin\0", PASSWORD, "invalid_username", "username contains invalid characters"),
        ("ADMIN", PASSWORD, "username_taken", "username already taken"),
    ] {
        refused_as(register(&hub, name, password), 400, code, error);
    }
    register(&hub, &"x".repeat(50), "123456").ok();
    assert_eq!(register(&hub, "张三_a-9", PASSWORD).ok()["user"]["display_name"], "张三_a-9");
}

#[test]
fn a_username_is_the_same_in_any_case_and_unicode_form() {
    let hub = TestHub::start();
    let (compatibility_form, unified) = ("Ann\u{f900}", "Ann\u{8c48}");
    assert_eq!(register(&hub, compatibility_form, PASSWORD).ok()["user"]["username"], unified);
    register(&hub, &unified.to_uppercase(), PASSWORD).refused(400, "username_taken");
    assert_alive(&hub.login(&compatibility_form.to_lowercase(), PASSWORD));
}

#[test]
fn registering_gives_a_default_network_and_two_tokens_but_never_an_admin() {
    let hub = TestHub::start();
    let wish =
        json!({ "username": "ann", "password": PASSWORD, "email": "a@b.c", "role": "admin" });
    let made = hub.anonymous().post("/api/auth/register", wish).ok();
    assert_eq!((&made["user"]["role"], &made["user"]["email"]), (&json!("user"), &json!("a@b.c")));
    for (value, form) in [
        (&made["token"], "^utok_[0-9a-f]{32}$"),
        (&made["network_token"], "^ntok_[0-9a-f]{32}$"),
        (&made["network_id"], "^net_[0-9a-f]{12}$"),
        (&made["user"]["user_id"], "^u_[0-9a-f]{12}$"),
    ] {
        assert!(regex::Regex::new(form).unwrap().is_match(&text(value)), "{value}");
    }
    let (login, agent) =
        (hub.client(&text(&made["token"])), hub.client(&text(&made["network_token"])));
    let me = login.get("/api/auth/me").ok();
    assert_eq!((&me["user"], &me["current_network"]), (&made["user"], &Value::Null));
    assert_eq!(column(&me["networks"], "network_name"), ["default"]);
    assert_eq!(column(&me["networks"], "member_role"), ["owner"]);
    assert_eq!(agent.get("/api/auth/me").ok()["current_network"], made["network_id"]);
    let tokens = &login.get("/api/auth/tokens").ok()["tokens"];
    assert_eq!(column(tokens, "name"), ["default-network", "user-login"]);
}

#[test]
fn with_registration_closed_only_an_admin_creates_accounts() {
    let hub = TestHub::with_config("registration_open = false");
    register(&hub, "ann", PASSWORD).refused(403, "registration_closed");
    let account = json!({ "username": "ann", "password": PASSWORD });
    let made = hub.admin().post("/api/users", account).ok();
    assert_eq!(try_login(&hub.anonymous(), "ann", PASSWORD).ok()["network_id"], made["network_id"]);
    let users = &hub.global().get("/api/users").ok()["users"];
    assert_eq!(column(users, "username"), ["admin", "ann"]);
    assert_eq!(column(users, "role"), ["admin", "user"]);
}

#[test]
fn an_unknown_user_a_disabled_one_and_a_wrong_password_get_one_answer() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    hub.global().put(&format!("/api/users/{}", ann.id), json!({ "disabled": true })).ok();
    let answers =
        [("admin", "wrong"), ("nobody", PASSWORD), ("ann", PASSWORD)].map(|(name, word)| {
            let mut body =
                try_login(&hub.anonymous(), name, word).refused(401, "invalid_credentials");
            body["request_id"].take();
            body
        });
    assert_eq!(answers[0]["error"], "invalid username or password");
    assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:?}");
}

#[test]
fn each_login_adds_a_token_and_logging_out_ends_only_that_one() {
    let hub = TestHub::start();
    let (first, second) = (hub.admin(), hub.admin());
    first.post("/api/auth/logout", json!({})).ok();
    assert_dead(&first);
    assert_alive(&second);
}

#[test]
fn a_password_change_ends_other_logins_and_leaves_agents_running() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    let (laptop, script) = (hub.login("ann", PASSWORD), ann.api_token(json!({})));
    assert_alive(&laptop);
    let change = |old: &str, new: &str| {
        ann.login.post("/api/auth/password", json!({ "old_password": old, "new_password": new }))
    };
    let too_short = "new password must be at least 6 characters";
    refused_as(change(PASSWORD, "short"), 400, "invalid_password", too_short);
    refused_as(change("wrong", "battery"), 400, "incorrect_password", "incorrect current password");
    assert_alive(&laptop);

    change(PASSWORD, "battery").ok();
    assert_dead(&laptop);
    [&ann.login, &ann.agent, &script].into_iter().for_each(assert_alive);
    try_login(&hub.anonymous(), "ann", PASSWORD).refused(401, "invalid_credentials");
    try_login(&hub.anonymous(), "ann", "battery").ok();
}

#[test]
fn a_profile_update_ignores_empty_values_and_the_role() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    ann.login.put("/api/auth/me", json!({ "display_name": "安", "email": "a@b.c" })).ok();
    let user = &ann.login.put("/api/auth/me", json!({ "email": "", "role": "admin" })).ok()["user"];
    assert_eq!([&user["display_name"], &user["email"], &user["role"]], ["安", "a@b.c", "user"]);
}

#[test]
fn a_disabled_users_tokens_and_invites_rest_until_they_are_enabled() {
    let hub = TestHub::start();
    let (ann, bob) = (hub.register("ann"), hub.register("bob"));
    let invite = ann.login.post(&ann.at("/invite"), json!({})).ok();
    let (admin, path) = (hub.admin(), format!("/api/users/{}", ann.id));
    assert_alive(&ann.agent);

    assert_eq!(admin.put(&path, json!({ "disabled": true })).ok()["user"]["disabled"], true);
    [&ann.login, &ann.agent].into_iter().for_each(assert_dead);
    bob.login.post("/api/networks/join", invite.clone()).refused(400, "invalid_invite");

    admin.put(&path, json!({ "disabled": false })).ok();
    [&ann.login, &ann.agent].into_iter().for_each(assert_alive);
    bob.login.post("/api/networks/join", invite).ok();
}

#[test]
fn an_admin_resets_a_password_and_revokes_one_token_or_all() {
    let hub = TestHub::start();
    let (admin, ann, bob) = (hub.admin(), hub.register("ann"), hub.register("bob"));
    let (node, path) = (ann.node("worker"), format!("/api/users/{}", ann.id));
    let reset = json!({ "new_password": "battery" });
    admin.post("/api/users/u_none/password", reset.clone()).refused(404, "user_not_found");
    admin.post(&format!("{path}/password"), reset).ok();
    assert_dead(&ann.login);
    let login = hub.login("ann", "battery");

    admin
        .delete(&format!("{path}/tokens/{}", token_id(&bob.agent)))
        .refused(404, "token_not_found");
    admin.delete(&format!("{path}/tokens/{}", token_id(&node))).ok();
    assert_dead(&node);
    assert_alive(&ann.agent);

    assert_eq!(admin.delete(&format!("{path}/tokens")).ok()["revoked"], 2);
    [&login, &ann.agent].into_iter().for_each(assert_dead);
    assert_eq!(admin.get(&format!("{path}/tokens")).ok()["tokens"], json!([]));
    assert_alive(&bob.agent);
}

#[test]
fn the_last_admin_stays_and_a_demoted_one_loses_the_right_at_once() {
    let hub = TestHub::start();
    let (admin, ann) = (hub.admin(), hub.register("ann"));
    let own = format!("/api/users/{}", text(&admin.get("/api/auth/me").ok()["user"]["user_id"]));
    admin.put(&own, json!({ "role": "user" })).refused(409, "last_admin");
    admin.put(&own, json!({ "disabled": true })).refused(409, "last_admin");
    refused_as(ann.login.get("/api/users"), 403, "admin_required", "admin required");

    admin.put(&format!("/api/users/{}", ann.id), json!({ "role": "admin" })).ok();
    ann.login.put(&own, json!({ "role": "user" })).ok();
    admin.get("/api/users").refused(403, "admin_required");
}
