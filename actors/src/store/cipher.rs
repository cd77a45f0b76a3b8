//! Keys, and encryption at rest.

use chacha20poly1305::aead::Aead;
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};
use hmac::{Hmac, Mac};
use serde::Serialize;
use sha2::Sha256;

const NONCE_LENGTH: usize = 24;
pub(super) const UNDECRYPTABLE: &str = "stored text does not decrypt";

pub(super) type Cipher = XChaCha20Poly1305;

/// The keys that the operator has given.
#[derive(Clone, Default)]
pub struct Keys {
    pub audit: Option<Key>,
    pub encryption: Option<Key>,
    /// The key to move away from, when rotating it or switching encryption off.
    pub previous_encryption: Option<Key>,
}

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

    pub(super) fn cipher(&self) -> Cipher {
        Cipher::new(&self.0.into())
    }
}

/// Gives a random 24-byte nonce, then the XChaCha20-Poly1305 ciphertext.
pub(super) fn seal(cipher: &Cipher, clear: &[u8]) -> Result<Vec<u8>, &'static str> {
    let nonce: [u8; NONCE_LENGTH] = rand::random();
    let sealed = cipher.encrypt(&nonce.into(), clear).map_err(|_| "cannot encrypt")?;
    Ok([&nonce[..], &sealed].concat())
}

pub(super) fn unseal(cipher: Option<&Cipher>, stored: &[u8]) -> Result<Vec<u8>, &'static str> {
    let (nonce, sealed) = stored.split_first_chunk::<NONCE_LENGTH>().ok_or(UNDECRYPTABLE)?;
    cipher.and_then(|cipher| cipher.decrypt(&(*nonce).into(), sealed).ok()).ok_or(UNDECRYPTABLE)
}
