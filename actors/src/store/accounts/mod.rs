//! Users, tokens, networks and who belongs to them.

pub(crate) mod aliases;
pub(crate) mod identities;
pub(crate) mod invites;
pub(crate) mod members;
pub(crate) mod networks;
pub(crate) mod oauth;
pub(crate) mod tokens;
pub(crate) mod users;
