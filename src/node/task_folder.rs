//! The files and folders that last for one task.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::folder::remove_tree;
use super::place::Place;
use crate::client::rows::{InboxMessage, StoredFile};
use crate::files::{self, names};

pub struct TaskFolder {
    scratch: PathBuf,
    pub home: PathBuf,
    pub input: PathBuf,
    pub output: PathBuf,
    /// Holds the task's context.
    pub context: PathBuf,
    /// Takes the program's standard output.
    pub printed: PathBuf,
}

impl TaskFolder {
    pub fn create(place: &Place, task: &InboxMessage) -> Result<Self> {
        let scratch = place.scratch();
        files::create_private_folder(&scratch)?;
        // A new name, since a program that outlived a killed node may still write to the old one.
        let root = tempfile::tempdir_in(&scratch)?.keep().canonicalize()?;
        let [home, input, output, context, printed] =
            ["home", "input", "output", "context.txt", "printed"].map(|name| root.join(name));
        let created = Self { scratch, home, input, output, context, printed };
        for folder in [&created.home, &created.input, &created.output] {
            files::create_private_folder(folder)?;
        }
        fs::write(&created.context, task.context.as_deref().unwrap_or_default())
            .context("cannot write the task's context")?;
        Ok(created)
    }
}

impl Drop for TaskFolder {
    fn drop(&mut self) {
        let _ = remove_tree(&self.scratch);
    }
}

/// The task's files, each with the name that it has in the input folder.
pub fn inputs(task: &InboxMessage) -> impl Iterator<Item = (&StoredFile, String)> {
    task.files.iter().zip(names::distinct(task.files.iter().map(|file| file.name.as_str())))
}
