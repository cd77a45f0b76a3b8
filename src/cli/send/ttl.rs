//! `--ttl`, which unlike other times may be given in days.

use anyhow::{Context, Result};
use jiff::{Span, SpanRelativeTo};

use crate::cli::duration;

const MOST_SECONDS: u64 = 30 * 24 * 3600;

pub fn seconds(text: &str) -> Result<u64> {
    let with_days = || {
        let time = text.parse::<Span>().ok()?.to_duration(SpanRelativeTo::days_are_24_hours());
        time.ok()?.as_secs().try_into().ok()
    };
    (duration::seconds(text).ok().or_else(with_days))
        .filter(|seconds| (1..=MOST_SECONDS).contains(seconds))
        .context("give a time from 1 second to 30 days, such as 90, 10m, 2h or 7d")
}
