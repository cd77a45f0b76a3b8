//! The agent node: takes tasks from a hub and runs each in a contained program.

mod assignment;
mod claim;
pub mod condition;
pub mod config;
mod conversations;
mod delivery;
pub mod environment;
mod executable;
pub mod folder;
pub mod journal;
pub mod keeper;
pub mod launch;
mod link;
pub mod log;
mod mail;
mod orders;
mod outbox;
mod pause;
pub mod place;
mod process;
mod program;
mod recall;
mod reply;
mod run;
pub mod runtime;
pub mod runtime_names;
pub mod sandbox;
pub mod secrets;
pub mod share;
mod shift;
mod spend;
mod task_folder;
pub mod trial;
mod worker;
mod wrapper;

pub use worker::serve;
