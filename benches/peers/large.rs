//! Large files and long texts: what they cost the hub, and the small sends beside them.

use std::cell::Cell;
use std::io::Cursor;
use std::time::{Duration, Instant};

use actix_web::rt::task::spawn_blocking;
use actix_web::web::Bytes;
use reqwest::blocking::{Body, Client};
use serde_json::{Value, json};
use tokio::time::sleep_until;

use crate::http::Connection;
use crate::hub::{ALIASES, Hub, alias, task_for, text};
use crate::load::*;

const FILE_BYTES: usize = 100 << 20;
/// Between two small sends.
const GAP: Duration = Duration::from_millis(1);
const TEXTS_IN_A_ROUND: usize = 20;

/// Seconds for the upload and for the download.
fn there_and_back(port: u16, token: &str, content: Bytes) -> (f64, f64) {
    let _ = rustls::crypto::aws_lc_rs::default_provider().install_default();
    let http = Client::builder().no_proxy().tls_certs_only([]).timeout(None).build().unwrap();
    let files = format!("http://127.0.0.1:{port}/api/files");

    let started = Instant::now();
    let body = Body::sized(Cursor::new(content.clone()), content.len() as u64);
    let upload = http.post(format!("{files}?name=large.bin")).bearer_auth(token).body(body);
    let stored: Value = upload.send().unwrap().json().unwrap();
    assert_eq!(stored["size"], content.len(), "{stored}");
    let up = started.elapsed();

    let download = http.get(format!("{files}/{}", text(&stored["file_id"]))).bearer_auth(token);
    let returned = download.send().unwrap().bytes().unwrap();
    let down = started.elapsed() - up;
    assert!(returned == content, "the download differs from the upload");
    (up.as_secs_f64(), down.as_secs_f64())
}

/// Milliseconds for each send of a steady load, from when it was due.
async fn small_sends(hub: &Hub, ended: &Cell<Option<Instant>>) -> Vec<f64> {
    let connections = all((0..IN_FLIGHT).map(|_| hub.connect())).await;
    let started = Instant::now();
    let take_turns = async |(first, mut connection): (usize, Connection)| {
        let mut times = Vec::new();
        for number in (first..).step_by(IN_FLIGHT) {
            let due = started + GAP * number as u32;
            sleep_until(due.into()).await;
            // A send that is overdue at the end still counts.
            if ended.get().is_some_and(|end| due > end) {
                break;
            }
            connection.call("send_task", &task_for(number * 617 % ALIASES)).await;
            times.push(milliseconds(due.elapsed()));
        }
        times
    };
    all(connections.into_iter().enumerate().map(take_turns)).await.concat()
}

pub async fn files() {
    let mut content = vec![0; FILE_BYTES];
    rand::fill(&mut content[..]);
    let content = Bytes::from(content);
    let [mut ups, mut downs, mut growths, mut p99s, mut all_sends] = [const { Vec::new() }; 5];
    for _ in 0..ROUNDS {
        let mut hub = Hub::with_sessions().await;
        // Hashing the user's password has set a peak that would hide the transfer's.
        hub.restart().await;
        let warming = hub.send_tasks(Until::Count(ALIASES)).await;
        let before = hub.server.resident("VmRSS");

        let (port, token, content) = (hub.port, hub.network_token.clone(), content.clone());
        let ended = Cell::new(None);
        let transfer = async {
            let times = spawn_blocking(move || there_and_back(port, &token, content)).await;
            ended.set(Some(Instant::now()));
            times.unwrap()
        };
        let ((up, down), sends) = tokio::join!(transfer, small_sends(&hub, &ended));
        growths.push((hub.server.resident("VmHWM") - before) / 1024.0);
        ups.push(up);
        downs.push(down);
        p99s.push(percentile(&sends, 0.99));
        hub.check_stored("delivered", warming.count + sends.len());
        all_sends.extend(sends);
    }
    show("upload of 100 MiB", "s", &ups);
    show("download of 100 MiB", "s", &downs);
    show("rise of the hub's peak memory", "MiB", &growths);
    judge_figure("  in the worst round", percentile(&growths, 1.0), "MiB", Target::Under(32.0));
    show("p99 of 1,000 small sends a second meanwhile", "ms", &p99s);
    judge_figure(
        "  of all rounds together",
        percentile(&all_sends, 0.99),
        "ms",
        Target::Under(50.0),
    );
}

/// The mean milliseconds to send a text of `bytes` and read it back.
async fn text_round(connection: &mut Connection, bytes: usize) -> f64 {
    let mut spent = Duration::ZERO;
    for _ in 0..TEXTS_IN_A_ROUND {
        // Each text is new, and has what JSON must escape and more than one script.
        let line = format!("+    say(\"{:032x}\"); // 你好\n", rand::random::<u128>());
        let task = line.repeat(bytes / line.len()) + &" ".repeat(bytes % line.len());
        let body = json!({ "alias": alias(0), "task": task }).to_string();

        let started = Instant::now();
        let sent = connection.expect_200("POST", "/api/task", &body).await;
        let id = text(&serde_json::from_str::<Value>(&sent).unwrap()["task_id"]);
        let read = connection.expect_200("GET", &format!("/api/tasks/{id}"), "").await;
        spent += started.elapsed();
        let read: Value = serde_json::from_str(&read).unwrap();
        assert!(read["task"]["content"] == task, "the text came back changed");
    }
    milliseconds(spent) / TEXTS_IN_A_ROUND as f64
}

pub async fn texts() {
    let mut hub = Hub::start().await;
    let mut connection = hub.connect().await;
    let (mut short, mut long) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        short.push(text_round(&mut connection, 100_000).await);
        long.push(text_round(&mut connection, 1_000_000).await);
    }
    hub.check_stored("delivered", 2 * ROUNDS * TEXTS_IN_A_ROUND);
    let short = show("send and read back 100 KB of text", "ms", &short);
    let long = show("send and read back 1 MB of text", "ms", &long);
    judge("1 MB against 100 KB", long / short, Target::AtMost(12.0));
}
