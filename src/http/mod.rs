//! The HTTP doors. Handlers here are thin: every rule lives in the core's operations.

mod a2a;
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
mod oauth;
mod openapi;
mod rest;
mod route;
mod routes;
mod rpc;
mod scrape;
mod server;
mod slices;
mod spelling;
mod sso;
mod unread_body;

pub use server::{Capacity, Listener};
