//! Tasks, messages, files, and the agents that exchange them.

pub mod broadcast;
pub mod charts;
pub mod completions;
pub mod feed;
pub mod files;
pub mod inbox;
pub(crate) mod lifecycle;
pub mod messages;
pub mod overview;
mod paging;
pub mod status;
pub mod task_answers;
pub mod task_control;
mod task_naming;
pub mod task_reads;
pub mod task_sending;
pub mod texts;
pub mod transfers;
mod waiting;
