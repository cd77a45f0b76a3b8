use std::net::IpAddr;

use super::{Caller, NetworkId, UserId, redact};

/// What happened and who did it: an audit row before it has a place in the chain.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AuditEntry {
    pub action: &'static str,
    pub user_id: Option<UserId>,
    pub username: Option<String>,
    pub target: Option<(&'static str, String)>,
    pub network_id: Option<NetworkId>,
    pub ip: Option<IpAddr>,
    pub detail: Option<String>,
}

impl AuditEntry {
    pub fn new(caller: &Caller, action: &'static str) -> Self {
        Self {
            action,
            user_id: caller.account().map(|account| account.user_id.clone()),
            username: caller.account().map(|account| account.username.clone()),
            target: None,
            network_id: None,
            ip: caller.ip,
            detail: None,
        }
    }

    /// Names the user, for a request that carries no token.
    pub fn by(self, user_id: Option<&UserId>, username: &str) -> Self {
        Self { user_id: user_id.cloned(), username: Some(redact(username).into_owned()), ..self }
    }

    pub fn target(self, kind: &'static str, id: &str) -> Self {
        Self { target: Some((kind, redact(id).into_owned())), ..self }
    }

    pub fn network<'a>(self, network: impl Into<Option<&'a NetworkId>>) -> Self {
        Self { network_id: network.into().cloned(), ..self }
    }

    pub fn detail(self, detail: impl AsRef<str>) -> Self {
        Self { detail: Some(redact(detail.as_ref()).into_owned()), ..self }
    }
}
