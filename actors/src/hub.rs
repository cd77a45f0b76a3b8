//! The running core: starts the actors and gives doors and operations their way to each.

use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use actix::{Actor, Addr};

use crate::db_writer::{Command, Writer, WriterStats};
use crate::effects::Live;
use crate::model::*;
use crate::passwords::Passwords;
use crate::rate_limiter::{Counter, Proceed, RateLimiter};
use crate::refusals::Refusals;
use crate::settings::Settings;
use crate::store::{self, AuditEntry, DatabaseLock, Db, Readers, Space, Store};
use crate::streams::{Slot, Slots};
use crate::token_verifier::{Credential, Verifier};
use crate::waiters::Topic;

/// Who gets the global principal.
#[derive(Default)]
pub struct GlobalAccess {
    pub token: Option<SecretHash>,
    /// Whether a request without a token does.
    pub open: bool,
}

#[derive(Clone)]
pub struct Hub(Arc<Parts>);

pub struct Parts {
    settings: Arc<Settings>,
    global: GlobalAccess,
    database: PathBuf,
    started: Instant,
    stopping: AtomicBool,
    readers: Readers,
    verifier: Verifier,
    slots: Arc<Slots>,
    memory: Arc<MemoryPool>,
    _lock: DatabaseLock,
    pub(crate) live: Arc<Live>,
    pub(crate) writer: Writer,
    pub(crate) limiter: Addr<RateLimiter>,
    pub(crate) passwords: Passwords,
    pub(crate) refusals: Refusals,
    pub(crate) last_probe: tokio::sync::Mutex<Option<(Instant, Result<()>)>>,
}

impl std::ops::Deref for Hub {
    type Target = Parts;

    fn deref(&self) -> &Parts {
        &self.0
    }
}

/// The hub's state at one moment, for monitoring.
pub struct Gauges {
    pub streams: usize,
    pub held_connections: usize,
    pub max_held_connections: usize,
    pub queued_writes: usize,
    pub database_bytes: u64,
    pub wal_bytes: u64,
    pub writer: Arc<WriterStats>,
}

impl Hub {
    /// Needs a running actix system. `max_held` caps streams and waiting calls together.
    pub fn start(store: Store, settings: Settings, global: GlobalAccess, max_held: usize) -> Self {
        let (settings, live) = (Arc::new(settings), Arc::<Live>::default());
        let hub = Self(Arc::new(Parts {
            database: store.writer.path().to_owned(),
            writer: Writer::start(store.writer, settings.clone(), live.clone()),
            verifier: Verifier::start(store.readers.clone(), live.clone()),
            limiter: RateLimiter::new(settings.rate_limits.clone()).start(),
            slots: Arc::new(Slots::new(settings.limits.streams_per_token.get(), max_held)),
            memory: MemoryPool::new(settings.limits.memory_bytes.get()),
            readers: store.readers,
            _lock: store.lock,
            started: Instant::now(),
            stopping: AtomicBool::new(false),
            passwords: Passwords::default(),
            refusals: Refusals::default(),
            last_probe: tokio::sync::Mutex::default(),
            settings,
            global,
            live,
        }));
        crate::sweeper::start(&hub);
        hub
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn is_open(&self) -> bool {
        self.global.open
    }

    pub fn uptime(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn gauges(&self) -> Gauges {
        Gauges {
            streams: self.live.streams.count(),
            held_connections: self.slots.held(),
            max_held_connections: self.slots.total_limit,
            queued_writes: self.writer.queued(),
            database_bytes: self.database.metadata().map_or(0, |file| file.len()),
            wal_bytes: store::wal_bytes(&self.database),
            writer: self.writer.stats.clone(),
        }
    }

    pub async fn authenticate(
        &self,
        token: Option<&str>,
        ip: Option<IpAddr>,
        door: Door,
    ) -> Result<Caller> {
        let credential = match (token.map(SecretHash::of), &self.global.token) {
            (None, _) if self.global.open => Credential::Global,
            (None, _) => return Err(Code::TokenRequired.into()),
            (Some(hash), Some(global)) if hash.matches_in_constant_time(global) => {
                Credential::Global
            }
            (Some(hash), _) => Credential::Token(hash),
        };
        let (principal, generation) = self.verifier.verify(credential).await?;
        if let Principal::Account(Account {
            bound_network: Some(network), node: Some(node), ..
        }) = &*principal
        {
            self.live.presence.touch(AgentKey { network: network.clone(), alias: node.clone() });
        }
        let user = match &*principal {
            Principal::Account(account) => Some(account.user_id.clone()),
            _ => None,
        };
        let lease = Lease::new(&self.memory, user);
        Ok(Caller { principal, ip, door, budget: None, lease, generation })
    }

    /// The caller with its rights as they are now, for work that outlasts one request.
    pub async fn renewed(&self, caller: &Caller) -> Result<Caller> {
        if matches!(*caller.principal, Principal::Anonymous) {
            return Ok(caller.clone());
        }
        let (principal, generation) = self.verifier.verify(Credential::of(caller)).await?;
        Ok(Caller { principal, generation, ..caller.clone() })
    }

    /// Counts `requests` against a rate limit.
    pub async fn admit(&self, counter: Counter, caller: &Caller, requests: u32) -> Result<()> {
        let asking = self.limiter.send(Proceed::new(counter, caller, requests));
        let verdict = asking.await.map_err(|_| Code::ShuttingDown)?;
        if verdict.is_err() {
            let network = caller.account().and_then(|account| account.bound_network.as_ref());
            let entry = AuditEntry::new(caller, "rate_limited").network(network);
            self.record_refusal(entry.target("limit", &counter.to_string())).await;
        }
        verdict
    }

    /// Puts a forbidden attempt on record. A network is named only if the caller belongs to it,
    /// since its admins will read the row.
    pub async fn note_denial(
        &self,
        caller: &Caller,
        operation: &str,
        requested: Option<&NetworkId>,
        error: &Error,
    ) {
        if error.code.kind() == Kind::Forbidden {
            let network = caller.account().and_then(|account| {
                let joined = requested.filter(|network| account.role_in(network).is_some());
                account.bound_network.as_ref().or(joined)
            });
            let entry = AuditEntry::new(caller, "permission_denied").network(network);
            self.record_refusal(entry.target("operation", operation).detail(error.code.name()))
                .await;
        }
    }

    /// The request is refused either way, so a failure to record that changes nothing for it.
    pub(crate) async fn record_refusal(&self, entry: AuditEntry) {
        if let Some(first) = self.refusals.note(entry, Instant::now())
            && let Err(error) = self.write(&Caller::hub(), first).await
        {
            log::debug!("cannot record a refusal: {error}");
        }
    }

    /// A place for one connection that stays open.
    pub fn take_slot(&self, caller: &Caller) -> Result<Slot> {
        if self.is_stopping() {
            return Err(Code::ShuttingDown.into());
        }
        self.slots.take(Credential::of(caller))
    }

    pub(crate) async fn read<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Db) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.readers.read(query).await
    }

    /// A read whose answer may be large. If its memory is not free, it waits and reads again.
    pub(crate) async fn show<T: Send + 'static>(
        &self,
        caller: &Caller,
        query: impl Fn(&Db, &Space) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let (query, leased_before) = (Arc::new(query), caller.lease.bytes());
        loop {
            let (query, space) = (query.clone(), Space::new(caller, leased_before));
            match self.read(move |db| Ok((query(db, &space), space.shortfall()))).await? {
                (Err(_), Some(bytes)) => caller.lease.cover(bytes).await?,
                (outcome, _) => return outcome,
            }
            // The query holds a scope from before the wait.
            if !Arc::ptr_eq(&self.renewed(caller).await?.principal, &caller.principal) {
                return Err(Lease::refusal());
            }
        }
    }

    pub(crate) async fn write<C: Command>(&self, caller: &Caller, command: C) -> Result<C::Output> {
        self.writer.submit(caller, command).await
    }

    pub fn is_stopping(&self) -> bool {
        self.stopping.load(SeqCst)
    }

    /// Ends streams and waiting calls, which would otherwise hold up the server's shutdown.
    pub fn release_clients(&self) {
        self.stopping.store(true, SeqCst);
        self.live.streams.close(|_| true);
        self.live.waiters.wake(&Topic::Shutdown);
    }

    /// Saves what is still in memory and closes the write connection.
    pub async fn stop(&self) {
        let (caller, end_of_time) = (Caller::hub(), Timestamp(i64::MAX));
        let refusals = self.write(&caller, self.refusals.take_all());
        let uses = self.write(&caller, self.live.tokens.sweep(end_of_time));
        if let Err(error) = tokio::try_join!(refusals, uses) {
            log::warn!("cannot save refusal counts and token uses: {error}");
        }
        self.writer.stop().await;
    }

    /// Resolves when the writer is gone; unless [`Self::stop`] was called, the hub must exit.
    pub async fn writer_ended(&self) {
        self.writer.ended().await;
    }
}
