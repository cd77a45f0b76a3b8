//! How a node says that its answer is in a file, and how the sender recognises that.
//!
//! The note names the id that the hub gave the file after the program had ended, and counts only
//! on the task that carries that file. So nothing that a program prints can pass for it.

use super::rows::StoredFile;

#[derive(Clone, Copy, PartialEq)]
pub enum Reason {
    Long,
    Binary,
}

impl Reason {
    pub fn subject(self, size: u64) -> String {
        let cause = match self {
            Self::Long => "This is only the start of a long answer",
            Self::Binary => "The answer is not UTF-8 text",
        };
        format!("{cause}. All of it ({size} bytes)")
    }
}

pub fn note(subject: &str, file: &StoredFile) -> String {
    format!("{subject} is attached as {} ({}).", file.name, file.file_id)
}

pub struct AttachedAnswer<'task> {
    pub file: &'task StoredFile,
    pub reason: Reason,
    /// What the node says about the answer's other files, a note a line.
    pub other_notes: &'task str,
}

pub fn find<'task>(
    result: &'task str,
    files: &'task [StoredFile],
) -> Option<AttachedAnswer<'task>> {
    files.iter().find_map(|file| {
        [Reason::Long, Reason::Binary].into_iter().find_map(|reason| {
            let line = format!("[{}]", note(&reason.subject(file.size), file));
            let (_, other_notes) = result.rsplit_once(&line)?;
            Some(AttachedAnswer { file, reason, other_notes: other_notes.trim() })
        })
    })
}
