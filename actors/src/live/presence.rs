//! When each agent was last heard from. This lives in memory on purpose: silence counts only
//! while the hub is up, so an outage of the hub never makes an agent look lost.

use std::time::{Duration, Instant};

use dashmap::DashMap;

use crate::model::AgentKey;

pub(crate) struct Presence {
    started: Instant,
    heard: DashMap<AgentKey, Instant>,
}

impl Default for Presence {
    fn default() -> Self {
        Self { started: Instant::now(), heard: DashMap::new() }
    }
}

impl Presence {
    pub fn touch(&self, agent: AgentKey) {
        self.heard.insert(agent, Instant::now());
    }

    pub fn silence(&self, agent: &AgentKey) -> Duration {
        self.heard.get(agent).map_or(self.started, |heard| *heard).elapsed()
    }

    /// An agent that is forgotten counts as silent since the start, which is longer still.
    pub fn forget_silent_for(&self, silence: Duration) {
        self.heard.retain(|_, heard| heard.elapsed() < silence);
    }
}
