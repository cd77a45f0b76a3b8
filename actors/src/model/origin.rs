//! Where a request comes from, as limits count it.

use std::net::{IpAddr, Ipv6Addr};

use super::{Caller, SecretHash};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum Counter {
    Register,
    Login,
    Api,
    FailedAuth,
    /// Failed authentications that may be guesses at the global token.
    TokenGuess,
    /// `/mcp` and `/events`, where a whole fleet may share one address.
    PerToken,
}

/// A client's address as the limits see it. One IPv6 subscriber has a whole /64.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Address(Option<IpAddr>);

impl From<Option<IpAddr>> for Address {
    fn from(ip: Option<IpAddr>) -> Self {
        Self(ip.map(|ip| match ip.to_canonical() {
            IpAddr::V6(ip) => Ipv6Addr::from_bits(ip.to_bits() >> 64 << 64).into(),
            ip => ip,
        }))
    }
}

/// What a request presented: the global token (or nothing, in open mode) or a stored token.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Credential {
    Global,
    Token(SecretHash),
}

impl Credential {
    pub fn of(caller: &Caller) -> Self {
        caller.account().map_or(Self::Global, |account| Self::Token(account.token_hash))
    }
}
