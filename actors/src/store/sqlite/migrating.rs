use std::time::Duration;

use super::backup::copy_database;
use super::connection::WriteConnection;
use super::file::{APPLICATION_ID, check_format, sibling};
use crate::store::OpenError;

/// Brings the database to the newest format, after keeping a copy of the one that it had.
pub(crate) fn migrate(writer: &WriteConnection, migrations: &[&str]) -> Result<(), OpenError> {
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

pub(crate) fn apply_migrations(
    writer: &WriteConnection,
    migrations: &[&str],
) -> Result<(), OpenError> {
    let (connection, version) = (&writer.connection, format_of(writer, migrations)?);
    connection.pragma_update(None, "journal_mode", "WAL")?;
    for (applied, migration) in (1..).zip(migrations).skip(version) {
        writer.transaction(|_| {
            connection.execute_batch(migration)?;
            Ok(connection.pragma_update(None, "user_version", applied)?)
        })?;
        // The header must show the version, since it is read before the log is.
        writer.truncate_wal(Duration::from_secs(5))?;
    }
    Ok(())
}
