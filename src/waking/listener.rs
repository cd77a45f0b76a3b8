//! The process that stands by one open conversation, and ends with it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use tokio::process::Command;
use tokio::sync::{Notify, mpsc};
use tokio::time::{sleep, timeout};

use super::connection::{Connection, Program};
use super::conversation::{Claim, Conversation, GLANCE, Post, State};
use super::news::{Arrival, News};
use crate::client::{Backoff, Heard, Hub, HubError};
use crate::terminal;

/// The hub counts a runner for as long as it reports this often.
const HEARTBEAT: Duration = Duration::from_secs(60);

/// News waits for the end of a turn, but not for ever: an interrupted turn calls no hook.
const LONGEST_TURN_SILENCE: Duration = Duration::from_secs(60);

/// For a predecessor to end, and for our own last words to the hub.
const BRIEFLY: Duration = Duration::from_secs(3);

const QUEUE_TIMEOUT: Duration = Duration::from_secs(30);

/// We need only the ids, and this has room for a full page of them.
const INBOX_BYTES: usize = 200_000;

struct Listener<'a> {
    connection: &'a Connection,
    conversation: &'a Conversation,
    hub: Hub,
}

pub async fn run(connection: &Connection, conversation: &Conversation) -> Result<()> {
    let Some(_post) = take_post(conversation).await? else { return Ok(()) };
    // A predecessor may have rung for what we are about to hear again.
    conversation.answer_bell();
    let hub = Hub::new(connection.hub.parse()?, Some(&connection.token))?;
    let listener = Listener { connection, conversation, hub };
    let ((announce, stream), connected) = (mpsc::unbounded_channel(), Notify::new());
    let hear = |heard| match heard {
        Heard::Trouble(complaint) => log(&format!("{complaint}; reconnecting")),
        heard => {
            if matches!(heard, Heard::Connected) {
                connected.notify_one();
            }
            let _only_fails_as_we_end = announce.send(heard);
        }
    };
    let serving = async {
        let ended = tokio::select! {
            () = listener.until_closed() => Ok(()),
            failure = listener.wake_for(stream) => failure,
            failure = listener.keep_reporting(&connected) => failure,
        };
        // A hub that is away notices by itself.
        let _ = timeout(BRIEFLY, listener.take_leave()).await;
        ended
    };
    tokio::select! {
        refusal = listener.hub.follow(&connection.alias, None, hear) => Err(refusal.into()),
        ended = serving => ended,
    }
}

async fn take_post(conversation: &Conversation) -> Result<Option<File>> {
    let started = Instant::now();
    loop {
        let post = conversation.take(Post::Listener)?;
        if post.is_some() || started.elapsed() > BRIEFLY + Duration::from_secs(1) {
            return Ok(post);
        }
        sleep(GLANCE).await;
    }
}

fn log(text: &str) {
    let _ =
        writeln!(std::io::stderr(), "{:.0} {}", jiff::Timestamp::now(), terminal::one_line(text));
}

impl Listener<'_> {
    async fn until_closed(&self) {
        while self.connection.is_installed()
            && self.conversation.state().host.is_some_and(|host| host.is_open())
        {
            sleep(GLANCE).await;
        }
    }

    async fn wake_for(&self, mut stream: mpsc::UnboundedReceiver<Heard>) -> Result<()> {
        let (mut news, mut backoff) = (News::default(), Backoff::default());
        loop {
            sleep(GLANCE).await;
            while let Ok(heard) = stream.try_recv() {
                match heard {
                    Heard::Event(event) => {
                        Arrival::of_event(&event).into_iter().for_each(|it| news.hear(it))
                    }
                    _ => news.note_new_stream(),
                }
            }
            let state = self.conversation.state();
            state
                .claims
                .keys()
                .chain(&state.last_claimed)
                .for_each(|task_id| news.note_claim(task_id));
            if !news.is_unsettled() || is_busy(&state) {
                continue;
            }
            let used = news.pass_over(&state.results_read);
            if !used.is_empty() {
                self.conversation
                    .change(|state| state.results_read.retain(|id| !used.contains(id)))?;
            }
            match self.wake_if_needed(&mut news, &state).await {
                Ok(()) => backoff = Backoff::default(),
                Err(error) => {
                    log(&format!("cannot wake the conversation yet: {error:#}"));
                    sleep(backoff.next_pause()).await;
                }
            }
        }
    }

    async fn wake_if_needed(&self, news: &mut News, state: &State) -> Result<()> {
        let arguments = json!({"alias": self.connection.alias, "limit": 100});
        news.keep_what_waits(&self.hub.tool("get_inbox", arguments, Some(INBOX_BYTES)).await?);
        if news.is_worth_waking() {
            self.conversation.change(|state| state.busy_at = Some(SystemTime::now()))?;
            let woken = match self.connection.program {
                Program::Claude => self.conversation.ring(),
                Program::Codex => self.queue_notice(state).await,
            };
            if woken.is_err() {
                self.conversation.change(|state| state.busy_at = None)?;
            }
            woken?;
        }
        news.settle();
        Ok(())
    }

    async fn queue_notice(&self, state: &State) -> Result<()> {
        let running = state.host.as_ref().and_then(|host| host.executable.as_deref());
        let codex = running.filter(|path| path.exists()).unwrap_or(Path::new("codex"));
        let mut queue = Command::new(codex);
        queue.args(["queue", "--thread", &self.conversation.id, "--message"]);
        queue.arg(self.connection.notice()).stdin(Stdio::null()).kill_on_drop(true);
        let ended = timeout(QUEUE_TIMEOUT, queue.output()).await;
        let ended = ended.context("`codex queue` does not end")?.context("cannot start codex")?;
        let complaint = String::from_utf8_lossy(&ended.stderr);
        ensure!(ended.status.success(), "`codex queue` failed: {}", complaint.trim());
        Ok(())
    }

    /// A folder's conversations share a token, so its stream alone does not vouch for a claim.
    async fn keep_reporting(&self, connected: &Notify) -> Result<()> {
        connected.notified().await;
        let mut reported: Option<Instant> = None;
        loop {
            let claims = self.conversation.state().claims;
            let often = |claim: &Claim| Duration::from_secs(claim.lost_after_seconds) / 4;
            let pause = claims.values().map(often).fold(HEARTBEAT, Duration::min);
            if reported.is_none_or(|at| at.elapsed() >= pause) {
                reported = Some(Instant::now());
                if let Err(error) = self.report_on(claims).await {
                    log(&format!("cannot report to the hub: {error:#}"));
                }
            }
            if timeout(GLANCE * 2, connected.notified()).await.is_ok() {
                reported = None;
            }
        }
    }

    async fn report_on(&self, claims: BTreeMap<String, Claim>) -> Result<()> {
        if claims.is_empty() {
            self.report("idle", None).await?;
        }
        for (task_id, claim) in claims {
            if self.report("idle", Some((&task_id, &claim))).await?["standing"] != "held" {
                self.conversation.change(|state| state.claims.retain(|_, held| *held != claim))?;
            }
        }
        Ok(())
    }

    /// Of a runner, the hub tells `working` from `idle` itself.
    async fn report(&self, status: &str, claim: Option<(&str, &Claim)>) -> Result<Value, HubError> {
        let report = json!({
            "resume_id": self.connection.alias,
            "alias": self.connection.alias,
            "status": status,
            "task": claim.map(|(task_id, _)| task_id),
            "claim_id": claim.map(|(_, claim)| &claim.claim_id),
            "runner": self.conversation.id,
            "agent": self.connection.program.command(),
        });
        self.hub.tool("report_status", report, None).await
    }

    async fn take_leave(&self) -> Result<Value, HubError> {
        if !self.conversation.state().claims.is_empty() {
            // This asks for no task, but turns the token away from our claims. Otherwise another
            // conversation's stream would keep them alive.
            let nothing =
                json!({"alias": self.connection.alias, "below": [], "timeout_seconds": 0});
            self.hub.tool("claim_task", nothing, None).await?;
        }
        self.report("offline", None).await
    }
}

fn is_busy(state: &State) -> bool {
    state.busy_at.is_some_and(|at| at.elapsed().is_ok_and(|age| age < LONGEST_TURN_SILENCE))
}
