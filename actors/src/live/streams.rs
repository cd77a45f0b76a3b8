//! The directory of open event streams, keyed by network and alias, and the limits on their number.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use actix::Recipient;
use dashmap::DashMap;

use super::feed::Feed;
use crate::model::*;

pub(crate) enum Signal {
    Message {
        position: i64,
        notice: Option<Arc<Notice>>,
    },
    /// The agent has acked a full page of its inbox.
    Remind,
    /// The holder's right may have ended.
    Recheck,
    Close,
}

impl actix::Message for Signal {
    type Result = ();
}

struct Listener {
    session: Recipient<Signal>,
    principal: Arc<Principal>,
}

#[derive(Default)]
struct Agent {
    listeners: Vec<Listener>,
    /// What is still unacked of the last full page that the agent fetched.
    page: Vec<MessageId>,
}

pub(crate) struct Streams {
    agents: DashMap<AgentKey, Agent>,
    count: AtomicUsize,
    feed: Feed,
}

impl Streams {
    pub fn new(feed: Feed) -> Self {
        Self { agents: DashMap::new(), count: AtomicUsize::new(0), feed }
    }

    pub fn add(&self, key: AgentKey, session: Recipient<Signal>, principal: Arc<Principal>) {
        let mut agent = self.agents.entry(key).or_default();
        agent.listeners.reserve_exact(1);
        agent.listeners.push(Listener { session, principal });
        self.count.fetch_add(1, Relaxed);
        if agent.listeners.len() == 1 {
            self.feed.connection_changed(agent.key());
        }
    }

    pub fn remove(&self, key: &AgentKey, session: &Recipient<Signal>) {
        let gone = self.agents.remove_if_mut(key, |_, agent| {
            let before = agent.listeners.len();
            agent.listeners.retain(|listener| listener.session != *session);
            self.count.fetch_sub(before - agent.listeners.len(), Relaxed);
            agent.listeners.is_empty()
        });
        if gone.is_some() {
            self.feed.connection_changed(key);
        }
    }

    pub fn count(&self) -> usize {
        self.count.load(Relaxed)
    }

    pub fn is_connected(&self, key: &AgentKey) -> bool {
        self.agents.contains_key(key)
    }

    /// The connected agents in `scope`, each with its number of streams.
    pub fn connected(&self, scope: &Scope) -> Vec<(AgentKey, usize)> {
        let visible = self.agents.iter().filter(|agent| scope.covers(&agent.key().network));
        visible.map(|agent| (agent.key().clone(), agent.listeners.len())).collect()
    }

    fn each_of(&self, key: &AgentKey, tell: impl Fn(&Recipient<Signal>)) {
        if let Some(agent) = self.agents.get(key) {
            agent.listeners.iter().for_each(|listener| tell(&listener.session));
        }
    }

    pub fn push(&self, to: &AgentKey, position: i64, notice: &Option<Arc<Notice>>) {
        self.each_of(to, |session| {
            session.do_send(Signal::Message { position, notice: notice.clone() })
        });
    }

    /// CommHub clients fetch one page per announcement, so they need another once it is acked.
    pub fn note_full_page(&self, key: &AgentKey, page: Vec<MessageId>) {
        if let Some(mut agent) = self.agents.get_mut(key) {
            agent.page = page;
        }
    }

    pub fn note_ack(&self, key: &AgentKey, id: &MessageId) {
        if let Some(mut agent) = self.agents.get_mut(key)
            && let Some(at) = agent.page.iter().position(|fetched| fetched == id)
        {
            agent.page.swap_remove(at);
            if agent.page.is_empty() {
                agent
                    .listeners
                    .iter()
                    .for_each(|listener| listener.session.do_send(Signal::Remind));
            }
        }
    }

    pub fn recheck_agent(&self, key: &AgentKey) {
        self.each_of(key, |session| session.do_send(Signal::Recheck));
    }

    /// Makes the streams of the affected accounts prove their right again.
    pub fn recheck(&self, affected: impl Fn(&Account) -> bool) {
        for agent in &self.agents {
            for listener in &agent.listeners {
                if matches!(&*listener.principal, Principal::Account(account) if affected(account))
                {
                    listener.session.do_send(Signal::Recheck);
                }
            }
        }
    }

    pub fn close(&self, affected: impl Fn(&AgentKey) -> bool) {
        for agent in self.agents.iter().filter(|agent| affected(agent.key())) {
            agent.listeners.iter().for_each(|listener| listener.session.do_send(Signal::Close));
        }
    }
}

/// Counts connections that stay open: streams and waiting calls.
pub(crate) struct Slots {
    per_token: DashMap<Credential, u32>,
    total: AtomicUsize,
    per_token_limit: u32,
    pub total_limit: usize,
}

/// One held connection; dropping it frees the place.
pub struct Slot(Arc<Slots>, Credential);

impl Slots {
    pub fn new(per_token_limit: u32, total_limit: usize) -> Self {
        Self { per_token: DashMap::new(), total: AtomicUsize::new(0), per_token_limit, total_limit }
    }

    pub fn held(&self) -> usize {
        self.total.load(Relaxed)
    }

    pub fn take(self: &Arc<Self>, credential: Credential) -> Result<Slot> {
        let of_token = {
            let mut held = self.per_token.entry(credential).or_default();
            *held += 1;
            *held
        };
        let total = self.total.fetch_add(1, Relaxed) + 1;
        let slot = Slot(self.clone(), credential);
        let refusal = if of_token > self.per_token_limit {
            let limit = self.per_token_limit;
            Code::TooManyStreams.saying(format!(
                "One token may hold {limit} streams and waiting calls; close some, or give each agent its own token."
            ))
        } else if total > self.total_limit {
            Code::Overloaded.saying("The hub holds as many streams as its file limit allows.")
        } else {
            return Ok(slot);
        };
        Err(refusal.retry_after(Duration::from_secs(5)))
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.0.total.fetch_sub(1, Relaxed);
        self.0.per_token.remove_if_mut(&self.1, |_, held| {
            *held -= 1;
            *held == 0
        });
    }
}
