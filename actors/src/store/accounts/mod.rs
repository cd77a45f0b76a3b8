//! Users, tokens, networks and who belongs to them.

pub(crate) mod aliases;
pub(crate) mod invites;
pub(crate) mod members;
pub(crate) mod networks;
pub(crate) mod tokens;
pub(crate) mod users;
