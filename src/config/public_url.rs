use anet_actors::model::is_loopback;
use serde::Deserialize;
use url::Url;

/// Where people and clients reach the hub, without a last slash.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct PublicUrl(pub String);

impl TryFrom<String> for PublicUrl {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Ok(Self(safe_url(&text)?.as_str().trim_end_matches('/').to_owned()))
    }
}

/// One that secrets may be sent to, and that paths can be added to.
pub(super) fn safe_url(text: &str) -> Result<Url, String> {
    let url = Url::parse(text.trim()).ok().filter(Url::has_host);
    let url = url.ok_or("must be a whole URL such as https://hub.example.com")?;
    if !is_private(&url) {
        return Err("must start with https://, unless it is on localhost".to_owned());
    }
    if url.query().is_some() || url.fragment().is_some() || !url.username().is_empty() {
        return Err("must have no user name, ?query or #fragment".to_owned());
    }
    Ok(url)
}

/// Whether nobody on the wire can read what goes there.
pub fn is_private(url: &Url) -> bool {
    url.scheme() == "https" || (url.scheme() == "http" && is_loopback(url))
}
