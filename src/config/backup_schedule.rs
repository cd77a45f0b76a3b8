use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anet_actors::model::DAY;
use serde::Deserialize;

/// The `[backup]` section.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BackupSchedule {
    pub folder: Option<PathBuf>,
    pub every_hours: Period,
    pub keep: NonZeroUsize,
}

impl Default for BackupSchedule {
    fn default() -> Self {
        Self { folder: None, every_hours: Period(DAY), keep: NonZeroUsize::MIN.saturating_add(6) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub struct Period(pub Duration);

impl TryFrom<f64> for Period {
    type Error = &'static str;

    fn try_from(hours: f64) -> Result<Self, Self::Error> {
        Duration::try_from_secs_f64(hours * 3600.0)
            .ok()
            .filter(|period| (Duration::from_secs(1)..=DAY * 365).contains(period))
            .map(Self)
            .ok_or("must be between one second and 8760 hours")
    }
}
