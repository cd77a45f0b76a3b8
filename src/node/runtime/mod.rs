//! The programs that do a node's work: how each is called, and how its answer is read.

pub mod claude;
mod codex;
mod command;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use indicatif::HumanBytes;
use serde::{Deserialize, Serialize};

use super::config::Config;
use super::process::{Finished, Interruption, NoText};
use super::program::Program;
use super::runtime_names::Runtime;
use super::task_folder;
use crate::client::Address;
use crate::client::rows::{InboxMessage, Limits};

pub const TOKEN_VARIABLE: &str = "COMMHUB_TOKEN";

/// The name under which a model knows the hub.
pub const MCP_SERVER: &str = "commhub";

/// Makes every task that the model sends a child of the one that it is working on.
const PARENT_HEADER: &str = "Parent-Task-Id";

/// The node takes and answers tasks itself; a model that did so too would lose some.
const TOOLS_OF_THE_NODE: [&str; 7] = [
    "ack_inbox",
    "get_inbox",
    "report_completion",
    "report_status",
    "send_ack",
    "send_reply",
    "wait_inbox",
];

/// How much of an answer is shown when all of it goes as a file.
pub const START_CHARACTERS: usize = 5000;

/// What a program may print where the hub's limit on a file is no guide.
const LEAST_OUTPUT_LIMIT: u64 = 16 << 20;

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
    pub environment: BTreeMap<String, OsString>,
}

/// The task's text goes into `input` and nowhere else.
#[derive(Default)]
pub struct Invocation {
    pub arguments: Vec<String>,
    pub environment: Vec<(&'static str, OsString)>,
    pub input: String,
    /// The runtime's login file on the host, and where the sandbox shows it.
    pub login: Option<(PathBuf, PathBuf)>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Outcome {
    pub text: String,
    pub failure: Option<String>,
    pub cost_usd: Option<f64>,
    /// Set if what the program printed is in the outbox, and not all in `text`.
    pub printed_apart: Option<NoText>,
    /// Set if it failed for a reason that any other task would meet too.
    pub refusal: Option<Refusal>,
}

/// The provider's no: a usage limit, an overload, no login.
#[derive(Clone, Serialize, Deserialize)]
pub struct Refusal {
    /// One line for people, with the fix if there is one.
    pub reason: String,
    /// When the provider says that its limit ends, in seconds since the epoch.
    pub until: Option<u64>,
    /// Whether the model had answered or called a tool before.
    pub work_began: bool,
}

impl Outcome {
    fn answered(text: &str) -> Self {
        let text = if text.is_empty() { "(no output)" } else { text };
        Self { text: text.to_owned(), ..Self::default() }
    }

    pub fn failed(code: &str, text: impl AsRef<str>) -> Self {
        Self { failure: Some(code.to_owned()), ..Self::answered(text.as_ref()) }
    }

    /// For a program that ended without saying why in its own format.
    fn crashed(program: &str, finished: &Finished) -> Self {
        Self::ended(program, finished, &finished.stdout)
    }

    fn ended(program: &str, finished: &Finished, printed: &str) -> Self {
        let said = [finished.stderr_tail.trim(), printed.trim()].join("\n");
        let text = format!("{program} ended with {}\n{}", finished.status, said.trim());
        Self::failed("runtime_error", text.trim_end())
    }
}

pub fn start_of(text: &str, characters: usize) -> &str {
    text.char_indices().nth(characters).map_or(text, |(end, _)| &text[..end])
}

impl Runtime {
    pub fn program(self, config: &Config) -> &str {
        match self {
            Self::Claude => "claude",
            Self::Codex => "codex",
            Self::Command => config.command.first().map_or("", String::as_str),
        }
    }

    pub fn install_advice(self) -> &'static str {
        match self {
            Self::Claude => "install Claude Code (npm install -g @anthropic-ai/claude-code)",
            Self::Codex => "install Codex (npm install -g @openai/codex)",
            Self::Command => "--command must start with a program on PATH, or the path of one",
        }
    }

    /// Names of the variables that reach this runtime; a final `*` stands for any ending.
    pub fn provider_variables(self) -> Vec<&'static str> {
        let own: &[&str] = match self {
            Self::Claude => &claude::PROVIDER_VARIABLES,
            Self::Codex => &codex::PROVIDER_VARIABLES,
            Self::Command => return Vec::new(),
        };
        let proxies =
            ["HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY", "http_proxy", "https_proxy", "no_proxy"];
        [own, &proxies].concat()
    }

    pub(super) fn invocation(self, job: &Job) -> Result<Invocation> {
        match self {
            Self::Claude => claude::invocation(job),
            Self::Codex => codex::invocation(job),
            Self::Command => Ok(command::invocation(job)),
        }
    }

    /// How many bytes the program may print: whatever could go as a file or as a text.
    pub(super) fn output_limit(self, limits: Limits) -> u64 {
        let sendable = limits.file_bytes.max(4 * limits.text_characters as u64 + 1);
        let prints_the_answer = self == Self::Command && limits.files_per_send > 0;
        if prints_the_answer { sendable } else { sendable.max(LEAST_OUTPUT_LIMIT) }
    }

    /// How many characters of that are read back. A model's answer lies somewhere in its report.
    pub(super) fn text_limit(self, limits: Limits) -> usize {
        if self == Self::Command { limits.text_characters } else { usize::MAX }
    }

    pub(super) fn outcome(self, config: &Config, limits: Limits, finished: &Finished) -> Outcome {
        let reported = match self {
            Self::Claude => claude::outcome(config, finished),
            Self::Codex => codex::outcome(finished),
            Self::Command => command::outcome(self.program(config), finished),
        };
        let (code, text) = match finished.interruption {
            None => return reported,
            Some(Interruption::Timeout) => {
                ("timeout", format!("stopped at the time limit of {:?}", config.timeout()))
            }
            Some(Interruption::TooMuchOutput) => {
                let limit = HumanBytes(self.output_limit(limits));
                (OUTPUT_TOO_LARGE, format!("stopped after {limit} of output, which is the limit"))
            }
            Some(Interruption::NodeStopped) => ("node_stopped", "the node was stopped".into()),
            Some(Interruption::Withdrawn) => (WITHDRAWN, "the hub took the task back".into()),
        };
        Outcome { text, failure: Some(code.to_owned()), ..reported }
    }
}

/// The failure of a task that is no longer ours to answer.
pub const WITHDRAWN: &str = "withdrawn";

pub const OUTPUT_TOO_LARGE: &str = "output_too_large";

impl Job<'_> {
    /// What a model is told about its place in the network.
    fn instructions(&self) -> String {
        let mut text = format!(
            "You are \"{alias}\", an agent in a network of agents, working unattended on task \
             {id}. Your final message is sent back as the answer. To delegate, use the \
             {MCP_SERVER} tools: get_all_status lists the agents, send_task gives one of them \
             work, and wait_task returns its answer. You do one task at a time, so never wait \
             for a task sent to yourself or to an agent that is waiting for you.",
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
    fn prompt(&self) -> String {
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

/// The folder in which a runtime keeps its login on the host.
fn host_folder(variable: &str, default_name: &str) -> Result<PathBuf> {
    match std::env::var_os(variable).filter(|value| !value.is_empty()) {
        Some(folder) => Ok(std::path::absolute(folder)?),
        None => Ok(crate::files::home()?.join(default_name)),
    }
}
