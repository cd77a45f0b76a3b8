//! Backups: checked copies of a database that may be in use.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rusqlite::types::{ToSqlOutput, ValueRef};
use rusqlite::{Connection, OpenFlags};

use super::file::{
    check_header, io_error, private_file, require_database, sibling, sync_folder_of,
};
use crate::model::Timestamp;
use crate::store::OpenError;

/// What a backup's name ends with until it is complete.
pub const DRAFT_SUFFIX: &str = ".partial";
/// This file's age is the last good backup's. It is no table row, so that recording a backup needs
/// neither the writer nor a key.
const RECORD_SUFFIX: &str = ".last-backup";

pub fn last_backup(database: &Path) -> Option<Timestamp> {
    let record = sibling(&database.canonicalize().ok()?, RECORD_SUFFIX);
    let written = jiff::Timestamp::try_from(record.metadata().ok()?.modified().ok()?).ok()?;
    Some(Timestamp(written.as_millisecond()))
}

/// For a process that is not the hub: checks that `database` is one, and that nothing but an
/// earlier backup is at `target`, and that only if it `may_replace` one.
pub fn check_backup_paths(
    database: &Path,
    target: &Path,
    may_replace: bool,
) -> Result<(), OpenError> {
    require_database(database)?;
    let database = database.canonicalize().map_err(io_error(database))?;
    let absolute = std::path::absolute(target).map_err(io_error(target))?;
    let resolved = match (absolute.parent(), absolute.file_name()) {
        (Some(folder), Some(name)) => folder.canonicalize().map_err(io_error(folder))?.join(name),
        _ => absolute,
    };
    let own_files = ["", "-wal", "-shm", "-journal", ".lock", ".audit-key", RECORD_SUFFIX];
    let problem = if own_files.iter().any(|suffix| sibling(&database, suffix) == resolved) {
        "is one of the hub's own files"
    } else if ["-wal", "-journal"].iter().any(|log| sibling(target, log).exists()) {
        "has a log beside it, which would be replayed into the backup; name another file"
    } else if target.symlink_metadata().is_err() {
        return Ok(());
    } else if !target.is_file() || target.is_symlink() {
        "is not a regular file; name a new file"
    } else if check_header(target).is_err() || sibling(target, ".lock").exists() {
        "exists and is not a backup, so it stays"
    } else if !may_replace {
        "exists; --force replaces it"
    } else {
        return Ok(());
    };
    Err(OpenError::Unsuitable { path: target.to_owned(), problem })
}

pub fn back_up(database: &Path, target: &Path) -> Result<(), OpenError> {
    let database = database.canonicalize().map_err(io_error(database))?;
    let target = std::path::absolute(target).map_err(io_error(target))?;
    copy_database(&database, &target)?;

    // A new file, since another user, such as root, may own the last one.
    let record = sibling(&database, RECORD_SUFFIX);
    let write = || {
        let mut draft = tempfile::NamedTempFile::new_in(record.parent().unwrap_or(&record))?;
        draft.write_all(&[target.as_os_str().as_bytes(), b"\n"].concat())?;
        draft.persist(&record).map_err(|failure| failure.error)
    };
    if let Err(error) = write() {
        log::warn!("the backup is good, but {} cannot record it: {error}", record.display());
    }
    Ok(())
}

/// Writes one consistent snapshot of a live database to `target`, with mode 600. The file appears
/// only when it is complete, checked and on disk.
pub(crate) fn copy_database(source: &Path, target: &Path) -> Result<(), OpenError> {
    let draft = sibling(target, DRAFT_SUFFIX);
    let mut fresh = private_file();
    let _absent = fs::remove_file(&draft);
    fresh.create_new(true).open(&draft).map_err(io_error(target))?;
    let copy = || -> Result<(), OpenError> {
        let open = |path| Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY);
        let name = ToSqlOutput::Borrowed(ValueRef::Text(draft.as_os_str().as_bytes()));
        open(source)?.execute("VACUUM INTO ?", [name])?;
        check_integrity(&open(&draft)?, source)?;
        let finish = || {
            File::open(&draft)?.sync_all()?;
            fs::rename(&draft, target)?;
            sync_folder_of(target)
        };
        finish().map_err(io_error(target))
    };
    copy().inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// `name` is the file to blame.
pub(crate) fn check_integrity(connection: &Connection, name: &Path) -> Result<(), OpenError> {
    let verdict = connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0));
    let problem: String = verdict.map_err(blaming(name))?;
    if problem == "ok" {
        return Ok(());
    }
    Err(OpenError::Damaged { path: name.to_owned(), problem: problem.replace('\n', " ") })
}

/// Reports damage under `name`, for work on a copy whose own name means nothing to the operator.
pub(crate) fn blaming<E: Into<OpenError>>(name: &Path) -> impl Fn(E) -> OpenError {
    move |error| match error.into() {
        OpenError::Database(error) if error.code == crate::model::Code::DatabaseDamaged => {
            OpenError::Damaged { path: name.to_owned(), problem: error.to_string() }
        }
        other => other,
    }
}

/// Copies a database that nothing is writing, with its logs. Unlike SQLite, even read-only, this
/// changes nothing in or beside the source.
pub(crate) fn copy_files(source: &Path, target: &Path) -> Result<(), OpenError> {
    const PARTS: [&str; 3] = ["", "-wal", "-journal"];
    let source = source.canonicalize().map_err(io_error(source))?;
    let state = || {
        PARTS.map(|part| {
            let file = sibling(&source, part).metadata().ok()?;
            Some((file.len(), file.modified().ok()))
        })
    };
    let before = state();
    for (part, _) in PARTS.iter().zip(&before).filter(|(_, found)| found.is_some()) {
        let (from, to) = (sibling(&source, part), sibling(target, part));
        let mut original = File::open(&from).map_err(io_error(&from))?;
        let mut copy = private_file().open(&to).map_err(io_error(&to))?;
        std::io::copy(&mut original, &mut copy).map_err(io_error(&to))?;
        copy.sync_all().map_err(io_error(&to))?;
    }
    if state() != before {
        let problem = "changed while it was read; stop the program that uses it";
        return Err(OpenError::Unsuitable { path: source, problem });
    }
    Ok(())
}
