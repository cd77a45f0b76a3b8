use super::audit_key::{check_audit_key, load_audit_key};
use super::connection::{Readers, WriteConnection};
use super::encryption::apply_encryption;
use super::file::{
    MIGRATIONS, OpenError, StoreOptions, check_header, io_error, private_file, require_database,
};
use super::lock::DatabaseLock;
use super::migrating::migrate;
use crate::model::Moment;

pub struct Store {
    pub writer: WriteConnection,
    pub readers: Readers,
    pub lock: DatabaseLock,
    /// When a hub last ran on it, to within an hour.
    pub last_run: Option<Moment>,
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
        let writer = WriteConnection::open(&path, audit_key.clone(), text_key, &options.clock)?;
        migrate(&writer, MIGRATIONS)?;
        check_audit_key(&writer, &options.audit_key_file)?;
        apply_encryption(&writer, options)?;
        writer.move_long_texts()?;
        writer.transaction(|tx| tx.delete_unfinished_files())?;
        while writer.transaction(|tx| tx.tally_if_due())?.0 {}
        let (last_run, _) = writer.transaction(|tx| tx.saved_moment())?;
        let readers = Readers::open(&path, audit_key, text_key.cloned(), options.clock.clone())?;
        Ok(Self { writer, readers, lock, last_run })
    }

    /// As [`Self::open`], but a misspelt path does not become a new database.
    pub fn open_existing(options: &StoreOptions) -> Result<Self, OpenError> {
        require_database(&options.path)?;
        Self::open(options)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use rusqlite::Connection;

    use super::*;
    use crate::store::sibling;

    fn store_in(folder: &Path) -> Store {
        let options = StoreOptions {
            path: folder.join("anet.db"),
            clock: crate::model::Clock::system(),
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
