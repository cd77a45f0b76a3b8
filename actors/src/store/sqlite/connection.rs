//! The one write connection and the pool of readers.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use r2d2_sqlite::SqliteConnectionManager;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};
use tokio::sync::Semaphore;

use crate::model::{Clock, Code, Error, Event, Result};
use crate::store::inbox_sizes::InboxSizes;
use crate::store::{Db, Key, Tx, cipher};

pub(super) const BUSY_TIMEOUT: Duration = Duration::from_secs(5);
/// A commit writes whole pages, most of them for one small entry; half the usual size is faster.
pub(super) const PAGE_BYTES: i64 = 2048;
/// Only a long read, a huge transaction or a full disk takes the log past this size.
pub(super) const OVERGROWN_BYTES: u64 = 64 << 20;
/// Blobs would otherwise fill the writer's cache with pages that it never reads again.
const CACHED_CHUNK_BYTES: usize = 4 << 20;
/// No list that has no pages may grow past this in memory.
const MOST_READ_BYTES: usize = 16 << 20;

/// SQLite's own checkpoints remain as a backstop, and for commands that run without a hub.
fn limit_log(connection: &Connection) -> rusqlite::Result<()> {
    connection.pragma_update(None, "wal_autocheckpoint", OVERGROWN_BYTES as i64 / PAGE_BYTES)?;
    connection.pragma_update(None, "journal_size_limit", OVERGROWN_BYTES as i64)
}

pub(crate) fn make_durable(connection: &Connection) -> rusqlite::Result<()> {
    connection.pragma_update(None, "synchronous", "FULL")?;
    // On macOS a plain fsync stops at the drive's cache.
    connection.pragma_update(None, "fullfsync", true)
}

fn configure(connection: &Connection, text_key: Option<&Key>) -> rusqlite::Result<()> {
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.set_prepared_statement_cache_capacity(200);
    // Otherwise SQLite compiles a cached statement again whenever a bound value changes.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    connection.pragma_update(None, "temp_store", "MEMORY")?;
    cipher::register(connection, text_key, text_key)
}

pub struct WriteConnection {
    pub(super) connection: Connection,
    pub(super) audit_key: Key,
    pub(super) path: PathBuf,
    pub clock: Clock,
    inbox_sizes: InboxSizes,
    chunk_bytes: Cell<usize>,
}

impl WriteConnection {
    pub(crate) fn open(
        path: &Path,
        audit_key: Key,
        text_key: Option<&Key>,
        clock: &Clock,
    ) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(path, flags)?;
        configure(&connection, text_key)?;
        connection.pragma_update(None, "page_size", PAGE_BYTES)?;
        make_durable(&connection)?;
        connection.pragma_update(None, "foreign_keys", true)?;
        connection.pragma_update(None, "cache_size", -32 * 1024)?;
        limit_log(&connection)?;
        Ok(Self {
            connection,
            audit_key,
            path: path.to_owned(),
            clock: clock.clone(),
            inbox_sizes: InboxSizes::default(),
            chunk_bytes: Cell::new(0),
        })
    }

    /// Runs `work` in one transaction. Its events come back only after a durable commit.
    pub fn transaction<T>(&self, work: impl FnOnce(&Tx) -> Result<T>) -> Result<(T, Vec<Event>)> {
        let Self { connection, audit_key, inbox_sizes, chunk_bytes, .. } = self;
        if chunk_bytes.get() > CACHED_CHUNK_BYTES {
            chunk_bytes.set(0);
            connection.execute_batch("PRAGMA shrink_memory")?;
        }
        let db = Db { connection, audit_key, most_bytes: usize::MAX, now: self.clock.now() };
        let tx = Tx {
            db,
            events: RefCell::default(),
            changed_rights: Cell::new(false),
            inbox_sizes,
            chunk_bytes,
        };
        tx.execute("BEGIN IMMEDIATE", [])?;
        let outcome = work(&tx).and_then(|output| tx.execute("COMMIT", []).map(|_| output));
        if outcome.is_err() {
            self.inbox_sizes.forget();
        }
        if !self.connection.is_autocommit() {
            tx.execute("ROLLBACK", [])?;
        }
        Ok((outcome?, tx.events.into_inner()))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Tx<'_> {
    /// Runs `work` so that its failure undoes only its own changes and events. The outer error
    /// means that the whole transaction is lost.
    pub fn savepoint<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Result<T>> {
        let events_before = self.events.borrow().len();
        self.execute("SAVEPOINT command", [])?;
        let outcome = work();
        if let Err(error) = &outcome {
            // After a disk error SQLite may have rolled everything back by itself.
            if self.connection.is_autocommit() || error.code == Code::DatabaseDamaged {
                return Err(error.clone());
            }
            self.execute("ROLLBACK TO command", [])?;
            // An inbox never changes without an event.
            if !self.events.borrow_mut().split_off(events_before).is_empty() {
                self.inbox_sizes.forget();
            }
        }
        self.execute("RELEASE command", [])?;
        Ok(outcome)
    }
}

#[derive(Clone)]
pub struct Readers(Arc<ReaderPool>);

struct ReaderPool {
    pool: r2d2::Pool<SqliteConnectionManager>,
    /// Callers queue here, so that no thread ever waits for a connection.
    turns: Arc<Semaphore>,
    clock: Clock,
    audit_key: Key,
}

impl Readers {
    pub const CONNECTIONS: u32 = 4;

    pub(crate) fn open(
        path: &Path,
        audit_key: Key,
        text_key: Option<Key>,
        clock: Clock,
    ) -> Result<Self> {
        let manager = SqliteConnectionManager::file(path)
            .with_flags(OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX)
            .with_init(move |connection| {
                configure(connection, text_key.as_ref())?;
                // Every commit empties a reader's cache, so a large one only costs memory.
                connection.pragma_update(None, "cache_size", -512)?;
                // A first read opens the log's file while descriptors are sure to be free.
                connection.query_row("SELECT count(*) FROM meta", [], |_| Ok(()))
            });
        let pool = r2d2::Pool::builder()
            .max_size(Self::CONNECTIONS)
            .test_on_check_out(false)
            .idle_timeout(None)
            .max_lifetime(None)
            .build(manager)
            .map_err(Error::internal)?;
        let turns = Arc::new(Semaphore::new(Self::CONNECTIONS as usize));
        Ok(Self(Arc::new(ReaderPool { pool, turns, clock, audit_key })))
    }

    /// Runs `query` on one snapshot, off the async threads.
    pub async fn read<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Db) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let readers = self.0.clone();
        let turn = readers.turns.clone().acquire_owned().await.map_err(Error::internal)?;
        let reading = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            let connection = readers.pool.get().map_err(Error::internal)?;
            let snapshot = connection.unchecked_transaction()?;
            let audit_key = &readers.audit_key;
            query(&Db {
                connection: &snapshot,
                audit_key,
                most_bytes: MOST_READ_BYTES,
                now: readers.clock.now(),
            })
        });
        reading.await.map_err(Error::internal)?
    }
}
