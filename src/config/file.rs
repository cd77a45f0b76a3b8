//! The TOML config file. `config/hub.toml` explains each key.

use std::collections::BTreeSet;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::path::{Path, PathBuf};

use anet_actors::model::settings::{Agents, Limits, OAuth, RateLimits, Retention};
use anet_actors::store::Address;
use anyhow::{Context, Result, anyhow};
use ipnet::IpNet;
use serde::Deserialize;

use super::{BackupSchedule, PublicUrl, Sso};
use crate::files;

#[derive(Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ConfigFile {
    pub host: String,
    pub port: u16,
    pub public_url: Option<PublicUrl>,
    pub db: Option<PathBuf>,
    pub token: Option<String>,
    pub admin_password: Option<String>,
    pub registration_open: bool,
    pub cors_origins: Vec<String>,
    pub trusted_proxies: Vec<Proxy>,
    pub tls_cert: Option<PathBuf>,
    pub tls_key: Option<PathBuf>,
    pub audit_key_file: Option<PathBuf>,
    pub encryption_key_file: Option<PathBuf>,
    pub previous_encryption_key_file: Option<PathBuf>,
    pub oauth: OAuth,
    pub sso: Option<Sso>,
    pub rate_limits: RateLimits,
    pub limits: Limits,
    pub agents: Agents,
    pub retention: Retention,
    pub backup: BackupSchedule,
}

/// A config file, and which of its top-level keys it sets itself.
#[derive(Default)]
pub struct Loaded {
    pub file: ConfigFile,
    pub keys: BTreeSet<String>,
}

impl Default for ConfigFile {
    fn default() -> Self {
        let localhost = [IpAddr::V4(Ipv4Addr::LOCALHOST), IpAddr::V6(Ipv6Addr::LOCALHOST)];
        Self {
            host: "127.0.0.1".to_owned(),
            port: 9200,
            public_url: None,
            db: None,
            token: None,
            admin_password: None,
            registration_open: true,
            cors_origins: vec!["*".to_owned()],
            trusted_proxies: localhost.map(|ip| Proxy(ip.into())).into(),
            tls_cert: None,
            tls_key: None,
            audit_key_file: None,
            encryption_key_file: None,
            previous_encryption_key_file: None,
            oauth: OAuth::default(),
            sso: None,
            rate_limits: RateLimits::default(),
            limits: Limits::default(),
            agents: Agents::default(),
            retention: Retention::default(),
            backup: BackupSchedule::default(),
        }
    }
}

/// One address, or a range of them.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Proxy(pub IpNet);

impl TryFrom<String> for Proxy {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let range = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        range
            .map(Self)
            .map_err(|_| format!("{text:?} is not an address or a range such as 192.0.2.0/24"))
    }
}

impl ConfigFile {
    /// The named file, else the default one if it exists.
    pub fn locate(named: Option<PathBuf>) -> Option<PathBuf> {
        named.or_else(|| {
            Some(files::home().ok()?.join(".commhub/hub.toml")).filter(|path| path.exists())
        })
    }

    pub fn load(path: Option<PathBuf>) -> Result<Loaded> {
        let Some(path) = path else { return Ok(Loaded::default()) };
        let text = files::read_text(&path).context("the config file is unusable")?;
        let mut file =
            Self::parse(&text).map_err(|problem| anyhow!("{}, {problem}", path.display()))?;
        for setting in file.paths() {
            if setting.to_str().and_then(Address::parse).is_none() {
                *setting = resolve(setting, &path)?;
            }
        }
        let keys = text.parse::<toml::Table>()?.into_iter().map(|(key, _)| key).collect();
        Ok(Loaded { file, keys })
    }

    /// The error is one line and quotes no source, since the file may hold secrets.
    fn parse(text: &str) -> Result<Self, String> {
        let describe = |error: &toml::de::Error, key: String| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            let index = before.matches('\n').count();
            // Pasted from a web page, these look just like the spaces that they replace.
            let odd_space = |c: &char| !c.is_ascii() && (c.is_whitespace() || *c == '\u{200b}');
            let hint = text.lines().nth(index).and_then(|line| line.chars().find(odd_space));
            let hint = hint.map(|c| format!("; the line has the unusual space U+{:04X}", c as u32));
            let (problem, hint) = (error.message().replace('\n', " "), hint.unwrap_or_default());
            format!("line {}: {key}{problem}{hint}", index + 1)
        };
        let document =
            toml::Deserializer::parse(text).map_err(|error| describe(&error, String::new()))?;
        serde_path_to_error::deserialize(document)
            .map_err(|error| describe(error.inner(), format!("{}: ", error.path())))
    }

    fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        [
            &mut self.db,
            &mut self.backup.folder,
            &mut self.tls_cert,
            &mut self.tls_key,
            &mut self.audit_key_file,
            &mut self.encryption_key_file,
            &mut self.previous_encryption_key_file,
        ]
        .into_iter()
        .chain(self.sso.as_mut().map(|sso| &mut sso.ca_file))
        .flatten()
    }
}

/// `~/` is the home folder, and a relative path starts at the config file.
fn resolve(setting: &Path, config_file: &Path) -> Result<PathBuf> {
    Ok(match setting.strip_prefix("~") {
        Ok(rest) => files::home()?.join(rest),
        Err(_) => std::path::absolute(config_file.with_file_name(setting))?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXAMPLE: &str = include_str!("../../config/hub.toml");

    #[test]
    fn the_example_file_shows_the_defaults() {
        assert_eq!(ConfigFile::parse(EXAMPLE).unwrap(), ConfigFile::default());
    }

    #[test]
    fn a_no_break_space_is_named_as_the_cause() {
        let problem = ConfigFile::parse("\nport\u{a0}= 1").unwrap_err();
        assert!(problem.starts_with("line 2: ") && problem.ends_with("U+00A0"), "{problem}");
    }

    #[test]
    fn the_example_file_documents_every_key() {
        for line in format!("{:#?}", ConfigFile::default()).lines() {
            if let Some((key, _)) = line.trim().split_once(": ") {
                let spellings =
                    [format!("\n{key} = "), format!("\n# {key} = "), format!("[{key}]\n")];
                assert!(spellings.iter().any(|spelling| EXAMPLE.contains(spelling)), "{key}");
            }
        }
    }
}
