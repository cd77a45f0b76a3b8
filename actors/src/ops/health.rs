//! Whether the hub is up, and whether it can write.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Done, Operation};
use crate::live::HubInfo;
use crate::model::{Alias, Caller, Code, FILES_PER_SEND, NetworkId, Result};
use crate::ops::Core;
use crate::ops::{Command, Context};
use crate::store::{StatusCount, Tx};

/// Say that the hub is up. Needs no token.
#[derive(Deserialize, JsonSchema)]
pub struct GetHealth {
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Health {
    version: &'static str,
    api_version: &'static str,
    transport: &'static str,
    sessions_count: i64,
    sse_connections: usize,
    /// Open streams by alias, in the caller's networks; empty without a token.
    sse_sessions: BTreeMap<Alias, usize>,
    auth: &'static str,
    v3_auth: bool,
    multi_network: bool,
    license: &'static str,
    /// Whole seconds.
    uptime: u64,
    limits: SizeLimits,
}

/// What a client can check before it sends.
#[derive(Serialize, JsonSchema)]
struct SizeLimits {
    text_characters: usize,
    file_bytes: u64,
    files_per_send: usize,
}

impl Operation for GetHealth {
    type Output = Health;

    async fn run(self, core: &Core, caller: &Caller) -> Result<Health> {
        let mut sse_sessions = BTreeMap::new();
        if let Ok(scope) = caller.scope(self.network_id.as_ref()) {
            for agent in core.live.connections.directory.streams(&scope) {
                *sse_sessions.entry(agent.alias).or_default() += 1;
            }
        }
        Ok(Health {
            version: env!("CARGO_PKG_VERSION"),
            api_version: "v3",
            transport: "streamable-http",
            sessions_count: core.read(caller, |db| db.all_sessions()).await?,
            sse_connections: core.streams_of_all_hubs(),
            sse_sessions,
            auth: if core.is_open() { "disabled" } else { "enabled" },
            v3_auth: true,
            multi_network: true,
            license: "none",
            uptime: core.uptime().as_secs(),
            limits: SizeLimits {
                text_characters: core.settings().limits.text_length(),
                file_bytes: core.settings().limits.file_bytes,
                files_per_send: FILES_PER_SEND,
            },
        })
    }
}

/// Prove that the hub can commit a write to disk; 503 if not. Needs no token.
#[derive(Deserialize, JsonSchema)]
pub struct CheckReady {}

/// Anyone may ask, so a verdict is reused for this long rather than cost an fsync each time.
const PROBE_INTERVAL: Duration = Duration::from_millis(250);
const PROBE_PATIENCE: Duration = Duration::from_secs(3);

impl Operation for CheckReady {
    type Output = Done;

    async fn run(self, core: &Core, caller: &Caller) -> Result<Done> {
        if core.is_stopping() {
            return Err(Code::ShuttingDown.into());
        }
        let mut last = core.last_probe.lock().await;
        let verdict = match &*last {
            Some((at, verdict)) if at.elapsed() < PROBE_INTERVAL => verdict.clone(),
            _ => {
                let probe = tokio::time::timeout(PROBE_PATIENCE, core.write(caller, Probe)).await;
                let verdict = probe.unwrap_or_else(|_| Err(Code::Overloaded.into()));
                last.insert((Instant::now(), verdict)).1.clone()
            }
        };
        verdict.map(|()| Done {})
    }
}

struct Probe;

impl Command for Probe {
    type Output = ();

    fn apply(self, tx: &Tx, _: &Context) -> Result<()> {
        tx.touch()
    }
}

impl Core {
    /// Those that share the database, this one included; none if it cannot be shared.
    pub fn hubs(&self) -> Vec<HubInfo> {
        self.live.connections.peers.list(self.live.connections.streams())
    }

    fn streams_of_all_hubs(&self) -> usize {
        self.hubs()
            .iter()
            .map(|hub| hub.streams)
            .sum::<usize>()
            .max(self.live.connections.streams())
    }

    /// Tasks and sessions by status over the whole hub, for a system admin's monitoring.
    pub async fn census(&self, caller: &Caller) -> Result<(Vec<StatusCount>, Vec<StatusCount>)> {
        caller.require_admin_reader()?;
        let scope = caller.scope(None)?;
        self.search(caller, move |db| Ok((db.task_counts(&scope)?, db.session_counts(&scope)?)))
            .await
    }
}
