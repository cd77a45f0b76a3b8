//! Finding an agent's open tasks by their text, which is how CommHub clients name them.

use super::tasks::HELD;
use crate::model::*;
use crate::store::Db;
use crate::store::columns::record;

/// Of tasks that are alike only the likeliest few can be meant.
const MOST_PER_STATUS: usize = 8;
/// The bytes of text that one search may compare.
const MOST_EFFORT: usize = 64 << 20;

record! {
    struct Candidate {
        task_id: TaskId,
        status: TaskStatus,
        content: StoredText = "unseal(content)",
        bytes: i64 = "iif(typeof(content) = 'integer',
            (SELECT bytes FROM blobs WHERE blob_id = content), octet_length(unseal(content)))",
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    /// Those with just this text, newest first.
    Whole,
    /// Those with just this text and then those that start with it, each oldest first.
    Start,
}

impl Db<'_> {
    /// A task is either held by its agent or waiting in the inbox.
    pub fn open_tasks_like(
        &self,
        scope: &WriteScope,
        alias: &Alias,
        text: &str,
        likeness: Likeness,
    ) -> Result<Vec<TaskId>> {
        let mut candidates: Vec<Candidate> = self.rows(
            &format!(
                "FROM tasks WHERE task_id IN (
                     SELECT task_id FROM tasks INDEXED BY tasks_held
                     WHERE network_id = ?1 AND to_name = ?2 AND {HELD}
                     UNION ALL
                     SELECT id FROM inbox INDEXED BY inbox_unacked
                     WHERE network_id = ?1 AND session_name = ?2 AND acked = 0 AND type = 'task')
                 AND (typeof(content) = 'integer' OR instr(unseal(content), ?3) = 1)
                 ORDER BY +seq"
            ),
            (scope.network(), alias, truncated(text, super::blobs::IN_ROW_BYTES)),
        )?;
        let length = text.len() as i64;
        candidates.retain(|task| match likeness {
            Likeness::Whole => task.bytes == length,
            Likeness::Start => task.bytes >= length,
        });
        if likeness == Likeness::Whole {
            candidates.reverse();
        }
        candidates.sort_by_key(|task| (std::cmp::Reverse(task.status), task.bytes != length));

        let (mut found, mut effort) = (Vec::new(), 0);
        for same_status in candidates.chunk_by(|a, b| a.status == b.status) {
            let enough = found.len() + MOST_PER_STATUS;
            for task in same_status {
                if found.len() == enough || effort > MOST_EFFORT {
                    break;
                }
                if self.text_starts_with(&task.content, text, &mut effort)? {
                    found.push(task.task_id.clone());
                }
            }
        }
        Ok(found)
    }
}
