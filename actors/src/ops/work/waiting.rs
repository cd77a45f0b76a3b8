//! The loop behind the waiting tools.

use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{Instant, timeout_at};

use crate::live::{Held, Listener};
use crate::model::{Caller, Int, Result};
use crate::ops::Core;

pub type Timeout = Option<Int<0, 300>>;

/// Under the 30 and 60 seconds after which common clients and proxies give up.
const DEFAULT_TIMEOUT_SECONDS: i64 = 25;
/// Just inside the 300 seconds after which Codex gives up, whatever it hears meanwhile.
const LONGEST_WAIT: Duration = Duration::from_millis(299_500);

/// Calls `look` until it gives an answer, which it must when told that time has run out. Before it
/// reads, it has the connection follow whatever should wake it, so that no event falls in a gap.
pub(super) async fn wait_for<T>(
    core: &Core,
    caller: &Caller,
    timeout: Timeout,
    look: impl AsyncFn(&Caller, &Held, bool) -> Result<Option<T>>,
) -> Result<T> {
    let timeout = timeout.map_or(DEFAULT_TIMEOUT_SECONDS, |seconds| seconds.0);
    let deadline = Instant::now() + Duration::from_secs(timeout.unsigned_abs()).min(LONGEST_WAIT);
    let held = core.hold(caller, Listener::Call(Notify::new()))?;
    loop {
        let is_late = Instant::now() >= deadline || core.is_stopping();
        if let Some(answer) = look(&core.renewed(caller).await?, &held, is_late).await? {
            return Ok(answer);
        }
        let _looks_either_way = timeout_at(deadline, held.woken()).await;
    }
}
