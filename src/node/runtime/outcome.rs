//! How a task's run ended.

use serde::{Deserialize, Serialize};

use super::refusal::Refusal;
use crate::node::process::{Finished, NoText};

/// The answer of a program that printed nothing, since the hub takes no empty one.
pub const NO_OUTPUT: &str = "(no output)";

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Outcome {
    pub text: String,
    pub failure: Option<String>,
    pub cost_usd: Option<f64>,
    /// Set if what the program printed is in the outbox, and not all in `text`.
    pub printed_apart: Option<NoText>,
    /// Set if it failed for a reason that any other task would meet too.
    pub refusal: Option<Refusal>,
}

impl Outcome {
    pub(super) fn answered(text: &str) -> Self {
        let text = if text.is_empty() { NO_OUTPUT } else { text };
        Self { text: text.to_owned(), ..Self::default() }
    }

    pub fn failed(code: &str, text: impl AsRef<str>) -> Self {
        Self { failure: Some(code.to_owned()), ..Self::answered(text.as_ref()) }
    }

    /// Whether the program failed by itself, and not at a limit, a stop or a refusal.
    pub fn is_crash(&self) -> bool {
        self.failure.as_deref() == Some("runtime_error") && self.refusal.is_none()
    }

    pub fn not_signed_in(error: &anyhow::Error) -> Self {
        let text = format!("{error:#}");
        Self::refused(&text, Refusal::new(&text, None, false))
    }

    pub(super) fn refused(text: &str, refusal: Refusal) -> Self {
        Self { refusal: Some(refusal), ..Self::failed("runtime_error", text) }
    }

    /// For a program that ended without saying why in its own format.
    pub(super) fn crashed(program: &str, finished: &Finished) -> Self {
        Self::ended(program, finished, &finished.stdout)
    }

    pub(super) fn ended(program: &str, finished: &Finished, printed: &str) -> Self {
        let said = [finished.stderr_tail.trim(), printed.trim()].join("\n");
        let text = format!("{program} ended with {}\n{}", finished.status, said.trim());
        Self::failed("runtime_error", text.trim_end())
    }
}
