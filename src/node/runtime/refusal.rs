//! A provider's no that any other task would meet too, as opposed to a task's own failure.

use serde::{Deserialize, Serialize};

/// The provider's no: a usage limit, an overload, no login.
#[derive(Clone, Serialize, Deserialize)]
pub struct Refusal {
    /// One line for people, with the fix if there is one.
    pub reason: String,
    /// When the provider says that its limit ends, in seconds since the epoch.
    pub until: Option<u64>,
    /// Whether the model had answered or called a tool before.
    pub work_began: bool,
}

/// A gateway may answer with a whole page.
const LONGEST_REASON: usize = 600;

impl Refusal {
    pub(super) fn new(reason: &str, until: Option<u64>, work_began: bool) -> Self {
        let mut reason = reason.split_whitespace().collect::<Vec<_>>().join(" ");
        if let Some((end, _)) = reason.char_indices().nth(LONGEST_REASON) {
            reason.replace_range(end.., "…");
        }
        Self { reason, until, work_began }
    }
}

/// Whether an HTTP status is about the account, the model or the provider, and not the request.
pub(super) fn is_status_of_refusal(status: u64) -> bool {
    matches!(status, 401..=404 | 407 | 408 | 429 | 500..)
}
