//! Tasks, messages, files, and the agents that exchange them.

mod answering;
pub mod broadcast;
pub mod charts;
pub mod claims;
pub mod completions;
pub mod feed;
pub mod files;
mod footing;
pub mod inbox;
pub(crate) mod lifecycle;
pub mod messages;
pub mod overview;
mod paging;
pub(crate) mod patrol;
pub mod questions;
mod reporting;
pub mod status;
pub mod task_answers;
pub mod task_control;
mod task_naming;
pub mod task_reads;
pub mod task_sending;
pub mod task_waiting;
pub mod texts;
pub mod transfers;
mod waiting;
