//! The loop behind the waiting tools.

use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use crate::Hub;
use crate::model::{Caller, Int, Result};
use crate::settings::seconds;
use crate::waiters::Topic;

pub type Timeout = Option<Int<0, 300>>;

/// Under the 30 and 60 seconds after which common clients and proxies give up.
const DEFAULT_TIMEOUT_SECONDS: i64 = 25;

/// Calls `look` whenever `topic` wakes, until it says that the wait is over or time runs out.
/// Returns its last value and whether time ran out.
pub(super) async fn wait_for<T>(
    hub: &Hub,
    caller: &Caller,
    topic: Topic,
    timeout: Timeout,
    look: impl AsyncFn(&Caller) -> Result<(T, bool)>,
) -> Result<(T, bool)> {
    let timeout = timeout.map_or(DEFAULT_TIMEOUT_SECONDS, |seconds| seconds.0);
    let deadline = Instant::now() + Duration::from_secs(timeout.unsigned_abs());
    let _slot = hub.take_slot(caller)?;
    let mut topics = vec![topic, Topic::Shutdown];
    if let Some(account) = caller.account() {
        topics.extend([Topic::Token(account.token_hash), Topic::User(account.user_id.clone())]);
    }
    // Subscribing before the first look leaves no gap for an event to fall into.
    let mut subscription = hub.live.waiters.subscribe(topics);
    // A waiting agent is alive, so it looks, and is seen, before it would count as lost.
    let heartbeat = seconds(hub.settings().agents.lost_after_seconds) / 2;
    loop {
        let (value, is_over) = look(&hub.renewed(caller).await?).await?;
        if is_over || Instant::now() >= deadline || hub.is_stopping() {
            return Ok((value, !is_over));
        }
        tokio::select! {
            () = subscription.woken() => {}
            () = sleep_until(deadline.min(Instant::now() + heartbeat)) => {}
        }
    }
}
