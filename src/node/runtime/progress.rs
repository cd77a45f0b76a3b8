//! Follows a model's program while it runs, to stop one that only waits to ask its provider again.

use std::time::{Duration, Instant, SystemTime};

use tokio::sync::watch;

use super::refusal::Refusal;

/// How long a program may retry. Until work has begun, the task loses nothing by going back.
const PATIENCE_AT_START: Duration = Duration::from_secs(10);
const PATIENCE_AT_WORK: Duration = Duration::from_secs(120);

/// What a line of a program's output shows.
pub enum Sign {
    /// The model has answered or called a tool.
    Work,
    /// The provider refused for this reason, and will be asked again.
    Retry(String),
    /// That happens after this long.
    Delay(Duration),
    /// It has given up one way to its provider for another.
    FellBack,
    NoHubTools,
    /// The id under which its conversation can be resumed.
    Session(String),
}

#[derive(Clone, Default)]
pub struct Progress {
    pub work_began: bool,
    pub lacks_hub_tools: bool,
    session_id: Option<String>,
    /// Its tries must then run out, for it may work once it falls back.
    may_fall_back: bool,
    /// When the refusals since the last work began, and the latest reason.
    refused: Option<(Instant, String)>,
    next_try: Option<Instant>,
}

impl Progress {
    pub fn new(may_fall_back: bool) -> Self {
        Self { may_fall_back, ..Self::default() }
    }

    pub fn note(&mut self, sign: Sign) {
        let now = Instant::now();
        match sign {
            Sign::Work => (self.work_began, self.refused) = (true, None),
            Sign::Retry(reason) => {
                let earlier = self.refused.take().filter(|_| !self.may_fall_back);
                let since = earlier.map_or(now, |(since, _)| since);
                self.refused = Some((since, reason));
            }
            Sign::Delay(delay) => self.next_try = now.checked_add(delay),
            Sign::FellBack => (self.may_fall_back, self.refused) = (false, None),
            Sign::NoHubTools => self.lacks_hub_tools = true,
            Sign::Session(id) => drop(self.session_id.get_or_insert(id)),
        }
    }

    pub fn session_at_work(&self) -> Option<&str> {
        self.session_id.as_deref().filter(|_| self.work_began)
    }

    fn patience(&self) -> Duration {
        if self.work_began { PATIENCE_AT_WORK } else { PATIENCE_AT_START }
    }

    /// Judged by the announced delay, since a try that succeeds can be silent for minutes.
    fn is_out_of_patience(&self) -> bool {
        (self.refused.as_ref().zip(self.next_try))
            .is_some_and(|((since, _), next)| next.duration_since(*since) > self.patience())
    }

    /// The refusal that the program is waiting out, if it is.
    pub fn refusal(&self) -> Option<Refusal> {
        let (_, reason) = self.refused.as_ref()?;
        let wait = self.next_try?.saturating_duration_since(Instant::now());
        // A shorter wait is the program's own backoff, and not the provider's word.
        let until = (SystemTime::UNIX_EPOCH.elapsed().ok().filter(|_| wait > self.patience()))
            .map(|now| (now + wait).as_secs() + 1);
        (!wait.is_zero() || self.is_out_of_patience())
            .then(|| Refusal::new(reason, until, self.work_began))
    }
}

pub async fn patience_ends(progress: &watch::Sender<Progress>) {
    // Fails only without a sender.
    let _ = progress.subscribe().wait_for(Progress::is_out_of_patience).await;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patience_runs_out_only_once_there_is_nothing_to_fall_back_on() {
        let retries_in_vain = |progress: &mut Progress| {
            let long_ago = Instant::now().checked_sub(PATIENCE_AT_START).unwrap();
            progress.refused = Some((long_ago, "no connection".into()));
            progress.note(Sign::Retry("no connection".into()));
            progress.note(Sign::Delay(Duration::from_secs(1)));
            progress.is_out_of_patience()
        };
        let mut progress = Progress::new(true);
        assert!(!retries_in_vain(&mut progress));
        progress.note(Sign::FellBack);
        assert!(retries_in_vain(&mut progress));
        progress.note(Sign::Work);
        assert!(!retries_in_vain(&mut progress));
    }
}
