//! libpq's `sslmode`s, with rustls.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres::config::SslMode;

pub(super) struct Wanted<'a> {
    pub mode: &'a str,
    pub root: Option<PathBuf>,
    pub certificate: Option<PathBuf>,
    pub key: Option<PathBuf>,
}

fn certificates(file: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let read = CertificateDer::pem_file_iter(file).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    match read.map_err(|error| format!("cannot read {}: {error}", file.display()))? {
        none if none.is_empty() => Err(format!("{} holds no PEM certificate", file.display())),
        some => Ok(some),
    }
}

impl Wanted<'_> {
    /// Also says whether the server must prove who it is.
    pub fn set_up(self) -> Result<(SslMode, ClientConfig, bool), String> {
        let (mode, checks_signer, checks_name) = match self.mode {
            "disable" => (SslMode::Disable, false, false),
            "allow" | "prefer" if self.root.as_deref() != Some("system".as_ref()) => {
                (SslMode::Prefer, false, false)
            }
            "require" => (SslMode::Require, self.root.is_some(), false),
            "verify-ca" => (SslMode::Require, true, false),
            "allow" | "prefer" | "verify-full" => (SslMode::Require, true, true),
            _ => {
                return Err(
                    "sslmode must be disable, prefer, require, verify-ca or verify-full".to_owned()
                );
            }
        };
        let usual = std::env::home_dir()
            .map(|home| home.join(".postgresql/root.crt"))
            .filter(|file| file.exists());
        let trusted = match self.root.or(usual).filter(|file| file != Path::new("system")) {
            _ if !checks_signer => Vec::new(),
            Some(file) => certificates(&file)?,
            None => rustls_native_certs::load_native_certs().certs,
        };
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(trusted.clone());
        let provider = Arc::new(crypto::aws_lc_rs::default_provider());
        let algorithms = provider.signature_verification_algorithms;
        let verifier = Verifier { checks_signer, checks_name, trusted, roots, algorithms };
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| error.to_string())?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let config = match (self.certificate, self.key) {
            (None, None) => builder.with_no_client_auth(),
            (Some(certificate), Some(key)) => {
                let unusable = |error: &dyn std::error::Error| {
                    format!("cannot use {}: {error}", key.display())
                };
                let secret =
                    PrivateKeyDer::from_pem_file(&key).map_err(|error| unusable(&error))?;
                builder
                    .with_client_auth_cert(certificates(&certificate)?, secret)
                    .map_err(|error| unusable(&error))?
            }
            _ => return Err("a client certificate needs both sslcert and sslkey".to_owned()),
        };
        Ok((mode, config, checks_signer))
    }
}

#[derive(Debug)]
struct Verifier {
    checks_signer: bool,
    checks_name: bool,
    trusted: Vec<CertificateDer<'static>>,
    roots: RootCertStore,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        // The usual self-signed certificate calls itself an authority, which a chain may not end in.
        if self.checks_signer && !self.trusted.contains(presented) {
            let parsed = ParsedCertificate::try_from(presented)?;
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                &self.roots,
                intermediates,
                now,
                self.algorithms.all,
            )?;
        }
        if self.checks_name {
            verify_server_name(&ParsedCertificate::try_from(presented)?, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
