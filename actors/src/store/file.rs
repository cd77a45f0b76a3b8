//! Opening the database: telling ours from others, the lock, keys and migrations.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::backup::copy_database;
use super::{AuditEntry, Key, Readers, WriteConnection, cipher};
use crate::model::{Caller, Error, Timestamp};

/// "anet" in ASCII, kept in the file's header.
const APPLICATION_ID: i32 = 0x616e_6574;
/// The format version is the number of these that have been applied.
pub(super) const MIGRATIONS: &[&str] = &[
    include_str!("migrations/001_initial.sql"),
    include_str!("migrations/002_long_text_and_files.sql"),
];

/// Why a database cannot be opened, in words for the operator.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("cannot use {path}: {cause}")]
    Io { path: PathBuf, cause: io::Error },
    #[error("there is no database at {0}")]
    Absent(PathBuf),
    #[error("{path} is damaged: {problem}")]
    Damaged { path: PathBuf, problem: String },
    #[error("{path} {problem}")]
    Unsuitable { path: PathBuf, problem: &'static str },
    #[error("{0} is not an anet database; `anet hub import` moves a CommHub database in")]
    NotOurs(PathBuf),
    #[error("{path} has format {found}, but this anet knows up to {known}; upgrade anet")]
    NewerFormat { path: PathBuf, found: usize, known: usize },
    #[error("{path} is in use by {holder}")]
    InUse { path: PathBuf, holder: String },
    #[error("the audit key {0} is missing; put it back, or see `anet hub new-audit-key --help`")]
    AuditKeyMissing(PathBuf),
    #[error("{0} is not this database's audit key; put the right one there")]
    AuditKeyWrong(PathBuf),
    #[error("the database is encrypted; set COMMHUB_ENCRYPTION_KEY or encryption_key_file")]
    EncryptionKeyMissing,
    #[error("the encryption key is not the one that this database was encrypted with")]
    EncryptionKeyWrong,
    #[error("cannot use the database: {0}")]
    Database(Error),
}

impl From<Error> for OpenError {
    fn from(error: Error) -> Self {
        Self::Database(error)
    }
}

impl From<rusqlite::Error> for OpenError {
    fn from(error: rusqlite::Error) -> Self {
        Self::Database(error.into())
    }
}

pub(super) fn io_error(path: &Path) -> impl Fn(io::Error) -> OpenError {
    move |cause| OpenError::Io { path: path.to_owned(), cause }
}

#[derive(Clone)]
pub struct StoreOptions {
    pub path: PathBuf,
    pub audit_key_file: PathBuf,
    pub encryption_key: Option<Key>,
    /// The key to move away from, when rotating it or switching encryption off.
    pub previous_encryption_key: Option<Key>,
}

pub struct Store {
    pub writer: WriteConnection,
    pub readers: Readers,
    pub lock: DatabaseLock,
}

impl Store {
    /// Opens the database, or creates it in a folder that exists.
    pub fn open(options: &StoreOptions) -> Result<Self, OpenError> {
        let is_new = check_header(&options.path)? == 0;
        let lock = DatabaseLock::acquire(&options.path)?;
        private_file().open(&options.path).map_err(io_error(&options.path))?;
        let path = options.path.canonicalize().map_err(io_error(&options.path))?;

        let audit_key = load_audit_key(&options.audit_key_file, is_new)?;
        let text_key = options.encryption_key.as_ref();
        let writer = WriteConnection::open(&path, audit_key.clone(), text_key)?;
        migrate(&writer, MIGRATIONS)?;
        check_audit_key(&writer, &options.audit_key_file)?;
        apply_encryption(&writer, options)?;
        writer.move_long_texts()?;
        writer.transaction(Timestamp::now(), |tx| tx.delete_unfinished_files())?;
        let readers = Readers::open(&path, audit_key, text_key.cloned())?;
        Ok(Self { writer, readers, lock })
    }

    /// As [`Self::open`], but a misspelt path does not become a new database.
    pub fn open_existing(options: &StoreOptions) -> Result<Self, OpenError> {
        require_database(&options.path)?;
        Self::open(options)
    }
}

/// `path` with `suffix` added to its file name.
pub fn sibling(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

pub(super) fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).create(true).mode(0o600);
    options
}

/// The format version, 0 for a file that is absent or empty. This reads the header directly,
/// because SQLite may write to a file, or beside it, merely by opening it.
pub(super) fn check_header(path: &Path) -> Result<usize, OpenError> {
    let mut header = Vec::new();
    match File::open(path).and_then(|file| file.take(72).read_to_end(&mut header)) {
        Ok(0) => return Ok(0),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(0),
        read => read.map_err(io_error(path))?,
    };
    let field = |at: usize| Some(i32::from_be_bytes(*header.get(at..)?.first_chunk()?));
    match (header.starts_with(b"SQLite format 3\0"), field(60), field(68)) {
        (true, Some(version), Some(APPLICATION_ID)) => {
            check_format(path, version, MIGRATIONS.len())
        }
        _ => Err(OpenError::NotOurs(path.to_owned())),
    }
}

/// Like [`check_header`], it must not run in a process that has the database open: closing any
/// descriptor of a file drops all of the process's SQLite locks on it.
pub(super) fn require_database(path: &Path) -> Result<(), OpenError> {
    match check_header(path)? {
        0 => Err(OpenError::Absent(path.to_owned())),
        _ => Ok(()),
    }
}

fn check_format(path: &Path, version: i32, known: usize) -> Result<usize, OpenError> {
    let found = version.unsigned_abs() as usize;
    if found > known {
        return Err(OpenError::NewerFormat { path: path.to_owned(), found, known });
    }
    Ok(found)
}

/// Keeps a second process from writing the same database. The system frees it on any exit.
pub struct DatabaseLock(File);

impl DatabaseLock {
    pub fn acquire(database: &Path) -> Result<Self, OpenError> {
        let database = database.canonicalize().unwrap_or_else(|_| database.to_owned());
        let path = sibling(&database, ".lock");
        let file = private_file().open(&path).map_err(io_error(&database))?;
        match file.try_lock() {
            Ok(()) => {
                // The last holder's signature would name a process that has gone.
                let lock = Self(file);
                lock.sign(&format!("the anet process with id {}", std::process::id()));
                Ok(lock)
            }
            Err(TryLockError::Error(cause)) => Err(io_error(&path)(cause)),
            Err(TryLockError::WouldBlock) => {
                let holder = fs::read_to_string(&path).ok().filter(|text| !text.is_empty());
                let holder = holder.unwrap_or_else(|| "another anet process".to_owned());
                Err(OpenError::InUse { path: database, holder })
            }
        }
    }

    /// Leaves a description of this process for whoever finds the database locked.
    pub fn sign(&self, holder: &str) {
        let signed = self.0.set_len(0).and_then(|()| self.0.write_all_at(holder.as_bytes(), 0));
        if let Err(error) = signed {
            log::warn!("cannot write to the lock file: {error}");
        }
    }
}

pub(super) fn load_audit_key(path: &Path, may_create: bool) -> Result<Key, OpenError> {
    match fs::read_to_string(path) {
        Ok(text) => Key::parse(&text).ok_or_else(|| OpenError::AuditKeyWrong(path.to_owned())),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(io_error(path)(cause)),
        Err(_) if may_create => create_audit_key(path).map_err(io_error(path)),
        Err(_) => Err(OpenError::AuditKeyMissing(path.to_owned())),
    }
}

fn create_audit_key(path: &Path) -> io::Result<Key> {
    let key = Key::generate();
    save_audit_key(path, &key).map(|()| key)
}

pub(super) fn save_audit_key(path: &Path, key: &Key) -> io::Result<()> {
    let draft = sibling(path, ".new");
    let mut file = private_file().truncate(true).open(&draft)?;
    writeln!(file, "{}", key.expose())?;
    file.sync_all()?;
    fs::rename(&draft, path)?;
    sync_folder_of(path)
}

pub(super) fn sync_folder_of(path: &Path) -> io::Result<()> {
    File::open(std::path::absolute(path)?.parent().unwrap_or(path))?.sync_all()
}

/// Brings the database to the newest format, after keeping a copy of the one that it had.
pub(super) fn migrate(writer: &WriteConnection, migrations: &[&str]) -> Result<(), OpenError> {
    let version = format_of(writer, migrations)?;
    if version == 0 {
        writer.connection.pragma_update(None, "application_id", APPLICATION_ID)?;
    } else if version < migrations.len() {
        let backup = sibling(&writer.path, &format!(".format-{version}.bak"));
        copy_database(&writer.path, &backup)?;
        log::info!("upgrading the database; the old format is kept in {}", backup.display());
    }
    apply_migrations(writer, migrations)
}

fn format_of(writer: &WriteConnection, migrations: &[&str]) -> Result<usize, OpenError> {
    let version = writer.connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
    check_format(&writer.path, version, migrations.len()).inspect_err(|_| {
        // Closing would otherwise fold the newer format's log into the file.
        let keep_log = rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
        let _ = writer.connection.set_db_config(keep_log, true);
    })
}

pub(super) fn apply_migrations(
    writer: &WriteConnection,
    migrations: &[&str],
) -> Result<(), OpenError> {
    let (connection, version) = (&writer.connection, format_of(writer, migrations)?);
    connection.pragma_update(None, "journal_mode", "WAL")?;
    for (applied, migration) in (1..).zip(migrations).skip(version) {
        writer.transaction(Timestamp::now(), |_| {
            connection.execute_batch(migration)?;
            Ok(connection.pragma_update(None, "user_version", applied)?)
        })?;
        // The header must show the version, since it is read before the log is.
        writer.truncate_wal(Duration::from_secs(5))?;
    }
    Ok(())
}

pub(super) fn check_audit_key(writer: &WriteConnection, file: &Path) -> Result<(), OpenError> {
    let ours = writer.audit_key.fingerprint();
    let (matches, _) =
        writer.transaction(Timestamp::now(), |tx| match tx.meta::<String>("audit_key")? {
            Some(stored) => Ok(stored == ours),
            None => tx.set_meta("audit_key", &ours).and_then(|()| tx.start_chain()).map(|()| true),
        })?;
    if matches { Ok(()) } else { Err(OpenError::AuditKeyWrong(file.to_owned())) }
}

const ENABLE_ENCRYPTION: &str = "enable_encryption";

/// What must happen to the stored text, as an audit action, if the configured keys allow it.
pub(super) fn encryption_change(
    writer: &WriteConnection,
    options: &StoreOptions,
) -> Result<Option<&'static str>, OpenError> {
    let (wanted, previous) = (&options.encryption_key, &options.previous_encryption_key);
    let (stored, _) =
        writer.transaction(Timestamp::now(), |tx| tx.meta::<String>("encryption_key"))?;
    let opens_database = |key: &Option<Key>| key.as_ref().map(Key::fingerprint) == stored;
    match (&stored, wanted, previous) {
        _ if opens_database(wanted) => Ok(None),
        (None, _, _) => Ok(Some(ENABLE_ENCRYPTION)),
        (_, None, None) => Err(OpenError::EncryptionKeyMissing),
        _ if !opens_database(previous) => Err(OpenError::EncryptionKeyWrong),
        (_, Some(_), _) => Ok(Some("rotate_encryption_key")),
        (_, None, _) => Ok(Some("disable_encryption")),
    }
}

/// Brings the stored text under the configured key, or into clear if there is none.
fn apply_encryption(writer: &WriteConnection, options: &StoreOptions) -> Result<(), OpenError> {
    let (wanted, previous) = (&options.encryption_key, &options.previous_encryption_key);
    let now = Timestamp::now();
    if let Some(action) = encryption_change(writer, options)? {
        log::info!("rewriting stored text: {action}");
        let previous = previous.as_ref().filter(|_| action != ENABLE_ENCRYPTION);
        cipher::register(&writer.connection, wanted.as_ref(), previous)?;
        writer.transaction(now, |tx| {
            tx.reseal_everything()?;
            match wanted {
                Some(key) => tx.set_meta("encryption_key", key.fingerprint())?,
                None => tx.delete_meta("encryption_key")?,
            }
            tx.set_meta("needs_scrub", true)?;
            tx.audit(AuditEntry::new(&Caller::hub(), action))
        })?;
        cipher::register(&writer.connection, wanted.as_ref(), wanted.as_ref())?;
    }

    // Free pages and the log still hold the old text. The flag carries this step over a crash.
    if writer.transaction(now, |tx| tx.meta::<bool>("needs_scrub"))?.0.is_some() {
        writer.connection.execute_batch("PRAGMA temp_store = FILE; VACUUM")?;
        writer.connection.pragma_update(None, "temp_store", "MEMORY")?;
        if !writer.truncate_wal(Duration::from_secs(5))? {
            let holder = "a reader, which keeps old text from being wiped".to_owned();
            return Err(OpenError::InUse { path: writer.path.clone(), holder });
        }
        writer.transaction(now, |tx| tx.delete_meta("needs_scrub"))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use rusqlite::Connection;

    use super::*;

    fn store_in(folder: &Path) -> Store {
        let options = StoreOptions {
            path: folder.join("anet.db"),
            audit_key_file: folder.join("key"),
            encryption_key: None,
            previous_encryption_key: None,
        };
        Store::open(&options).unwrap()
    }

    /// The format, and how many tables are named `later`.
    fn state(path: &Path) -> (usize, i64) {
        let sql = "SELECT user_version, (SELECT count(*) FROM sqlite_schema WHERE name = 'later')
                   FROM pragma_user_version";
        let read = |row: &rusqlite::Row| Ok((row.get::<_, u32>(0)? as usize, row.get(1)?));
        Connection::open(path).unwrap().query_row(sql, [], read).unwrap()
    }

    #[test]
    fn a_migration_runs_only_after_the_old_format_is_backed_up() {
        let folder = tempfile::tempdir().unwrap();
        let (writer, old) = (store_in(folder.path()).writer, MIGRATIONS.len());
        let migrations = [MIGRATIONS, &["CREATE TABLE later (a)"]].concat();
        let backup = sibling(&writer.path, &format!(".format-{old}.bak"));

        fs::create_dir(&backup).unwrap();
        assert!(matches!(migrate(&writer, &migrations), Err(OpenError::Io { .. })));
        assert_eq!(state(&writer.path), (old, 0));

        fs::remove_dir(&backup).unwrap();
        migrate(&writer, &migrations).unwrap();
        assert_eq!((state(&backup), state(&writer.path)), ((old, 0), (old + 1, 1)));
    }

    #[test]
    fn a_migration_that_fails_halfway_leaves_the_old_format() {
        let folder = tempfile::tempdir().unwrap();
        let writer = store_in(folder.path()).writer;
        let migrations = [MIGRATIONS, &["CREATE TABLE later (a); DROP TABLE absent"]].concat();
        assert!(migrate(&writer, &migrations).is_err());
        assert_eq!(state(&writer.path), (MIGRATIONS.len(), 0));
    }
}
