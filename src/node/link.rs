//! A node's line to its hub: the event stream, and tool calls that outlast a hub restart.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use super::config::Config;
use super::log::Log;
use crate::client::{Backoff, Hub, HubError};

/// A stream that lasted this long was healthy, so the next failure starts the pauses anew.
const HEALTHY_AFTER: Duration = Duration::from_secs(2);

pub struct Link<'node> {
    hub: Hub,
    config: &'node Config,
    log: &'node Log,
    /// Touched by every event. Events only say "look"; the inbox and the task are the record.
    news: watch::Sender<()>,
    reconnected: watch::Sender<()>,
}

impl<'node> Link<'node> {
    pub fn new(hub: Hub, config: &'node Config, log: &'node Log) -> Self {
        Self { hub, config, log, news: watch::Sender::new(()), reconnected: watch::Sender::new(()) }
    }

    pub fn news(&self) -> watch::Receiver<()> {
        self.news.subscribe()
    }

    pub fn connections(&self) -> watch::Receiver<()> {
        self.reconnected.subscribe()
    }

    /// Holds the stream open, and returns only when the hub will not have this node any more.
    pub async fn listen(&self) -> HubError {
        let mut backoff = Backoff::default();
        let mut last_complaint = String::new();
        loop {
            let (complaint, least_pause) =
                match self.hub.get(&["events", self.config.alias()]).events().await {
                    Ok(mut events) => {
                        let opened = Instant::now();
                        self.log.info(format!("connected to {}", self.hub.address));
                        self.reconnected.send_replace(());
                        while events.next().await.is_some() {
                            self.news.send_replace(());
                        }
                        if opened.elapsed() > HEALTHY_AFTER {
                            backoff = Backoff::default();
                        }
                        last_complaint.clear();
                        ("the hub closed the stream".to_owned(), None)
                    }
                    Err(error) if is_final(&error) => return error,
                    Err(error) => (error.to_string(), error.retry_after()),
                };
            if complaint != last_complaint {
                self.log.warn(format!("{complaint}; reconnecting"));
                last_complaint = complaint;
            }
            sleep(backoff.next_pause() + least_pause.unwrap_or_default()).await;
        }
    }

    /// Repeats the call until the hub accepts or refuses it.
    pub async fn call(&self, tool: &str, arguments: Value) -> Result<Value, HubError> {
        let mut backoff = Backoff::default();
        let mut connections = self.connections();
        let mut complained = false;
        loop {
            match self.hub.tool(tool, arguments.clone()).await {
                Err(error) if !is_final(&error) => {
                    if !std::mem::replace(&mut complained, true) {
                        self.log.warn(format!("{tool} will be repeated: {error}"));
                    }
                    let pause = backoff.next_pause() + error.retry_after().unwrap_or_default();
                    let _ = timeout(pause, connections.changed()).await;
                }
                result => return result,
            }
        }
    }

    pub async fn report(&self, status: &str, task_id: Option<&str>) -> Result<Value, HubError> {
        self.call("report_status", self.status_report(status, task_id)).await
    }

    pub async fn report_offline(&self) {
        let report = self.hub.tool("report_status", self.status_report("offline", None));
        // A hub that is away notices by itself.
        let _ = timeout(Duration::from_secs(2), report).await;
    }

    fn status_report(&self, status: &str, task_id: Option<&str>) -> Value {
        let config = self.config;
        let host = rustix::system::uname().nodename().to_string_lossy().into_owned();
        let node_id = Some(config.node_id.as_str()).filter(|id| !id.is_empty());
        json!({
            "resume_id": format!("sdk-{}", node_id.unwrap_or(config.alias())),
            "alias": config.alias(),
            "status": status,
            "task": task_id,
            "agent": config.runtime,
            "model": config.model,
            "node_id": node_id,
            "node_name": config.node_name,
            "server": host,
            "hostname": host,
            "version": env!("CARGO_PKG_VERSION"),
        })
    }
}

/// Only the hub's own no is final; a proxy may answer anything while the hub restarts.
fn is_final(error: &HubError) -> bool {
    matches!(error, HubError::Refused { .. }) && !error.is_transient()
}
