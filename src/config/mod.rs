//! The hub's configuration: a flag beats the environment, which beats the file.

mod backup_schedule;
mod cors_origins;
mod file;

use std::path::PathBuf;

use anet_actors::model::settings::Settings;
use anet_actors::model::{Clock, Password, SecretHash};
use anet_actors::store::{Key, StoreOptions, sibling};
use anyhow::{Context, Result, bail, ensure};
use ipnet::IpNet;

pub use backup_schedule::BackupSchedule;
pub use cors_origins::CorsOrigins;

use crate::files;
use file::ConfigFile;

/// The flags that say where a hub's files are.
#[derive(clap::Args, Default)]
pub struct Location {
    /// Database file [env: COMMHUB_DB] [default: ~/.commhub/anet.db]
    #[arg(long, value_name = "FILE")]
    db: Option<PathBuf>,
    /// TOML config file [default: ~/.commhub/hub.toml, if it exists]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

#[derive(clap::Args, Default)]
pub struct Flags {
    /// Address to listen on [env: HOST] [default: 127.0.0.1]
    #[arg(long)]
    host: Option<String>,
    /// Port to listen on; 0 picks a free one [env: PORT] [default: 9200]
    #[arg(long, short)]
    port: Option<u16>,
    #[command(flatten)]
    location: Location,
    /// Comma-separated origins that browsers may call from; empty for none [env: COMMHUB_CORS_ORIGINS] [default: *]
    #[arg(long, value_name = "ORIGINS")]
    cors: Option<String>,
    /// Global token with access to everything; other users of this machine can see flags [env: COMMHUB_AUTH_TOKEN]
    #[arg(long, short)]
    token: Option<String>,
    /// Let requests without a token do everything; loopback only
    #[arg(long)]
    dev_open: bool,
    /// Serve HTTPS with this PEM certificate chain
    #[arg(long, value_name = "FILE")]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, value_name = "FILE")]
    tls_key: Option<PathBuf>,
}

impl From<Location> for Flags {
    fn from(location: Location) -> Self {
        Self { location, ..Self::default() }
    }
}

#[derive(Clone)]
pub struct Config {
    pub host: String,
    pub port: u16,
    pub dev_open: bool,
    pub global_token: Option<SecretHash>,
    pub admin_password: Option<Password>,
    pub cors_origins: CorsOrigins,
    pub trusted_proxies: Vec<IpNet>,
    /// Certificate chain and private key.
    pub tls: Option<(PathBuf, PathBuf)>,
    /// Files that secrets were read from.
    pub secret_files: Vec<PathBuf>,
    pub store: StoreOptions,
    pub backup: BackupSchedule,
    pub settings: Settings,
}

/// A variable that is set but empty counts as unset.
fn variable(name: &str) -> Result<Option<String>> {
    Ok(variable_even_if_empty(name)?.filter(|value| !value.is_empty()))
}

fn variable_even_if_empty(name: &str) -> Result<Option<String>> {
    let value = std::env::var_os(name).map(|value| value.into_string().ok());
    value.map(|text| text.with_context(|| format!("{name} is not UTF-8 text"))).transpose()
}

fn key(variable_name: &str, file: Option<PathBuf>) -> Result<Option<Key>> {
    let (text, source) = match (variable(variable_name)?, file) {
        (Some(text), _) => (text, variable_name.to_owned()),
        (None, Some(file)) => (files::read_text(&file)?, file.display().to_string()),
        (None, None) => return Ok(None),
    };
    let key = Key::parse(&text);
    key.map(Some).with_context(|| {
        format!("{source} must hold 64 hex digits; `openssl rand -hex 32` makes them")
    })
}

impl Config {
    pub fn load(flags: Flags) -> Result<Self> {
        let source = ConfigFile::locate(flags.location.config);
        let file = ConfigFile::load(source.clone())?;
        let secret_files = [
            source.filter(|_| file.token.is_some() || file.admin_password.is_some()),
            file.encryption_key_file.clone(),
            file.previous_encryption_key_file.clone(),
        ];
        let port = match (flags.port, variable("PORT")?) {
            (None, Some(text)) => Some(
                text.trim()
                    .parse()
                    .ok()
                    .with_context(|| format!("PORT must be 0 to 65535, not {text:?}"))?,
            ),
            (flag, _) => flag,
        };
        let path =
            match flags.location.db.or(variable("COMMHUB_DB")?.map(PathBuf::from)).or(file.db) {
                Some(path) => std::path::absolute(path).context("the database path is empty")?,
                None => files::home()?.join(".commhub/anet.db"),
            };
        let cors_origins = match flags.cors.or(variable_even_if_empty("COMMHUB_CORS_ORIGINS")?) {
            Some(list) => CorsOrigins::parse(list.split(','))?,
            None => CorsOrigins::parse(file.cors_origins.iter().map(String::as_str))?,
        };
        let tls = match (flags.tls_cert.or(file.tls_cert), flags.tls_key.or(file.tls_key)) {
            (Some(cert), Some(key)) => Some((cert, key)),
            (None, None) => None,
            _ => bail!("TLS needs both --tls-cert and --tls-key"),
        };
        let token = flags.token.or(variable("COMMHUB_AUTH_TOKEN")?).or(file.token);
        let token = token.as_deref().map(str::trim).filter(|token| !token.is_empty());
        let admin_password =
            variable("COMMHUB_ADMIN_PASSWORD")?.or(file.admin_password).map(Password::new);
        if let Some(Err(error)) =
            admin_password.as_ref().map(|p| p.check_length("COMMHUB_ADMIN_PASSWORD"))
        {
            bail!("{}", error.title);
        }
        ensure!(file.limits.json_depth.get() <= 127, "limits.json_depth can be at most 127");

        Ok(Self {
            host: flags.host.or(variable("HOST")?).unwrap_or(file.host),
            port: port.unwrap_or(file.port),
            dev_open: flags.dev_open,
            global_token: token.map(SecretHash::of),
            admin_password,
            cors_origins,
            trusted_proxies: file.trusted_proxies.into_iter().map(|proxy| proxy.0).collect(),
            tls,
            secret_files: secret_files.into_iter().flatten().collect(),
            store: StoreOptions {
                clock: Clock::system(),
                audit_key_file: file.audit_key_file.unwrap_or_else(|| {
                    // Beside the real file, by whichever link the database is reached.
                    sibling(&path.canonicalize().unwrap_or_else(|_| path.clone()), ".audit-key")
                }),
                encryption_key: key("COMMHUB_ENCRYPTION_KEY", file.encryption_key_file)?,
                previous_encryption_key: key(
                    "COMMHUB_PREVIOUS_ENCRYPTION_KEY",
                    file.previous_encryption_key_file,
                )?,
                path,
            },
            backup: file.backup,
            settings: Settings {
                registration_closed: !file.registration_open,
                rate_limits: file.rate_limits,
                limits: file.limits,
                agents: file.agents,
                retention: file.retention,
            },
        })
    }
}
