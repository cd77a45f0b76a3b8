use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::thread;
use std::time::{Duration, SystemTime};

use super::shell::*;
use crate::support::*;

struct Findings(Vec<Value>);

impl Findings {
    #[track_caller]
    fn of(shell: &Shell, code: i32) -> Self {
        let report: Value =
            serde_json::from_str(&shell.run("doctor --json").fails(code, "").stdout).unwrap();
        let findings = report["findings"].as_array().unwrap().clone();
        assert!(findings.iter().all(|each| (each["level"] == "ok") == each["fix"].is_null()));
        Self(findings)
    }

    fn at(&self, level: &'static str) -> impl Iterator<Item = &Value> {
        self.0.iter().filter(move |finding| finding["level"] == level)
    }

    fn checks(&self, level: &'static str) -> Vec<String> {
        self.at(level).map(|finding| text(&finding["check"])).collect()
    }
}

/// Forwards one request a connection, adding `header`.
fn proxy(hub: &TestHub, header: &'static str) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (url, target) = (listener.local_addr().unwrap().to_string(), hub.address().to_owned());
    thread::spawn(move || {
        for client in listener.incoming().take(20) {
            let (mut client, mut upstream) =
                (client.unwrap(), TcpStream::connect(&target).unwrap());
            let lines = BufReader::new(&client).lines().map(Result::unwrap);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            write!(upstream, "{}\r\n{header}Connection: close\r\n\r\n", head.join("\r\n")).unwrap();
            let _ = std::io::copy(&mut upstream, &mut client);
        }
    });
    url
}

#[test]
fn sqlite_a_careful_hub_has_no_findings_while_its_backup_is_fresh() {
    let hub = Setup::default().args(&["--cors", ""]).env("COMMHUB_AUTH_TOKEN", "").start();
    let shell = Shell::admin(&hub);
    assert_eq!(Findings::of(&shell, 0).checks("warn"), ["backup"]);
    shell.ok(&format!("hub backup copy.db --db {}", hub.database().display()));
    let findings = Findings::of(&shell, 0);
    assert_eq!(findings.checks("warn"), [""; 0]);
    assert!(findings.checks("ok").contains(&"audit_chain".to_owned()));

    let record = fs::File::open(hub.database().with_extension("db.last-backup")).unwrap();
    record.set_modified(SystemTime::now() - Duration::from_secs(73 * 3600)).unwrap();
    assert!(shell.ok("doctor").contains("WARN  its last backup is 3 days old"));
}

#[test]
fn sqlite_open_mode_any_origin_and_the_global_token_are_found() {
    let hub = Setup::default().args(&["--dev-open"]).start();
    let shell = Shell::new().with("COMMHUB_URL", &hub.url).with("COMMHUB_TOKEN", GLOBAL_TOKEN);
    let findings = Findings::of(&shell, 8);
    assert_eq!(findings.checks("fail"), ["open_mode"]);
    assert_eq!(findings.checks("warn"), ["cors", "global_token", "backup"]);
    let text = shell.run("doctor").stdout;
    assert!(text.contains("you are using the global token"), "{text}");
    assert!(text.contains("fix: start it without --dev-open"), "{text}");
}

#[test]
fn sqlite_readable_secrets_are_found_and_the_given_fixes_work() {
    let hub = TestHub::with_config("token = 'kept in the file'");
    let shell = Shell::admin(&hub);
    shell.ok("node create worker --command cat");
    let key = hub.database().with_extension("db.audit-key");
    let config = hub.home.path().join("hub.toml");
    let files =
        [hub.database(), key, config, shell.login_file(), shell.node_file("worker", "config.json")];
    for file in &files {
        fs::set_permissions(file, Permissions::from_mode(0o644)).unwrap();
    }
    let findings = Findings::of(&shell, 8);
    assert_eq!(findings.checks("fail"), ["file_modes"; 5]);
    for finding in findings.at("fail") {
        assert!(
            Command::new("sh").args(["-c", &text(&finding["fix"])]).status().unwrap().success()
        );
    }
    Findings::of(&shell, 0);
}

#[test]
fn a_proxy_that_hides_addresses_is_found() {
    const FORWARDED: &str = "X-Forwarded-For: 127.0.0.7\r\n";
    let through = |hub: &TestHub, header| {
        let shell = Shell::new().with("COMMHUB_URL", &proxy(hub, header));
        shell.with("COMMHUB_TOKEN", GLOBAL_TOKEN)
    };
    let hub = TestHub::start();
    assert_eq!(Findings::of(&through(&hub, ""), 8).checks("fail"), ["proxy"]);
    assert!(Findings::of(&through(&hub, FORWARDED), 0).checks("ok").contains(&"proxy".to_owned()));
    let wary = TestHub::with_config("trusted_proxies = []");
    let report = through(&wary, FORWARDED).run("doctor").fails(8, "").stdout;
    assert!(report.contains("add \"127.0.0.1\" to trusted_proxies"), "{report}");
}

#[test]
fn one_hub_an_edited_audit_log_a_plain_user_and_an_absent_hub_are_each_named() {
    let mut hub = TestHub::start();
    let (admin, bob) = (Shell::admin(&hub), Shell::registered(&hub, "bob"));
    hub.change("UPDATE audit_log SET username = 'eve' WHERE id = 1");
    assert_eq!(Findings::of(&admin, 8).checks("fail"), ["audit_chain"]);
    assert_eq!(Findings::of(&bob, 0).checks("skip")[0], "hub");
    hub.stop();
    assert_eq!(Findings::of(&admin, 8).checks("fail"), ["hub"]);
}

#[test]
fn a_careless_node_is_found_and_its_secret_is_not_shown() {
    let hub = TestHub::start();
    let shell = Shell::registered(&hub, "bob").with("PATH", "/nowhere");
    shell.ok("node create careless --tools all --no-sandbox");
    edit_json(&shell.node_file("careless", "config.json"), |config| {
        config["env"]["ANTHROPIC_API_KEY"] = json!("hush-hush");
        config["token"] = read_json(&shell.login_file())["token"].take();
    });
    let findings = Findings::of(&shell, 8);
    assert_eq!(findings.checks("warn"), ["node_tools", "node_budget", "node_sandbox"]);
    assert_eq!(findings.checks("fail"), ["node_program", "node_secrets", "node_token"]);
    assert!(!shell.run("doctor").stdout.contains("hush-hush"));
}
