use anyhow::{Context, Result, ensure};
use jiff::SignedDuration;

/// Reads `90`, `90s`, `10m` or `1h30m` as whole seconds.
pub fn seconds(text: &str) -> Result<u64> {
    let seconds =
        text.parse::<i64>().ok().or_else(|| Some(text.parse::<SignedDuration>().ok()?.as_secs()));
    let seconds = seconds.context("give seconds, or a time such as 90s, 10m or 2h")?;
    ensure!((1..=i64::from(u32::MAX)).contains(&seconds), "give a time from 1 second to 100 years");
    Ok(seconds.unsigned_abs())
}
