//! An agent may name its task by id or, as CommHub clients do, by its text.

use crate::model::*;
use crate::store::{Db, Likeness, TaskHead};

/// Comparing texts is no work for the writer, so a reader finds these and the command checks them.
pub(super) enum Named {
    Id(TaskId),
    /// The likeliest first.
    Text(Vec<TaskId>),
}

impl Named {
    pub fn find(
        db: &Db,
        scope: &WriteScope,
        alias: &Alias,
        name: &str,
        likeness: Likeness,
    ) -> Result<Self> {
        if let Some(id) = TaskId::maybe(name)
            && db.task_head(scope, &id)?.is_some()
        {
            return Ok(Self::Id(id));
        }
        let text = match likeness {
            // A client that cuts text at 200 UTF-16 units may leave half a character.
            Likeness::Start => name.trim_end_matches(char::REPLACEMENT_CHARACTER),
            Likeness::Whole => name,
        };
        if text.is_empty() {
            return Ok(Self::Text(Vec::new()));
        }
        db.open_tasks_like(scope, alias, text, likeness).map(Self::Text)
    }

    /// The tasks as they are now. A text names only what is still open for `alias`.
    pub fn tasks(&self, db: &Db, scope: &WriteScope, alias: &Alias) -> Result<Vec<TaskHead>> {
        let ids = match self {
            Self::Id(id) => return Ok(db.task_head(scope, id)?.into_iter().collect()),
            Self::Text(ids) => ids,
        };
        let mut tasks = Vec::new();
        for id in ids {
            let task = db.task_head(scope, id)?;
            tasks.extend(task.filter(|task| task.status.is_open() && task.to_name == *alias));
        }
        Ok(tasks)
    }
}
