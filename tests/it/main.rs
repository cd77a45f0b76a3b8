//! Black-box tests: each starts the real binary on a free port with a database of its own.
//! They are one binary, so that they link once.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod support;

mod a2a;
mod cli;
mod cluster;
mod console;
mod contract;
mod formats;
mod large;
mod neighbours;
mod network_deletion;
mod reliability;
mod searching;
mod security;
mod tasks;
mod workers;
