//! Moving the CommHub database of commhub.sql in.

use rusqlite::Connection;
use rusqlite::config::DbConfig;
use tempfile::TempDir;

use super::*;

const OLD: &str = "old/commhub.db";
const OLD_PASSWORD: &str = "old pässword";

/// Leaves the rows in the log, as a server that was killed does.
fn write_old(path: &Path, sql: &str) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    let old = Connection::open(path).unwrap();
    old.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true).unwrap();
    old.execute_batch(&format!("PRAGMA journal_mode = WAL; BEGIN; {sql}; COMMIT")).unwrap();
}

fn home_with_old() -> TempDir {
    let home = TempDir::new().unwrap();
    write_old(&home.path().join(OLD), include_str!("commhub.sql"));
    home
}

fn import(home: &Path) -> Command {
    hub_command(home, &["import", OLD])
}

/// A hub whose first start came after the import, and the import's report.
fn imported() -> (TestHub, String) {
    let home = home_with_old();
    let report = succeeds(&mut import(home.path()));
    (Setup::default().config("[retention]\nclosed_tasks_days = 0").start_in(home), report)
}

fn roles(client: &Client, path: &str, list: &str) -> Vec<String> {
    let rows = client.get(path).ok()[list].take();
    let describe = |row: &Value| format!("{} {}", text(&row["username"]), text(&row["role"]));
    let mut roles: Vec<_> = rows.as_array().unwrap().iter().map(describe).collect();
    roles.sort();
    roles
}

#[test]
fn the_source_is_not_changed_and_nothing_appears_beside_it() {
    let home = home_with_old();
    std::fs::remove_file(home.path().join("old/commhub.db-shm")).unwrap();
    let before = contents(&home.path().join("old"));
    assert!(before["commhub.db-wal"].len() > before["commhub.db"].len());
    assert_says(&succeeds(&mut import(home.path())), "users: 3");
    assert!(contents(&home.path().join("old")) == before);
}

#[test]
fn both_old_password_forms_log_in_and_become_argon2id() {
    let (hub, _) = imported();
    for (name, password) in
        [("admin", OLD_PASSWORD), ("bob", "later pässword"), ("Bob-2", OLD_PASSWORD)]
    {
        let wrong = json!({ "username": name, "password": PASSWORD });
        hub.anonymous().post("/api/auth/login", wrong).refused(401, "invalid_credentials");
        hub.login(name, password);
        let sql = "SELECT password_hash FROM users WHERE username = ?";
        let stored: String = hub.sqlite().query_row(sql, [name], |row| row.get(0)).unwrap();
        assert!(stored.starts_with("$argon2id$"));
        hub.login(name, password);
    }
    assert_eq!(
        roles(&hub.global(), "/api/users", "users"),
        ["Bob-2 user", "admin admin", "bob user"]
    );
}

#[test]
fn dead_tokens_stay_dead_and_live_ones_keep_their_bounds() {
    let (hub, _) = imported();
    for token in ["revoked", "expired", "garbled", "homeless", "left", "ownerless", "ex-worker"] {
        hub.client(token).get("/api/status").refused(401, "invalid_token");
    }
    let (login, team, worker) = (hub.client("login"), hub.client("team"), hub.client("worker"));
    team.get("/api/users").refused(403, "admin_required");
    let members = roles(&login, "/api/networks/net_team/members", "members");
    assert_eq!(members, ["Bob-2 viewer", "admin owner", "bob member"]);

    let as_worker = json!({ "resume_id": "r9", "alias": "worker", "status": "idle" });
    team.tool("report_status", as_worker.clone()).refused(200, "alias_not_yours");
    worker.tool("report_status", as_worker).ok();
    worker.listen("worker");
    team.report("boss", "idle");
    hub.client("labelled").report("renamed", "idle");
    let bob = hub.login("bob", "later pässword");
    let aliases = bob.get("/api/networks/net_bob/aliases").ok();
    assert_eq!(column(&aliases["aliases"], "alias"), ["renamed", "solo"]);

    let join = |code: &str| login.post("/api/networks/join", json!({ "invite_code": code }));
    join("inv_ba9876543210").refused(400, "invalid_invite");
    assert_eq!(join("inv_0123456789ab").ok()["network_id"], "net_bob");
}

#[test]
fn open_tasks_close_with_the_ids_that_their_messages_have() {
    let (hub, _) = imported();
    let worker = hub.client("worker");
    let inbox = worker.inbox("worker");
    assert_eq!(column(&inbox, "id"), ["plain", "retried", "from-rest", "unposted"]);
    assert_eq!(inbox[1]["context"], "private context");
    assert_eq!(worker.task("unposted")["parent_task_id"], "reassigned-message");
    assert_eq!(worker.inbox("hub"), json!([]));

    for id in ["plain", "retried", "unposted", "reassigned-message"] {
        worker.ack("worker", id);
        worker.reply("boss", id, "done").ok();
        assert_eq!(worker.task(id)["status"], "replied");
    }
    worker.reply("boss", "from-rest", "done").ok();
    hub.global().reply("boss", "mastered", "done").ok();
    assert_eq!(worker.task("ancient")["completed_at"], "2020-01-01 00:00:00");
    assert_eq!(worker.get("/api/task_events?task_id=retried").ok()["count"], 3);
    assert_eq!(worker.get("/api/completions").ok()["completions"][0]["score"], 7.5);
    let session = worker.tool("get_session_status", json!({ "alias": "worker" })).ok();
    assert_eq!(session["session"]["progress"], 12.5);
}

#[test]
fn what_the_master_token_wrote_never_lands_in_a_network_that_lost_its_owner() {
    let home = home_with_old();
    write_old(&home.path().join(OLD), "DELETE FROM networks WHERE network_id = 'net_team'");
    succeeds(&mut import(home.path()));
    let hub = Setup::default().start_in(home);
    assert_ne!(hub.global().task("mastered")["network_id"], "net_orphan");
    hub.global().reply("boss", "mastered", "done").ok();
}

#[test]
fn old_audit_rows_join_the_chain_with_their_times_and_without_secrets() {
    let (hub, _) = imported();
    hub.register("ann");
    assert_sound(&hub);
    let row = &audit_rows(&hub, "invite_created")[0];
    assert_eq!(
        [&row["created_at"], &row["ip"], &row["detail"]],
        ["2020-05-01 12:00:00", "192.0.2.1", "inv_[redacted]"]
    );
    assert!(!text(&audit_rows(&hub, "register")[0]["created_at"]).starts_with("2999"));
    assert_says(&text(&audit_rows(&hub, "import_database")[0]["detail"]), "users: 3");
}

#[test]
fn the_report_names_what_was_changed_or_left_behind() {
    let (_hub, report) = imported();
    for line in [
        "  tokens: 4\n",
        "System admins: admin\n",
        "users whose name was taken log in as (1): Bob → Bob-2",
        "members with an unknown role are viewers (1): Bob-2 in net_team",
        "networks of unknown users belong to the first system admin (1): net_orphan",
        "reassigned → reassigned-message",
        "boss in net_team",
        "revoked tokens (1): revoked",
        "ex-worker for worker",
        "sessions of deleted networks (1): ghost",
        "tasks of deleted networks (1): stranded",
        "(2): licenses, sessions.model",
        "set retention.closed_tasks_days = 0",
    ] {
        assert_says(&report, line);
    }
}

#[test]
fn after_a_first_start_the_printed_command_works_both_admins_get_in_and_the_hint_stops() {
    let home = TempDir::new().unwrap();
    write_old(&home.path().join(".commhub/commhub.db"), include_str!("commhub.sql"));
    let mut hub = Setup::default().start_in(home);
    let (first_admin, greeting) = (hub.admin(), hub.stdout());
    let hint = greeting.lines().find(|line| line.contains("anet hub import")).unwrap();
    let mut command = anet(hub.home.path());
    command.args(&shlex::split(hint).unwrap()[1..]);
    fails(&mut command, "in use by the hub");

    hub.stop();
    assert_says(&succeeds(&mut command), "admin → admin-anet");
    hub.start_again();
    assert!(!hub.stdout().contains("import"));
    assert_eq!(
        hub.login("admin", OLD_PASSWORD).get("/api/auth/me").ok()["user"]["user_id"],
        "u_admin"
    );
    hub.login("admin-anet", PASSWORD);
    let users = roles(&first_admin, "/api/users", "users");
    assert_eq!(users, ["Bob-2 user", "admin admin", "admin-anet admin", "bob user"]);
    hub.global().reply("boss", "mastered", "the global token finds what it wrote before").ok();
    assert_eq!(audit_rows(&hub, "rename_user").len(), 2);
    assert_sound(&hub);
}

#[test]
fn a_second_import_adds_nothing_and_revives_nothing() {
    let (mut hub, _) = imported();
    hub.client("login").delete("/api/auth/tokens/team").ok();
    let (tasks, old) = (all_tasks(&hub.global()).len(), hub.home.path().join(OLD));
    hub.stop();
    Connection::open(&old).unwrap().execute_batch("VACUUM").unwrap();
    assert_says(&succeeds(&mut import(hub.home.path())), "already imported");
    write_old(&old, "UPDATE tasks SET status = 'failed'");
    fails(&mut import(hub.home.path()), "two cannot be merged");

    hub.start_again();
    hub.client("team").get("/api/status").refused(401, "invalid_token");
    assert_eq!(all_tasks(&hub.global()).len(), tasks);
    assert_eq!(audit_rows(&hub, "password_changed").len(), 1);
}

#[test]
fn an_import_that_fails_at_its_last_table_leaves_nothing_and_can_be_repeated() {
    let mut hub = Setup::default().start_in(home_with_old());
    hub.stop();
    let fault = "CREATE TRIGGER fault BEFORE INSERT ON completions
                 BEGIN SELECT RAISE(ABORT, 'the injected fault'); END";
    hub.change(fault);
    fails(&mut import(hub.home.path()), "nothing was imported: the injected fault");
    hub.start_again();
    assert_eq!(roles(&hub.admin(), "/api/users", "users"), ["admin admin"]);
    assert_sound(&hub);

    hub.stop();
    hub.change("DROP TRIGGER fault");
    assert_says(&succeeds(&mut import(hub.home.path())), "tasks: 7");
}

#[test]
fn with_encryption_on_no_imported_text_is_stored_in_clear() {
    let home = home_with_old();
    succeeds(import(home.path()).env("COMMHUB_ENCRYPTION_KEY", KEY));
    for (name, bytes) in contents(&home.path().join(".commhub")) {
        assert!(!String::from_utf8_lossy(&bytes).contains("private "), "{name}");
    }
    let hub = Setup::default().env("COMMHUB_ENCRYPTION_KEY", KEY).start_in(home);
    assert_eq!(hub.client("worker").inbox("worker")[1]["context"], "private context");
    assert_eq!(hub.global().task("unposted")["content"], "private unposted");
}

#[test]
fn a_file_from_before_accounts_existed_gets_an_admin_and_other_files_are_refused() {
    let home = TempDir::new().unwrap();
    let old = home.path().join(OLD);
    fails(&mut import(home.path()), "No such file");
    write_old(&old, "CREATE TABLE recipes (name)");
    fails(&mut import(home.path()), "is not a CommHub database");
    assert!(!home.path().join(".commhub").exists());

    write_old(
        &old,
        "CREATE TABLE sessions (alias, resume_id); INSERT INTO sessions VALUES ('worker', 'r');
         CREATE TABLE inbox (content, session_name, id);
         INSERT INTO inbox VALUES ('work', 'worker', 'm'), ('lost', char(27) || '[2J', char(27))",
    );
    let report = succeeds(&mut import(home.path()));
    assert!(!report.contains('\x1b'));
    fails(&mut hub_command(home.path(), &["import", ".commhub/anet.db"]), "is an anet database");
    let hub = Setup::default().start_in(home);
    hub.login("admin", report.split("once): ").nth(1).unwrap().lines().next().unwrap());
    assert_eq!(column(&hub.global().inbox("worker"), "content"), ["work"]);
}
