//! Where a database is and how to get in: a URL, with libpq's variables and files behind it.
//! No message here quotes the URL, which may hold a password.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::Host;

use super::{password_file, tls};

const DEFAULT_PORT: u16 = 5432;

/// The URL's parameters that the driver does not know, each with the variable that may stand in.
const OUR_PARAMETERS: [(&str, &str); 5] = [
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("passfile", "PGPASSFILE"),
];

#[derive(Clone)]
pub struct Address {
    config: Config,
    /// Tried in order, until one takes writes.
    pub(super) hosts: Vec<(Host, u16)>,
    pub(super) tls: Arc<rustls::ClientConfig>,
    checks_certificate: bool,
    password_file: Option<PathBuf>,
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

pub(super) fn host_name(host: &Host) -> String {
    match host {
        Host::Tcp(name) => name.clone(),
        Host::Unix(folder) => folder.display().to_string(),
    }
}

/// As in `USER:PASSWORD@HOST/DATABASE`.
fn lacks_only_a_scheme(text: &str) -> bool {
    let login = text.split_once('/').and_then(|(server, _)| server.split_once('@'));
    login.is_some_and(|(login, _)| login.contains(':'))
}

impl Address {
    /// `None` if `text` names a file.
    pub fn parse(text: &str) -> Option<Result<Self, String>> {
        let text = text.trim();
        let is_scheme = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-.:".contains(c))
        };
        let forms = "the database is a file, or a URL such as postgres://USER@HOST/DATABASE";
        let starts = |start: &&str| text.to_ascii_lowercase().starts_with(start);
        Some(match text.split_once("://").filter(|(scheme, _)| is_scheme(scheme)) {
            Some((scheme, rest)) => match scheme.to_ascii_lowercase().as_str() {
                "postgres" | "postgresql" => Self::of_url(rest),
                _ => Err(format!("anet has no {scheme}:// databases; {forms}")),
            },
            None if ["postgres:", "postgresql:", "host=", "dbname=", "user="]
                .iter()
                .any(starts) =>
            {
                Err(format!("that is neither of the two: {forms}"))
            }
            // As an env file of Docker's leaves it.
            None if text.starts_with(['"', '\'']) && text.contains("://") => {
                Err("the URL is within quotes; take them off".to_owned())
            }
            None if text.contains("postgres://") || text.contains("postgresql://") => {
                Err(format!("something stands before the URL; {forms}"))
            }
            None if lacks_only_a_scheme(text) => Err(format!("the URL has no scheme; {forms}")),
            None => return None,
        })
    }

    fn of_url(rest: &str) -> Result<Self, String> {
        let (credentials, place) = rest.split_at(rest.find('@').map_or(0, |at| at + 1));
        let is_in_query = credentials.split_once('?').is_some_and(|(_, after)| after.contains('='));
        if place.contains('@') || is_in_query {
            return Err("the URL has an @ in a name or password; write it as %40".to_owned());
        }
        let (place, query) = place.split_once('?').unwrap_or((place, ""));
        let mut ours: BTreeMap<_, _> = OUR_PARAMETERS
            .iter()
            .filter_map(|(name, fallback)| Some((*name, variable(fallback)?)))
            .collect();
        let mut others = Vec::new();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair
                .split_once('=')
                .filter(|(name, _)| OUR_PARAMETERS.iter().any(|our| our.0 == *name))
            {
                Some((name, value)) => {
                    drop(ours.insert(name, percent_decode_str(value).decode_utf8_lossy().into()))
                }
                None => others.push(pair),
            }
        }
        let url = format!("postgres://{credentials}{place}?{}", others.join("&"));
        let mut config: Config = url.parse().map_err(|error: tokio_postgres::Error| {
            // After an unescaped & in a password, its rest would be named as an option.
            let cause = std::error::Error::source(&error).filter(|_| !query.contains("password="));
            cause.map_or("the URL is not valid".to_owned(), |cause| {
                format!("the URL is not valid: {cause}")
            })
        })?;

        if config.get_user().is_none_or(str::is_empty) {
            let user = variable("PGUSER").or_else(|| variable("USER"));
            config
                .user(user.ok_or("the URL names no user, as postgres://USER@HOST/DATABASE does")?);
        }
        if config.get_dbname().is_none() {
            let name = variable("PGDATABASE");
            config.dbname(
                name.ok_or("the URL names no database, as postgres://USER@HOST/DATABASE does")?,
            );
        }
        if let (None, Some(password)) = (config.get_password(), variable("PGPASSWORD")) {
            config.password(password);
        }
        if config.get_application_name().is_none() {
            config.application_name("anet");
        }
        if config.get_hosts().is_empty() {
            config.host(variable("PGHOST").unwrap_or_else(|| "localhost".to_owned()));
        }
        let port = |index: usize| {
            let given = config.get_ports().get(index).or(config.get_ports().first()).copied();
            given.or_else(|| variable("PGPORT")?.parse().ok()).unwrap_or(DEFAULT_PORT)
        };
        let hosts = config
            .get_hosts()
            .iter()
            .enumerate()
            .map(|(index, host)| (host.clone(), port(index)))
            .collect();

        let file = |name| ours.get(name).map(PathBuf::from);
        let mode = ours.get("sslmode").map_or("prefer", String::as_str);
        let wanted = tls::Wanted {
            mode,
            root: file("sslrootcert"),
            certificate: file("sslcert"),
            key: file("sslkey"),
        };
        let (ssl_mode, tls, checks_certificate) = wanted.set_up()?;
        config.ssl_mode(ssl_mode);
        let password_file =
            file("passfile").or_else(|| Some(PathBuf::from(variable("HOME")?).join(".pgpass")));
        Ok(Self { config, hosts, tls: Arc::new(tls), checks_certificate, password_file })
    }

    /// The password file is read each time, so that a new password needs no restart.
    pub(super) fn config_for(&self, (host, port): &(Host, u16)) -> Result<Config, String> {
        let mut config = self.config.clone();
        if let (None, Some(file)) = (config.get_password(), &self.password_file) {
            let name = if matches!(host, Host::Unix(_)) {
                "localhost".to_owned()
            } else {
                host_name(host)
            };
            let wanted =
                [&name, &port.to_string(), self.database(), config.get_user().unwrap_or_default()];
            if let Some(password) = password_file::look_up(file, wanted)? {
                config.password(password);
            }
        }
        Ok(config)
    }

    pub(super) fn database(&self) -> &str {
        self.config.get_dbname().unwrap_or_default()
    }

    /// Whether nobody on a network could read the traffic, or pose as the server.
    pub fn is_private(&self) -> bool {
        let is_local = |(host, _): &(Host, u16)| match host {
            Host::Tcp(name) => {
                name == "localhost"
                    || name.parse::<std::net::IpAddr>().is_ok_and(|ip| ip.is_loopback())
            }
            Host::Unix(_) => true,
        };
        self.checks_certificate || self.hosts.iter().all(is_local)
    }
}

/// Without the password.
impl std::fmt::Display for Address {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let hosts: Vec<_> = self
            .hosts
            .iter()
            .map(|(host, port)| match host_name(host) {
                name if name.contains(':') => format!("[{name}]:{port}"),
                name => format!("{}:{port}", name.replace('/', "%2F")),
            })
            .collect();
        let user = self.config.get_user().unwrap_or_default();
        write!(f, "postgres://{user}@{}/{}", hosts.join(","), self.database())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_no_urls() {
        for file in ["anet.db", "/srv/a://b", "./postgres:x", "postgres.db"] {
            assert!(Address::parse(file).is_none(), "{file}");
        }
    }

    #[test]
    fn no_spelling_shows_the_password() {
        for url in [
            "postgres://ann:se?cret@db/anet",
            "postgres://ann:se@cret@db/anet",
            "postgres://ann:se/cret@db:port/anet",
            "postgres://db/anet?user=ann&password=se&cret=1",
            "postgres://db/anet?user=ann&password=se@cret",
            "POSTGRESQL://ann:secret@[::1],b:6/anet?sslmode=require",
            "mysql://ann:secret@db/anet",
            "postgres:/ann:secret@db/anet",
            "host=db password=secret",
            "ann:secret@db/anet",
            "'postgres://ann:secret@db/anet'",
            "COMMHUB_DB=postgres://ann:secret@db/anet",
        ] {
            let shown =
                Address::parse(url).unwrap().map_or_else(|error| error, |it| it.to_string());
            assert!(!shown.contains("cret"), "{shown}");
        }
    }
}
