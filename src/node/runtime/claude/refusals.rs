//! Recognises a provider's refusal in the fields that Claude Code sets and a model cannot.

use std::time::Duration;

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use serde_json::Value;

use crate::node::process::Stream;
use crate::node::runtime::progress::Sign;
use crate::node::runtime::refusal::is_status_of_refusal;

const NO_LOGIN: &str = "authentication_failed";

const KINDS_OF_REFUSAL: [&str; 7] = [
    NO_LOGIN,
    "billing_error",
    "cloud_credential_error",
    "model_not_found",
    "overloaded",
    "rate_limit",
    "server_error",
];

pub fn signs(stream: Stream, line: &str) -> Vec<Sign> {
    if matches!(stream, Stream::Error) || !line.starts_with('{') {
        return Vec::new();
    }
    // Only what a model says or reads is long enough to be cut.
    let Ok(event) = serde_json::from_str::<Value>(line) else { return vec![Sign::Work] };
    match (event["type"].as_str(), event["subtype"].as_str()) {
        (Some("assistant"), _) if !is_error(&event) => vec![Sign::Work],
        (Some("system"), Some("api_retry")) => {
            let delay = event["retry_delay_ms"].as_f64().unwrap_or_default() as u64;
            vec![Sign::Retry(reason_of_retry(&event)), Sign::Delay(Duration::from_millis(delay))]
        }
        (Some("system"), Some("init")) => {
            let session = event["session_id"].as_str().map(|id| Sign::Session(id.to_owned()));
            let lacks_tools = event["mcp_servers"][0]["status"] != "connected";
            session.into_iter().chain(lacks_tools.then_some(Sign::NoHubTools)).collect()
        }
        _ => Vec::new(),
    }
}

/// Claude Code puts an error into a message of its own making.
fn is_error(message: &Value) -> bool {
    message["error"].is_string() || message["message"]["model"] == "<synthetic>"
}

fn reason_of_retry(event: &Value) -> String {
    let kind = event["error"].as_str().unwrap_or("unknown");
    let reason = match event["error_status"].as_u64() {
        Some(status) => format!("Claude's provider answers {status} ({kind})"),
        None if kind == "cloud_credential_error" => {
            "Claude finds no valid credentials for its cloud; renew them on the node's machine"
                .into()
        }
        None => "Claude cannot reach its provider".to_owned(),
    };
    with_advice(kind, reason)
}

fn with_advice(kind: &str, reason: String) -> String {
    let advice = "Sign in with `claude` on the node's machine, \
                  or start the node with a valid ANTHROPIC_API_KEY.";
    if kind == NO_LOGIN { format!("{}. {advice}", reason.trim_end_matches('.')) } else { reason }
}

/// The reason and end of the refusal, if `message`, the last of a failed run, is one.
pub fn of_message(message: &Value) -> Option<(String, Option<u64>)> {
    let kind = message["error"].as_str()?;
    let text = message["message"]["content"][0]["text"].as_str()?;
    let is_refusal = KINDS_OF_REFUSAL.contains(&kind)
        || message["api_error_status"].as_u64().is_some_and(is_status_of_refusal)
        || message["api_error"] == "unexpected_response"
        || is_of_the_account(text);
    let reset = message["api_error_params"]["rate_limit_info"]["resetsAt"].as_u64();
    is_refusal.then(|| (with_advice(kind, text.to_owned()), reset.or_else(|| regained_at(text))))
}

/// The API gives these the status of a bad request.
fn is_of_the_account(text: &str) -> bool {
    let starts = ["You have reached your specified", "This organization has been disabled"];
    (text.strip_prefix("API Error: 400 "))
        .is_some_and(|said| starts.iter().any(|start| said.starts_with(start)))
}

fn regained_at(text: &str) -> Option<u64> {
    let (time, _) = text.split_once("regain access on ")?.1.split_once(" UTC")?;
    let time = DateTime::strptime("%Y-%m-%d at %H:%M", time)
        .ok()?
        .to_zoned_datetime(TimeZone::UTC)
        .ok()?;
    time.timestamp().as_second().try_into().ok()
}
