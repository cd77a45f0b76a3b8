//! The file that holds the key of the audit log's chain.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::connection::WriteConnection;
use super::file::{StoreOptions, io_error, private_file, sibling, sync_folder_of};
use crate::model::decode_saved_text;
use crate::store::Key;
use crate::store::OpenError;

pub(crate) fn load_audit_key(options: &StoreOptions, may_create: bool) -> Result<Key, OpenError> {
    if let Some(given) = &options.keys.audit {
        return Ok(given.clone());
    }
    let path = &options.audit_key_file;
    match fs::read(path) {
        Ok(bytes) => (decode_saved_text(&bytes).as_deref().and_then(Key::parse))
            .ok_or_else(|| OpenError::AuditKeyWrong(path.to_owned())),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(io_error(path)(cause)),
        Err(_) if may_create => create_audit_key(path).map_err(io_error(path)),
        Err(_) => Err(OpenError::AuditKeyMissing(path.to_owned())),
    }
}

fn create_audit_key(path: &Path) -> io::Result<Key> {
    let key = Key::generate();
    save_audit_key(path, &key).map(|()| key)
}

pub(crate) fn save_audit_key(path: &Path, key: &Key) -> io::Result<()> {
    let draft = sibling(path, ".new");
    let mut file = private_file().truncate(true).open(&draft)?;
    writeln!(file, "{}", key.expose())?;
    file.sync_all()?;
    fs::rename(&draft, path)?;
    sync_folder_of(path)
}

pub(crate) fn check_audit_key(
    writer: &WriteConnection,
    options: &StoreOptions,
) -> Result<(), OpenError> {
    match (writer.transaction(|tx| tx.has_right_audit_key())?.0, &options.keys.audit) {
        (true, _) => Ok(()),
        (false, Some(_)) => Err(OpenError::GivenAuditKeyWrong),
        (false, None) => Err(OpenError::AuditKeyWrong(options.audit_key_file.clone())),
    }
}
