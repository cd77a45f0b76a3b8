//! Switching encryption at rest on or off, and rotating its key.

use std::time::Duration;

use super::connection::WriteConnection;
use super::file::{OpenError, StoreOptions};
use crate::model::{AuditEntry, Caller, Result};
use crate::store::{Key, Tx, cipher};

const SEALED_COLUMNS: &[(&str, &[&str])] = &[
    ("tasks", &["content", "context", "result", "thread_id"]),
    ("task_events", &["detail", "text"]),
    ("inbox", &["content", "context", "thread_id"]),
    ("thread_salt", &["salt"]),
    ("sessions", &["task", "output"]),
    ("completions", &["task", "result", "artifacts"]),
    ("files", &["name", "sha256"]),
];

const ENABLE_ENCRYPTION: &str = "enable_encryption";

/// What must happen to the stored text, as an audit action, if the configured keys allow it.
pub(crate) fn encryption_change(
    writer: &WriteConnection,
    options: &StoreOptions,
) -> Result<Option<&'static str>, OpenError> {
    let (wanted, previous) = (&options.encryption_key, &options.previous_encryption_key);
    let (stored, _) = writer.transaction(|tx| tx.meta::<String>("encryption_key"))?;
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
pub(crate) fn apply_encryption(
    writer: &WriteConnection,
    options: &StoreOptions,
) -> Result<(), OpenError> {
    let (wanted, previous) = (&options.encryption_key, &options.previous_encryption_key);
    if let Some(action) = encryption_change(writer, options)? {
        log::info!("rewriting stored text: {action}");
        let previous = previous.as_ref().filter(|_| action != ENABLE_ENCRYPTION);
        cipher::register(&writer.connection, wanted.as_ref(), previous)?;
        writer.transaction(|tx| {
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
    if writer.transaction(|tx| tx.meta::<bool>("needs_scrub"))?.0.is_some() {
        writer.connection.execute_batch("PRAGMA temp_store = FILE; VACUUM")?;
        writer.connection.pragma_update(None, "temp_store", "MEMORY")?;
        if !writer.truncate_wal(Duration::from_secs(5))? {
            let holder = "a reader, which keeps old text from being wiped".to_owned();
            return Err(OpenError::InUse { path: writer.path.clone(), holder });
        }
        writer.transaction(|tx| tx.delete_meta("needs_scrub"))?;
    }
    Ok(())
}

impl Tx<'_> {
    /// Passes all stored text from the connection's `unseal` key to its `seal` key.
    pub(crate) fn reseal_everything(&self) -> Result<()> {
        for (table, columns) in SEALED_COLUMNS {
            let changes: Vec<_> =
                columns.iter().map(|name| format!("{name} = seal(unseal({name}))")).collect();
            self.execute(&format!("UPDATE {table} SET {}", changes.join(", ")), [])?;
        }
        // One at a time, since a statement keeps what it has overwritten in memory until it ends.
        for chunk in self.values::<i64>("SELECT rowid FROM blob_chunks", [])? {
            let sql =
                "UPDATE blob_chunks SET data = seal_bytes(unseal_bytes(data)) WHERE rowid = ?";
            self.execute(sql, [chunk])?;
        }
        Ok(())
    }
}
