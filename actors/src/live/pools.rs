//! The runners that share an alias. Each reports again when it connects, so none of this is stored.

use std::time::{Duration, Instant};

use dashmap::DashMap;

use super::directory::{Directory, Topic};
use crate::model::*;

/// Three of a runner's heartbeats.
const SILENCE: Duration = Duration::from_mins(3);

pub(crate) struct Runner {
    pub id: String,
    pub token: Credential,
    pub workers: i64,
    /// Why it takes no tasks.
    pub pause: Option<String>,
    pub reported: Instant,
}

#[derive(Default)]
pub(crate) struct Pool {
    pub workers: i64,
    pub paused: Option<Paused>,
}

/// The latest report comes first.
#[derive(Default)]
pub(crate) struct Pools(DashMap<AgentKey, Vec<Runner>>);

impl Pools {
    /// Replaces the report of the runner `id`, and gives the pool as it is then.
    pub fn report(
        &self,
        streams: &Directory,
        agent: &AgentKey,
        id: &str,
        runner: Option<Runner>,
    ) -> Pool {
        let mut runners = self.0.entry(agent.clone()).or_default();
        runners.retain(|other| other.id != id);
        // One of the streams is the reporter's, unless it is leaving.
        let of_others = streams.stream_count(agent).saturating_sub(runner.iter().count());
        keep_connected(&mut runners, streams, of_others);
        runners.splice(..0, runner);
        sum_up(&runners)
    }

    pub fn of(&self, streams: &Directory, agent: &AgentKey) -> Pool {
        let Some(mut runners) = self.0.get_mut(agent) else { return Pool::default() };
        keep_connected(&mut runners, streams, streams.stream_count(agent));
        sum_up(&runners)
    }

    pub fn forget_silent(&self) {
        self.0
            .retain(|_, runners| runners.iter().any(|runner| runner.reported.elapsed() < SILENCE));
    }
}

/// Each runner holds a stream, so one that was killed drops out at once.
fn keep_connected(runners: &mut Vec<Runner>, directory: &Directory, streams: usize) {
    runners.retain(|runner| {
        runner.reported.elapsed() < SILENCE && directory.count(&Topic::Token(runner.token)) > 0
    });
    runners.truncate(streams);
}

fn sum_up(runners: &[Runner]) -> Pool {
    let paused = || runners.iter().filter(|runner| runner.pause.is_some());
    let workers = paused().map(|runner| runner.workers).sum();
    Pool {
        workers: runners.iter().map(|runner| runner.workers).sum(),
        paused: paused().find_map(|runner| Some(Paused { workers, reason: runner.pause.clone()? })),
    }
}
