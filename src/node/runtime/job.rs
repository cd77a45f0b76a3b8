//! One task as a runtime is given it, and the call that the runtime makes of it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

use super::MCP_SERVER;
use crate::client::Address;
use crate::client::rows::InboxMessage;
use crate::node::config::Config;
use crate::node::program::Program;
use crate::node::task_folder;

pub type Variables = BTreeMap<String, OsString>;

/// All that a runtime may use to set up one task.
pub struct Job<'task> {
    pub config: &'task Config,
    pub task: &'task InboxMessage,
    pub hub: &'task Address,
    pub token: &'task str,
    pub program: &'task Program,
    pub shared: Vec<PathBuf>,
    pub work: PathBuf,
    /// An empty folder that lasts for this task.
    pub home: PathBuf,
    /// Holds the task's files.
    pub input: PathBuf,
    /// What is left here goes out with the answer.
    pub output: PathBuf,
    /// A file with the task's context.
    pub context: PathBuf,
    pub sandboxed: bool,
    pub environment: Variables,
}

/// The task's text goes into `input` and nowhere else.
#[derive(Default)]
pub struct Invocation {
    pub arguments: Vec<String>,
    pub environment: Vec<(&'static str, OsString)>,
    pub input: String,
    /// The runtime's login file on the host, and where the sandbox shows it.
    pub login: Option<(PathBuf, PathBuf)>,
    /// Likewise for files that a task may only read.
    pub placed: Vec<(PathBuf, PathBuf)>,
}

impl Job<'_> {
    /// What a model is told about its place in the network.
    pub(super) fn instructions(&self) -> String {
        let mut text = format!(
            "You are \"{alias}\", an agent in a network of agents, working unattended on task \
             {id}. Your final message is sent back as the answer. To delegate, use the \
             {MCP_SERVER} tools: get_all_status lists the agents, send_task gives one of them \
             work, and wait_task returns its answer.",
            alias = self.config.alias(),
            id = self.task.id,
        );
        text += &format!(
            "\nThe task's files, if it has any, are in {input}. Files that you write to {output} \
             are sent with your answer.",
            input = self.input.display(),
            output = self.output.display(),
        );
        for path in &self.shared {
            text += &format!("\nYou may read {}.", path.display());
        }
        text.extend(self.config.system_prompt.iter().flat_map(|prompt| ["\n\n", prompt]));
        text
    }

    /// The heading also keeps a task that starts with `/` from being read as a command.
    pub(super) fn prompt(&self) -> String {
        let InboxMessage { from_session, content, context, .. } = self.task;
        let context = context.as_ref().map(|context| format!("\n\nContext:\n{context}"));
        let mut prompt =
            format!("Task from {from_session}:\n\n{content}{}", context.unwrap_or_default());
        if !self.task.files.is_empty() {
            prompt += "\n\nFiles:";
        }
        for (file, name) in task_folder::inputs(self.task) {
            prompt += &format!("\n{} ({} bytes)", self.input.join(name).display(), file.size);
        }
        prompt
    }
}
