//! The loop behind the waiting tools.

use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use crate::live::Topic;
use crate::model::settings::seconds;
use crate::model::{Caller, Int, Result};
use crate::ops::Core;

pub type Timeout = Option<Int<0, 300>>;

/// Under the 30 and 60 seconds after which common clients and proxies give up.
const DEFAULT_TIMEOUT_SECONDS: i64 = 25;
/// Just inside the 300 seconds after which Codex gives up, whatever it hears meanwhile.
const LONGEST_WAIT: Duration = Duration::from_millis(299_500);

/// Calls `look` whenever `topic` wakes, until it gives an answer. It must give one when told that
/// time has run out.
pub(super) async fn wait_for<T>(
    core: &Core,
    caller: &Caller,
    topic: Topic,
    timeout: Timeout,
    look: impl AsyncFn(&Caller, bool) -> Result<Option<T>>,
) -> Result<T> {
    let timeout = timeout.map_or(DEFAULT_TIMEOUT_SECONDS, |seconds| seconds.0);
    let deadline = Instant::now() + Duration::from_secs(timeout.unsigned_abs()).min(LONGEST_WAIT);
    let _slot = core.take_slot(caller)?;
    let mut topics = vec![topic, Topic::Shutdown];
    if let Some(account) = caller.account() {
        topics.extend([Topic::Token(account.token_hash), Topic::User(account.user_id.clone())]);
    }
    // Subscribing before the first look leaves no gap for an event to fall into.
    let mut subscription = core.live.waiters.subscribe(topics);
    // A waiting agent is alive, so it looks, and is seen, before it would count as lost.
    let heartbeat = seconds(core.settings().agents.lost_after_seconds) / 2;
    loop {
        let is_late = Instant::now() >= deadline || core.is_stopping();
        if let Some(answer) = look(&core.renewed(caller).await?, is_late).await? {
            return Ok(answer);
        }
        tokio::select! {
            () = subscription.woken() => {}
            () = sleep_until(deadline.min(Instant::now() + heartbeat)) => {}
        }
    }
}
