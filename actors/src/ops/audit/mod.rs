//! Reading the audit log.

pub mod activity;
pub mod log;
