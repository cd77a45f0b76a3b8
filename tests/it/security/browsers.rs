//! What web pages may do: CORS, the origin check on `/mcp`, and open mode.

use tempfile::TempDir;

use crate::support::*;

const APP: &str = "https://app.example.com";
const OTHER: &str = "https://app.example.com.example.net";
const ALLOW_ORIGIN: &str = "access-control-allow-origin";

fn preflight(hub: &TestHub, origin: &str, method: &str) -> Answer {
    let asking = hub.anonymous().with_header("origin", origin).request(Method::OPTIONS, "/api/any");
    let answer = Answer::to(
        asking
            .header("access-control-request-method", method)
            .header("access-control-request-headers", "authorization"),
    );
    assert_eq!((answer.status, &*answer.body), (204, ""));
    answer
}

fn ping_from(client: &Client, origin: &str) -> Answer {
    client.with_header("origin", origin).rpc("ping", json!({}))
}

#[test]
fn by_default_any_page_may_call_but_never_with_credentials_or_on_mcp() {
    let hub = TestHub::start();
    ping_from(&hub.global(), APP).refused(403, "foreign_origin");
    assert_eq!(ping_from(&hub.global(), &hub.url).status, 200);
    for method in ["GET", "POST", "PUT", "DELETE"] {
        let answer = preflight(&hub, APP, method);
        assert_eq!(answer.header(ALLOW_ORIGIN), "*");
        assert!(answer.header("access-control-allow-methods").contains(method));
        assert_eq!(answer.header("access-control-allow-headers"), "authorization");
        assert_eq!(answer.header("access-control-max-age"), "86400");
    }
    let page = hub.anonymous().with_header("origin", APP);
    for (path, status) in [("/health", 200), ("/api/status", 401), ("/none", 404), ("/mcp", 405)] {
        let answer = page.get(path);
        assert_eq!((answer.status, answer.header(ALLOW_ORIGIN)), (status, "*"));
        assert_eq!(answer.header("access-control-allow-credentials"), "");
    }
    assert_eq!(page.with_token(GLOBAL_TOKEN).listen("worker").header(ALLOW_ORIGIN), "*");
    assert_eq!(Answer::to(hub.anonymous().request(Method::OPTIONS, "/mcp")).status, 204);
}

#[test]
fn a_list_admits_exactly_its_origins_also_to_mcp() {
    let by_flag = Setup::default().env("COMMHUB_CORS_ORIGINS", OTHER).args(&["--cors", APP]);
    let by_variable =
        Setup::default().env("COMMHUB_CORS_ORIGINS", &format!("http://a.test, {APP}/"));
    for hub in [by_flag.start(), by_variable.start()] {
        for (origin, allowed, on_mcp) in [(OTHER, "", 403), ("null", "", 403), (APP, APP, 200)] {
            assert_eq!(preflight(&hub, origin, "PUT").header(ALLOW_ORIGIN), allowed);
            let answer = hub.anonymous().with_header("origin", origin).get("/api/status");
            assert_eq!(answer.header(ALLOW_ORIGIN), allowed);
            assert!(answer.header("vary").contains("Origin"));
            assert_eq!(ping_from(&hub.global(), origin).status, on_mcp);
        }
    }
}

#[test]
fn mcp_takes_the_hubs_own_origin_unless_its_name_could_have_been_rebound() {
    let hub = TestHub::with_config("cors_origins = []");
    let direct = hub.global();
    let proxied = direct.with_header("x-forwarded-for", "192.0.2.9");
    let untrusted = proxied.remote(2);
    for (client, host, origin, is_own) in [
        (&direct, "192.0.2.1:9200", "http://192.0.2.1:9200", true),
        (&direct, "192.0.2.1:80", "http://192.0.2.1", true),
        (&direct, "[2001:db8::1]:9200", "http://[2001:db8::1]:9200", true),
        (&direct, "192.0.2.1:9200", "http://192.0.2.1:9201", false),
        (&direct, "192.0.2.1:9200", "http://192.0.2.2:9200", false),
        (&direct, "rebound.example:9200", "http://rebound.example:9200", false),
        (&direct, "192.0.2.1.example", "http://192.0.2.1.example", false),
        (&direct, "hub.example", "https://hub.example", false),
        (&untrusted, "hub.example", "https://hub.example", false),
        (&proxied, "hub.example", "https://hub.example", true),
        (&proxied, "Hub.Example:443", "https://hub.example", true),
        (&proxied, "hub.example:8443", "https://hub.example:8443", true),
        (&proxied, "localhost", "https://localhost", true),
        (&proxied, "hub.example", "https://hub.example:8443", false),
        (&proxied, "hub.example", "https://app.example", false),
        (&proxied, "rebound.example", "http://rebound.example", false),
        (&proxied, "192.0.2.1", "app://192.0.2.1", false),
        (&proxied, "hub.example", "null", false),
    ] {
        let answer = ping_from(&client.with_header("host", host), origin);
        assert_eq!(answer.status == 200, is_own, "{origin} to {host}");
        if !is_own {
            assert!(text(&answer.refused(403, "foreign_origin")["message"]).contains("by name"));
        }
    }
}

#[test]
fn an_empty_list_admits_no_page() {
    let hub = Setup::default().env("COMMHUB_CORS_ORIGINS", "").start();
    assert_eq!(preflight(&hub, APP, "GET").header(ALLOW_ORIGIN), "");
    let answer = hub.anonymous().with_header("origin", APP).get("/health");
    assert_eq!((answer.status, answer.header(ALLOW_ORIGIN)), (200, ""));
}

#[test]
fn open_mode_refuses_to_listen_beyond_loopback() {
    let home = TempDir::new().unwrap();
    let setup = Setup::default().args(&["--dev-open", "--host", "0.0.0.0"]);
    assert!(super::helpers::failed_start(&setup, home.path()).contains("loopback"));
}

#[test]
fn open_mode_serves_local_programs_but_no_foreign_page_host_or_proxy() {
    let hub = Setup::default().args(&["--dev-open"]).start();
    let local = hub.anonymous();
    for (name, value, code) in [
        ("origin", APP, "foreign_origin"),
        ("origin", "null", "foreign_origin"),
        ("origin", "http://localhost:1", "foreign_origin"),
        ("host", "rebound.example.com", "foreign_host"),
        ("host", "localhost.example.com", "foreign_host"),
        ("x-forwarded-for", "192.0.2.1", "foreign_host"),
    ] {
        let foreign = local.with_header(name, value);
        foreign.get("/api/audit-log").refused(403, code);
        foreign.get("/events/worker").refused(403, code);
        foreign.post("/api/task", json!({ "alias": "worker", "task": "x" })).refused(403, code);
    }
    let own_page = local.with_header("host", "192.0.2.1").with_header("origin", "http://192.0.2.1");
    own_page.get("/api/audit-log").refused(403, "foreign_host");
    hub.client("wrong").get("/api/status").refused(401, "invalid_token");

    assert_eq!(local.get("/health").ok()["auth"], "disabled");
    let mut stream = local.with_header("origin", &hub.url).listen("worker");
    local.send_task("worker", "count");
    assert_eq!(stream.event()["inbox_count"], 1);
}
