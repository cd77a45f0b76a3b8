//! The store's SQL functions. A sealed value is a BLOB; without a key all pass their argument through.

use rusqlite::Connection;
use rusqlite::functions::FunctionFlags;
use rusqlite::types::{Value, ValueRef};

use crate::store::Key;
use crate::store::cipher::{UNDECRYPTABLE, seal, unseal};

fn failure(problem: &'static str) -> rusqlite::Error {
    rusqlite::Error::UserFunctionError(problem.into())
}

pub(super) fn register(
    connection: &Connection,
    seal_with: Option<&Key>,
    unseal_with: Option<&Key>,
) -> rusqlite::Result<()> {
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DIRECTONLY;
    let (sealing, opening) = (seal_with.map(Key::cipher), unseal_with.map(Key::cipher));

    let cipher = sealing.clone();
    connection.create_scalar_function("seal", 1, flags, move |call| {
        match (&cipher, call.get_raw(0)) {
            (Some(cipher), ValueRef::Text(text)) => {
                seal(cipher, text).map(Value::Blob).map_err(failure)
            }
            _ => call.get(0),
        }
    })?;
    connection.create_scalar_function("seal_bytes", 1, flags, move |call| {
        match (&sealing, call.get_raw(0)) {
            (Some(cipher), ValueRef::Blob(bytes)) => seal(cipher, bytes).map_err(failure),
            _ => call.get(0),
        }
    })?;

    let cipher = opening.clone();
    connection.create_scalar_function("unseal", 1, flags, move |call| {
        let ValueRef::Blob(stored) = call.get_raw(0) else { return call.get(0) };
        let text = unseal(cipher.as_ref(), stored).map_err(failure)?;
        String::from_utf8(text).map(Value::Text).map_err(|_| failure(UNDECRYPTABLE))
    })?;
    connection.create_scalar_function("unseal_bytes", 1, flags, move |call| {
        match (&opening, call.get_raw(0)) {
            (Some(cipher), ValueRef::Blob(stored)) => unseal(Some(cipher), stored).map_err(failure),
            _ => call.get(0),
        }
    })?;
    connection.create_scalar_function("blob_of", 1, flags, |call| Ok(call.get_raw(0).as_i64().ok()))
}
