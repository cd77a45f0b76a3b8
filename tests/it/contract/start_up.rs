//! `anet hub start`: defaults, where settings come from, and refusals.

use std::collections::BTreeMap;
use std::fs;
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use tempfile::TempDir;

use super::*;

/// An empty variable counts as unset.
fn unconfigured() -> Setup {
    Setup::default().env("COMMHUB_ADMIN_PASSWORD", "").env("COMMHUB_AUTH_TOKEN", "")
}

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

/// The mode and content of everything below `folder`.
fn snapshot(folder: &Path) -> BTreeMap<PathBuf, (u32, Vec<u8>)> {
    let mut files = BTreeMap::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(snapshot(&path));
        }
        files.insert(path.clone(), (mode(&path), fs::read(&path).unwrap_or_default()));
    }
    files
}

/// Expects a start that fails in one line, which holds `cause`, and changes no file.
#[track_caller]
fn assert_refused(setup: Setup, home: &Path, port: &str, cause: &str) {
    let mut command = setup.command(home, port);
    let before = snapshot(home);
    let mut process =
        Process(command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
    assert!(!process.exit_status().success());
    let said = std::io::read_to_string(process.0.stderr.take().unwrap()).unwrap();
    assert!(said.lines().count() == 1 && said.contains(cause), "no {cause:?} in {said:?}");
    let after = snapshot(home);
    assert!(after == before, "{said}{:?} became {:?}", before.keys(), after.keys());
}

fn make_commhub_database(path: &Path) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let tables = "PRAGMA journal_mode = WAL;
        CREATE TABLE sessions (resume_id TEXT PRIMARY KEY, alias TEXT);
        CREATE TABLE inbox (id TEXT PRIMARY KEY, session_name TEXT);";
    rusqlite::Connection::open(path).unwrap().execute_batch(tables).unwrap();
}

#[test]
fn sqlite_the_first_start_makes_private_files_and_an_admin_whose_password_shows_once() {
    let mut hub = unconfigured().prelude("umask 000").start();
    assert!(hub.url.starts_with("http://127.0.0.1:"));
    let (greeting, home) = (hub.stdout(), hub.home.path().to_owned());
    assert!(greeting.contains("Next:"), "{greeting}");
    let password = greeting.lines().find(|line| line.starts_with("Password")).unwrap();
    let password = password.rsplit(' ').next().unwrap();
    assert_eq!(hub.login("admin", password).get("/api/auth/me").ok()["user"]["role"], "admin");

    assert!(hub.database().exists() && home.join(".commhub/anet.db-wal").exists());
    for folder in [home.join(".commhub"), home.join(".anet")] {
        assert_eq!(mode(&folder), 0o700, "{folder:?}");
        for (file, (mode, _)) in snapshot(&folder) {
            assert_eq!(mode, if file.is_dir() { 0o700 } else { 0o600 }, "{file:?}");
        }
    }
    let saved: Value =
        serde_json::from_slice(&fs::read(home.join(".anet/config.json")).unwrap()).unwrap();
    assert_eq!(saved["hub"], hub.url);
    hub.anonymous().get("/api/status").refused(401, "token_required");
    hub.client(&text(&saved["token"])).get("/api/users").ok();
    assert_eq!(hub.register("ada").login.get("/api/auth/me").ok()["user"]["role"], "user");

    hub.setup = Setup::default();
    hub.restart();
    assert!(!hub.stdout().contains("assword") && !hub.log().contains(password));
    hub.login("admin", password);
}

#[test]
fn sqlite_a_flag_beats_the_environment_which_beats_the_file() {
    let file = unconfigured().config(
        r#"host = "127.0.0.3"
           db = "file.db"
           token = "the-token-of-the-file"
           admin_password = "password of the file"
           cors_origins = ["https://file.example"]"#,
    );
    let environment = (file.clone().env("HOST", "127.0.0.4").env("COMMHUB_DB", "environment.db"))
        .env("COMMHUB_AUTH_TOKEN", "the-token-of-the-environment")
        .env("COMMHUB_ADMIN_PASSWORD", "password of the environment")
        .env("COMMHUB_CORS_ORIGINS", "https://environment.example");
    let flags = (environment.clone().args(&["--host", "127.0.0.5", "--db", "flag.db"])).args(&[
        "--token",
        "the-token-of-the-flag",
        "--cors",
        "https://flag.example",
    ]);

    for (setup, host, winner, password_source) in [
        (file, "127.0.0.3:", "file", "file"),
        (environment, "127.0.0.4:", "environment", "environment"),
        (flags, "127.0.0.5:", "flag", "environment"),
    ] {
        let hub = setup.start();
        assert!(hub.address().starts_with(host), "{}", hub.url);
        hub.login("admin", &format!("password of the {password_source}"));
        for source in ["file", "environment", "flag"] {
            let origin = format!("https://{source}.example");
            let cors = hub.anonymous().with_header("origin", &origin).get("/health");
            let holds = [
                hub.home.path().join(format!("{source}.db")).exists(),
                hub.client(&format!("the-token-of-the-{source}")).get("/api/status").status == 200,
                cors.header("access-control-allow-origin") == origin,
            ];
            assert_eq!(holds, [source == winner; 3], "{source} under {winner}");
        }
    }
}

#[test]
fn a_taken_port_is_refused_and_shows_which_setting_chose_it() {
    // A loopback address of this process's own, on which the default port is ours to take.
    let [_, a, b, c] = std::process::id().to_be_bytes();
    let host = Ipv4Addr::new(127, a | 0x80, b, c);
    let _taken = [9200, 9201, 9202, 9203].map(|port| TcpListener::bind((host, port)).unwrap());
    let home = TempDir::new().unwrap();
    let default = Setup::default().env("HOST", &host.to_string());
    let file = default.clone().config("port = 9201");
    assert_refused(default.clone(), home.path(), "", ":9200");
    assert_refused(default, home.path(), "", "(from the variable HOST, which conda");
    for cause in [":9201", "`port` in hub.toml"] {
        assert_refused(file.clone(), home.path(), "", cause);
    }
    assert_refused(file.clone(), home.path(), "9202", "the variable PORT");
    assert_refused(file.clone().args(&["--port", "9203"]), home.path(), "", "from --port");
    assert_refused(file.clone(), home.path(), "9202", ":9202");
    assert_refused(file.args(&["--port", "9203"]), home.path(), "9202", ":9203");
}

#[test]
fn a_wrong_setting_is_refused_by_name() {
    let setup = Setup::default;
    for (setup, cause) in [
        (setup().config("\nprot = 1"), "line 2: prot"),
        (setup().config("[limits]\nbody_byts = 1"), "body_byts"),
        (setup().config("registration_open = \"no\""), "registration_open"),
        (setup().config("port = "), "line 1"),
        (setup().args(&["--config", "absent.toml"]), "absent.toml"),
        (setup().env("PORT", "http"), "PORT"),
        (setup().env("COMMHUB_ADMIN_PASSWORD", "short"), "at least 6 characters"),
        (setup().args(&["--dev-open", "--host", "0.0.0.0"]), "loopback"),
    ] {
        assert_refused(setup, TempDir::new().unwrap().path(), "0", cause);
    }
}

#[test]
fn a_refusal_names_the_flag_variable_or_key_that_gave_the_value() {
    let flags = |flags: &[&str]| unconfigured().args(flags);
    let variable = |name, value| unconfigured().env(name, value);
    let file = |toml| unconfigured().config(toml);
    for (setup, cause) in [
        (flags(&["--host", "192.0.2.1"]), "(from --host"),
        (variable("HOST", "192.0.2.1"), "(from the variable HOST"),
        (file("host = '192.0.2.1'"), "(from `host` in hub.toml"),
        (variable("HOST", "0.0.0.0").args(&["--dev-open"]), "(from the variable HOST"),
        (file("admin_password = 'short'"), "`admin_password` in hub.toml must be at least 6"),
        (variable("COMMHUB_ADMIN_PASSWORD", "short"), "variable COMMHUB_ADMIN_PASSWORD must"),
        (flags(&["--cors", "app"]), "(from --cors)"),
        (variable("COMMHUB_CORS_ORIGINS", "app"), "(from the variable COMMHUB_CORS_ORIGINS)"),
        (file("cors_origins = ['app']"), "(from `cors_origins` in hub.toml)"),
        (flags(&["--db", "/dev/null/db"]), "(from --db)"),
        (variable("COMMHUB_DB", "/dev/null/db"), "(from the variable COMMHUB_DB)"),
        (file("db = '/dev/null/db'"), "(from `db` in hub.toml)"),
        (file("tls_cert = 'absent'"), "(from `tls_cert` in hub.toml)"),
        (file("tls_cert = 'absent'").args(&["--tls-key", "k"]), "hub.toml; and from --tls-key)"),
        (file("encryption_key_file = 'absent'"), "(from `encryption_key_file` in hub.toml)"),
        (variable("COMMHUB_ENCRYPTION_KEY", "12"), "COMMHUB_ENCRYPTION_KEY must hold"),
        (file("[limits]\njson_depth = 200"), "`limits.json_depth` in hub.toml"),
        (flags(&["--config", "absent"]), "(from --config)"),
    ] {
        assert_refused(setup, TempDir::new().unwrap().path(), "0", cause);
    }
}

#[test]
fn a_bind_beyond_loopback_names_its_source() {
    let hub = Setup::default().env("HOST", "0.0.0.0").start();
    assert!(hub.stdout().contains("That comes from the variable HOST"), "{}", hub.stdout());
}

#[test]
fn keys_and_the_config_are_read_however_they_were_saved() {
    let originals = [
        ("hub.key", "5a".repeat(32) + "\n"),
        ("audit.key", "c3".repeat(32) + "\n"),
        ("saved.toml", "encryption_key_file = 'hub.key'\naudit_key_file = 'audit.key'\n".into()),
    ];
    let home = TempDir::new().unwrap();
    originals.iter().for_each(|(name, text)| fs::write(home.path().join(name), text).unwrap());
    let mut hub = Setup::default().args(&["--config", "saved.toml"]).start_in(home);
    let id = hub.global().send_task("worker", "sealed");
    let ways: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for save in ways {
        for (name, text) in &originals {
            fs::write(hub.home.path().join(name), save(&text.replace('\n', "\r\n"))).unwrap();
        }
        hub.restart();
        assert_eq!(hub.global().task(&id)["content"], "sealed");
        assert_eq!(hub.global().get("/api/audit-log/verify").ok()["valid"], true);
    }
}

#[test]
fn a_database_that_is_not_ours_or_cannot_be_made_is_refused() {
    let home = TempDir::new().unwrap();
    let home = home.path();
    fs::write(home.join("notes.txt"), "not a database\n".repeat(100)).unwrap();
    fs::create_dir(home.join("folder")).unwrap();
    make_commhub_database(&home.join("commhub.db"));
    let other = rusqlite::Connection::open(home.join("other.db")).unwrap();
    other.execute_batch("CREATE TABLE recipes (name TEXT)").unwrap();
    // Even root cannot make a folder below a file.
    for (path, cause) in [
        ("notes.txt/hub/anet.db", "notes.txt"),
        ("notes.txt", "notes.txt"),
        ("folder", "folder"),
        ("other.db", "other.db"),
        ("commhub.db", "import"),
    ] {
        assert_refused(Setup::default().args(&["--db", path]), home, "0", cause);
    }
}

#[test]
fn sqlite_an_old_database_beside_ours_is_pointed_out_and_left_alone() {
    let home = TempDir::new().unwrap();
    let old = home.path().join(".commhub/commhub.db");
    make_commhub_database(&old);
    let before = fs::read(&old).unwrap();
    let mut hub = Setup::default().start_in(home);
    assert!(hub.stdout().contains(&format!("anet hub import {}", old.display())));
    hub.stop();
    assert!(hub.database().exists() && fs::read(&old).unwrap() == before);
}

#[test]
fn open_mode_needs_no_token_but_refuses_foreign_pages_and_hosts() {
    let hub = unconfigured().args(&["--dev-open"]).start();
    let anyone = hub.anonymous();
    anyone
        .with_header("origin", "https://a.example")
        .get("/api/status")
        .refused(403, "foreign_origin");
    anyone.with_header("host", "a.example").get("/api/status").refused(403, "foreign_host");

    let mut stream = anyone.listen("worker");
    let id = anyone.send_task("worker", "add");
    assert_eq!(stream.event()["type"], "new_task");
    anyone.reply("hub", &id, "3").ok();
    assert_eq!(anyone.task(&id)["result"], "3");
    assert_eq!(anyone.get("/health").ok()["auth"], "disabled");
}

#[test]
fn rust_log_sets_how_much_is_logged() {
    for (level, logs_requests) in [("warn", false), ("debug", true)] {
        let hub = Setup::default().env("RUST_LOG", level).start();
        let answer = hub.anonymous().get("/health");
        assert_eq!(hub.log().contains(answer.header("x-request-id")), logs_requests);
    }
}

#[test]
fn a_url_of_another_kind_does_not_become_a_file() {
    let home = tempfile::TempDir::new().unwrap();
    let setup = Setup::default().args(&["--db", "mysql://ann:secret@db/anet"]);
    assert_refused(setup, home.path(), "0", "anet has no mysql:// databases");
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 0);
}

#[test]
fn sqlite_takes_the_audit_key_from_the_environment_too() {
    let mut hub = Setup::default().env("COMMHUB_AUDIT_KEY", AUDIT_KEY).start();
    assert!(!hub.database().with_extension("db.audit-key").exists());
    hub.restart();
    assert_eq!(hub.global().get("/api/audit-log/verify").ok()["valid"], true);
    hub.stop();
    let other = Setup::default().env("COMMHUB_AUDIT_KEY", &"a".repeat(64));
    let refused = other.command(hub.home.path(), "0").output().unwrap();
    let said = String::from_utf8(refused.stderr).unwrap();
    assert!(!refused.status.success() && said.contains("the variable COMMHUB_AUDIT_KEY"), "{said}");
}
