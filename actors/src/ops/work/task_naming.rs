//! An agent may name its task by id or, as CommHub clients do, by its text.

use crate::model::*;
use crate::ops::Core;
use crate::store::{Db, Likeness, TaskHead};

/// Comparing texts is no work for the writer, so a reader finds these and the command checks them.
pub(super) enum Named {
    Id(TaskId),
    /// The likeliest first.
    Text(Vec<TaskId>),
}

impl Named {
    /// `request` is lent to the readers; `naming` gives its alias and its name for the task.
    pub async fn find<R: Send + 'static>(
        (core, caller): (&Core, &Caller),
        scope: WriteScope,
        request: R,
        naming: fn(&R) -> (&Alias, &str),
        likeness: Likeness,
    ) -> Result<(R, Self)> {
        if let Some(id) = TaskId::maybe(naming(&request).1) {
            let scope = scope.clone();
            if let Some(task) = core.read(caller, move |db| db.task_head(&scope, &id)).await? {
                return Ok((request, Self::Id(task.task_id)));
            }
        }
        let matching = core.search(caller, move |db| {
            let (alias, name) = naming(&request);
            let text = match likeness {
                // A client that cuts text at 200 UTF-16 units may leave half a character.
                Likeness::Start => name.trim_end_matches(char::REPLACEMENT_CHARACTER),
                Likeness::Whole => name,
            };
            let alike = if text.is_empty() {
                Vec::new()
            } else {
                db.open_tasks_like(&scope, alias, text, likeness)?
            };
            Ok((request, Self::Text(alike)))
        });
        matching.await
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
