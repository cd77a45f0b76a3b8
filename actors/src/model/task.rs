//! The task state machine.

use super::{Code, Result, word_enum};

word_enum!(TaskStatus { Delivered, Acked, Running, Replied, Failed, Cancelled, Expired });

word_enum!(
    #[derive(Default)]
    Outcome {
        #[default]
        Replied,
        Failed,
        Cancelled
    }
);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Ack,
    Start,
    Answer(Outcome),
    Cancel,
    Expire,
    Retry,
    Reassign,
    /// The agent was lost and the task has attempts left.
    Redeliver,
    /// The agent was lost on the last attempt.
    Abandon,
}

impl From<Outcome> for TaskStatus {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Replied => Self::Replied,
            Outcome::Failed => Self::Failed,
            Outcome::Cancelled => Self::Cancelled,
        }
    }
}

impl TaskStatus {
    pub const ALL: [Self; 7] = [
        Self::Delivered,
        Self::Acked,
        Self::Running,
        Self::Replied,
        Self::Failed,
        Self::Cancelled,
        Self::Expired,
    ];

    pub fn is_failure(self) -> bool {
        matches!(self, Self::Failed | Self::Expired)
    }

    pub fn is_open(self) -> bool {
        matches!(self, Self::Delivered | Self::Acked | Self::Running)
    }

    pub fn check_takes_children(self) -> Result<()> {
        if self == Self::Cancelled {
            return Err(Code::WrongTaskStatus
                .titled("parent task is cancelled")
                .saying("Stop working on it; nothing can be sent or retried below it."));
        }
        Ok(())
    }

    /// The status after `step`, or why the step is not possible.
    pub fn after(self, step: Step) -> Result<Self> {
        use TaskStatus::*;
        let title = match (step, self) {
            (Step::Ack, Delivered) => return Ok(Acked),
            (Step::Start, Delivered | Acked) => return Ok(Running),
            (Step::Expire, Delivered | Acked) => return Ok(Expired),
            (Step::Answer(outcome), Delivered | Acked | Running) => return Ok(outcome.into()),
            (Step::Cancel, Delivered | Acked | Running) => return Ok(Cancelled),
            (Step::Reassign, Delivered | Acked | Running) => return Ok(Delivered),
            (Step::Redeliver, Acked | Running) => return Ok(Delivered),
            (Step::Abandon, Acked | Running) => return Ok(Failed),
            (Step::Retry, Failed | Expired | Cancelled) => return Ok(Delivered),
            (Step::Retry, _) => format!("task status is {self}, not retryable"),
            (_, Delivered | Acked | Running) => format!("task is already {self}"),
            (_, Replied | Failed | Cancelled | Expired) => format!("task is terminal ({self})"),
        };
        let advice = match step {
            Step::Retry => "Only a failed, expired or cancelled task can be retried.",
            _ if self.is_open() => "Nothing was changed.",
            _ => "The task is closed and keeps its result.",
        };
        Err(Code::WrongTaskStatus.titled(title).saying(advice))
    }
}
