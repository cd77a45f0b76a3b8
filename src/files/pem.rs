//! Certificates and private keys, as people save them.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

pub fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let text = read(path, "openssl x509 -inform der -in OLD -out NEW")?;
    let chain: Vec<_> = (CertificateDer::pem_slice_iter(text.as_bytes()).collect::<Result<_, _>>())
        .with_context(|| format!("{} holds a damaged PEM certificate", path.display()))?;
    ensure!(!chain.is_empty(), "{} holds no PEM certificate", path.display());
    Ok(chain)
}

pub fn private_key(path: &Path) -> Result<PrivateKeyDer<'static>> {
    let text = read(path, "openssl pkey -inform der -in OLD -out NEW")?;
    ensure!(
        !text.contains("BEGIN ENCRYPTED") && !text.contains("4,ENCRYPTED"),
        "{} is locked with a passphrase; `openssl pkey -in OLD -out NEW` removes it",
        path.display()
    );
    PrivateKeyDer::from_pem_slice(text.as_bytes())
        .with_context(|| format!("cannot read a PEM private key from {}", path.display()))
}

/// Pasting often indents the lines, which PEM does not allow.
fn read(path: &Path, conversion: &str) -> Result<String> {
    match super::read_text(path) {
        Ok(text) => Ok(text.lines().flat_map(|line| [line.trim(), "\n"]).collect()),
        Err(_)
            if fs::read(path).is_ok_and(|bytes| matches!(bytes[..], [0x30, 0x81..=0x84, ..])) =>
        {
            bail!("{} is binary and not PEM; if it is DER, run `{conversion}`", path.display())
        }
        Err(error) => Err(error),
    }
}
