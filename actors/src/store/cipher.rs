//! Keys, and encryption at rest as two SQL functions: `seal(text)` and `unseal(stored)`.
//!
//! A sealed value is a BLOB: a random 24-byte nonce, then the XChaCha20-Poly1305 ciphertext.
//! Without a key both functions pass text through.

use chacha20poly1305::aead::Aead;
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};
use hmac::{Hmac, Mac};
use rusqlite::Connection;
use rusqlite::functions::FunctionFlags;
use rusqlite::types::{Value, ValueRef};
use sha2::Sha256;

use super::Tx;
use crate::model::Result;

const NONCE_LENGTH: usize = 24;

const SEALED_COLUMNS: &[(&str, &[&str])] = &[
    ("tasks", &["content", "context", "result"]),
    ("task_events", &["detail"]),
    ("inbox", &["content", "context"]),
    ("sessions", &["task", "output"]),
    ("completions", &["task", "result", "artifacts"]),
];

/// 256 secret bits, written as 64 hex digits.
#[derive(Clone)]
pub struct Key([u8; 32]);

impl Key {
    pub fn generate() -> Self {
        Self(rand::random())
    }

    pub fn parse(text: &str) -> Option<Self> {
        hex::decode(text.trim()).ok()?.try_into().ok().map(Self)
    }

    pub fn expose(&self) -> String {
        hex::encode(self.0)
    }

    /// HMAC-SHA256 of a JSON value, whose framing keeps fields from running into each other.
    pub(super) fn sign(&self, message: &serde_json::Value) -> [u8; 32] {
        let mut block = [0; 64];
        block[..32].copy_from_slice(&self.0);
        let mac = <Hmac<Sha256> as hmac::KeyInit>::new(&block.into());
        mac.chain_update(message.to_string()).finalize().into_bytes().into()
    }

    /// Tells keys apart without revealing them.
    pub(super) fn fingerprint(&self) -> String {
        hex::encode(self.sign(&"fingerprint".into()))
    }

    fn cipher(&self) -> XChaCha20Poly1305 {
        XChaCha20Poly1305::new(&self.0.into())
    }
}

pub(super) fn register(
    connection: &Connection,
    seal_with: Option<&Key>,
    unseal_with: Option<&Key>,
) -> rusqlite::Result<()> {
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DIRECTONLY;
    let failure = |problem: &str| rusqlite::Error::UserFunctionError(problem.into());

    let cipher = seal_with.map(Key::cipher);
    connection.create_scalar_function("seal", 1, flags, move |call| {
        match (&cipher, call.get_raw(0)) {
            (Some(cipher), ValueRef::Text(text)) => {
                let nonce: [u8; NONCE_LENGTH] = rand::random();
                let sealed = cipher.encrypt(&nonce.into(), text);
                let sealed = sealed.map_err(|_| failure("cannot encrypt"))?;
                Ok(Value::Blob([&nonce[..], &sealed].concat()))
            }
            _ => call.get(0),
        }
    })?;

    let cipher = unseal_with.map(Key::cipher);
    connection.create_scalar_function("unseal", 1, flags, move |call| {
        let ValueRef::Blob(stored) = call.get_raw(0) else { return call.get(0) };
        let open = || {
            let (nonce, sealed) = stored.split_first_chunk::<NONCE_LENGTH>()?;
            String::from_utf8(cipher.as_ref()?.decrypt(&(*nonce).into(), sealed).ok()?).ok()
        };
        open().map(Value::Text).ok_or_else(|| failure("stored text does not decrypt"))
    })
}

impl Tx<'_> {
    /// Passes all stored text from the connection's `unseal` key to its `seal` key.
    pub(super) fn reseal_everything(&self) -> Result<()> {
        for (table, columns) in SEALED_COLUMNS {
            let changes: Vec<_> =
                columns.iter().map(|name| format!("{name} = seal(unseal({name}))")).collect();
            self.execute(&format!("UPDATE {table} SET {}", changes.join(", ")), [])?;
        }
        Ok(())
    }
}
