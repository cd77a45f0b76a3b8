//! The command line and its nodes, as a person at a shell uses them.

mod accounts;
mod audit;
mod doctor;
mod node_faults;
mod node_setup;
mod shell;
mod tasks;
mod terminal;
