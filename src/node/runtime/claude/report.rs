//! Reads the events that Claude Code prints into a task's outcome.

use serde::Deserialize;
use serde_json::Value;

use super::refusals;
use crate::node::config::Config;
use crate::node::process::Finished;
use crate::node::runtime::{Outcome, Refusal};

#[derive(Deserialize)]
struct Report {
    subtype: String,
    is_error: bool,
    result: Option<String>,
    #[serde(default)]
    errors: Vec<String>,
    total_cost_usd: Option<f64>,
}

/// What the model has said since its last tool call. When it reaches its limit of output tokens,
/// Claude Code tells it to go on in a new message.
#[derive(Default)]
struct Speech {
    earlier: String,
    latest: String,
    latest_id: Value,
}

impl Speech {
    fn follow(&mut self, event: &Value) {
        let message = &event["message"];
        let is_of_subagent = !event["parent_tool_use_id"].is_null();
        match event["type"].as_str() {
            _ if is_of_subagent => {}
            Some("assistant") => {
                // A message comes block by block. Another with no prompt between is a second try.
                if message["id"] != self.latest_id {
                    self.latest_id = message["id"].clone();
                    self.latest.clear();
                }
                let blocks = message["content"].as_array().into_iter().flatten();
                self.latest.extend(blocks.filter_map(|block| block["text"].as_str()));
            }
            Some("user") if event["isSynthetic"] == true => {
                self.earlier += &std::mem::take(&mut self.latest);
            }
            Some("user") => *self = Self::default(),
            _ => {}
        }
    }

    /// The whole of the answer whose last block is `end`.
    fn ending_with(self, end: String) -> String {
        let whole = self.earlier + &self.latest;
        if whole.trim_end().ends_with(end.trim()) { whole } else { end }
    }
}

pub fn outcome(config: &Config, finished: &Finished, work_began: bool) -> Outcome {
    let (mut speech, mut report, mut plain_lines) = (Speech::default(), None, Vec::new());
    let mut last_message = Value::Null;
    for line in finished.stdout.lines() {
        match serde_json::from_str::<Value>(line) {
            Ok(event) if event["type"] == "result" => report = Report::deserialize(event).ok(),
            Ok(event) => {
                speech.follow(&event);
                if event["type"] == "assistant" && event["parent_tool_use_id"].is_null() {
                    last_message = event;
                }
            }
            // The events hold all that the model has read, which is not for the task's sender.
            Err(_) if line.starts_with('{') => {}
            Err(_) => plain_lines.push(line),
        }
    }
    let Some(Report { subtype, is_error, result, errors, total_cost_usd }) = report else {
        return Outcome::ended("claude", finished, &plain_lines.join("\n"));
    };
    let text = result.unwrap_or_else(|| errors.join("\n"));
    let outcome = match subtype.as_str() {
        "error_max_budget_usd" => {
            let spent = total_cost_usd.unwrap_or_default();
            let budget = config.flags.max_budget_usd.unwrap_or_default();
            let text = format!("stopped after spending ${spent:.4} of a ${budget} budget");
            Outcome::failed("budget_exceeded", text)
        }
        "error_max_turns" => Outcome::failed("max_turns_exceeded", text),
        "success" if !is_error => Outcome::answered(&speech.ending_with(text)),
        _ => match refusals::of_message(&last_message) {
            Some((reason, until)) => {
                Outcome::refused(&reason, Refusal::new(&reason, until, work_began))
            }
            None => Outcome::failed("runtime_error", text),
        },
    };
    Outcome { cost_usd: total_cost_usd, ..outcome }
}
