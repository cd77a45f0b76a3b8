//! Switching encryption at rest on or off, and rotating its key.

use std::time::Duration;

use super::connection::WriteConnection;
use super::functions;
use crate::model::Result;
use crate::store::encryption::SEALED_COLUMNS;
use crate::store::{Keys, OpenError, Tx};

/// Brings the stored text under the configured key, or into clear if there is none.
pub(crate) fn apply_encryption(writer: &WriteConnection, keys: &Keys) -> Result<(), OpenError> {
    if let Some(resealing) = writer.transaction(|tx| tx.resealing(keys))?.0? {
        log::info!("rewriting stored text: {}", resealing.action);
        functions::register(&writer.connection, resealing.to, resealing.from)?;
        writer.transaction(|tx| {
            tx.reseal_everything().and_then(|()| tx.note_resealing(&resealing))
        })?;
        functions::register(&writer.connection, resealing.to, resealing.to)?;
    }
    if writer.transaction(|tx| tx.needs_scrub())?.0 {
        writer.connection.execute_batch("PRAGMA temp_store = FILE; VACUUM")?;
        writer.connection.pragma_update(None, "temp_store", "MEMORY")?;
        if !writer.truncate_wal(Duration::from_secs(5))? {
            let holder = "a reader, which keeps old text from being wiped".to_owned();
            return Err(OpenError::InUse { path: writer.path.clone(), holder });
        }
        writer.transaction(|tx| tx.note_scrubbed())?;
    }
    Ok(())
}

impl Tx<'_> {
    /// Passes all stored text from the connection's `unseal` key to its `seal` key.
    fn reseal_everything(&self) -> Result<()> {
        for (table, _, columns) in SEALED_COLUMNS {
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
