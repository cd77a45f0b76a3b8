//! The command line: a file per command group.

mod hub;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

#[derive(Parser)]
#[command(name = "anet", version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run and maintain a hub on this machine
    #[command(subcommand, visible_alias = "server")]
    Hub(hub::Command),
}

pub fn run() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Hub(command) => hub::run(command),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
