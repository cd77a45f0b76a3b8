//! Which text is sealed, and what the given keys ask to be done with it.

use super::{Db, Key, Keys, OpenError, Tx};
use crate::model::{AuditEntry, Caller, Result};

/// Each table with its key. `blob_chunks.data` is sealed too, as bytes.
pub(super) const SEALED_COLUMNS: &[(&str, &str, &[&str])] = &[
    ("tasks", "seq", &["content", "context", "result", "thread_id"]),
    ("task_events", "id", &["detail", "text"]),
    ("inbox", "seq", &["content", "context", "thread_id"]),
    ("thread_salt", "rowid", &["salt"]),
    ("sessions", "rowid", &["task", "output"]),
    ("agent_profiles", "rowid", &["description", "skills"]),
    ("completions", "rowid", &["task", "result", "artifacts"]),
    ("files", "seq", &["name", "sha256"]),
];

pub(super) const FINGERPRINT: &str = "encryption_key";

pub(super) struct Resealing<'keys> {
    /// For the audit log.
    pub action: &'static str,
    pub from: Option<&'keys Key>,
    pub to: Option<&'keys Key>,
}

impl Db<'_> {
    /// `None` if the text is stored as `keys` want it.
    pub(super) fn resealing<'keys>(
        &self,
        keys: &'keys Keys,
    ) -> Result<Result<Option<Resealing<'keys>>, OpenError>> {
        let (to, from) = (keys.encryption.as_ref(), keys.previous_encryption.as_ref());
        let stored = self.meta::<String>(FINGERPRINT)?;
        let opens_database = |key: Option<&Key>| key.map(Key::fingerprint) == stored;
        let change = |action, from| Ok(Some(Resealing { action, from, to }));
        Ok(match (&stored, to, from) {
            _ if opens_database(to) => Ok(None),
            (None, _, _) => change("enable_encryption", None),
            (_, None, None) => Err(OpenError::EncryptionKeyMissing),
            _ if !opens_database(from) => Err(OpenError::EncryptionKeyWrong),
            (_, Some(_), _) => change("rotate_encryption_key", from),
            (_, None, _) => change("disable_encryption", from),
        })
    }
}

impl Tx<'_> {
    pub(super) fn note_resealing(&self, resealing: &Resealing) -> Result<()> {
        match resealing.to {
            Some(key) => self.set_meta(FINGERPRINT, key.fingerprint())?,
            None => self.delete_meta(FINGERPRINT)?,
        }
        // Free space still holds the old text. The flag carries wiping that over a crash.
        self.set_meta("needs_scrub", true)?;
        self.audit(AuditEntry::new(&Caller::hub(), resealing.action))
    }

    pub(super) fn needs_scrub(&self) -> Result<bool> {
        Ok(self.count("SELECT count(*) FROM meta WHERE key = 'needs_scrub'", [])? > 0)
    }

    pub(super) fn note_scrubbed(&self) -> Result<()> {
        self.delete_meta("needs_scrub")
    }
}
