//! The messages that operations send to the actors.

use std::sync::Arc;
use std::time::Duration;

use actix::Message;
use tokio::sync::{OwnedSemaphorePermit, oneshot};

use super::{Command, Context};
use crate::model::*;
use crate::store::Tx;

/// Asks the rate limiter to count requests.
pub(crate) struct Proceed {
    pub counter: Counter,
    pub caller: Caller,
    pub requests: u32,
}

impl Message for Proceed {
    type Result = Result<()>;
}

/// Asks how long a password attempt on an account must wait for its turn.
pub(crate) struct PasswordTurn(pub String, pub Address);

impl Message for PasswordTurn {
    type Result = Result<Duration>;
}

pub(crate) struct PasswordChecked {
    pub account: String,
    pub address: Address,
    pub was_right: bool,
}

impl Message for PasswordChecked {
    type Result = ();
}

/// Asks for the principal of a token that is not in the cache.
pub(crate) struct Verify(pub Credential);

impl Message for Verify {
    type Result = Result<Arc<Principal>>;
}

pub(super) struct Write<C: Command> {
    pub command: Option<C>,
    pub caller: Caller,
    pub outcome: Option<Result<C::Output>>,
    pub reply: oneshot::Sender<Result<C::Output>>,
    pub _admitted: OwnedSemaphorePermit,
}

/// A [`Write`] with its command's type erased, so that one batch can hold all kinds.
pub(crate) trait Job: Send {
    fn caller(&self) -> &Caller;
    fn apply(&mut self, tx: &Tx, context: &Context) -> Result<()>;
    fn refuse(&mut self, refusal: Error);
    fn answer(self: Box<Self>, commit_failure: Option<&Error>);
}

impl Message for Box<dyn Job> {
    type Result = ();
}

impl<C: Command> Job for Write<C> {
    fn caller(&self) -> &Caller {
        &self.caller
    }

    fn apply(&mut self, tx: &Tx, context: &Context) -> Result<()> {
        if let Some(command) = self.command.take() {
            self.outcome = Some(Ok(command.apply(tx, context)?));
        }
        Ok(())
    }

    fn refuse(&mut self, refusal: Error) {
        self.outcome = Some(Err(refusal));
    }

    fn answer(self: Box<Self>, commit_failure: Option<&Error>) {
        if let Some(outcome) = commit_failure.cloned().map(Err).or(self.outcome) {
            let _caller_gone = self.reply.send(outcome);
        }
    }
}
