//! The parts of the hub's answers that we act on. Tables and `--json` show the answers whole.

use anyhow::{Context, Result};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

pub fn field<T: DeserializeOwned>(answer: &Value, name: &str) -> Result<T> {
    T::deserialize(&answer[name]).with_context(|| format!("the hub's answer has no valid `{name}`"))
}

pub fn list<'answer>(answer: &'answer Value, name: &str) -> &'answer [Value] {
    answer[name].as_array().map_or(&[], Vec::as_slice)
}

#[derive(Clone, Deserialize)]
pub struct Network {
    pub network_id: String,
    pub network_name: String,
    /// A CommHub server leaves it out.
    #[serde(default)]
    pub owner_name: String,
}

impl Network {
    /// `OWNER/NAME`, since everyone's first network is called `default`.
    pub fn full_name(&self) -> String {
        format!("{}/{}", self.owner_name, self.network_name)
    }

    /// Whether `text` is its id, its name or its full name.
    pub fn answers_to(&self, text: &str) -> bool {
        let is_full_name = text.split_once('/').is_some_and(|(owner, name)| {
            owner.eq_ignore_ascii_case(&self.owner_name) && name == self.network_name
        });
        is_full_name || text == self.network_id || text == self.network_name
    }
}

#[derive(Deserialize)]
pub struct User {
    pub user_id: String,
    pub username: String,
}

#[derive(Deserialize)]
pub struct Task {
    pub to_name: String,
    pub status: String,
    pub result: Option<String>,
    pub failure: Option<String>,
}

impl Task {
    pub fn is_in_progress(&self) -> bool {
        matches!(self.status.as_str(), "acked" | "running")
    }
}

#[derive(Deserialize)]
pub struct InboxMessage {
    pub id: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub content: String,
    pub context: Option<String>,
    pub from_session: String,
}

#[derive(Deserialize)]
pub struct NewToken {
    pub token: String,
    pub token_id: String,
}
