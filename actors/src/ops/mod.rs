//! Everything that a client can ask of the hub. REST and MCP are two doors to these operations.
//!
//! An operation's type is its argument list. Its doc comments are published: they become the tool
//! descriptions that models read and the text of the OpenAPI document.

pub mod accounts;
pub mod audit;
mod command;
mod core;
pub mod health;
mod messages;
mod operation;
mod passwords;
mod quotas;
mod retention;
mod span;
pub mod work;

pub(crate) use self::core::Actors;
pub use self::core::Core;
pub(crate) use command::{Command, Context};
pub(crate) use messages::{Job, PasswordChecked, PasswordTurn, Proceed, Verify};
pub use operation::{Done, Operation};
pub(crate) use retention::{Purge, STEP};
