//! Values on their way to and from the server.
//!
//! Users' text is a `bytea` that starts with its [`Form`]. The server has no key, so `seal` and
//! `unseal` there only wrap it in an array, by whose type this side knows to do the work.

use std::error::Error as StdError;

use bytes::BytesMut;
use rusqlite::types::{ToSqlOutput, Value, ValueRef};
use tokio_postgres::types::{FromSql, IsNull, ToSql, Type, to_sql_checked};

use crate::model::{Error, Result};
use crate::store::cipher::{Cipher, UNDECRYPTABLE, seal, unseal};
use crate::store::link::Row;

#[derive(Clone, Copy, strum::FromRepr)]
#[repr(u8)]
pub(super) enum Form {
    Text = 0,
    SealedText = 1,
    /// A blob's id, in digits.
    Blob = 2,
    Bytes = 3,
    SealedBytes = 4,
}

impl Form {
    pub fn with(self, rest: &[u8]) -> Vec<u8> {
        [&[self as u8], rest].concat()
    }
}

#[derive(Clone, Default)]
pub(super) struct Ciphers {
    pub sealing: Option<Cipher>,
    pub opening: Option<Cipher>,
}

/// The server refuses NUL in text. This keeps the order of texts.
fn escape(text: &str) -> String {
    match text.contains(['\0', '\x01']) {
        true => text.replace('\x01', "\x01\x02").replace('\0', "\x01\x01"),
        false => text.to_owned(),
    }
}

fn unescape(text: String) -> String {
    if !text.contains('\x01') {
        return text;
    }
    let mut characters = text.chars();
    std::iter::from_fn(|| match characters.next()? {
        '\x01' => Some(if characters.next()? == '\x01' { '\0' } else { '\x01' }),
        other => Some(other),
    })
    .collect()
}

pub(super) enum Bound {
    Null,
    Flag(bool),
    Small(i32),
    Integer(i64),
    Real(f64),
    Text(String),
    Bytes(Vec<u8>),
    Wrapped([Vec<u8>; 1]),
    List(Vec<String>),
}

/// The driver logs its parameters when asked to.
impl std::fmt::Debug for Bound {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("_")
    }
}

impl Bound {
    pub fn of(value: &dyn rusqlite::ToSql, wanted: &Type, ciphers: &Ciphers) -> Result<Self> {
        match value.to_sql()? {
            ToSqlOutput::Borrowed(value) => Self::of_cell(value, wanted, ciphers),
            ToSqlOutput::Owned(value) => Self::of_cell((&value).into(), wanted, ciphers),
            _ => Err(Error::internal("a value is of a kind that only SQLite has")),
        }
    }

    pub fn of_cell(value: ValueRef, wanted: &Type, ciphers: &Ciphers) -> Result<Self> {
        let sealed = |clear_form: Form, sealed_form: Form, bytes| match &ciphers.sealing {
            Some(cipher) => {
                seal(cipher, bytes).map(|it| sealed_form.with(&it)).map_err(Error::internal)
            }
            None => Ok(clear_form.with(bytes)),
        };
        Ok(match (value, wanted) {
            (ValueRef::Null, _) => Self::Null,
            (ValueRef::Integer(number), &Type::INT8) => Self::Integer(number),
            (ValueRef::Integer(number), &Type::INT4) => {
                Self::Small(number.try_into().map_err(Error::internal)?)
            }
            (ValueRef::Integer(number), &Type::BOOL) => Self::Flag(number != 0),
            (ValueRef::Integer(number), &Type::FLOAT8) => Self::Real(number as f64),
            (ValueRef::Integer(number), &Type::TEXT) => Self::Text(number.to_string()),
            (ValueRef::Real(number), &Type::FLOAT8) => Self::Real(number),
            (ValueRef::Text(_), &Type::TEXT) => {
                Self::Text(escape(value.as_str().map_err(Error::internal)?))
            }
            (ValueRef::Blob(bytes), &Type::BYTEA) => Self::Bytes(bytes.to_vec()),
            (ValueRef::Integer(blob), &Type::BYTEA_ARRAY) => {
                Self::Wrapped([Form::Blob.with(blob.to_string().as_bytes())])
            }
            (ValueRef::Text(text), &Type::BYTEA_ARRAY) => {
                Self::Wrapped([sealed(Form::Text, Form::SealedText, text)?])
            }
            (ValueRef::Blob(bytes), &Type::BYTEA_ARRAY) => {
                Self::Wrapped([sealed(Form::Bytes, Form::SealedBytes, bytes)?])
            }
            (ValueRef::Text(json), &Type::TEXT_ARRAY) => {
                let items: Vec<serde_json::Value> =
                    serde_json::from_slice(json).map_err(Error::internal)?;
                Self::List(
                    items
                        .iter()
                        .map(|item| item.as_str().map_or_else(|| item.to_string(), escape))
                        .collect(),
                )
            }
            _ => {
                return Err(Error::internal(format!(
                    "cannot bind {} as {wanted}",
                    value.data_type()
                )));
            }
        })
    }
}

impl ToSql for Bound {
    fn to_sql(
        &self,
        kind: &Type,
        out: &mut BytesMut,
    ) -> Result<IsNull, Box<dyn StdError + Sync + Send>> {
        match self {
            Self::Null => Ok(IsNull::Yes),
            Self::Flag(value) => value.to_sql(kind, out),
            Self::Small(value) => value.to_sql(kind, out),
            Self::Integer(value) => value.to_sql(kind, out),
            Self::Real(value) => value.to_sql(kind, out),
            Self::Text(value) => value.to_sql(kind, out),
            Self::Bytes(value) => value.to_sql(kind, out),
            Self::Wrapped(value) => value.as_slice().to_sql(kind, out),
            Self::List(value) => value.to_sql(kind, out),
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

pub(super) struct Cells(Vec<Value>);

impl Row for Cells {
    fn cell(&self, index: usize) -> Result<ValueRef<'_>> {
        self.0.get(index).map(ValueRef::from).ok_or_else(|| Error::internal("no such column"))
    }
}

impl Cells {
    pub fn of(row: &tokio_postgres::Row, ciphers: &Ciphers) -> Result<Self> {
        fn get<'a, T: FromSql<'a>>(
            row: &'a tokio_postgres::Row,
            index: usize,
        ) -> Result<Option<T>> {
            row.try_get(index).map_err(Error::internal)
        }
        let cell = |(index, column): (usize, &tokio_postgres::Column)| {
            Ok(match *column.type_() {
                Type::INT8 => get::<i64>(row, index)?.into(),
                Type::INT4 => get::<i32>(row, index)?.into(),
                Type::BOOL => get::<bool>(row, index)?.into(),
                Type::FLOAT8 => get::<f64>(row, index)?.into(),
                Type::BYTEA => get::<Vec<u8>>(row, index)?.into(),
                Type::BYTEA_ARRAY => match get::<Vec<Option<&[u8]>>>(row, index)?.as_deref() {
                    Some([Some(stored)]) => open(stored, ciphers).map_err(Error::internal)?,
                    _ => Value::Null,
                },
                Type::VOID => Value::Null,
                _ => get::<String>(row, index)?.map(unescape).into(),
            })
        };
        row.columns().iter().enumerate().map(cell).collect::<Result<_>>().map(Self)
    }
}

fn open(stored: &[u8], ciphers: &Ciphers) -> Result<Value, &'static str> {
    let (form, rest) = stored.split_first().ok_or(UNDECRYPTABLE)?;
    let text = |bytes| String::from_utf8(bytes).map_err(|_| UNDECRYPTABLE);
    Ok(match Form::from_repr(*form).ok_or(UNDECRYPTABLE)? {
        Form::Text => Value::Text(text(rest.to_vec())?),
        Form::SealedText => Value::Text(text(unseal(ciphers.opening.as_ref(), rest)?)?),
        Form::Blob => Value::Integer(text(rest.to_vec())?.parse().map_err(|_| UNDECRYPTABLE)?),
        Form::Bytes => Value::Blob(rest.to_vec()),
        Form::SealedBytes => Value::Blob(unseal(ciphers.opening.as_ref(), rest)?),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escaping_is_undone_and_keeps_the_order() {
        let mut texts = vec![String::new()];
        for at in 0..85 {
            texts.extend(['\0', '\x01', '\x02', 'a'].map(|more| format!("{}{more}", texts[at])));
        }
        texts.sort();
        let escaped: Vec<_> = texts.iter().map(|text| escape(text)).collect();
        assert!(escaped.is_sorted() && !escaped.concat().contains('\0'));
        assert_eq!(escaped.into_iter().map(unescape).collect::<Vec<_>>(), texts);
    }
}
