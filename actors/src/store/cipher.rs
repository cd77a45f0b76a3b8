//! Keys, and encryption at rest as SQL functions: `seal(text)` and `unseal(stored)` for a row's
//! text, and `seal_bytes` and `unseal_bytes` for a blob's chunk.
//!
//! A sealed value is a BLOB: a random 24-byte nonce, then the XChaCha20-Poly1305 ciphertext.
//! Without a key all of them pass their argument through.

use chacha20poly1305::aead::Aead;
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};
use hmac::{Hmac, Mac};
use rusqlite::Connection;
use rusqlite::functions::FunctionFlags;
use rusqlite::types::{Value, ValueRef};
use serde::Serialize;
use sha2::Sha256;

const NONCE_LENGTH: usize = 24;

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
    pub(super) fn sign(&self, message: &(impl Serialize + ?Sized)) -> [u8; 32] {
        let mut block = [0; 64];
        block[..32].copy_from_slice(&self.0);
        let mac = <Hmac<Sha256> as hmac::KeyInit>::new(&block.into());
        mac.chain_update(serde_json::to_vec(message).unwrap_or_default())
            .finalize()
            .into_bytes()
            .into()
    }

    /// Tells keys apart without revealing them.
    pub(super) fn fingerprint(&self) -> String {
        hex::encode(self.sign("fingerprint"))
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
    let (sealing, opening) = (seal_with.map(Key::cipher), unseal_with.map(Key::cipher));

    let cipher = sealing.clone();
    connection.create_scalar_function("seal", 1, flags, move |call| {
        match (&cipher, call.get_raw(0)) {
            (Some(cipher), ValueRef::Text(text)) => seal(cipher, text).map(Value::Blob),
            _ => call.get(0),
        }
    })?;
    connection.create_scalar_function("seal_bytes", 1, flags, move |call| {
        match (&sealing, call.get_raw(0)) {
            (Some(cipher), ValueRef::Blob(bytes)) => seal(cipher, bytes),
            _ => call.get(0),
        }
    })?;

    let cipher = opening.clone();
    connection.create_scalar_function("unseal", 1, flags, move |call| {
        let ValueRef::Blob(stored) = call.get_raw(0) else { return call.get(0) };
        let text = unseal(cipher.as_ref().ok_or_else(undecryptable)?, stored)?;
        String::from_utf8(text).map(Value::Text).map_err(|_| undecryptable())
    })?;
    connection.create_scalar_function("unseal_bytes", 1, flags, move |call| {
        match (&opening, call.get_raw(0)) {
            (Some(cipher), ValueRef::Blob(stored)) => unseal(cipher, stored),
            _ => call.get(0),
        }
    })
}

fn seal(cipher: &XChaCha20Poly1305, clear: &[u8]) -> rusqlite::Result<Vec<u8>> {
    let nonce: [u8; NONCE_LENGTH] = rand::random();
    let sealed = cipher.encrypt(&nonce.into(), clear);
    let sealed = sealed.map_err(|_| rusqlite::Error::UserFunctionError("cannot encrypt".into()))?;
    Ok([&nonce[..], &sealed].concat())
}

fn unseal(cipher: &XChaCha20Poly1305, stored: &[u8]) -> rusqlite::Result<Vec<u8>> {
    let (nonce, sealed) = stored.split_first_chunk::<NONCE_LENGTH>().ok_or_else(undecryptable)?;
    cipher.decrypt(&(*nonce).into(), sealed).map_err(|_| undecryptable())
}

fn undecryptable() -> rusqlite::Error {
    rusqlite::Error::UserFunctionError("stored text does not decrypt".into())
}
