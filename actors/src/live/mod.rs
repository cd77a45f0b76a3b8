//! The hub's in-memory state, and how committed events reach it.

mod feed;
mod frame;
mod presence;
mod refusals;
mod streams;
mod tokens;
mod waiters;

use std::time::{Duration, Instant};

pub(crate) use feed::Change;
pub use frame::{Frame, Unwritten};
pub(crate) use refusals::Counted;
pub(crate) use streams::{Signal, Slot, Slots};
pub(crate) use waiters::Topic;

use crate::model::{AgentKey, Event};
use feed::Feed;
use presence::Presence;
use refusals::Refusals;
use streams::Streams;
use tokens::TokenCache;
use waiters::Waiters;

pub(crate) struct Live {
    pub tokens: TokenCache,
    pub streams: Streams,
    pub waiters: Waiters,
    pub presence: Presence,
    pub feed: Feed,
    pub refusals: Refusals,
}

impl Default for Live {
    fn default() -> Self {
        let feed = Feed::default();
        Self {
            tokens: TokenCache::default(),
            streams: Streams::new(feed.clone()),
            waiters: Waiters::default(),
            presence: Presence::default(),
            refusals: Refusals::default(),
            feed,
        }
    }
}

impl Live {
    pub fn is_lost(&self, agent: &AgentKey, patience: Duration) -> bool {
        !self.streams.is_connected(agent)
            && self.presence.silence(agent, Instant::now()) >= patience
    }

    /// Runs on the writer's thread between a commit and its answers, so it must never block.
    pub fn publish(&self, events: &[Event]) {
        for event in events {
            match event {
                Event::MessageQueued { to, position, notice } => {
                    self.streams.push(to, *position, notice);
                    self.waiters.wake(&Topic::Inbox(to.alias.clone()));
                }
                Event::MessageLeftInbox { of, id } => self.streams.note_ack(of, id),
                Event::TaskChanged { id, status, .. } if !status.is_open() => {
                    self.waiters.wake(&Topic::Task(id.clone()));
                }
                Event::TokenRevoked(hash) => {
                    self.tokens.forget_token(hash);
                    self.streams.recheck(|account| account.token_hash == *hash);
                    self.waiters.wake(&Topic::Token(*hash));
                }
                Event::RightsChanged(user) => {
                    self.tokens.forget_user(user);
                    self.streams.recheck(|account| account.user_id == *user);
                    self.waiters.wake(&Topic::User(user.clone()));
                }
                Event::AliasOwnerChanged(agent) => self.streams.recheck_agent(agent),
                Event::NetworkDeleted(network) => self.streams.close(|key| key.network == *network),
                Event::TaskChanged { .. } | Event::SessionChanged(_) | Event::Audited { .. } => {}
            }
        }
        // Last, so that a watcher which hears of this commit also finds the rights that it changed.
        self.feed.publish(events);
    }
}
