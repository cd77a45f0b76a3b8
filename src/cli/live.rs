//! Tells `--follow` and `--watch` when to look again, from the hub's stream of changes.

use std::time::Duration;

use anyhow::Result;
use futures_util::FutureExt;
use tokio::time::{Instant, sleep, sleep_until};

use super::output;
use crate::client::{Backoff, Events, Hub, HubError};

pub struct Changes<'hub> {
    hub: &'hub Hub,
    network_id: Option<String>,
    /// The types of event, with commas between.
    kinds: &'static str,
    events: Events,
    /// Bursts are folded, so that a busy hub does not use up our rate limit.
    spacing: Duration,
    last_look: Instant,
}

impl<'hub> Changes<'hub> {
    /// Open this before the first look, and nothing can fall between the two.
    pub async fn open(
        hub: &'hub Hub,
        network_id: Option<String>,
        kinds: &'static str,
        requests_per_look: u32,
    ) -> Result<Self> {
        let events = connect(hub, network_id.as_deref(), kinds).await?;
        let per_request = Duration::from_millis(if hub.address.is_loopback() { 100 } else { 1500 });
        let spacing = per_request * requests_per_look;
        Ok(Self { hub, network_id, kinds, events, spacing, last_look: Instant::now() })
    }

    /// Returns after a change, or after a gap in the stream that may have hidden one.
    pub async fn next(&mut self) -> Result<()> {
        loop {
            match self.events.next().await {
                Some(event) if event["type"] == "connected" => {}
                Some(_) => break,
                None => break self.reconnect().await?,
            }
        }
        sleep_until(self.last_look + self.spacing).await;
        while let Some(Some(_)) = self.events.next().now_or_never() {}
        self.last_look = Instant::now();
        Ok(())
    }

    /// The result of a look. If the hub was away, waits for it and gives `None`: look again.
    pub async fn tolerate<T>(&mut self, looked: Result<T, HubError>) -> Result<Option<T>> {
        match looked {
            Err(error) if error.is_transient() => self.reconnect().await.map(|()| None),
            looked => Ok(Some(looked?)),
        }
    }

    async fn reconnect(&mut self) -> Result<()> {
        output::note("Lost the hub; reconnecting.");
        let mut backoff = Backoff::default();
        loop {
            sleep(backoff.next_pause()).await;
            match connect(self.hub, self.network_id.as_deref(), self.kinds).await {
                Err(error) if error.is_transient() => {}
                events => {
                    self.events = events?;
                    return Ok(());
                }
            }
        }
    }
}

async fn connect(hub: &Hub, network_id: Option<&str>, kinds: &str) -> Result<Events, HubError> {
    hub.get(&["api", "events"])
        .with("network_id", network_id)
        .with("types", Some(kinds))
        .events()
        .await
}
