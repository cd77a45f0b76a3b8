//! Keeps a hub up with the log of commits: when the doorbell rings, when a request asks, and
//! anyway several times a second.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use super::commits::{CommitLog, DOORBELL, News};
use super::server::{Server, Slot};
use crate::model::{Code, Result};

const POLL: Duration = Duration::from_millis(250);
/// After so long without its database, a hub lets its streams go, to find another.
const PATIENCE: Duration = Duration::from_secs(5);

/// `None` is the doorbell.
type Request = Option<oneshot::Sender<Result<()>>>;

pub(crate) struct Follower(Sender<Request>);

impl Follower {
    pub fn start(server: &Arc<Server>, log: &Arc<CommitLog>) -> Self {
        let (requests, asked) = mpsc::channel();
        let doorbell = Slot::new(server, &format!("LISTEN {DOORBELL}"), PATIENCE);
        let (reader, log, rings) = (Slot::new(server, "", PATIENCE), log.clone(), requests.clone());
        let own = log.author.to_string();
        std::thread::spawn(move || pass_on_rings(doorbell, &own, &rings));
        std::thread::spawn(move || follow(reader, &log, &asked));
        Self(requests)
    }

    /// Waits for a read of the log that began after this call. Callers share one.
    pub async fn catch_up(&self) -> Result<()> {
        let (reply, answer) = oneshot::channel();
        self.0.send(Some(reply)).map_err(|_| Code::ShuttingDown)?;
        answer.await.map_err(|_| Code::ShuttingDown)?
    }
}

fn follow(mut reader: Slot, log: &CommitLog, asked: &Receiver<Request>) {
    let (mut last_success, mut is_failing, mut has_let_go) = (Instant::now(), false, false);
    loop {
        let first = match asked.recv_timeout(POLL) {
            Err(RecvTimeoutError::Disconnected) => return,
            first => first.ok().flatten(),
        };
        let waiting: Vec<_> = first.into_iter().chain(asked.try_iter().flatten()).collect();
        let outcome = reader.session().and_then(|session| {
            session.renew_plans()?;
            log.catch_up(session).inspect_err(|_| session.roll_back())
        });
        match &outcome {
            Ok(()) if is_failing => log::info!("the database is back"),
            Err(error) if !is_failing => log::error!("the database is out of reach: {error}"),
            _ => {}
        }
        is_failing = outcome.is_err();
        if !is_failing {
            (last_success, has_let_go) = (Instant::now(), false);
        } else if last_success.elapsed() >= PATIENCE && !std::mem::replace(&mut has_let_go, true) {
            log.tell(News::Gap);
        }
        waiting.into_iter().for_each(|reply| drop(reply.send(outcome.clone())));
    }
}

fn pass_on_rings(mut doorbell: Slot, own: &str, rings: &Sender<Request>) {
    loop {
        let heard = doorbell.session().and_then(|session| {
            let mut connection = session.connection.borrow_mut();
            if connection.notifications.is_empty() {
                connection.listen(PATIENCE)?;
            }
            Ok(std::mem::take(&mut connection.notifications))
        });
        match heard {
            Ok(authors) if authors.iter().any(|author| author != own) => drop(rings.send(None)),
            Ok(_) => {}
            Err(_) => std::thread::sleep(POLL),
        }
    }
}
