use anyhow::{Result, bail};
use url::Url;

/// The web origins that may call the hub, each spelt as browsers send it.
#[derive(Clone)]
pub struct CorsOrigins(Vec<String>);

impl CorsOrigins {
    pub fn parse<'a>(entries: impl Iterator<Item = &'a str>) -> Result<Self> {
        let origin = |entry: &str| match Url::parse(entry) {
            _ if entry == "*" => Ok(entry.to_owned()),
            Ok(url)
                if url.host_str().is_some_and(|host| !host.contains('*'))
                    && matches!(url.path(), "" | "/") =>
            {
                Ok(url[..url::Position::BeforePath].to_owned())
            }
            _ => bail!("the CORS origin {entry:?} must be * or look like https://app.example.com"),
        };
        entries
            .map(str::trim)
            .filter(|entry| !entry.is_empty())
            .map(origin)
            .collect::<Result<_>>()
            .map(Self)
    }

    pub fn allows_any(&self) -> bool {
        self.0.iter().any(|origin| origin == "*")
    }

    pub fn named(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str).filter(|origin| *origin != "*")
    }
}
