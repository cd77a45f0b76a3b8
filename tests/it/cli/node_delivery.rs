//! A node's files when the hub, or the way to it, fails.

use rustix::process::Signal;

use super::relay::{Fault, Relay};
use super::shell::*;
use crate::support::*;

/// Makes a file and a long answer, and ends once the test creates `go`, or after a minute.
const GATED: &str = "echo run >> runs; echo made > $ANET_OUTPUT_DIR/made; seq 1 200000
for _ in $(seq 1200); do [ -e go ] && break; sleep 0.05; done";

const WORK: &str = ".anet/nodes/worker/work";

fn relayed_node(hub: &TestHub) -> (Shell, Relay) {
    let (shell, relay) = (Shell::admin(hub), Relay::to(hub));
    shell.ok("node create worker --command sh --no-sandbox");
    edit_json(&shell.node_file("worker", "config.json"), |config| {
        config["hub"] = json!(format!("http://{}", relay.address));
    });
    shell.ok("node start worker --detach");
    (shell, relay)
}

#[track_caller]
fn logs(shell: &Shell, wanted: &str) {
    eventually(&format!("the node logs {wanted}"), || {
        shell.ok("node logs worker").contains(wanted)
    });
}

#[test]
fn a_finished_answer_with_files_outlasts_an_outage_and_a_killed_node() {
    for kills_the_node in [false, true] {
        let mut hub = TestHub::start();
        let shell = Shell::admin(&hub);
        shell.ok("node create worker --command sh --no-sandbox");
        let mut node = shell.spawn("node start worker");
        let id = shell.send("worker", GATED);
        eventually("the task has started", || shell.names_in(WORK) == ["runs"]);
        hub.kill();
        shell.write(&format!("{WORK}/go"), "");
        logs(&shell, "the upload of answer.txt will be repeated");
        if kills_the_node {
            node.process.signal(Signal::KILL);
            node.process.exit_status();
            node = shell.spawn("node start worker");
        }
        hub.start_again();
        node.prints("ready");
        shell.task_reaching(&id, "replied");
        shell.ok(&format!("files get {id} --save out"));
        assert_eq!(shell.read("out/made"), b"made\n");
        assert_eq!(shell.read("out/answer.txt").len(), 1_288_895);
        assert_eq!(shell.read(&format!("{WORK}/runs")), b"run\n");
    }
}

#[test]
fn the_journal_of_a_node_from_before_files_is_delivered() {
    let hub = TestHub::start();
    let shell = Shell::admin(&hub);
    shell.ok("node create worker --command sh --no-sandbox");
    let token = text(&read_json(&shell.node_file("worker", "config.json"))["token"]);
    let id = shell.send("worker", "exit 1");
    hub.client(&token).ack("worker", &id);
    let outcome = json!({ "text": "earlier", "failure": null, "cost_usd": 0.5 });
    let journal =
        json!({ "task_id": id, "sender": "api", "idempotency_key": "k", "outcome": outcome });
    shell.write(".anet/nodes/worker/task.json", journal.to_string());
    shell.ok("node start worker --detach");
    let task = shell.task_reaching(&id, "replied");
    assert_eq!((&task["result"], &task["cost_usd"]), (&json!("earlier"), &json!(0.5)));
}

#[test]
fn a_broken_upload_is_repeated_and_one_that_never_works_does_not_hold_back_the_text() {
    let hub = TestHub::start();
    let (shell, relay) = relayed_node(&hub);
    let script = "echo made > $ANET_OUTPUT_DIR/made; echo the text";
    relay.set(Fault::CutOneUpload);
    assert_eq!(shell.pipe(script, "send worker --save out").ok(), "the text\n");
    assert_eq!(shell.read("out/made"), b"made\n");

    relay.set(Fault::CutUploads);
    let answer = shell.pipe(script, "send worker --wait").ok();
    assert!(answer.starts_with("the text\n\n[made is not attached: cannot reach"), "{answer}");
}

#[test]
fn a_full_network_still_gets_the_text_and_a_partial_answer_is_no_success() {
    let hub = TestHub::with_config("[limits]\nstored_bytes_per_network = 100000");
    let shell = Shell::admin(&hub);
    shell.script_node("worker", "");
    let answer =
        shell.ok("send worker 'seq 1 50000 > $ANET_OUTPUT_DIR/made; echo the text' --wait");
    assert!(answer.starts_with("the text\n\n[made is not attached"), "{answer}");

    let failed =
        shell.run("send worker 'seq 1 200000' --wait").fails(6, "(output_too_large): 1\n2\n");
    let failed = failed.fails(6, "could not be attached");
    let kept = failed.stderr.split_once("7 days, in ").unwrap().1.strip_suffix(".]\n").unwrap();
    eventually("the answer is kept", || shell.names_in(kept).contains(&"answer".to_owned()));
    assert_eq!(shell.read(&format!("{kept}/answer")).len(), 1_288_895);
}

#[test]
fn a_program_never_runs_on_a_damaged_file_and_a_download_can_be_cancelled() {
    let hub = TestHub::start();
    let (shell, relay) = relayed_node(&hub);
    shell.write("data", noise(1 << 20));
    let send = "send worker 'touch ran' --file data";
    relay.set(Fault::DamageDownloads);
    shell.run(&format!("{send} --wait")).fails(6, "cannot fetch its file data: it was damaged");

    relay.set(Fault::StallDownloads);
    let before = relay.bytes_from_hub();
    let id = shell.ok(send);
    eventually("the download is under way", || relay.bytes_from_hub() > before + 500_000);
    shell.ok(&format!("tasks cancel {id}"));
    assert_eq!(shell.ok("send worker ls --wait"), "(no output)\n");
}

#[test]
fn a_long_task_travels_to_its_node_once_however_often_the_node_looks_at_it() {
    let hub = TestHub::start();
    let (shell, relay) = relayed_node(&hub);
    let script = "touch started; for _ in $(seq 1200); do [ -e go ] && break; sleep 0.05; done";
    let id = shell.send("worker", &format!("{script} # {}", "x".repeat(900_000)));
    eventually("the task has started", || shell.names_in(WORK) == ["started"]);
    let before = relay.bytes_from_hub();
    for _ in 0..5 {
        hub.global().tool("send_message", json!({ "alias": "worker", "message": "look" })).ok();
    }
    shell.write(&format!("{WORK}/go"), "");
    shell.task_reaching(&id, "replied");
    assert!(relay.bytes_from_hub() - before < 100_000);
    // Once for the inbox, and once more at most in the event that announced it.
    assert!((900_000..2_000_000).contains(&before), "{before}");
}
