//! The hub's configuration: a flag beats the environment, which beats the file.

mod backup_schedule;
mod cors_origins;
mod file;
pub mod sources;

use std::path::PathBuf;

use anet_actors::model::settings::Settings;
use anet_actors::model::{Clock, Password, SecretHash};
use anet_actors::store::{Key, StoreOptions, sibling};
use anyhow::{Context, Result, anyhow, bail, ensure};
use ipnet::IpNet;

pub use backup_schedule::BackupSchedule;
pub use cors_origins::CorsOrigins;

use crate::files;
use file::{ConfigFile, Loaded};
use sources::Sources;

/// The flags that say where a hub's files are.
#[derive(clap::Args, Clone, Default)]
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
    pub sources: Sources,
}

fn encryption_key(
    sources: &mut Sources,
    (key, variable): (&'static str, &'static str),
    file: Option<PathBuf>,
) -> Result<Option<Key>> {
    let (text, holder) = match (sources.variable(key, variable)?, sources.file(key, file)) {
        (Some(text), _) => (Ok(text), variable.to_owned()),
        (None, Some(file)) => (files::read_text(&file), file.display().to_string()),
        (None, None) => return Ok(None),
    };
    let advice = || format!("{holder} must hold 64 hex digits; `openssl rand -hex 32` makes them");
    let parsed = text.and_then(|text| Key::parse(&text).with_context(advice));
    parsed.map(Some).map_err(|error| sources.explain(error, &[key]))
}

impl Config {
    pub fn load(flags: Flags) -> Result<Self> {
        let file_path = ConfigFile::locate(flags.location.config.clone());
        let mut sources = Sources::new(file_path.clone());
        sources.flag("config", "--config", flags.location.config);
        let Loaded { file, keys } = ConfigFile::load(file_path.clone())
            .map_err(|error| sources.explain(error, &["config"]))?;
        let secret_files = [
            file_path.filter(|_| file.token.is_some() || file.admin_password.is_some()),
            file.encryption_key_file.clone(),
            file.previous_encryption_key_file.clone(),
        ];

        let host = sources.flag("host", "--host", flags.host).or(sources.variable("host", "HOST")?);
        sources.file("host", keys.get("host"));
        let port =
            match (sources.flag("port", "--port", flags.port), sources.variable("port", "PORT")?) {
                (None, Some(text)) => Some(text.trim().parse().ok().with_context(|| {
                    format!(
                        "the variable PORT must be 0 to 65535, not {text:?}; --port overrides it"
                    )
                })?),
                (flag, _) => flag,
            };
        sources.file("port", keys.get("port"));

        let db = (sources.flag("db", "--db", flags.location.db))
            .or(sources.variable("db", "COMMHUB_DB")?.map(PathBuf::from))
            .or(sources.file("db", file.db));
        let path = match db {
            Some(path) => (std::path::absolute(path).context("the database path is empty"))
                .map_err(|error| sources.explain(error, &["db"]))?,
            None => files::home()?.join(".commhub/anet.db"),
        };

        let origins = (sources.flag("cors_origins", "--cors", flags.cors))
            .or(sources.variable_even_if_empty("cors_origins", "COMMHUB_CORS_ORIGINS")?);
        sources.file("cors_origins", keys.get("cors_origins"));
        let cors_origins = match origins {
            Some(list) => CorsOrigins::parse(list.split(',')),
            None => CorsOrigins::parse(file.cors_origins.iter().map(String::as_str)),
        };
        let cors_origins =
            cors_origins.map_err(|error| sources.explain(error, &["cors_origins"]))?;

        let tls = match (
            (sources.flag("tls_cert", "--tls-cert", flags.tls_cert))
                .or(sources.file("tls_cert", file.tls_cert)),
            (sources.flag("tls_key", "--tls-key", flags.tls_key))
                .or(sources.file("tls_key", file.tls_key)),
        ) {
            (Some(cert), Some(key)) => Some((cert, key)),
            (None, None) => None,
            _ => {
                let error = anyhow!("TLS needs both --tls-cert and --tls-key, and has only one");
                return Err(sources.explain(error, sources::TLS));
            }
        };

        let token = flags.token.or(sources.variable("token", "COMMHUB_AUTH_TOKEN")?).or(file.token);
        let token = token.as_deref().map(str::trim).filter(|token| !token.is_empty());
        let admin_password = (sources.variable("admin_password", "COMMHUB_ADMIN_PASSWORD")?)
            .or(sources.file("admin_password", file.admin_password))
            .map(Password::new);
        if let Some((password, source)) = admin_password.as_ref().zip(sources.of("admin_password"))
            && let Err(error) = password.check_length(&source)
        {
            bail!("{}; change it, or remove it to get a random one", error.title);
        }
        let depth = file.limits.json_depth.get();
        ensure!(depth <= 127, "{} can be at most 127", sources.in_file("limits.json_depth"));

        Ok(Self {
            host: host.unwrap_or(file.host),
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
                audit_key_file: sources.file("audit_key_file", file.audit_key_file).unwrap_or_else(
                    || {
                        // Beside the real file, by whichever link the database is reached.
                        sibling(&path.canonicalize().unwrap_or_else(|_| path.clone()), ".audit-key")
                    },
                ),
                encryption_key: encryption_key(
                    &mut sources,
                    ("encryption_key_file", "COMMHUB_ENCRYPTION_KEY"),
                    file.encryption_key_file,
                )?,
                previous_encryption_key: encryption_key(
                    &mut sources,
                    ("previous_encryption_key_file", "COMMHUB_PREVIOUS_ENCRYPTION_KEY"),
                    file.previous_encryption_key_file,
                )?,
                path,
            },
            sources,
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
