//! The audit log.

pub(crate) mod activity;
pub(crate) mod chain;
pub(crate) mod log;
