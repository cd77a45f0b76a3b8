//! What came before a run: in its thread, and in earlier runs of its task.

use std::collections::BTreeSet;

use super::history::{History, Stamp};
use super::questions::Questions;

pub struct Briefing {
    /// Set if the task has a thread.
    pub history: Option<History>,
    /// Set if an earlier run has asked any.
    pub questions: Option<Questions>,
    pub resumed: Option<Resumed>,
}

/// A conversation whose transcript is in the run's home.
pub struct Resumed {
    pub session_id: String,
    /// It broke off in the middle of this task, and so has its text.
    pub is_of_this_task: bool,
    /// The thread's tasks that it has done or been told of.
    pub known: BTreeSet<Stamp>,
}

impl Briefing {
    /// Whether the run's conversation comes from, or is meant for, another run.
    pub fn spans_runs(&self) -> bool {
        self.history.is_some() || self.questions.is_some()
    }

    pub fn has_begun_task(&self) -> bool {
        self.resumed.as_ref().is_some_and(|resumed| resumed.is_of_this_task)
    }

    /// What goes before the task in a model's prompt.
    pub(super) fn missed_tasks(&self) -> String {
        let none = BTreeSet::new();
        let known = self.resumed.as_ref().map_or(&none, |resumed| &resumed.known);
        self.history.as_ref().map(|history| history.told(known)).unwrap_or_default()
    }

    /// What goes after it.
    pub(super) fn continuation(&self) -> String {
        if !self.has_begun_task() && self.questions.is_none() {
            return String::new();
        }
        format!(
            "\n\nYou are continuing this task after an interruption. Do not repeat what is done \
             already, but write any output files again: the output folder is new and empty.\n{}",
            self.questions.as_ref().map(Questions::told).unwrap_or_default()
        )
    }
}
