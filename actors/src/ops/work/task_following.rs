//! Following a task step by step, for a door that tells of each.

use super::task_reads::OneTask;
use super::waiting::wait_for;
use crate::live::{Held, Topic};
use crate::model::*;
use crate::ops::Core;
use crate::store::Task;

/// Where a task stands.
#[derive(Clone, PartialEq)]
pub struct Stage {
    status: TaskStatus,
    question_id: Option<i64>,
    recipient: Alias,
}

impl From<&Task> for Stage {
    fn from(task: &Task) -> Self {
        Self { status: task.status, question_id: task.question_id, recipient: task.to_name.clone() }
    }
}

impl Core {
    /// The task once it has left `stage`, however long that takes.
    pub async fn next_stage(
        &self,
        caller: &Caller,
        network: &NetworkId,
        id: &TaskId,
        stage: &Stage,
    ) -> Result<Task> {
        let look = async |caller: &Caller, held: &Held, is_late: bool| {
            held.follow(Topic::Task(id.clone()));
            held.follow(Topic::Steps(id.clone()));
            let (scope, id, stage) = (caller.scope(Some(network))?, id.clone(), stage.clone());
            let reading = self.show(caller, move |db, space| {
                let task = db.task(&scope, &id)?;
                (Stage::from(&task) != stage).then(|| OneTask::show(db, space, task)).transpose()
            });
            Ok(Some(reading.await?).filter(|moved| is_late || moved.is_some()))
        };
        loop {
            if let Some(moved) = wait_for(self, caller, Some(Int(300)), look).await? {
                return Ok(moved.task);
            }
        }
    }
}
