//! Which certificates we trust, and what to tell a person whose TLS connection fails.

use std::error::Error;
use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use reqwest::Certificate;
use rustls::CertificateError;

use super::address::Address;
use crate::files::pem;

/// The system's loader skips a file that has a byte-order mark or is UTF-16.
pub fn named_certificates() -> Result<Vec<Certificate>> {
    let Some(path) = std::env::var_os("SSL_CERT_FILE").filter(|path| !path.is_empty()) else {
        return Ok(Vec::new());
    };
    let chain =
        pem::certificates(Path::new(&path)).context("the variable SSL_CERT_FILE is wrong")?;
    // A system's bundle may hold one that cannot be used, and that must not spoil the rest.
    let is_usable = |der: &&_| rustls::RootCertStore::empty().add(Clone::clone(*der)).is_ok();
    chain.iter().filter(is_usable).map(|der| Ok(Certificate::from_der(der)?)).collect()
}

pub fn error_within<'error>(error: &'error (dyn Error + 'static)) -> Option<&'error rustls::Error> {
    // An io::Error's `source` skips the error that it wraps.
    let inner = match error.downcast_ref::<io::Error>() {
        Some(wrapper) => wrapper.get_ref().map(|inner| inner as &(dyn Error + 'static)),
        None => error.source(),
    };
    error.downcast_ref().or_else(|| error_within(inner?))
}

/// The cause of `error` and its fix.
pub fn diagnose(error: &rustls::Error, hub: &Address) -> Option<(String, String)> {
    let certificate_error = match error {
        rustls::Error::InvalidCertificate(error) => error,
        rustls::Error::InvalidMessage(rustls::InvalidMessage::InvalidContentType) => {
            let plain = hub.with_other_scheme();
            let fix = format!("use {plain}, or start the hub with --tls-cert and --tls-key");
            return Some(("that port does not speak TLS".to_owned(), fix));
        }
        _ => return None,
    };
    let remake = format!(
        "make it with `openssl req -x509 ... -addext basicConstraints=critical,CA:FALSE \
         -addext subjectAltName={}`, and set SSL_CERT_FILE to it",
        hub.alternative_name()
    );
    Some(match certificate_error {
        // rustls has no variant for this one.
        CertificateError::Other(other) if format!("{other:?}").contains("CaUsedAsEndEntity") => (
            "its certificate is marked as an authority (CA:TRUE, the default of `openssl req \
             -x509`), which a server's own may not be"
                .to_owned(),
            remake,
        ),
        CertificateError::UnknownIssuer | CertificateError::BadSignature => (
            "its certificate is self-signed, or from an authority that is not trusted here".into(),
            "set SSL_CERT_FILE to that certificate or the authority's, and check that the hub \
             serves its whole chain"
                .to_owned(),
        ),
        CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. } => (
            format!("{certificate_error}"),
            format!("use a name in its subjectAltName (its CN does not count), or {remake}"),
        ),
        CertificateError::Expired
        | CertificateError::ExpiredContext { .. }
        | CertificateError::NotValidYet
        | CertificateError::NotValidYetContext { .. } => (
            format!("{certificate_error}"),
            "check this machine's clock, or renew the certificate and restart the hub".to_owned(),
        ),
        _ => (format!("its certificate cannot be used: {certificate_error}"), remake),
    })
}
