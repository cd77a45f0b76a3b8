//! The agent node: takes tasks from a hub and runs each in a contained program.

pub mod config;
pub mod folder;
mod journal;
pub mod launch;
mod link;
pub mod log;
mod process;
mod program;
pub mod runtime;
pub mod sandbox;
pub mod secrets;
pub mod share;
mod worker;

pub use worker::serve;
