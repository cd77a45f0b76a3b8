//! What an operation has to work with: the settings, the live state, and a way to each actor.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use actix::Recipient;
use tokio::sync::{Semaphore, oneshot};

use super::messages::{Job, PasswordChecked, PasswordTurn, Proceed, Verify, Write};
use super::passwords::Passwords;
use super::{Command, Context};
use crate::live::{Counted, Held, Listener, Live};
use crate::model::settings::Settings;
use crate::model::*;
use crate::store::{Db, Readers, Space, Tx};

pub(crate) struct Actors {
    pub writer: Recipient<Box<dyn Job>>,
    pub readers: Readers,
    pub verifier: Recipient<Verify>,
    pub limiter: Recipient<Proceed>,
    pub password_turns: Recipient<PasswordTurn>,
    pub password_verdicts: Recipient<PasswordChecked>,
}

#[derive(Clone)]
pub struct Core(Arc<Parts>);

pub struct Parts {
    settings: Arc<Settings>,
    is_open: bool,
    started: Instant,
    stopping: AtomicBool,
    /// `do_send` ignores a mailbox's capacity, so admission is counted here.
    admission: Arc<Semaphore>,
    pub(crate) live: Arc<Live>,
    pub(super) actors: Actors,
    pub(super) passwords: Passwords,
    pub(super) last_probe: tokio::sync::Mutex<Option<(Instant, Result<()>)>>,
}

impl std::ops::Deref for Core {
    type Target = Parts;

    fn deref(&self) -> &Parts {
        &self.0
    }
}

impl Core {
    pub(crate) fn new(
        settings: Arc<Settings>,
        live: Arc<Live>,
        actors: Actors,
        is_open: bool,
    ) -> Self {
        Self(Arc::new(Parts {
            admission: Arc::new(Semaphore::new(settings.limits.write_queue.get() as usize)),
            started: Instant::now(),
            stopping: AtomicBool::new(false),
            passwords: Passwords::default(),
            last_probe: tokio::sync::Mutex::default(),
            settings,
            is_open,
            live,
            actors,
        }))
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn now(&self) -> Timestamp {
        self.live.clock.now()
    }

    pub fn uptime(&self) -> Duration {
        self.started.elapsed()
    }

    /// The principal, and the generation of rights that it is at least as new as.
    pub(crate) async fn verify(&self, credential: Credential) -> Result<(Arc<Principal>, u64)> {
        let generation = self.live.tokens.generation();
        let principal = match self.live.tokens.get(credential, self.now()) {
            Some(principal) => principal,
            None => self
                .actors
                .verifier
                .send(Verify(credential))
                .await
                .map_err(|_| Code::ShuttingDown)??,
        };
        Ok((principal, generation))
    }

    /// The caller with its rights as they are now, for work that outlasts one request.
    pub async fn renewed(&self, caller: &Caller) -> Result<Caller> {
        if matches!(*caller.principal, Principal::Anonymous) {
            return Ok(caller.clone());
        }
        let (principal, generation) = self.verify(Credential::of(caller)).await?;
        Ok(Caller { principal, generation, ..caller.clone() })
    }

    /// Counts `requests` against a rate limit.
    pub async fn admit(&self, counter: Counter, caller: &Caller, requests: u32) -> Result<()> {
        let asking =
            self.actors.limiter.send(Proceed { counter, caller: caller.clone(), requests });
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
        if let Some(first) = self.live.refusals.note(entry, Instant::now())
            && let Err(error) = self.save_refusals(first).await
        {
            log::debug!("cannot record a refusal: {error}");
        }
    }

    pub(crate) fn hold(&self, caller: &Caller, listener: Listener) -> Result<Held> {
        if self.is_stopping() {
            return Err(Code::ShuttingDown.into());
        }
        self.live.connections.hold(caller, listener, &self.settings.limits, self.now())
    }

    pub(crate) async fn read<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Db) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.actors.readers.read(query).await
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
        self.enqueue(caller, command)?.await.map_err(|_| Code::ShuttingDown)?
    }

    pub fn is_stopping(&self) -> bool {
        self.stopping.load(SeqCst)
    }

    pub(crate) fn begin_stopping(&self) {
        self.stopping.store(true, SeqCst);
    }

    /// The command runs whether or not its answer is awaited.
    pub(crate) fn enqueue<C: Command>(
        &self,
        caller: &Caller,
        command: C,
    ) -> Result<oneshot::Receiver<Result<C::Output>>> {
        let _admitted = self.admission.clone().try_acquire_owned().map_err(|_| Code::Overloaded)?;
        let ((reply, answer), caller) = (oneshot::channel(), caller.clone());
        self.actors.writer.do_send(Box::new(Write {
            command: Some(command),
            caller,
            outcome: None,
            reply,
            _admitted,
        }));
        Ok(answer)
    }

    pub(crate) fn queued_writes(&self) -> usize {
        self.settings.limits.write_queue.get() as usize - self.admission.available_permits()
    }

    pub(crate) async fn save_refusals(&self, rows: Counted) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        self.write(&Caller::hub(), RecordRefusals(rows)).await
    }
}

struct RecordRefusals(Counted);

impl Command for RecordRefusals {
    type Output = ();

    fn apply(self, tx: &Tx, _: &Context) -> Result<()> {
        self.0.into_iter().try_for_each(|(entry, count)| tx.audit_repeated(entry, count))
    }
}
