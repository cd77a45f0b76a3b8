//! What the node's signals ask of it.

use std::fs;

use anyhow::Result;
use tokio::signal::unix::{Signal, SignalKind, signal};

use super::folder::Folder;
use crate::signals::is_ignored;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Order {
    Serve,
    /// Finish what is running, and take nothing new.
    Drain,
    Stop,
}

pub struct Orders<'node> {
    folder: &'node Folder,
    interrupt: Signal,
    terminate: Signal,
    hangup: Option<Signal>,
}

impl<'node> Orders<'node> {
    pub fn listen(folder: &'node Folder) -> Result<Self> {
        let _ = fs::remove_file(folder.drain_request());
        Ok(Self {
            folder,
            interrupt: signal(SignalKind::interrupt())?,
            terminate: signal(SignalKind::terminate())?,
            hangup: (!is_ignored(SignalKind::hangup()))
                .then(|| signal(SignalKind::hangup()))
                .transpose()?,
        })
    }

    pub async fn next(&mut self) -> Order {
        let hangup = async { self.hangup.as_mut()?.recv().await };
        tokio::select! {
            _ = self.terminate.recv() => match fs::remove_file(self.folder.drain_request()) {
                Ok(()) => Order::Drain,
                Err(_) => Order::Stop,
            },
            _ = self.interrupt.recv() => Order::Stop,
            Some(()) = hangup => Order::Stop,
        }
    }
}
