//! Rate limits, the client's address, and the slowing of wrong passwords.

use std::time::{Duration, Instant};

use super::helpers::*;
use crate::support::*;

/// How many of `most` calls pass before the first 429.
fn passing(most: usize, mut call: impl FnMut(usize) -> Answer) -> usize {
    (0..most).take_while(|&n| call(n).status != 429).count()
}

fn api_calls(client: &Client) -> usize {
    passing(100, |_| client.get("/api/nodes"))
}

fn ping(client: &Client) -> Answer {
    client.rpc("ping", json!({}))
}

#[test]
fn one_hub_an_address_has_30_registrations_10_logins_and_60_other_calls_a_minute() {
    let hub = TestHub::start();
    let remote = hub.global().remote(2);
    assert_eq!(passing(100, |_| remote.post("/api/auth/register", json!({}))), 30);
    assert_eq!(passing(100, |_| remote.post("/api/auth/login", json!({}))), 10);
    assert_eq!(api_calls(&remote), 60);

    let answer = try_login(&remote, "admin", PASSWORD);
    let wait: u64 = answer.header("retry-after").parse().unwrap();
    let body = answer.refused(429, "rate_limit_exceeded");
    assert_eq!(body["error"], "rate_limit_exceeded");
    assert!(body["retry_after_seconds"] == wait && (1..=60).contains(&wait), "{body}");

    assert_eq!(ping(&remote).status, 200);
    remote.get("/health").ok();
    try_login(&remote.remote(3), "admin", PASSWORD).ok();
}

#[test]
fn one_hub_the_eleventh_login_is_refused_whatever_address_each_one_claims() {
    let hub = TestHub::start();
    let remote = hub.anonymous().remote(2);
    let claiming = |n| remote.with_header("x-forwarded-for", &format!("192.0.2.{n}"));
    assert_eq!(passing(20, |n| try_login(&claiming(n), "admin", PASSWORD)), 10);
    assert_eq!(column(&audit(&hub.global(), "action=login"), "ip"), ["127.0.0.2"; 10]);
}

#[test]
fn one_hub_localhost_is_exempt_unless_the_request_is_forwarded_or_comes_from_a_foreign_page() {
    let hub = TestHub::with_config("[rate_limits]\napi = 2");
    let local = hub.global();
    assert_eq!(api_calls(&local.with_header("origin", "https://example.com")), 2);
    for (name, value) in [
        ("x-forwarded-for", "127.0.0.1"),
        ("x-forwarded-for", "unknown"),
        ("forwarded", "for=192.0.2.1"),
        ("x-real-ip", "192.0.2.1"),
        ("origin", "null"),
        ("origin", "http://localhost:1"),
    ] {
        assert_eq!(api_calls(&local.with_header(name, value)), 0, "{name}: {value}");
    }
    let own_page = local.with_header("host", "192.0.2.1").with_header("origin", "http://192.0.2.1");
    assert_eq!(api_calls(&own_page), 0);
    assert_eq!(api_calls(&local), 100);
    assert_eq!(api_calls(&local.with_header("origin", &hub.url)), 100);
}

#[test]
fn forwarded_addresses_are_read_from_the_right_and_only_from_trusted_proxies() {
    let proxies = r#"trusted_proxies = ["127.0.0.2", "198.51.100.0/24"]"#;
    let hub = TestHub::with_config(&format!("{proxies}\n[rate_limits]\nlogin = 0"));
    for (peer, headers, client) in [
        (1, &["192.0.2.1"][..], "127.0.0.1"),
        (3, &["192.0.2.1"], "127.0.0.3"),
        (2, &["192.0.2.9, 192.0.2.1"], "192.0.2.1"),
        (2, &["192.0.2.9, 192.0.2.2, 198.51.100.7"], "192.0.2.2"),
        (2, &["192.0.2.9", "192.0.2.3:4711"], "192.0.2.3"),
        (2, &["::ffff:192.0.2.4"], "192.0.2.4"),
        (2, &["[2001:DB8::1]:4711"], "2001:db8::1"),
        (2, &["[2001:db8::2]"], "2001:db8::2"),
        (2, &[r#""[2001:db8:1::3]:4711""#], "2001:db8:1::3"),
        (2, &[r#""192.0.2.9", "192.0.2.5""#], "192.0.2.5"),
        (2, &["fe80::4%eth0"], "fe80::4"),
        (2, &["[fe80::5%25eth0]:4711"], "fe80::5"),
        (2, &["2001:db8:2:0:0:0:0:6:4711"], "2001:db8:2::6"),
        (2, &["[::ffff:192.0.2.6]"], "192.0.2.6"),
        (2, &["::ffff:192.0.2.7:4711"], "192.0.2.7"),
        (2, &["192.0.2.9,192.0.2.8,, [::ffff:c633:6407] ,", ""], "192.0.2.8"),
        (2, &["192.0.2.9 192.0.2.10"], "192.0.2.10"),
        (2, &["192.0.2.9, nonsense"], "127.0.0.2"),
        (2, &["192.0.2.9, unknown:4711"], "127.0.0.2"),
        (2, &["192.0.2.9, [2001:db8::2"], "127.0.0.2"),
    ] {
        let add = |client: Client, list: &&str| client.with_header("x-forwarded-for", list);
        try_login(&headers.iter().fold(hub.anonymous().remote(peer), add), "admin", PASSWORD).ok();
        assert_eq!(audit(&hub.global(), "action=login")[0]["ip"], client, "{headers:?}");
    }
}

#[test]
fn one_hub_an_ipv6_subscriber_counts_as_one_client_in_the_limit_and_in_the_audit_log() {
    let mut hub = TestHub::with_config("[rate_limits]\napi = 3");
    let global = hub.global();
    let from = |ip: &str| global.with_header("x-forwarded-for", ip).get("/api/nodes");
    let refused = (0..103).filter(|n| from(&format!("2001:db8::{n}")).status == 429);
    assert_eq!(refused.count(), 100);
    from("2001:db8:0:1::1").ok();

    hub.restart();
    let counts = column(&audit(&hub.global(), "action=rate_limited"), "count");
    assert!(counts.len() <= 3, "{counts:?}");
    assert_eq!(counts.iter().map(|count| count.as_i64().unwrap()).sum::<i64>(), 100);
}

#[test]
fn one_hub_mcp_and_streams_count_per_token_and_each_call_of_a_batch_counts() {
    let hub = TestHub::with_config("[rate_limits]\nper_token = 5");
    let ann = hub.register("ann");
    let (noisy, quiet) = (ann.node("noisy").remote(2), ann.node("quiet").remote(2));
    let batch =
        |length| json!(vec![json!({ "jsonrpc": "2.0", "id": 1, "method": "ping" }); length]);
    assert_eq!(noisy.post("/mcp", batch(3)).status, 200);
    let _stream = noisy.listen("noisy");
    assert_eq!(noisy.post("/mcp", batch(1)).status, 200);
    ping(&noisy.remote(3)).refused(429, "rate_limit_exceeded");
    noisy.try_stream("/events/noisy").err().unwrap().refused(429, "rate_limit_exceeded");
    assert_eq!(passing(10, |_| ping(&quiet)), 5);
}

#[test]
fn one_hub_failed_authentications_count_per_address_and_stop_no_working_agent_there() {
    let hub = TestHub::with_config("[rate_limits]\nfailed_auth = 3");
    let agent = hub.register("ann").agent.remote(2);
    let revoked = agent.with_token(&format!("ntok_{}", "0".repeat(32)));
    assert_eq!(passing(10, |_| ping(&revoked)), 3);
    revoked.get("/events/worker").refused(429, "rate_limit_exceeded");
    assert_eq!(ping(&agent).status, 200);
    assert_eq!(ping(&agent.with_token(GLOBAL_TOKEN)).status, 200);
}

#[test]
fn one_hub_past_the_limit_a_right_guess_at_the_global_token_looks_like_a_wrong_one() {
    let hub = TestHub::with_config("[rate_limits]\nfailed_auth = 3");
    let agent = hub.register("ann").agent.remote(2);
    let (right, wrong) = (agent.with_token(GLOBAL_TOKEN), agent.with_token("guess"));
    assert_eq!(passing(10, |_| ping(&right)), 10);
    assert_eq!(passing(10, |_| ping(&wrong)), 3);
    for path in ["/health", "/metrics", "/events/worker"] {
        let answers =
            [&right, &wrong].map(|guess| guess.get(path).refused(429, "rate_limit_exceeded"));
        assert_eq!(answers[0]["message"], answers[1]["message"]);
    }
    assert_eq!(ping(&agent).status, 200);
    assert_eq!(ping(&right.remote(3)).status, 200);
}

#[test]
fn a_limit_of_zero_is_off() {
    let hub = TestHub::with_config("[rate_limits]\napi = 0");
    assert_eq!(api_calls(&hub.global().remote(2)), 100);
}

#[test]
fn one_hub_wrong_passwords_are_slowed_even_from_localhost_and_for_unknown_users() {
    let hub = TestHub::start();
    let local = hub.anonymous();
    for name in ["admin", "nobody"] {
        for _ in 0..5 {
            try_login(&local, name, "wrong").refused(401, "invalid_credentials");
        }
        for least in [250, 500] {
            let started = Instant::now();
            try_login(&local, &name.to_uppercase(), "wrong").refused(401, "invalid_credentials");
            assert!(started.elapsed() >= Duration::from_millis(least));
        }
    }
    try_login(&local, "admin", PASSWORD).ok();
}

#[test]
fn one_hub_guessing_in_parallel_is_turned_away_while_the_owner_gets_in() {
    let hub = TestHub::start();
    let (guesser, owner) = (hub.anonymous(), hub.anonymous().remote(2));
    for _ in 0..8 {
        try_login(&guesser, "admin", "wrong").refused(401, "invalid_credentials");
    }
    let (report, statuses) = std::sync::mpsc::channel();
    for _ in 0..20 {
        let guess = json!({ "username": "admin", "password": "wrong" });
        let (request, report) = (guesser.request(Method::POST, "/api/auth/login"), report.clone());
        // Guesses that are still queued fail when the hub ends with the test.
        std::thread::spawn(move || request.json(&guess).send().map(|r| report.send(r.status())));
    }
    drop(report);
    assert_eq!(statuses.iter().filter(|status| *status == 429).take(10).count(), 10);
    try_login(&owner, "admin", PASSWORD).ok();
}
