//! The other user, who does round trips at a steady pace in a network of their own.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde_json::{Value, json};
use tokio::time::sleep_until;

use crate::http::Connection;
use crate::hub::{Hub, PASSWORD, text};
use crate::load::*;

pub const NAME: &str = "bystander";
pub const WORKER: &str = "worker";
/// Between the starts of two trips.
pub const GAP: Duration = Duration::from_millis(10);
/// Trips take turns on this many connections, so that a slow one does not delay the next.
const LANES: usize = 20;

pub struct Bystander {
    port: u16,
    network: String,
    user_token: String,
    pub token: String,
    trips: Cell<usize>,
}

/// In milliseconds.
#[derive(Default)]
pub struct Times {
    pub calls: Vec<f64>,
    pub trips: Vec<f64>,
}

impl Bystander {
    pub async fn register(port: u16) -> Self {
        let account = json!({ "username": NAME, "password": PASSWORD });
        let user = Connection::open(port, "").await.post("/api/auth/register", account).await;
        let token = text(&user["network_token"]);
        let mut connection = Connection::open(port, &token).await;
        for alias in ["boss", WORKER] {
            let report = json!({ "resume_id": alias, "alias": alias, "status": "idle" });
            connection.tool("report_status", report).await;
        }
        let (network, user_token) = (text(&user["network_id"]), text(&user["token"]));
        Self { port, network, user_token, token, trips: Cell::new(0) }
    }

    /// Tokens that were never used, and so are in no cache.
    pub async fn new_tokens(&self, count: usize) -> Vec<String> {
        let tokens = RefCell::new(Vec::new());
        let mint = async |connection: &mut Connection, _| {
            let minted =
                connection.post("/api/auth/tokens", json!({ "network_id": self.network })).await;
            tokens.borrow_mut().push(text(&minted["token"]));
        };
        closed_loop(self.port, &self.user_token, Until::Count(count), mint).await;
        tokens.into_inner()
    }

    /// Does trips for as long as `abuse` runs, each with the next of `tokens`. They have a thread
    /// of their own, so that making the abuse's requests does not count as the hub's delay.
    pub async fn during(&self, tokens: Vec<String>, abuse: impl Future<Output = ()>) -> Times {
        let (port, is_over) = (self.port, Arc::new(AtomicBool::new(false)));
        let thread = std::thread::spawn({
            let is_over = is_over.clone();
            move || actix_web::rt::System::new().block_on(trips(port, &tokens, &is_over))
        });
        abuse.await;
        is_over.store(true, Ordering::Relaxed);
        let times = thread.join().expect("a call of the bystander failed");
        self.trips.set(self.trips.get() + times.trips.len());
        times
    }

    pub fn check_stored(&self, hub: &mut Hub) {
        hub.server.end(Signal::KILL);
        let sql = "SELECT count(*) FROM tasks WHERE network_id = ? AND status = 'replied'";
        let stored: i64 = hub.sql().query_row(sql, [&self.network], |row| row.get(0)).unwrap();
        assert_eq!(stored as usize, self.trips.get(), "the bystander's answered tasks");
    }
}

async fn trips(port: u16, tokens: &[String], is_over: &AtomicBool) -> Times {
    let (started, times) = (Instant::now(), RefCell::new(Times::default()));
    // A trip that was due during the abuse is made even if the hub stalled until its end.
    let ended = Cell::new(None);
    let is_wanted = |due| {
        if ended.get().is_none() && is_over.load(Ordering::Relaxed) {
            ended.set(Some(Instant::now()));
        }
        ended.get().is_none_or(|ended| due < ended)
    };
    all((0..LANES).map(async |lane| {
        let mut connection = Connection::open(port, "").await;
        for number in (lane..).step_by(LANES) {
            let due = started + GAP * number as u32;
            sleep_until(due.into()).await;
            if !is_wanted(due) {
                break;
            }
            connection.use_token(&tokens[number % tokens.len()]);
            trip(&mut connection, due, &times).await;
        }
    }))
    .await;
    times.into_inner()
}

/// Send, inbox, ack and reply, timed from when the trip was due.
async fn trip(connection: &mut Connection, due: Instant, times: &RefCell<Times>) {
    let mut call = async |tool: &str, arguments: Value| {
        let started = Instant::now();
        let answer = connection.tool(tool, arguments).await;
        times.borrow_mut().calls.push(milliseconds(started.elapsed()));
        answer
    };
    let task = json!({ "alias": WORKER, "task": PAYLOAD, "from_session": "boss" });
    let id = call("send_task", task).await["task_id"].take();
    let inbox = call("get_inbox", json!({ "alias": WORKER, "limit": LANES })).await;
    assert!(inbox["messages"].as_array().unwrap().iter().any(|message| message["id"] == id));
    call("ack_inbox", json!({ "alias": WORKER, "message_id": id })).await;
    let reply =
        json!({ "alias": "boss", "from_session": WORKER, "in_reply_to": id, "text": "done" });
    let reply = call("send_reply", reply).await;
    times.borrow_mut().trips.push(milliseconds(due.elapsed()));
    call("ack_inbox", json!({ "alias": "boss", "message_id": reply["message_id"] })).await;
}
