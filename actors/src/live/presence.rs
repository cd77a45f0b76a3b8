//! When each agent, token and claim was last heard from. This lives in memory on purpose: silence
//! counts only while the hub is up, so an outage of the hub never makes a worker look lost.

use std::time::{Duration, Instant};

use dashmap::DashMap;

use crate::model::{AgentKey, ClaimId, Credential};

pub(crate) struct Presence {
    started: Instant,
    agents: DashMap<AgentKey, AgentTrace>,
    tokens: DashMap<Credential, TokenTrace>,
    claims: DashMap<ClaimId, Instant>,
    /// The claim that each token last named as each agent, or asked for, if only in vain.
    concerns: DashMap<(AgentKey, Credential), (ClaimId, Instant)>,
}

struct AgentTrace {
    heard: Instant,
    /// When it last held a stream or a waiting call, or read its inbox.
    listened: Option<Instant>,
    /// The newest message that its own reads have shown it.
    fetched: i64,
}

struct TokenTrace {
    heard: Instant,
    acted_as: Voices,
}

enum Voices {
    None,
    One(AgentKey),
    Several,
}

impl Default for Presence {
    fn default() -> Self {
        let (agents, tokens, claims, concerns) = Default::default();
        Self { started: Instant::now(), agents, tokens, claims, concerns }
    }
}

impl Presence {
    /// Notes a call with `token`, made as `agent` if that is known.
    pub fn hear(&self, token: Credential, agent: Option<AgentKey>) {
        let heard = Instant::now();
        let mut trace =
            self.tokens.entry(token).or_insert(TokenTrace { heard, acted_as: Voices::None });
        trace.heard = heard;
        let Some(agent) = agent else { return };
        match &trace.acted_as {
            Voices::None => trace.acted_as = Voices::One(agent.clone()),
            Voices::One(other) if *other != agent => trace.acted_as = Voices::Several,
            _ => {}
        }
        drop(trace);
        self.agents
            .entry(agent)
            .or_insert(AgentTrace { heard, listened: None, fetched: 0 })
            .heard = heard;
    }

    /// As [`Self::hear`], for an agent that was looking for work and got messages up to `fetched`.
    pub fn hear_listening(&self, token: Credential, agent: &AgentKey, fetched: i64) {
        self.hear(token, Some(agent.clone()));
        if let Some(mut trace) = self.agents.get_mut(agent) {
            (trace.listened, trace.fetched) = (Some(trace.heard), trace.fetched.max(fetched));
        }
    }

    pub fn hear_of_claim(&self, claim: &ClaimId) {
        self.claims.insert(claim.clone(), Instant::now());
    }

    pub fn note_concern(&self, agent: AgentKey, token: Credential, claim: &ClaimId) {
        self.concerns.insert((agent, token), (claim.clone(), Instant::now()));
    }

    /// Whether `token` was last concerned with another claim. Then several workers share it, or the
    /// answer with `claim` never arrived; either way its calls prove nothing of that one.
    pub fn has_moved_on(&self, agent: &AgentKey, token: Credential, claim: &ClaimId) -> bool {
        self.concerns.get(&(agent.clone(), token)).is_some_and(|last| last.0 != *claim)
    }

    /// The agent behind a token that has acted as just one.
    pub fn only_agent_of(&self, token: Credential) -> Option<AgentKey> {
        match &self.tokens.get(&token)?.acted_as {
            Voices::One(agent) => Some(agent.clone()),
            _ => None,
        }
    }

    pub fn has_fetched(&self, agent: &AgentKey, position: i64) -> bool {
        self.agents.get(agent).is_some_and(|trace| trace.fetched >= position)
    }

    pub fn since_listening(&self, agent: &AgentKey) -> Option<Duration> {
        Some(self.agents.get(agent)?.listened?.elapsed())
    }

    pub fn agent_silence(&self, agent: &AgentKey) -> Duration {
        self.agents.get(agent).map_or(self.started, |trace| trace.heard).elapsed()
    }

    pub fn token_silence(&self, token: Credential) -> Duration {
        self.tokens.get(&token).map_or(self.started, |trace| trace.heard).elapsed()
    }

    pub fn claim_silence(&self, claim: &ClaimId) -> Duration {
        self.claims.get(claim).map_or(self.started, |heard| *heard).elapsed()
    }

    pub fn forget_claim(&self, claim: &ClaimId) {
        self.claims.remove(claim);
    }

    /// What is forgotten counts as silent since the start, which is longer still.
    pub fn forget_silent_for(&self, silence: Duration) {
        let is_recent = |heard: &Instant| heard.elapsed() < silence;
        self.agents.retain(|_, trace| is_recent(&trace.heard));
        self.tokens.retain(|_, trace| is_recent(&trace.heard));
        self.claims.retain(|_, heard| is_recent(heard));
        // Longer, since a worker that has moved on may say nothing more while it waits for a task.
        self.concerns.retain(|_, (_, at)| at.elapsed() < silence + Duration::from_mins(10));
    }
}
