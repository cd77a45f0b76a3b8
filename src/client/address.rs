use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use anyhow::{Context, bail};
use url::{Host, Url};

/// Where a hub is: an http or https URL, perhaps with a path prefix.
#[derive(Clone)]
pub struct Address(Url);

impl Address {
    pub const DEFAULT: &str = "http://127.0.0.1:9200";

    /// Each of `segments` stays one segment, whatever it holds.
    pub fn join(&self, segments: &[&str]) -> Url {
        let mut url = self.0.clone();
        if let Ok(mut path) = url.path_segments_mut() {
            path.pop_if_empty().extend(segments);
        }
        url
    }

    pub fn is_tls(&self) -> bool {
        self.0.scheme() == "https"
    }

    /// The same host and port, with TLS if this has none and the other way round.
    pub fn with_other_scheme(&self) -> Self {
        let mut url = self.0.clone();
        // Neither can fail for an http or https URL.
        let _ = url.set_scheme(if self.is_tls() { "http" } else { "https" });
        let _ = url.set_port(self.port());
        Self(url)
    }

    /// The host as openssl wants it in a certificate's subjectAltName.
    pub fn alternative_name(&self) -> String {
        match self.0.host() {
            Some(Host::Ipv4(ip)) => format!("IP:{ip}"),
            Some(Host::Ipv6(ip)) => format!("IP:{ip}"),
            _ => format!("DNS:{}", self.0.host_str().unwrap_or_default()),
        }
    }

    pub fn port(&self) -> Option<u16> {
        self.0.port_or_known_default()
    }

    /// Without the brackets of an IPv6 address.
    pub fn host(&self) -> &str {
        self.0.host_str().unwrap_or_default().trim_matches(['[', ']'])
    }

    /// Whether a connection to it stays on this machine, as one to 0.0.0.0 does too.
    pub fn is_loopback(&self) -> bool {
        match self.host().parse::<IpAddr>() {
            Ok(ip) => ip.to_canonical().is_loopback() || ip.is_unspecified(),
            Err(_) => self.host().trim_end_matches('.').rsplit('.').next() == Some("localhost"),
        }
    }

    pub fn is_same_hub(&self, other: &Self) -> bool {
        let both_local = self.is_loopback() && other.is_loopback();
        self.to_string() == other.to_string() || both_local && self.port() == other.port()
    }
}

impl FromStr for Address {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let text = text.trim();
        let full = if text.contains("://") { text.to_owned() } else { format!("http://{text}") };
        let url = Url::parse(&full)
            .with_context(|| format!("\"{text}\" is not a hub address like {}", Self::DEFAULT))?;
        if !matches!(url.scheme(), "http" | "https") {
            bail!("a hub address starts with http:// or https://, not {}://", url.scheme());
        }
        if !url.username().is_empty() || url.query().is_some() || url.fragment().is_some() {
            bail!("a hub address has no user name, ?query or #fragment");
        }
        Ok(Self(url))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0.as_str().trim_end_matches('/'))
    }
}
