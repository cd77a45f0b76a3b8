use std::fs::{self, File, TryLockError};
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::file::{io_error, private_file, sibling};
use crate::store::OpenError;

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
