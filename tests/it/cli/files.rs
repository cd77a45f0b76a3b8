//! `anet files`, and the files that `anet send` and `anet tasks show` carry.

use std::fs;
use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;

use rustix::process::Signal;

use super::relay::{Fault, Relay};
use super::shell::*;
use crate::support::*;

fn put(shell: &Shell, name: &str, contents: impl AsRef<[u8]>) -> String {
    shell.pipe(contents, &format!("files put - --name '{name}'")).ok().trim().to_owned()
}

fn stored_names(shell: &Shell) -> Vec<Value> {
    column(&shell.json("files")["files"], "name")
}

#[test]
fn files_are_put_listed_fetched_and_deleted() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let name = "图 #1 & 100%+.png";
    shell.write(&format!("in/{name}"), noise(300_000));
    shell.write("in/empty", "");
    let ids = shell.ok(&format!("files put 'in/{name}' in/empty")).replace('\n', " ");
    let table = shell.ok("files ls");
    assert!(
        has_row(&table, &["292.97", "KiB", "图", "no"]) && has_row(&table, &["empty"]),
        "{table}"
    );
    shell.run("files --limit 1").warns("newest 1 files");

    shell.ok(&format!("files get {ids} --save out/deep"));
    assert!(shell.read(&format!("out/deep/{name}")) == noise(300_000));
    assert_eq!(shell.read("out/deep/empty"), b"");
    let first = ids.split(' ').next().unwrap();
    shell.ok(&format!("files get {first} -o copy"));
    assert!(shell.read("copy") == noise(300_000));
    let piped = shell.command(&format!("files get {first} -o -")).output().unwrap();
    assert!(piped.status.success() && piped.stdout == noise(300_000));
    shell.run(&format!("files get {ids} -o both")).fails(2, "one file");

    shell.ok(&format!("files rm {ids}"));
    assert_eq!(shell.ok("files"), "No files.\n");
    shell.run(&format!("files get {first}")).fails(4, "no file");
    shell.run(&format!("files rm {first}")).fails(4, "cannot delete");
    shell.pipe("x", "files put - --name ../x").fails(1, "name");
}

#[test]
fn a_task_shows_and_saves_its_files_and_they_cannot_be_deleted() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    shell.write("notes.txt", "sent");
    let earlier = put(&shell, "earlier.txt", "earlier");
    let script = "echo answered > $ANET_OUTPUT_DIR/notes.txt";
    let id = shell.pipe(script, &format!("send worker -f notes.txt --file-id {earlier}")).ok();
    let id = id.trim();
    shell.task_reaching(id, "replied");

    let shown = shell.ok(&format!("tasks show {id} --save all"));
    let (sent, answered) =
        shown.split_once("Files:").unwrap().1.split_once("Result files:").unwrap();
    assert!(has_row(sent, &["4", "notes.txt"]) && has_row(sent, &[&earlier]), "{shown}");
    assert!(has_row(answered, &["9", "notes.txt"]), "{shown}");
    assert_eq!(shell.names_in("all"), ["earlier.txt", "notes-2.txt", "notes.txt"]);
    assert_eq!(
        [shell.read("all/notes.txt"), shell.read("all/notes-2.txt")],
        [&b"answered\n"[..], b"sent"]
    );

    assert!(has_row(&shell.ok(&format!("files --task {id}")), &["9", "notes.txt", "answer"]));
    shell.ok(&format!("files get {id} --sent --save sent"));
    assert_eq!(shell.names_in("sent"), ["earlier.txt", "notes.txt"]);
    shell.run(&format!("--json files rm {earlier}")).fails(1, "file_in_use");
}

#[test]
fn saving_replaces_nothing_unasked_and_never_writes_through_a_link() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let names = ["taken", "linked", "dangling", "folder", "free"];
    let ids = names.map(|name| put(&shell, name, "new")).join(" ");
    shell.write("out/taken", "old");
    shell.write("out/folder/inner", "old");
    shell.write("target", "old");
    symlink("../target", shell.project().join("out/linked")).unwrap();
    symlink("../absent", shell.project().join("out/dangling")).unwrap();

    let get = format!("files get {ids} --save out");
    shell.run(&get).fails(1, "saved 1 of 5").fails(1, "only --force");
    assert_eq!([shell.read("out/taken"), shell.read("out/free")], [b"old", b"new"]);
    shell.run(&format!("{get} --force")).fails(1, "saved 4 of 5");
    for name in ["taken", "linked", "dangling"] {
        assert_eq!(shell.read(&format!("out/{name}")), b"new");
    }
    assert_eq!([shell.read("target"), shell.read("out/folder/inner")], [b"old", b"old"]);
    assert_eq!(shell.names_in("."), ["out", "target"]);
    assert_eq!(shell.names_in("out").len(), 5);
}

#[test]
fn a_name_from_the_hub_is_never_a_path() {
    let mut hub = TestHub::start();
    let shell = Shell::admin(&hub);
    let outside = shell.project().join("outside").display().to_string();
    let ids = ["../up", outside.as_str(), ".."].map(|name| (put(&shell, "plain", name), name));
    hub.stop();
    for (id, name) in &ids {
        hub.change(&format!(
            "UPDATE files SET name = {} WHERE file_id = '{id}'",
            hub.stored_text(name)
        ));
    }
    hub.start_again();
    shell.ok(&format!("files get {} --save out", ids.map(|(id, _)| id).join(" ")));
    assert_eq!(shell.names_in("."), ["out"]);
    assert_eq!(shell.names_in("out"), [".._up", "_..", &outside.replace('/', "_")]);
}

#[test]
fn a_broken_damaged_or_killed_download_leaves_nothing() {
    let hub = TestHub::start();
    let relay = Relay::to(&hub);
    let shell = Shell::new();
    shell.ok(&format!("login --hub {} -u admin --password '{PASSWORD}'", relay.address));
    let get = format!("files get {} --save out --force", put(&shell, "data", noise(1 << 20)));
    shell.write("out/data", "old");
    relay.set(Fault::CutDownloads);
    shell.run(&get).fails(5, "cannot save out/data");
    relay.set(Fault::DamageDownloads);
    shell.run(&get).fails(1, "SHA-256");

    if cfg!(target_os = "linux") {
        relay.set(Fault::StallDownloads);
        let before = relay.bytes_from_hub();
        let stalled = shell.spawn(&get);
        eventually("the download is under way", || relay.bytes_from_hub() > before + 500_000);
        stalled.process.signal(Signal::KILL);
        stalled.finish();
    }
    assert_eq!(shell.names_in("out"), ["data"]);
    assert_eq!(shell.read("out/data"), b"old");
}

#[test]
fn a_send_that_cannot_go_leaves_no_upload() {
    let hub =
        TestHub::with_config("[limits]\nfile_bytes = 2000000\nstored_bytes_per_network = 3000000");
    let shell = Shell::admin(&hub);
    shell.write("small", "small");
    shell.write("fits", noise(2_000_000));
    shell.write("large", noise(2_000_001));
    let send = |flags: &str| shell.run(&format!("send worker look --file small {flags}"));
    send("--file absent").fails(1, "cannot read absent");
    send("--file .").fails(1, "is a folder");
    send("--file large").fails(1, "large has 2000001 bytes, and the hub takes 2000000");
    send("--file /dev/zero").fails(1, "more than 2000000");
    send(&"--file small ".repeat(100)).fails(1, "101 files");
    send("--save small").fails(1, "not a folder");
    send("--file fits --file fits").fails(1, "cannot upload fits").fails(1, "3000000");
    send("--parent no-such-task").fails(4, "task");
    assert_eq!(stored_names(&shell), [""; 0]);
    assert_eq!(shell.ok("tasks"), "No tasks.\n");

    let once = send("--idempotency-key once").ok();
    assert_eq!(send("--idempotency-key once").ok(), once);
    assert_eq!(stored_names(&shell), ["small"]);
}

/// The most memory that a running process has had, in MiB.
#[cfg(target_os = "linux")]
fn peak_memory(process: &Process) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{}/status", process.0.id())).ok()?;
    let kibibytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes >> 10)
}

#[test]
#[cfg(target_os = "linux")]
fn the_largest_file_goes_to_a_node_and_back_in_little_memory() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("node create worker --command sh --no-sandbox");
    let node = shell.spawn("node start worker");
    node.prints("ready");
    let contents = noise(100 << 20);
    shell.write("big", &contents);
    let mut send =
        shell.spawn("send worker 'cat $ANET_INPUT_DIR/big' -f big --save out --timeout 5m");
    let mut peak = 0;
    while send.process.0.try_wait().unwrap().is_none() {
        peak = peak_memory(&send.process).unwrap_or(peak);
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    send.finish().ok();
    assert!(shell.read("out/answer.bin") == contents);
    let peaks = [peak, peak_memory(&node.process).unwrap()];
    assert!(peaks.iter().all(|peak| (1..80).contains(peak)), "{peaks:?} MiB");
}

#[test]
fn an_interrupted_send_takes_its_uploads_back_and_dies_of_the_signal() {
    let hub = TestHub::start();
    let relay = Relay::to(&hub);
    relay.set(Fault::StallNamedUpload);
    let shell = Shell::admin(&hub).with("COMMHUB_URL", &relay.address);
    let shell = shell.with("COMMHUB_TOKEN", &hub.admin().token.unwrap());
    shell.write("first", "1");
    shell.write("stalls", "2");
    // Not SIGINT, which the tests inherit as ignored when they run in the background.
    let end = |mut running: Running| {
        running.process.signal(Signal::TERM);
        assert_eq!(running.process.exit_status().signal(), Some(Signal::TERM.as_raw()));
    };
    let sending = shell.spawn("send worker read --file first --file stalls");
    eventually("the second upload has begun", || relay.has_stalled());
    assert_eq!(column(&shell.json("files")["files"], "name"), ["first"]);
    end(sending);
    assert_eq!(shell.ok("files"), "No files.\n");

    let waiting = shell.spawn("send worker read --file first --wait");
    eventually("the task is sent", || shell.json("tasks")["count"] == 1);
    end(waiting);
    assert_eq!(column(&shell.json("files")["files"], "name"), ["first"]);
}
