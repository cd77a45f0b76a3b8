//! An agent's event stream, held open across outages.

use std::time::{Duration, Instant};

use serde_json::Value;
use tokio::time::sleep;

use super::{Backoff, Hub, HubError};

/// A stream that lasted this long was healthy, so the next failure starts the pauses anew.
const HEALTHY_AFTER: Duration = Duration::from_secs(2);

pub enum Heard {
    /// Everything unacked is announced again after this.
    Connected,
    Event(Value),
    /// Why there is no stream just now; said once for each cause.
    Trouble(String),
}

impl Hub {
    /// Returns only when the hub will not have this agent any more.
    pub async fn follow(
        &self,
        alias: &str,
        network_id: Option<&str>,
        mut hear: impl FnMut(Heard),
    ) -> HubError {
        let mut backoff = Backoff::default();
        let mut last_complaint = String::new();
        loop {
            let request = self.get(&["events", alias]).with("network_id", network_id);
            let (complaint, least_pause) = match request.events().await {
                Ok(mut events) => {
                    let opened = Instant::now();
                    hear(Heard::Connected);
                    while let Some(event) = events.next().await {
                        hear(Heard::Event(event));
                    }
                    if opened.elapsed() > HEALTHY_AFTER {
                        backoff = Backoff::default();
                    }
                    last_complaint.clear();
                    ("the hub closed the stream".to_owned(), None)
                }
                Err(error) if error.is_final() => return error,
                Err(error) => (error.to_string(), error.retry_after()),
            };
            if complaint != last_complaint {
                hear(Heard::Trouble(complaint.clone()));
                last_complaint = complaint;
            }
            sleep(backoff.next_pause() + least_pause.unwrap_or_default()).await;
        }
    }
}
