//! Reads the events that Codex prints into a task's outcome.

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use serde_json::Value;

use super::refusals;
use crate::node::process::Finished;
use crate::node::runtime::{Outcome, Refusal, Variables};

pub fn outcome(variables: &Variables, finished: &Finished, work_began: bool) -> Outcome {
    let mut answer = String::new();
    let mut ending = None;
    for event in finished.stdout.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok())
    {
        match event["type"].as_str() {
            Some("item.completed") if event["item"]["type"] == "agent_message" => {
                answer = event["item"]["text"].as_str().unwrap_or_default().to_owned();
            }
            Some("turn.completed") => ending = Some(Outcome::answered(&answer)),
            Some("turn.failed") => {
                let error = event["error"]["message"].as_str().unwrap_or("codex failed");
                ending = Some(match refusals::reason(error) {
                    Some(reason) => {
                        let until = refusals::until(error, &local_time(variables));
                        Outcome::refused(&reason, Refusal::new(&reason, until, work_began))
                    }
                    None => Outcome::failed("runtime_error", error),
                });
            }
            _ => {}
        }
    }
    ending.unwrap_or_else(|| Outcome::crashed("codex", finished))
}

/// As Codex sees it: `--env` may have given it a time zone of its own.
fn local_time(variables: &Variables) -> ZonedDateTime {
    let named = variables.get("TZ").and_then(|name| name.to_str());
    let zone = named.and_then(|name| TimeZone::get(name).or_else(|_| TimeZone::posix(name)).ok());
    Timestamp::now().to_zoned_datetime(zone.unwrap_or_else(TimeZone::system))
}
