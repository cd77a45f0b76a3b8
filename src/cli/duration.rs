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

/// An age such as `2h` or `7d` becomes the time that long ago. The hub reads any other.
pub fn moment(text: &str) -> Result<String> {
    let days = text.strip_suffix('d').and_then(|days| days.parse::<u16>().ok());
    let days = days.map(|days| SignedDuration::from_hours(24 * i64::from(days)));
    let Some(age) = days.or_else(|| text.parse().ok()) else { return Ok(text.to_owned()) };
    Ok(jiff::Timestamp::now().checked_sub(age).context("that is too long ago")?.to_string())
}
