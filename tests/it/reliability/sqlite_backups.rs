//! Backups by hand and on a schedule, and restoring them.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::*;

fn command(hub: &TestHub, args: &[&str]) -> Command {
    hub_command(hub.home.path(), args)
}

#[test]
fn a_backup_under_load_restores_to_a_working_hub_on_another_machine() {
    let (hub, _, boss, worker) = team("");
    let before = boss.send_task("worker", "before the backup");
    assert_eq!(metric(&hub, "last_backup_timestamp_seconds"), 0.0);
    let done = AtomicBool::new(false);
    let said = std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for _ in (0..2000).take_while(|_| !done.load(SeqCst)) {
                    boss.send_task("worker", "load");
                }
            });
        }
        eventually("there is load", || {
            boss.get("/api/stats").ok()["tasks"]["total"].as_i64() > Some(50)
        });
        let said = succeeds(&mut command(&hub, &["backup", "it's a backup.db"]));
        done.store(true, SeqCst);
        said
    });
    assert_says(&said, "anet.db.audit-key");
    assert!(metric(&hub, "last_backup_timestamp_seconds") > 0.0);
    let backup = hub.home.path().join("it's a backup.db");
    assert_eq!(backup.metadata().unwrap().permissions().mode() & 0o777, 0o600);

    let elsewhere = tempfile::tempdir().unwrap();
    let mut restore = hub_command(elsewhere.path(), &["restore", backup.to_str().unwrap()]);
    fails(&mut restore, "the backup's audit key is not at");
    let key = ".commhub/anet.db.audit-key";
    fs::copy(hub.home.path().join(key), elsewhere.path().join(key)).unwrap();
    succeeds(&mut restore);

    let restored = Setup::default().start_in(elsewhere);
    let worker = restored.client(&worker.token.unwrap());
    let tasks = all_tasks(&worker).len();
    assert!(tasks > 50);
    assert_eq!(
        worker.tool("get_session_status", json!({ "alias": "worker" })).ok()["inbox_pending"],
        tasks
    );
    worker.reply("boss", &before, "done").ok();
    restored.login("ann", PASSWORD);
    assert_eq!(audit_rows(&restored, "restore_backup").len(), 1);
    assert_sound(&restored);
}

#[test]
fn a_restore_waits_for_the_hub_to_stop_and_keeps_the_old_database_with_its_log() {
    let (mut hub, _, boss, worker) = team("");
    send_message(&boss, "worker", "in the backup");
    succeeds(&mut command(&hub, &["backup", "backup.db"]));
    send_message(&boss, "worker", "only in the log");
    let mut hears = worker.listen("worker");
    (0..2).for_each(|_| drop(hears.event()));
    fails(&mut command(&hub, &["restore", "backup.db"]), "in use by the hub with process id");

    hub.kill();
    let said = succeeds(&mut command(&hub, &["restore", "backup.db"]));
    hub.start_again();
    assert_eq!(column(&worker.inbox("worker"), "content"), ["in the backup"]);
    assert_sound(&hub);
    // The agent resumes with an event id that this database has never given out.
    send_message(&boss, "worker", "after the restore");
    let mut hears = worker.with_header("Last-Event-ID", &hears.last_id.unwrap()).listen("worker");
    assert_eq!(
        [hears.event()["message"].take(), hears.event()["message"].take()],
        ["in the backup", "after the restore"]
    );

    hub.stop();
    let kept = said.split("kept as ").nth(1).unwrap().lines().next().unwrap();
    succeeds(&mut command(&hub, &["restore", kept]));
    hub.start_again();
    assert_eq!(column(&worker.inbox("worker"), "content"), ["in the backup", "only in the log"]);
}

#[test]
fn a_backup_never_overwrites_anything_but_a_backup_and_that_only_when_forced() {
    let hub = TestHub::start();
    fs::write(hub.home.path().join("notes"), "mine").unwrap();
    fs::write(hub.home.path().join("copied.db-wal"), "stale").unwrap();
    for (target, refusal) in [
        (".commhub/anet.db", "the hub's own files"),
        (".commhub/../.commhub/anet.db-wal", "the hub's own files"),
        (".commhub/anet.db.audit-key", "the hub's own files"),
        ("notes", "is not a backup"),
        ("copied.db", "has a log beside it"),
        (".commhub", "not a regular file"),
        ("absent/backup.db", "No such file"),
    ] {
        fails(&mut command(&hub, &["backup", target, "--force"]), refusal);
    }
    fails(&mut command(&hub, &["backup", "backup.db", "--db", "typo.db"]), "there is no database");
    assert_eq!(metric(&hub, "last_backup_timestamp_seconds"), 0.0);

    succeeds(&mut command(&hub, &["backup", "backup.db"]));
    fails(&mut command(&hub, &["backup", "backup.db"]), "--force replaces it");
    succeeds(&mut command(&hub, &["backup", "backup.db", "--force"]));
    assert_sound(&hub);
}

#[test]
fn a_damaged_backup_or_a_wrong_key_is_refused_before_anything_changes() {
    let mut hub = Setup::default().env("COMMHUB_ENCRYPTION_KEY", KEY).start();
    let id = hub.global().send_task("worker", "a secret");
    hub.stop();
    succeeds(&mut command(&hub, &["backup", "good.db"]));
    let (home, good) = (hub.home.path(), fs::read(hub.home.path().join("good.db")).unwrap());
    let mut overwritten = good.clone();
    overwritten[good.len() / 2..].fill(0xff);
    // The lock file names whoever took it last.
    let files = || {
        let mut files = contents(&home.join(".commhub"));
        files.remove("anet.db.lock");
        files
    };
    let before = files();

    for (bytes, refusal) in [
        (&good[..good.len() / 2], "bad.db is damaged"),
        (&overwritten, "bad.db is damaged"),
        (b"just text", "not an anet database"),
        (b"", "there is no database"),
    ] {
        fs::write(home.join("bad.db"), bytes).unwrap();
        fails(command(&hub, &["restore", "bad.db"]).env("COMMHUB_ENCRYPTION_KEY", KEY), refusal);
    }
    let mut restore = command(&hub, &["restore", "good.db"]);
    fails(&mut restore, "the database is encrypted");
    fails(
        restore.env("COMMHUB_ENCRYPTION_KEY", "2".repeat(64)),
        "the encryption key is not the one",
    );
    assert!(files() == before);

    fs::write(hub.database(), "ruined").unwrap();
    succeeds(restore.env("COMMHUB_ENCRYPTION_KEY", KEY));
    assert!(fs::read(home.join("good.db")).unwrap() == good);
    hub.start_again();
    assert_eq!(hub.global().task(&id)["content"], "a secret");
}

fn backups_in(folder: &Path) -> Vec<String> {
    let names = contents(folder).into_keys();
    names.filter(|name| name.starts_with("anet.db.2") && name.ends_with(".bak")).collect()
}

#[test]
fn scheduled_backups_rotate_touch_no_other_file_and_can_be_restored() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join("backups");
    fs::create_dir(&folder).unwrap();
    let (foreign, abandoned) =
        ("other.db.20200101T000000Z.bak", "anet.db.20200101T000000Z.bak.partial");
    [foreign, abandoned].iter().for_each(|name| fs::write(folder.join(name), "").unwrap());
    let config = "[backup]\nfolder = 'backups'\nevery_hours = 0.0003\nkeep = 2";
    let mut hub = Setup::default().config(config).start_in(home);
    let id = hub.global().send_task("worker", "work");

    let made = || hub.log().matches("backed up to").count();
    let enough = made() + 3;
    eventually("three more are made", || made() >= enough);
    eventually("two are kept", || backups_in(&folder).len() == 2);
    assert!(folder.join(foreign).exists() && !folder.join(abandoned).exists());
    assert!(metric(&hub, "last_backup_timestamp_seconds") > 0.0);

    hub.stop();
    succeeds(&mut command(
        &hub,
        &["restore", &format!("backups/{}", backups_in(&folder).pop().unwrap())],
    ));
    hub.start_again();
    assert_eq!(hub.global().task(&id)["content"], "work");
}

#[test]
fn a_restart_makes_no_backup_that_is_not_due() {
    let mut hub = TestHub::with_config("[backup]\nfolder = 'backups'");
    eventually("the first is made", || hub.log().contains("backed up to"));
    hub.restart();
    hub.admin();
    hub.stop();
    assert_eq!(hub.log().matches("backed up to").count(), 1);
}

#[test]
fn a_schedule_that_cannot_write_says_so_and_tries_again_while_the_hub_serves() {
    let home = tempfile::tempdir().unwrap();
    let never = Setup::default().config("[backup]\nevery_hours = 0");
    fails(&mut never.command(home.path(), "0"), "backup.every_hours: must be between");

    fs::write(home.path().join("backups"), "a file in the way").unwrap();
    let hub = Setup::default()
        .config("[backup]\nfolder = 'backups'\nevery_hours = 0.0003")
        .start_in(home);
    eventually("it complains", || hub.log().contains("the scheduled backup failed"));
    assert_eq!(metric(&hub, "last_backup_timestamp_seconds"), 0.0);
    fs::remove_file(hub.home.path().join("backups")).unwrap();
    eventually("it succeeds", || metric(&hub, "last_backup_timestamp_seconds") > 0.0);
}
