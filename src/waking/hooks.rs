//! What runs when the program calls one of our hooks.

use std::env;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::Value;
use tokio::time::sleep;

use super::connection::Connection;
use super::conversation::{Claim, Conversation, GLANCE, Post, State};
use super::host::Host;

/// The waiting hook's timeout: 23 days, as Claude Code's timers end at 2^31 milliseconds.
pub const LONGEST_WAIT: Duration = Duration::from_secs(2_000_000);

/// The hook that starts the listener runs beside the waiting one, and may be later.
const LISTENER_STARTS_WITHIN: Duration = Duration::from_secs(30);

/// What both programs give a hook on its standard input.
#[derive(Deserialize)]
struct Event {
    session_id: String,
    hook_event_name: String,
    cwd: PathBuf,
    /// Set for a subagent, whose turns are not the conversation's.
    agent_id: Option<String>,
    #[serde(default)]
    tool_name: String,
    #[serde(default)]
    tool_response: Value,
}

impl Event {
    fn read() -> Result<Self> {
        serde_json::from_reader(std::io::stdin().lock())
            .context("standard input is not a hook's event from Claude Code or Codex")
    }

    fn is_start(&self) -> bool {
        self.hook_event_name == "SessionStart"
    }

    fn host(&self, connection: &Connection) -> Option<Host> {
        Host::of_hook(connection.program, &self.cwd, self.is_start())
    }

    fn note_call(&self, state: &mut State) {
        if self.agent_id.is_none() {
            state.busy_at = Some(SystemTime::now());
        }
        let Some(answer) = hub_answer(&self.tool_response) else { return };
        let Some(task_id) = answer["task"]["task_id"].as_str().map(str::to_owned) else { return };
        if self.tool_name.ends_with("__claim_task") {
            if let Ok(claim) = Claim::deserialize(&answer) {
                state.claims.insert(task_id.clone(), claim);
                state.last_claimed = Some(task_id);
            }
        } else if self.tool_name.ends_with("__wait_task") && answer["timed_out"] != true {
            let status = answer["task"]["status"].as_str();
            if matches!(status, Some("replied" | "failed" | "expired" | "cancelled")) {
                state.results_read.insert(task_id);
            }
        }
    }
}

/// The hub's JSON, which each program wraps in its own way.
fn hub_answer(response: &Value) -> Option<Value> {
    match response {
        Value::String(text) => serde_json::from_str(text).ok(),
        Value::Array(blocks) => blocks.iter().find_map(hub_answer),
        Value::Object(fields) => hub_answer(fields.get("content").or(fields.get("text"))?),
        _ => None,
    }
}

/// The program waits for this hook, so its events are noted in order. It never calls the hub.
pub fn note(connection: &Connection) -> Result<()> {
    let event = Event::read()?;
    let conversation = Conversation::of(connection, &event.session_id)?;
    let has_begun = conversation.has_begun();
    if event.hook_event_name == "SessionEnd" {
        return if has_begun { conversation.change(|state| state.host = None) } else { Ok(()) };
    }
    // At a start, the listener may be one that is just ending.
    let needs_listener =
        event.is_start() || !has_begun || conversation.take(Post::Listener)?.is_some();
    let host = if needs_listener { event.host(connection) } else { None };
    if !has_begun && host.is_none() {
        return Ok(());
    }
    conversation.begin()?;
    conversation.change(|state| {
        state.host = host.clone().or(state.host.take());
        match event.hook_event_name.as_str() {
            "PostToolUse" => event.note_call(state),
            _ => state.busy_at = None,
        }
    })?;
    if host.is_none() {
        return Ok(());
    }
    conversation.sweep_others();
    Command::new(env::current_exe()?)
        .args(["hook".as_ref(), "listen".as_ref(), connection.folder.as_os_str()])
        .arg(&conversation.id)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(conversation.log()?)
        .process_group(0)
        .spawn()
        .context("cannot start the listener")?;
    Ok(())
}

/// Returns true to wake Claude Code, and false when this hook is not needed.
pub async fn wait(connection: &Connection) -> Result<bool> {
    let event = Event::read()?;
    let Some(host) = event.host(connection) else { return Ok(false) };
    let conversation = Conversation::of(connection, &event.session_id)?;
    conversation.begin()?;
    let Some(_post) = conversation.take(Post::Waiter)? else { return Ok(false) };
    let (started, mut was_open) = (SystemTime::now(), false);
    while host.is_open() && connection.is_installed() {
        let waited = started.elapsed().unwrap_or_default();
        let is_open = conversation.state().host.is_some();
        if !is_open && (was_open || waited > LISTENER_STARTS_WITHIN) {
            break;
        }
        was_open = is_open;
        // A hook that times out wakes nobody, and only a turn starts the next one.
        if is_open && conversation.answer_bell() || waited > LONGEST_WAIT.mul_f64(0.99) {
            return Ok(true);
        }
        sleep(GLANCE).await;
    }
    Ok(false)
}
