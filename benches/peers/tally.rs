//! Calls that the hub may refuse, counted by how they ended.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;

use serde_json::Value;

use crate::http::{Connection, tool_call};
use crate::hub::text;

#[derive(Default)]
pub struct Tally {
    /// Refusals that are right for these calls, besides those that say "not now".
    expected: &'static [&'static str],
    counts: RefCell<BTreeMap<String, usize>>,
}

impl Tally {
    pub fn expecting(expected: &'static [&'static str]) -> Self {
        Self { expected, ..Self::default() }
    }

    /// Gives the answer of a success, unparsed.
    pub async fn request(
        &self,
        connection: &mut Connection,
        method: &str,
        path: &str,
        body: &str,
    ) -> Option<String> {
        let (status, answer) = connection.request(method, path, body).await;
        if status == 200 && (path != "/mcp" || answer.contains(r#"{\"ok\":true"#)) {
            self.count("ok".to_owned());
            return Some(answer);
        }
        let mut refusal: Value = serde_json::from_str(&answer).unwrap();
        if let Some(of_tool) = refusal["result"]["content"][0]["text"].as_str() {
            refusal = serde_json::from_str(of_tool).unwrap();
        }
        let code = match &refusal["code"] {
            Value::Null => format!("status {status}"),
            code => text(code),
        };
        let is_for_now = matches!(status, 429 | 503) || refusal["retry_after_seconds"].is_number();
        assert!(is_for_now || self.expected.contains(&code.as_str()), "{method} {path}: {answer}");
        self.count(code);
        None
    }

    pub async fn get(&self, connection: &mut Connection, path: &str) {
        self.request(connection, "GET", path, "").await;
    }

    pub async fn call(
        &self,
        connection: &mut Connection,
        tool: &str,
        arguments: &str,
    ) -> Option<String> {
        self.request(connection, "POST", "/mcp", &tool_call(tool, arguments)).await
    }

    fn count(&self, outcome: String) {
        *self.counts.borrow_mut().entry(outcome).or_default() += 1;
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = self.counts.borrow();
        let parts: Vec<_> = counts.iter().map(|(what, count)| format!("{count} {what}")).collect();
        f.write_str(&parts.join(", "))
    }
}
