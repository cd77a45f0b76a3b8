//! The two views that all SQL hangs on, and the helpers that it is written with.

use std::cell::{Cell, RefCell};

use rusqlite::types::FromSql;
use rusqlite::{Connection, ErrorCode, OptionalExtension, Params, ToSql, ffi, params_from_iter};

use super::cipher::Key;
use super::columns::Record;
use super::inbox_sizes::InboxSizes;
use crate::model::{Code, Error, Event, Moment, NetworkId, PAGE_BYTES, Result, Scope, Timestamp};

/// One consistent view of the database.
pub struct Db<'a> {
    pub(super) connection: &'a Connection,
    pub(super) audit_key: &'a Key,
    /// The most memory that the rows of one query may take.
    pub(super) most_bytes: usize,
    pub now: Timestamp,
    /// For ages, which `now` would get wrong after a jump of the clock.
    pub moment: Moment,
}

/// The writer's open transaction.
pub struct Tx<'a> {
    pub(super) db: Db<'a>,
    /// What to publish if the transaction commits.
    pub(super) events: RefCell<Vec<Event>>,
    /// Whether this transaction may have changed anyone's rights.
    pub(super) changed_rights: Cell<bool>,
    pub(super) inbox_sizes: &'a InboxSizes,
    /// The network of each task and message added, for the count of what it stores.
    pub(super) added_rows: RefCell<Vec<NetworkId>>,
}

impl<'a> std::ops::Deref for Tx<'a> {
    type Target = Db<'a>;

    fn deref(&self) -> &Db<'a> {
        &self.db
    }
}

impl<'a> Db<'a> {
    pub(super) fn new(
        connection: &'a Connection,
        audit_key: &'a Key,
        most_bytes: usize,
        moment: Moment,
    ) -> Self {
        Self { connection, audit_key, most_bytes, now: moment.now(), moment }
    }
}

impl<'a> Tx<'a> {
    pub(super) fn new(db: Db<'a>, inbox_sizes: &'a InboxSizes) -> Self {
        let (events, changed_rights, added_rows) = Default::default();
        Self { db, events, changed_rights, inbox_sizes, added_rows }
    }
}

impl Db<'_> {
    /// The clock as the hub last saved it.
    pub fn saved_moment(&self) -> Result<Option<Moment>> {
        Ok(self.meta::<String>("clock")?.and_then(|saved| serde_json::from_str(&saved).ok()))
    }

    /// `rest` is the statement from `FROM` on.
    pub(crate) fn rows<R: Record>(&self, rest: &str, params: impl Params) -> Result<Vec<R>> {
        match self.rows_within(rest, params, self.most_bytes)? {
            (rows, true) => Ok(rows),
            (_, false) => Err(Code::AnswerTooLarge.into()),
        }
    }

    /// The first rows that take about `bytes` of memory, and whether those are all.
    pub(crate) fn rows_within<R: Record>(
        &self,
        rest: &str,
        params: impl Params,
        bytes: usize,
    ) -> Result<(Vec<R>, bool)> {
        let sql = format!("SELECT {} {rest}", R::COLUMNS);
        let mut statement = self.connection.prepare_cached(&sql)?;
        let (mut found, mut rows, mut taken) = (statement.query(params)?, Vec::new(), 0);
        while let Some(row) = found.next()? {
            if taken > bytes {
                return Ok((rows, false));
            }
            rows.push(R::from_row(row, &mut taken)?);
        }
        Ok((rows, true))
    }

    pub(crate) fn row<R: Record>(&self, rest: &str, params: impl Params) -> Result<Option<R>> {
        Ok(self.rows(rest, params)?.into_iter().next())
    }

    pub(crate) fn select<R: Record>(
        &self,
        table: &str,
        filter: Filter,
        tail: &str,
    ) -> Result<Vec<R>> {
        let rest = format!("FROM {table} WHERE {} {tail}", filter.sql);
        self.rows(&rest, params_from_iter(filter.params))
    }

    /// The first `limit` rows in `order`.
    pub(crate) fn page<'a, R: Record>(
        &self,
        table: &str,
        mut filter: Filter<'a>,
        order: &str,
        limit: i64,
    ) -> Result<Vec<R>> {
        filter.params.push(Box::new(limit));
        self.select(table, filter, &format!("ORDER BY {order} LIMIT ?"))
    }

    /// For a table that is listed without a limit: a page of its newest rows before the rowid
    /// `before`, and how many match in all.
    pub(crate) fn page_of_all<R: Record>(
        &self,
        table: &str,
        filter: Filter,
        before: Option<i64>,
    ) -> Result<(Vec<R>, usize)> {
        let Filter { sql, params } = filter.and_some("+rowid < ?", before);
        // Sorting only the rowids keeps the rows that do not fit out of memory.
        let matching = format!("FROM {table} WHERE {sql}");
        let rest =
            format!("FROM {table} WHERE rowid IN (SELECT rowid {matching}) ORDER BY rowid DESC");
        let (rows, is_all) = self.rows_within(&rest, params_from_iter(&params), PAGE_BYTES)?;
        let total = match is_all {
            true => rows.len(),
            false => self.count(&format!("SELECT count(*) {matching}"), params_from_iter(params))?
                as usize,
        };
        Ok((rows, total))
    }

    /// Newest first by the column `time`, going on after the row with the rowid `before`.
    pub(crate) fn page_by_time<'a, R: Record>(
        &self,
        (table, time): (&str, &str),
        scope: &Scope,
        mut filter: Filter<'a>,
        before: Option<i64>,
        limit: i64,
    ) -> Result<Vec<R>> {
        if let Some(rowid) = before {
            let own = Filter::within(scope).and("rowid = ?", rowid);
            let sql = format!("SELECT {time} FROM {table} WHERE {}", own.sql);
            // Rows go oldest first, so nothing comes after one that has gone.
            let Some(at) = self.value::<Timestamp>(&sql, params_from_iter(own.params))? else {
                return Ok(Vec::new());
            };
            filter.sql.push_str(&format!(" AND ({time}, rowid) < (?, ?)"));
            filter.params.extend([Box::new(at) as Box<dyn ToSql>, Box::new(rowid)]);
        }
        self.page(table, filter, &format!("{time} DESC, rowid DESC"), limit)
    }

    pub(crate) fn value<T: FromSql>(&self, sql: &str, params: impl Params) -> Result<Option<T>> {
        let mut statement = self.connection.prepare_cached(sql)?;
        Ok(statement.query_row(params, |row| row.get(0)).optional()?)
    }

    pub(crate) fn values<T: FromSql>(&self, sql: &str, params: impl Params) -> Result<Vec<T>> {
        let mut statement = self.connection.prepare_cached(sql)?;
        let values = statement.query_map(params, |row| row.get(0))?;
        Ok(values.collect::<rusqlite::Result<_>>()?)
    }

    pub(crate) fn total(&self, table: &str, filter: Filter) -> Result<i64> {
        let sql = format!("SELECT count(*) FROM {table} WHERE {}", filter.sql);
        self.count(&sql, params_from_iter(filter.params))
    }

    pub(crate) fn count(&self, sql: &str, params: impl Params) -> Result<i64> {
        Ok(self.value(sql, params)?.unwrap_or(0))
    }

    pub(crate) fn meta<T: FromSql>(&self, key: &str) -> Result<Option<T>> {
        self.value("SELECT value FROM meta WHERE key = ?", [key])
    }
}

impl Tx<'_> {
    pub(crate) fn execute(&self, sql: &str, params: impl Params) -> Result<usize> {
        Ok(self.connection.prepare_cached(sql)?.execute(params)?)
    }

    pub(crate) fn emit(&self, event: Event) {
        self.changed_rights.update(|changed| changed || event.outdates_principals());
        self.events.borrow_mut().push(event);
    }

    pub fn changed_rights(&self) -> bool {
        self.changed_rights.get()
    }

    pub(crate) fn set_meta(&self, key: &str, value: impl ToSql) -> Result<()> {
        self.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (key, value)).map(drop)
    }

    pub(crate) fn delete_meta(&self, key: &str) -> Result<()> {
        self.execute("DELETE FROM meta WHERE key = ?", [key]).map(drop)
    }

    pub fn save_moment(&self) -> Result<()> {
        self.set_meta("clock", serde_json::json!(self.moment).to_string())
    }

    /// A real write that changes nothing of substance, to prove that the disk takes one.
    pub fn touch(&self) -> Result<()> {
        self.set_meta("last_probe", self.now)
    }
}

/// A `WHERE` clause with its bound values. Conditions are literals, so no input becomes SQL.
pub(crate) struct Filter<'a> {
    pub(super) sql: String,
    pub(super) params: Vec<Box<dyn ToSql + 'a>>,
}

impl<'a> Filter<'a> {
    pub(crate) fn of(condition: &'static str) -> Self {
        Self { sql: condition.to_owned(), params: Vec::new() }
    }

    /// Even "every network" is spelt as a list, since the indexes start with the network.
    pub(crate) fn within(scope: &'a Scope) -> Self {
        let (condition, value): (_, Box<dyn ToSql>) = match scope.networks() {
            None => return Self::of("network_id IN (SELECT network_id FROM live_networks)"),
            Some([network]) => ("network_id = ?", Box::new(network)),
            Some(networks) => {
                let list = serde_json::json!(networks).to_string();
                ("network_id IN (SELECT value FROM json_each(?))", Box::new(list))
            }
        };
        Self { sql: condition.to_owned(), params: vec![value] }
    }

    pub(crate) fn also(mut self, condition: &'static str) -> Self {
        self.sql.push_str(" AND ");
        self.sql.push_str(condition);
        self
    }

    pub(crate) fn and(mut self, condition: &'static str, value: impl ToSql + 'a) -> Self {
        self.params.push(Box::new(value));
        self.also(condition)
    }

    pub(crate) fn and_some(self, condition: &'static str, value: Option<impl ToSql + 'a>) -> Self {
        match value {
            Some(value) => self.and(condition, value),
            None => self,
        }
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        use ErrorCode::*;
        let code = match error.sqlite_error() {
            // Users are never deleted, so the missing parent is a network.
            Some(failure) if failure.extended_code == ffi::SQLITE_CONSTRAINT_FOREIGNKEY => {
                return Code::NetworkNotFound.into();
            }
            Some(failure) => match failure.code {
                DiskFull | SystemIoFailure | CannotOpen | ReadOnly => Code::StorageUnavailable,
                OperationInterrupted => Code::QueryTooSlow,
                DatabaseBusy | DatabaseLocked => Code::Overloaded,
                DatabaseCorrupt | NotADatabase => Code::DatabaseDamaged,
                _ => Code::Internal,
            },
            None => Code::Internal,
        };
        Self::from(code).caused_by(error)
    }
}
