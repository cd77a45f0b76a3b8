//! Recognises a provider's refusal in Codex's errors, which come as text alone. Only their start
//! counts, since the rest may quote the task.

use std::time::Duration;

use jiff::ZonedDateTime;
use jiff::civil::{DateTime, Time};
use serde_json::Value;

use crate::node::process::Stream;
use crate::node::runtime::progress::Sign;
use crate::node::runtime::refusal::is_status_of_refusal;

/// Only its log says that the hub's tools are missing, or how long Codex will wait.
pub const LOG_FILTER: &str = "error,codex_mcp_startup=warn,codex_core::responses_retry=warn";

const STARTS_OF_REFUSALS: [&str; 24] = [
    // Limits.
    "you've hit your usage limit",
    "you hit your spend cap",
    "your workspace is out of credits",
    "to use codex with your chatgpt plan",
    "quota exceeded",
    "rate limit",
    // The provider's own trouble.
    "selected model is at capacity",
    "we're currently experiencing high demand",
    "an error occurred while processing your request",
    // The way to it.
    "connection failed",
    "error sending request",
    "error while reading the server response",
    "error decoding response body",
    "failed to lookup address",
    "failed to send websocket request",
    "idle timeout",
    "io error",
    "request timed out",
    "stream closed before",
    "transport error",
    "websocket",
    "access blocked by cloudflare",
    // The login.
    "your access token could not be refreshed",
    "your authentication token",
];

pub fn signs(stream: Stream, line: &str) -> Vec<Sign> {
    let sign = match stream {
        Stream::Output => sign_of_event(line),
        Stream::Error => sign_of_log(line),
    };
    sign.into_iter().collect()
}

fn sign_of_event(line: &str) -> Option<Sign> {
    // Only what a model says or reads is long enough to be cut.
    let Ok(event) = serde_json::from_str::<Value>(line) else {
        return line.starts_with('{').then_some(Sign::Work);
    };
    if event["type"] == "thread.started" {
        return event["thread_id"].as_str().map(|id| Sign::Session(id.to_owned()));
    }
    if let Some(kind) = event["item"]["type"].as_str() {
        let fell_back = event["item"]["message"]
            .as_str()
            .is_some_and(|said| said.starts_with("Falling back from"));
        return if kind == "error" {
            fell_back.then_some(Sign::FellBack)
        } else {
            Some(Sign::Work)
        };
    }
    let retry = event["message"].as_str()?.strip_prefix("Reconnecting...")?;
    reason(retry.split_once('(')?.1.strip_suffix(')')?).map(Sign::Retry)
}

fn sign_of_log(line: &str) -> Option<Sign> {
    let (_time, entry) = line.split_once(' ')?;
    let entry = entry.trim_start().strip_prefix("WARN ")?;
    if entry.starts_with("codex_mcp_startup: MCP server unavailable") {
        return Some(Sign::NoHubTools);
    }
    let (_, delay) = entry.strip_prefix("codex_core::responses_retry:")?.split_once(" delay=")?;
    let delay: jiff::SignedDuration = delay.split(' ').next()?.parse().ok()?;
    Duration::try_from(delay).ok().map(Sign::Delay)
}

/// What to tell people, if `error` is a refusal.
pub fn reason(error: &str) -> Option<String> {
    let plain = error.to_lowercase().replace('’', "'");
    let plain = plain.trim_start_matches("stream disconnected before completion: ");
    let status = ["unexpected status ", "exceeded retry limit, last status: "]
        .iter()
        .find_map(|start| plain.strip_prefix(start)?.get(..3)?.parse().ok());
    if status == Some(401) {
        return Some(format!(
            "Codex is not signed in: run `codex login` on the node's machine, or start the node \
             with a valid CODEX_API_KEY. Its provider said: {error}"
        ));
    }
    let is_refusal = status.is_some_and(is_status_of_refusal)
        || STARTS_OF_REFUSALS.iter().any(|start| plain.starts_with(start))
        || plain.starts_with("the model ") && plain.contains("does not exist");
    is_refusal.then(|| error.to_owned())
}

/// Reads "try again at 3:05 PM" or "at Jan 2nd, 2027 3:05 PM", which are in the zone of `now`.
pub fn until(error: &str, now: &ZonedDateTime) -> Option<u64> {
    let stated = error.rsplit_once("ry again at ")?.1.trim_end_matches('.');
    let time = match stated.split_once(", ") {
        None => now.date().to_datetime(Time::strptime("%I:%M %p", stated).ok()?),
        Some((day, rest)) => {
            let day = day.trim_end_matches(char::is_alphabetic);
            DateTime::strptime("%b %d %Y %I:%M %p", format!("{day} {rest}")).ok()?
        }
    };
    // The seconds are left out, so only the minute's end is sure to be late enough.
    (time.to_zoned_datetime(now.time_zone().clone()).ok()?.timestamp().as_second() + 60)
        .try_into()
        .ok()
}
