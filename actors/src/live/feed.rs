//! The live feed: what has changed, for people and programs that watch the hub.
//! The writer only names what changed, once per commit however many watch.

use std::sync::Arc;

use tokio::sync::broadcast;

use crate::model::{AgentKey, Event, NetworkId, TaskId};

/// Commits that may pass between two looks of a watcher before it must resync.
const BACKLOG: usize = 8192;

pub(crate) enum Change {
    Task(NetworkId, TaskId),
    Presence(AgentKey),
    Audit(i64),
    /// Anything may have changed.
    Unknown,
}

impl Change {
    fn of(event: &Event) -> Option<Self> {
        match event {
            Event::TaskChanged { network, id, .. } => Some(Self::Task(network.clone(), id.clone())),
            Event::SessionChanged(agent) => Some(Self::Presence(agent.clone())),
            Event::Audited { id } => Some(Self::Audit(*id)),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Feed(broadcast::Sender<Arc<[Change]>>);

impl Default for Feed {
    fn default() -> Self {
        Self(broadcast::Sender::new(BACKLOG))
    }
}

impl Feed {
    pub fn subscribe(&self) -> broadcast::Receiver<Arc<[Change]>> {
        self.0.subscribe()
    }

    pub fn publish(&self, events: &[Event]) {
        self.send(|| events.iter().filter_map(Change::of).collect());
    }

    /// An agent's first stream has opened, or its last has closed.
    pub fn connection_changed(&self, agent: &AgentKey) {
        self.send(|| Arc::new([Change::Presence(agent.clone())]));
    }

    pub fn note_gap(&self) {
        self.send(|| Arc::new([Change::Unknown]));
    }

    fn send(&self, changes: impl FnOnce() -> Arc<[Change]>) {
        if self.0.receiver_count() > 0 {
            let changes = changes();
            if !changes.is_empty() {
                let _last_watcher_just_left = self.0.send(changes);
            }
        }
    }
}
