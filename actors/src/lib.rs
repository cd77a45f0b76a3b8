//! The core of the anet hub. It knows nothing of HTTP: a door authenticates a [`model::Caller`]
//! with the [`Hub`] and runs an operation from [`ops`].
//!
//! These items are internal to anet and may change in any release.

mod db_writer;
mod effects;
mod feed;
mod hub;
pub mod model;
pub mod offline;
pub mod ops;
mod passwords;
mod presence;
mod rate_limiter;
mod refusals;
pub mod settings;
mod sse_session;
pub mod store;
mod streams;
mod sweeper;
mod token_verifier;
mod waiters;

pub use db_writer::WriterStats;
pub use feed::Interests;
pub use hub::{Gauges, GlobalAccess, Hub};
pub use rate_limiter::Counter;
pub use sse_session::Frame;
pub use streams::Slot;
