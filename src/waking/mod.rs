//! Waking a Claude Code or Codex that a person has open.
//!
//! The program's hooks note what a conversation does, and start one listener for it. That holds
//! the agent's stream, keeps the conversation's claims alive, and wakes it with a fixed notice.

mod connection;
mod conversation;
pub mod hooks;
mod host;
pub mod listener;
mod news;

pub use connection::{Connection, Program};
pub use conversation::Conversation;
pub use host::program_environment;
pub use news::Arrival;
