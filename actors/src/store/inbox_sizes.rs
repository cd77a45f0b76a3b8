//! The writer's memory of how many unacked messages each inbox holds.
//!
//! Every send needs that number. Counting costs time in proportion to the backlog, and a stored
//! counter would add a page to every commit.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::model::{AgentKey, Event, Result};

const MAX_INBOXES: usize = 100_000;

#[derive(Default)]
pub(super) struct InboxSizes(RefCell<HashMap<AgentKey, i64>>);

impl InboxSizes {
    pub fn of(&self, agent: AgentKey, count: impl FnOnce() -> Result<i64>) -> Result<i64> {
        let mut sizes = self.0.borrow_mut();
        if let Some(size) = sizes.get(&agent) {
            return Ok(*size);
        }
        if sizes.len() >= MAX_INBOXES {
            sizes.clear();
        }
        Ok(*sizes.entry(agent).or_insert(count()?))
    }

    pub fn adjust(&self, agent: &AgentKey, change: i64) {
        if let Some(size) = self.0.borrow_mut().get_mut(agent) {
            *size += change;
        }
    }

    /// An inbox never changes without an event.
    pub fn undo(&self, events: &[Event]) {
        for event in events {
            if let Event::MessageQueued { to: agent, .. }
            | Event::MessageLeftInbox { of: agent, .. }
            | Event::WorkFreed(agent) = event
            {
                self.0.borrow_mut().remove(agent);
            }
        }
    }

    /// Always safe, and needed after a rollback: what is not remembered is counted again.
    pub fn forget(&self) {
        self.0.borrow_mut().clear();
    }
}
