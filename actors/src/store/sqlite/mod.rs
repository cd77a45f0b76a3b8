//! SQLite's own matters: the file, its lock, log, backups and migrations.

pub(crate) mod audit_key;
pub(crate) mod backup;
pub(crate) mod connection;
pub(crate) mod encryption;
pub(crate) mod file;
pub(crate) mod lock;
pub(crate) mod migrating;
pub(crate) mod opening;
pub(crate) mod recovery;
pub(crate) mod text_moving;
pub(crate) mod wal;
