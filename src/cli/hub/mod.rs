//! `anet hub`: commands that work on a hub's own files.

mod start;
mod welcome;

use crate::config::{Config, Flags};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run the hub in the foreground
    Start(Flags),
}

pub fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Start(flags) => start::run(Config::load(flags)?),
    }
}
