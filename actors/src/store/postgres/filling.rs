//! Filling an empty database with the rows of a SQLite one, as they are stored.

use std::ops::ControlFlow;
use std::path::Path;

use rusqlite::types::ValueRef;
use tokio_postgres::binary_copy::BinaryCopyInWriter;
use tokio_postgres::types::Type;

use super::opening::{PostgresOptions, first_turn, format_of, migrate};
use super::session::Session;
use super::values::{Bound, Ciphers, Form};
use crate::model::{AuditEntry, Caller, Error, Result};
use crate::store::encryption::SEALED_COLUMNS;
use crate::store::{Db, OpenError, Tx};

const BATCH_ROWS: usize = 5000;
const BATCH_BYTES: usize = 8 << 20;

pub(crate) struct Source<'a> {
    pub db: &'a Db<'a>,
    pub name: &'a Path,
    /// The highest that any message, event or blob has ever had.
    pub last_number: i64,
    pub chain_breaks_at: Option<i64>,
}

/// Returns the rows of each table.
pub(crate) fn fill(
    target: &PostgresOptions,
    source: &Source,
    progress: &dyn Fn(u64, u64),
) -> Result<Vec<(String, u64)>, OpenError> {
    let filling = first_turn(target, |writer, session| {
        let tx = writer.tx(session);
        if format_of(&tx)? != 0 {
            return Err(target.refusal("a hub has run on it already; name an empty database"));
        }
        session.script("SET LOCAL idle_in_transaction_session_timeout = 0")?;
        migrate(session, &tx, 0)?;
        // In the order of their making, so that each comes after those that it refers to.
        let tables: Vec<String> = tx.values(
            "SELECT CAST(relname AS TEXT) FROM pg_class WHERE relkind = 'r' AND relname != 'commits'
             AND xmin = CAST(pg_current_xact_id() AS xid) AND relnamespace = (SELECT relnamespace
                 FROM pg_class WHERE oid = to_regclass('commits')) ORDER BY oid",
            [],
        )?;
        let count = |db: &Db, table: &str| {
            db.count(&format!("SELECT count(*) FROM {table}"), []).map(|it| it as u64)
        };
        let wanted =
            tables.iter().map(|table| count(source.db, table)).collect::<Result<Vec<_>>>()?;
        let (all, mut done) = (wanted.iter().sum(), 0);
        tx.execute("DELETE FROM task_tally", [])?;
        for (table, wanted) in tables.iter().zip(&wanted) {
            let before = count(&tx, table)?;
            copy(session, &tx, source.db, table, &mut |rows| {
                done += rows;
                progress(done, all);
            })?;
            let copied = count(&tx, table)? - before;
            if copied != *wanted {
                return Err(
                    target.refusal(format!("{table} has {wanted} rows, of which {copied} arrived"))
                );
            }
        }
        if tx.find_chain_break()?.map(|damage| damage.id) != source.chain_breaks_at {
            return Err(
                target.refusal("the copy of the audit log does not check as the original does")
            );
        }
        tx.execute("UPDATE commits SET last_number = ?", [source.last_number])?;
        tx.audit(
            AuditEntry::new(&Caller::hub(), "move_database").detail(source.name.to_string_lossy()),
        )?;
        Ok(tables.into_iter().zip(wanted).collect())
    });
    filling.map(|(_, tables)| tables)
}

/// The totals and counts that triggers keep are copied too, so the triggers must not run.
fn copy(
    session: &Session,
    tx: &Tx,
    source: &Db,
    table: &str,
    copied: &mut dyn FnMut(u64),
) -> Result<()> {
    let every =
        session.run(async |client| client.prepare(&format!("SELECT * FROM {table}")).await)?;
    let (names, types): (Vec<_>, Vec<Type>) =
        every.columns().iter().map(|it| (it.name(), it.type_().clone())).unzip();
    let sealed =
        SEALED_COLUMNS.iter().find(|(name, ..)| *name == table).map_or(&[][..], |found| found.2);
    let is_encrypted = session.ciphers.borrow().sealing.is_some();
    let bind = |index: usize, cell: ValueRef| match (cell, sealed.contains(&names[index])) {
        (ValueRef::Text(text), true) => Ok(Bound::Bytes(Form::Text.with(text))),
        (ValueRef::Blob(bytes), true) => Ok(Bound::Bytes(Form::SealedText.with(bytes))),
        (ValueRef::Integer(blob), true) => {
            Ok(Bound::Bytes(Form::Blob.with(blob.to_string().as_bytes())))
        }
        (ValueRef::Blob(bytes), _) if table == "blob_chunks" => {
            Ok(Bound::Bytes(if is_encrypted { Form::SealedBytes } else { Form::Bytes }.with(bytes)))
        }
        _ => Bound::of_cell(cell, &types[index], &Ciphers::default())
            .map_err(|error| Error::internal(format!("{table}.{}: {error}", names[index]))),
    };
    let mut send = |rows: Vec<Vec<Bound>>| {
        let count = session.run(async |client| {
            let sink = client.copy_in(&format!("COPY {table} FROM STDIN BINARY")).await?;
            let mut writer = std::pin::pin!(BinaryCopyInWriter::new(sink, &types));
            for row in rows {
                writer.as_mut().write_raw(row).await?;
            }
            writer.finish().await
        });
        count.map(&mut *copied)
    };

    session.script(&format!("ALTER TABLE {table} DISABLE TRIGGER USER"))?;
    let (mut batch, mut bytes) = (Vec::new(), 0);
    source.each_row(&format!("SELECT {} FROM {table}", names.join(", ")), [], |row| {
        let cells = (0..names.len()).map(|index| {
            let cell = row.cell(index)?;
            bytes += cell.as_bytes().map_or(0, <[u8]>::len);
            bind(index, cell)
        });
        batch.push(cells.collect::<Result<Vec<_>>>()?);
        if batch.len() >= BATCH_ROWS || bytes >= BATCH_BYTES {
            bytes = 0;
            send(std::mem::take(&mut batch))?;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    send(batch)?;
    session.script(&format!("ALTER TABLE {table} ENABLE TRIGGER USER"))?;
    for name in names.iter().filter(|name| ["rowid", "seq"].contains(name)) {
        // A column that has no sequence makes this do nothing.
        let sql = format!(
            "SELECT setval(pg_get_serial_sequence('{table}', '{name}'), greatest(max({name}), 1)) FROM {table}"
        );
        tx.execute(&sql, [])?;
    }
    Ok(())
}
