//! What an earlier run of a task has asked its sender, and was answered.

use serde::Serialize;
use serde_json::{Value, json};

use super::history::{self, TEXT_BYTES};
use crate::client::rows::{ClaimedTask, list};

#[derive(Serialize)]
struct Exchange {
    question: String,
    /// None if nobody answered in time.
    answer: Option<String>,
    answered_by: Option<String>,
}

/// Oldest first.
#[derive(Serialize)]
pub struct Questions {
    #[serde(rename = "questions")]
    exchanges: Vec<Exchange>,
    older_left_out: bool,
}

impl Questions {
    /// From the task's `detail` at the hub. A model gets them within the bounds of a history.
    pub fn of(task: &ClaimedTask, detail: &Value, is_for_model: bool) -> Self {
        let mut exchanges = Vec::new();
        let text = |event, name| text_of(event, name, is_for_model);
        for event in list(detail, "events") {
            match (event["kind"].as_str(), exchanges.last_mut()) {
                (Some("question"), _) => exchanges.push(Exchange {
                    question: text(event, "question"),
                    answer: None,
                    answered_by: None,
                }),
                (Some("answer"), Some(exchange)) => {
                    let by = event["actor_username"].as_str().or(event["actor"].as_str());
                    exchange.answer = Some(text(event, "answer"));
                    exchange.answered_by = by.map(str::to_owned);
                }
                _ => {}
            }
        }
        // Those before belong to an earlier delivery, perhaps to another agent.
        exchanges.drain(..exchanges.len().saturating_sub(task.questions_asked));
        if is_for_model {
            exchanges.drain(..history::excess(exchanges.iter().map(|each| each.told().len())));
        }
        Self { older_left_out: exchanges.len() < task.questions_asked, exchanges }
    }

    pub fn told(&self) -> String {
        let mut text = "What you have asked its sender so far:\n".to_owned();
        if self.older_left_out {
            text += "[Older questions are left out. Asking one again returns its answer.]\n";
        }
        text.extend(self.exchanges.iter().map(Exchange::told));
        text
    }
}

impl Exchange {
    fn told(&self) -> String {
        let ending = match (&self.answer, &self.answered_by) {
            (Some(answer), Some(by)) => format!("Answer from {by}:\n{answer}"),
            (Some(answer), None) => format!("Answer:\n{answer}"),
            (None, _) => "Nobody answered in time. That is no approval.".to_owned(),
        };
        format!("<question>\n{}\n</question>\n{ending}\n", self.question)
    }
}

fn text_of(event: &Value, name: &str, is_for_model: bool) -> String {
    let (text, id) = (event[name].as_str().unwrap_or_default(), event["id"].to_string());
    if !is_for_model || text.len() <= TEXT_BYTES {
        return text.to_owned() + &history::rest_of(&id, name, &event["shortened"]);
    }
    let start = &text[..text.floor_char_boundary(TEXT_BYTES)];
    let length = event["shortened"][name]["length"].as_u64();
    let length = length.unwrap_or(text.chars().count() as u64);
    let cut = json!({name: {"length": length, "next_offset": start.chars().count()}});
    start.to_owned() + &history::rest_of(&id, name, &cut)
}
