//! Users, their tokens, and their networks.

pub mod invites;
pub mod login;
pub mod members;
pub mod networks;
mod offline;
pub mod profile;
pub mod tokens;
pub mod users;
