//! The hub's configuration: a flag beats the environment, which beats the file.

mod backup_schedule;
mod cors_origins;
mod database;
mod file;
mod public_url;
pub mod sources;
mod sso;

use std::path::{Path, PathBuf};

use anet_actors::model::settings::Settings;
use anet_actors::model::{Budget, Password, SecretHash};
use anet_actors::store::{Database, StoreOptions};
use anyhow::{Context, Result, anyhow, bail, ensure};
use ipnet::IpNet;

pub use backup_schedule::BackupSchedule;
pub use cors_origins::CorsOrigins;
pub use public_url::{PublicUrl, is_private};
pub use sso::Sso;

use file::{ConfigFile, Loaded};
use sources::Sources;

/// The flags that say where a hub's files are.
#[derive(clap::Args, Clone, Default)]
pub struct Location {
    /// Database file, or postgres://USER@HOST/DATABASE [env: COMMHUB_DB] [default: ~/.commhub/anet.db]
    #[arg(long, value_name = "FILE|URL")]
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
    pub public_url: Option<PublicUrl>,
    pub sso: Option<Sso>,
    pub dev_open: bool,
    pub global_token: Option<SecretHash>,
    pub admin_password: Option<Password>,
    pub cors_origins: CorsOrigins,
    pub trusted_proxies: Vec<IpNet>,
    /// Certificate chain and private key.
    pub tls: Option<(PathBuf, PathBuf)>,
    /// Files that secrets were read from.
    pub secret_files: Vec<PathBuf>,
    pub database: Database,
    pub backup: BackupSchedule,
    pub settings: Settings,
    pub sources: Sources,
}

impl Config {
    /// The database, if it is a SQLite file.
    pub fn file(&self) -> Option<&StoreOptions> {
        match &self.database {
            Database::File(options) => Some(options),
            Database::Postgres(_) => None,
        }
    }

    /// For what only a file can do; `instead` says what to do with PostgreSQL.
    pub fn require_file(&self, instead: &str) -> Result<&StoreOptions> {
        self.file()
            .with_context(|| format!("{} is a PostgreSQL database; {instead}", self.database))
    }

    pub fn load(flags: Flags) -> Result<Self> {
        let file_path = ConfigFile::locate(flags.location.config.clone());
        let mut sources = Sources::new(file_path.clone());
        sources.flag("config", "--config", flags.location.config);
        let Loaded { file, keys } = ConfigFile::load(file_path.clone())
            .map_err(|error| sources.explain(error, &["config"]))?;
        let database = database::load(flags.location.db, &file, &mut sources)?;
        let has_password = |url: &str| {
            url.contains("password=")
                || url.rsplit_once('@').is_some_and(|(start, _)| start.matches(':').count() > 1)
        };
        let has_password = file.db.as_deref().and_then(Path::to_str).is_some_and(has_password);
        let has_client_secret = file.sso.as_ref().is_some_and(|sso| sso.client_secret.is_some());
        let secret_files = [
            file_path.filter(|_| {
                file.token.is_some()
                    || file.admin_password.is_some()
                    || has_password
                    || has_client_secret
            }),
            file.audit_key_file.clone().filter(|_| matches!(database, Database::Postgres(_))),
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
        Budget::try_from(file.oauth.budget_bytes)
            .map_err(|problem| anyhow!("{} {problem}", sources.in_file("oauth.budget_bytes")))?;

        let public_url =
            (sources.variable("public_url", "COMMHUB_PUBLIC_URL")?.map(PublicUrl::try_from))
                .transpose()
                .map_err(|problem| anyhow!("the variable COMMHUB_PUBLIC_URL {problem}"))?;
        let mut sso = file.sso;
        if let Some(sso) = &mut sso {
            if let Some((key, problem)) = sso.fault() {
                bail!("{} {problem}", sources.in_file(key));
            }
            let secret = sources.variable("sso.client_secret", "COMMHUB_SSO_CLIENT_SECRET")?;
            sso.client_secret =
                secret.or(sso.client_secret.take()).map(|secret| secret.trim().to_owned());
        }

        Ok(Self {
            public_url: public_url.or(file.public_url),
            host: host.unwrap_or(file.host),
            port: port.unwrap_or(file.port),
            dev_open: flags.dev_open,
            global_token: token.map(SecretHash::of),
            admin_password,
            cors_origins,
            trusted_proxies: file.trusted_proxies.into_iter().map(|proxy| proxy.0).collect(),
            tls,
            secret_files: secret_files.into_iter().flatten().collect(),
            database,
            sources,
            backup: file.backup,
            settings: Settings {
                registration_closed: !file.registration_open,
                emergency_admin: sso.as_ref().and_then(|sso| sso.passwords_only_for.clone()),
                oauth: file.oauth,
                rate_limits: file.rate_limits,
                limits: file.limits,
                agents: file.agents,
                retention: file.retention,
            },
            sso,
        })
    }
}
