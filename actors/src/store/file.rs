//! Opening the database: telling ours from others, the lock, keys and migrations.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};

use super::{AuditEntry, Key, Readers, WriteConnection, cipher};
use crate::model::{Caller, Error, Timestamp};

/// "anet" in ASCII, kept in the file's header.
const APPLICATION_ID: i32 = 0x616e_6574;
/// The format version is the number of these that have been applied.
const MIGRATIONS: &[&str] = &[include_str!("migrations/001_initial.sql")];

/// Why a database cannot be opened, in words for the operator.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("cannot use {path}: {cause}")]
    Io { path: PathBuf, cause: io::Error },
    #[error("{0} is not an anet database; `anet hub import` moves a CommHub database in")]
    NotOurs(PathBuf),
    #[error("{path} has format {found}, but this anet knows up to {known}; upgrade anet")]
    NewerFormat { path: PathBuf, found: usize, known: usize },
    #[error("{path} is in use by {holder}")]
    InUse { path: PathBuf, holder: String },
    #[error("the audit key {0} is missing; put it back, or see `anet hub new-audit-key --help`")]
    AuditKeyMissing(PathBuf),
    #[error("{0} is not this database's audit key")]
    AuditKeyWrong(PathBuf),
    #[error("the database is encrypted; set COMMHUB_ENCRYPTION_KEY or encryption_key_file")]
    EncryptionKeyMissing,
    #[error("the encryption key is not the one that this database was encrypted with")]
    EncryptionKeyWrong,
    #[error("cannot open the database: {0}")]
    Database(#[from] Error),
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
        migrate(&writer)?;
        check_audit_key(&writer, &options.audit_key_file)?;
        apply_encryption(&writer, options)?;
        let readers = Readers::open(&path, audit_key, text_key.cloned())?;
        Ok(Self { writer, readers, lock })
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
        (true, Some(version), Some(APPLICATION_ID)) => check_format(path, version),
        _ => Err(OpenError::NotOurs(path.to_owned())),
    }
}

fn check_format(path: &Path, version: i32) -> Result<usize, OpenError> {
    let (found, known) = (version.unsigned_abs() as usize, MIGRATIONS.len());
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
            Ok(()) => Ok(Self(file)),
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

fn load_audit_key(path: &Path, may_create: bool) -> Result<Key, OpenError> {
    match fs::read_to_string(path) {
        Ok(text) => Key::parse(&text).ok_or_else(|| OpenError::AuditKeyWrong(path.to_owned())),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(io_error(path)(cause)),
        Err(_) if may_create => create_audit_key(path).map_err(io_error(path)),
        Err(_) => Err(OpenError::AuditKeyMissing(path.to_owned())),
    }
}

pub(super) fn create_audit_key(path: &Path) -> io::Result<Key> {
    let (key, draft) = (Key::generate(), sibling(path, ".new"));
    let mut file = private_file().truncate(true).open(&draft)?;
    writeln!(file, "{}", key.expose())?;
    file.sync_all()?;
    fs::rename(&draft, path)?;
    sync_folder_of(path)?;
    Ok(key)
}

pub(super) fn sync_folder_of(path: &Path) -> io::Result<()> {
    File::open(std::path::absolute(path)?.parent().unwrap_or(path))?.sync_all()
}

fn migrate(writer: &WriteConnection) -> Result<(), OpenError> {
    let connection = &writer.connection;
    let version = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
    let version = check_format(&writer.path, version).inspect_err(|_| {
        // Closing would otherwise fold the newer format's log into the file.
        let keep_log = rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
        let _ = connection.set_db_config(keep_log, true);
    })?;
    if version == 0 {
        connection.pragma_update(None, "application_id", APPLICATION_ID)?;
    } else if version < MIGRATIONS.len() {
        let backup = sibling(&writer.path, &format!(".format-{version}.bak"));
        copy_database(&writer.path, &backup)?;
        log::info!("upgrading the database; the old format is kept in {}", backup.display());
    }
    connection.pragma_update(None, "journal_mode", "WAL")?;
    for (applied, migration) in (1..).zip(MIGRATIONS).skip(version) {
        writer.transaction(Timestamp::now(), |_| {
            connection.execute_batch(migration)?;
            Ok(connection.pragma_update(None, "user_version", applied)?)
        })?;
        // The header must show the version, since it is read before the log is.
        writer.truncate_wal(Duration::from_secs(5))?;
    }
    Ok(())
}

/// Writes one consistent snapshot of a live database to `target`, with mode 600.
pub(super) fn copy_database(source: &Path, target: &Path) -> Result<(), OpenError> {
    let draft = sibling(target, ".partial");
    private_file().truncate(true).open(&draft).map_err(io_error(target))?;
    let copy = || -> Result<(), OpenError> {
        let connection = Connection::open_with_flags(source, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        connection.execute("VACUUM INTO ?", [draft.to_string_lossy()])?;
        let finish = || {
            File::open(&draft)?.sync_all()?;
            fs::rename(&draft, target)?;
            sync_folder_of(target)
        };
        finish().map_err(io_error(target))
    };
    copy().inspect_err(|_| drop(fs::remove_file(&draft)))
}

fn check_audit_key(writer: &WriteConnection, file: &Path) -> Result<(), OpenError> {
    let ours = writer.audit_key.fingerprint();
    let (matches, _) =
        writer.transaction(Timestamp::now(), |tx| match tx.meta::<String>("audit_key")? {
            Some(stored) => Ok(stored == ours),
            None => tx.set_meta("audit_key", &ours).and_then(|()| tx.start_chain()).map(|()| true),
        })?;
    if matches { Ok(()) } else { Err(OpenError::AuditKeyWrong(file.to_owned())) }
}

/// Brings the stored text under the configured key, or into clear if there is none.
fn apply_encryption(writer: &WriteConnection, options: &StoreOptions) -> Result<(), OpenError> {
    let (wanted, previous) = (&options.encryption_key, &options.previous_encryption_key);
    let now = Timestamp::now();
    let (stored, _) = writer.transaction(now, |tx| tx.meta::<String>("encryption_key"))?;
    let opens_database = |key: &Option<Key>| key.as_ref().map(Key::fingerprint) == stored;

    if !opens_database(wanted) {
        let action = match (&stored, wanted, previous) {
            (None, _, _) => "enable_encryption",
            (_, None, None) => return Err(OpenError::EncryptionKeyMissing),
            _ if !opens_database(previous) => return Err(OpenError::EncryptionKeyWrong),
            (_, Some(_), _) => "rotate_encryption_key",
            (_, None, _) => "disable_encryption",
        };
        log::info!("rewriting stored text: {action}");
        cipher::register(&writer.connection, wanted.as_ref(), previous.as_ref())?;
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
