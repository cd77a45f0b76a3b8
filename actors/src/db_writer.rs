//! DbWriter: the actor, on a thread of its own, that holds the only write connection.
//!
//! Commands that arrive while one commit is under way share the next, so many writers pay for one
//! fsync. Nobody is answered, and no event is published, before that commit is durable.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use actix::{Actor, ActorContext, ActorFutureExt, Addr, Arbiter, AsyncContext, Handler, Message};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot, watch};

use crate::effects::Live;
use crate::model::{Caller, Code, Error, Kind, Principal, Result, Timestamp};
use crate::settings::Settings;
use crate::store::{Checkpoints, Tx, WriteConnection};

/// One mutation. It runs in a savepoint, so an error undoes all of it, its record included.
pub trait Command: Send + 'static {
    type Output: Send + 'static;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Self::Output>;
}

pub struct Context<'a> {
    pub caller: &'a Caller,
    pub settings: &'a Settings,
    pub(crate) live: &'a Live,
}

#[derive(Default)]
pub struct WriterStats {
    pub commits: AtomicU64,
    pub commands: AtomicU64,
    pub failed_commits: AtomicU64,
}

pub(crate) struct Writer {
    address: Addr<DbWriter>,
    /// `do_send` ignores a mailbox's capacity, so admission is counted here.
    admission: Arc<Semaphore>,
    capacity: usize,
    /// Its sender lives in the actor, and so closes however the actor ends.
    alive: watch::Receiver<()>,
    pub stats: Arc<WriterStats>,
}

impl Writer {
    pub fn start(connection: WriteConnection, settings: Arc<Settings>, live: Arc<Live>) -> Self {
        let capacity = settings.limits.write_queue.get() as usize;
        let (life, alive) = watch::channel(());
        let stats = Arc::<WriterStats>::default();
        let counters = stats.clone();
        let address = DbWriter::start_in_arbiter(&Arbiter::new().handle(), move |_| DbWriter {
            connection,
            settings,
            live,
            stats: counters,
            waiting: Vec::new(),
            checkpoints: Checkpoints::default(),
            is_idle: true,
            storage_failing: false,
            _life: life,
        });
        Self { address, admission: Arc::new(Semaphore::new(capacity)), capacity, alive, stats }
    }

    pub async fn submit<C: Command>(&self, caller: &Caller, command: C) -> Result<C::Output> {
        self.enqueue(caller, command)?.await.map_err(|_| Code::ShuttingDown)?
    }

    /// The command runs whether or not its answer is awaited.
    pub fn enqueue<C: Command>(
        &self,
        caller: &Caller,
        command: C,
    ) -> Result<oneshot::Receiver<Result<C::Output>>> {
        let admitted = self.admission.clone().try_acquire_owned().map_err(|_| Code::Overloaded)?;
        let (reply, answer) = oneshot::channel();
        self.address.do_send(Write {
            command: Some(command),
            caller: caller.clone(),
            outcome: None,
            reply,
            _admitted: admitted,
        });
        Ok(answer)
    }

    pub fn queued(&self) -> usize {
        self.capacity - self.admission.available_permits()
    }

    pub fn tidy_wal(&self) {
        self.address.do_send(TidyWal);
    }

    pub async fn stop(&self) {
        self.address.do_send(Stop);
        self.ended().await;
    }

    pub async fn ended(&self) {
        let _closed = self.alive.clone().changed().await;
    }
}

struct DbWriter {
    connection: WriteConnection,
    settings: Arc<Settings>,
    live: Arc<Live>,
    stats: Arc<WriterStats>,
    waiting: Vec<Box<dyn Job>>,
    checkpoints: Checkpoints,
    /// Whether nothing was committed since the last [`TidyWal`].
    is_idle: bool,
    storage_failing: bool,
    _life: watch::Sender<()>,
}

impl Actor for DbWriter {
    type Context = actix::Context<Self>;
}

struct Write<C: Command> {
    command: Option<C>,
    caller: Caller,
    outcome: Option<Result<C::Output>>,
    reply: oneshot::Sender<Result<C::Output>>,
    _admitted: OwnedSemaphorePermit,
}

impl<C: Command> Message for Write<C> {
    type Result = ();
}

/// A [`Write`] with its command's type erased, so that one batch can hold all kinds.
trait Job {
    fn run(&mut self, tx: &Tx, writer: &DbWriter) -> Result<()>;
    fn answer(self: Box<Self>, commit_failure: Option<&Error>);
}

impl<C: Command> Job for Write<C> {
    fn run(&mut self, tx: &Tx, writer: &DbWriter) -> Result<()> {
        let Some(command) = self.command.take() else { return Ok(()) };
        self.outcome = Some(tx.savepoint(|| {
            writer.renew_rights(tx, &mut self.caller)?;
            let (settings, live) = (&*writer.settings, &*writer.live);
            command.apply(tx, &Context { caller: &self.caller, settings, live })
        })?);
        Ok(())
    }

    fn answer(self: Box<Self>, commit_failure: Option<&Error>) {
        if let Some(outcome) = commit_failure.cloned().map(Err).or(self.outcome) {
            let _caller_gone = self.reply.send(outcome);
        }
    }
}

impl<C: Command> Handler<Write<C>> for DbWriter {
    type Result = ();

    fn handle(&mut self, write: Write<C>, context: &mut Self::Context) {
        if self.waiting.is_empty() {
            // An actor's futures run after its mailbox has been drained, which forms the batch.
            context.spawn(actix::fut::ready(()).map(|(), writer: &mut Self, context| {
                writer.commit(context);
            }));
        }
        self.waiting.push(Box::new(write));
    }
}

impl DbWriter {
    /// A command may have queued behind the revocation of the very token that sent it.
    fn renew_rights(&self, tx: &Tx, caller: &mut Caller) -> Result<()> {
        if let Some(account) = caller.account()
            && (caller.generation != self.live.tokens.generation() || tx.changed_rights())
        {
            let account = tx.account(account.token_hash)?.ok_or(Code::InvalidToken)?;
            caller.principal = Arc::new(Principal::Account(account));
        }
        Ok(())
    }

    fn commit(&mut self, context: &mut actix::Context<Self>) {
        let mut batch = std::mem::take(&mut self.waiting);
        let committed = self.connection.transaction(Timestamp::now(), |tx| {
            batch.iter_mut().try_for_each(|job| job.run(tx, self))
        });
        let commands = batch.len();
        self.stats.commands.fetch_add(commands as u64, Ordering::Relaxed);
        match &committed {
            Ok(((), events)) => {
                self.live.publish(events);
                self.stats.commits.fetch_add(1, Ordering::Relaxed);
                if !events.is_empty() && std::mem::take(&mut self.storage_failing) {
                    log::info!("writes work again");
                }
            }
            Err(error) => self.note_failure(error, context),
        }
        batch.into_iter().for_each(|job| job.answer(committed.as_ref().err()));
        self.is_idle = false;
        if let Err(error) = self.checkpoints.advance(&self.connection, commands) {
            log::debug!("a checkpoint failed: {error}");
        }
    }

    fn note_failure(&mut self, error: &Error, context: &mut actix::Context<Self>) {
        self.stats.failed_commits.fetch_add(1, Ordering::Relaxed);
        if error.code == Code::DatabaseDamaged || error.code.kind() == Kind::Internal {
            log::error!("the database writer cannot go on: {error}");
            return context.stop();
        }
        if !std::mem::replace(&mut self.storage_failing, true) {
            log::error!("writes are refused until this clears: {error}");
        }
        if error.code == Code::StorageUnavailable {
            // The log may be what fills the disk.
            self.truncate_wal(Duration::ZERO);
        }
    }

    fn truncate_wal(&mut self, patience: Duration) {
        let _redone_by_the_truncation = self.checkpoints.wait();
        if let Err(error) = self.connection.truncate_wal(patience) {
            log::debug!("cannot empty the write-ahead log: {error}");
        }
    }
}

struct TidyWal;

impl Message for TidyWal {
    type Result = ();
}

impl Handler<TidyWal> for DbWriter {
    type Result = ();

    fn handle(&mut self, _: TidyWal, _: &mut Self::Context) {
        if self.connection.wal_needs_truncating(std::mem::replace(&mut self.is_idle, true)) {
            // Long enough for our own reads to finish, too short to stall writers noticeably.
            self.truncate_wal(Duration::from_millis(20));
        }
    }
}

struct Stop;

impl Message for Stop {
    type Result = ();
}

impl Handler<Stop> for DbWriter {
    type Result = ();

    fn handle(&mut self, _: Stop, context: &mut Self::Context) {
        self.commit(context);
        self.truncate_wal(Duration::from_millis(200));
        context.stop();
    }
}
