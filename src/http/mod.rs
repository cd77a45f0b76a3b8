//! The HTTP doors. Handlers here are thin: every rule lives in the core's operations.

mod answer;
mod body;
mod client;
mod console;
mod cors;
mod endpoint;
mod events;
mod exchange;
mod feed;
mod framing;
mod installation;
mod keep_alive;
mod mcp;
mod metrics;
mod rest;
mod route;
mod routes;
mod server;
mod slices;
mod spelling;
mod unread_body;

pub use server::{Capacity, Listener};

use anet_actors::Hub;

use crate::config::Config;

/// What every handler shares.
struct State {
    hub: Hub,
    config: Config,
    metrics: metrics::Metrics,
}
