//! The agent node: takes tasks from a hub and runs each in a contained program.

pub mod config;
mod delivery;
pub mod environment;
mod executable;
pub mod folder;
mod journal;
pub mod keeper;
pub mod launch;
mod link;
pub mod log;
mod outbox;
mod process;
mod program;
mod reply;
pub mod runtime;
pub mod runtime_names;
pub mod sandbox;
pub mod secrets;
pub mod share;
mod task_folder;
pub mod trial;
mod worker;
mod wrapper;

pub use worker::serve;
