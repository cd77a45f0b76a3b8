//! A thread's earlier tasks and answers, for a program that has not seen them.

use std::collections::BTreeSet;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::client::rows::{ClaimedTask, StoredFile, field, next_before};

pub const TEXT_BYTES: usize = 12_000;
const TOTAL_BYTES: usize = 60_000;

/// Tells one ending of a task from another, since a task can be retried or answered late.
pub type Stamp = String;

fn stamp(task_id: &str, started_at: Option<&str>, status: &str) -> Stamp {
    format!("{task_id} {} {status}", started_at.unwrap_or_default())
}

/// The stamp that `task` gets if this run answers it.
pub fn stamp_of_answered(task: &ClaimedTask) -> Stamp {
    stamp(&task.id, task.started_at.as_deref(), "replied")
}

#[derive(Deserialize, Serialize)]
struct EarlierTask {
    task_id: String,
    from_name: String,
    to_name: String,
    status: String,
    content: String,
    context: Option<String>,
    result: Option<String>,
    failure: Option<String>,
    #[serde(default)]
    files: Vec<StoredFile>,
    #[serde(default)]
    result_files: Vec<StoredFile>,
    #[serde(default, skip_serializing_if = "Value::is_null")]
    shortened: Value,
    #[serde(skip_serializing)]
    started_at: Option<String>,
    completed_at: Option<String>,
}

impl EarlierTask {
    fn stamp(&self) -> Stamp {
        stamp(&self.task_id, self.started_at.as_deref(), &self.status)
    }

    fn told(&self) -> String {
        let Self { task_id, from_name, to_name, .. } = self;
        let part = |heading: &str, name: &str, text: Option<&String>| {
            let rest = rest_of(task_id, name, &self.shortened);
            text.map(|text| format!("{heading}:\n{text}{rest}\n")).unwrap_or_default()
        };
        let ending = match (self.status.as_str(), &self.failure) {
            ("replied", _) => "Answer".to_owned(),
            (_, failure) => format!("It failed ({})", failure.as_deref().unwrap_or("no code")),
        };
        [
            format!("<earlier_task id=\"{task_id}\">\n"),
            part(&format!("From {from_name} to {to_name}"), "content", Some(&self.content)),
            part("Context", "context", self.context.as_ref()),
            named("Its files", &self.files),
            part(&ending, "result", self.result.as_ref()),
            named("The answer's files", &self.result_files),
            "</earlier_task>\n".to_owned(),
        ]
        .concat()
    }
}

fn named(heading: &str, files: &[StoredFile]) -> String {
    let names: Vec<_> =
        files.iter().map(|file| format!("{} ({})", file.name, file.file_id)).collect();
    match names.is_empty() {
        true => String::new(),
        false => format!("{heading}, which read_text reads by id: {}\n", names.join(", ")),
    }
}

/// The note that follows the text `name` of the row `id`, if the hub has shortened it.
pub fn rest_of(id: &str, name: &str, shortened: &Value) -> String {
    let Some(length) = shortened[name]["length"].as_u64() else { return String::new() };
    format!(
        "\n[This is only the start of {length} characters. read_text has the rest: id \"{id}\", \
         field \"{name}\", offset {}.]",
        shortened[name]["next_offset"]
    )
}

/// The last tasks of a thread that were answered or have failed.
pub struct History {
    pub thread_id: String,
    /// In the order in which they ended.
    tasks: Vec<EarlierTask>,
    /// The oldest of each list that the hub has more of.
    brinks: Vec<Stamp>,
}

impl History {
    /// From pages of the hub's list of tasks. The `current` one may have ended before.
    pub fn of(thread_id: &str, pages: &[Value], current: &ClaimedTask) -> Result<Self> {
        let (mut tasks, mut brinks) = (Vec::new(), Vec::new());
        for page in pages {
            let found: Vec<EarlierTask> = field(page, "tasks")?;
            brinks.extend(next_before(page).and(found.last()).map(EarlierTask::stamp));
            tasks.extend(found.into_iter().rev().filter(|earlier| earlier.task_id != current.id));
        }
        tasks.sort_by(|left, right| left.completed_at.cmp(&right.completed_at));
        Ok(Self { thread_id: thread_id.to_owned(), tasks, brinks })
    }

    pub fn stamps(&self) -> BTreeSet<Stamp> {
        self.tasks.iter().map(EarlierTask::stamp).collect()
    }

    /// The newest of those not `known` that fit, and whether any are left out.
    fn news(&self, known: &BTreeSet<Stamp>) -> (Vec<&EarlierTask>, bool) {
        let mut news: Vec<_> =
            self.tasks.iter().filter(|task| !known.contains(&task.stamp())).collect();
        let excess = excess(news.iter().map(|task| task.told().len()));
        news.drain(..excess);
        (news, excess > 0 || self.brinks.iter().any(|brink| !known.contains(brink)))
    }

    /// For a model whose conversation holds the `known` ones. Empty if it has missed nothing.
    pub fn told(&self, known: &BTreeSet<Stamp>) -> String {
        let (news, leaves_out) = self.news(known);
        if news.is_empty() && !leaves_out {
            return String::new();
        }
        let mut text = "These tasks of this thread are not in your conversation. They have ended, \
                        and are here as background only, oldest first.\n"
            .to_owned();
        if leaves_out {
            text += &format!(
                "[Older ones are left out. list_tasks with the thread_id {} lists them.]\n",
                json!(self.thread_id)
            );
        }
        text.extend(news.into_iter().map(EarlierTask::told));
        text + "\n"
    }

    pub fn as_json(&self) -> Value {
        let (tasks, leaves_out) = self.news(&BTreeSet::new());
        json!({"thread_id": self.thread_id, "older_left_out": leaves_out, "tasks": tasks})
    }
}

/// How many of the first of these sizes must go for the rest to fit. The last always stays.
pub fn excess(sizes: impl DoubleEndedIterator<Item = usize>) -> usize {
    let totals = sizes.rev().scan(0, |total, size| {
        *total += size;
        Some(*total)
    });
    totals.skip(1).filter(|total| *total > TOTAL_BYTES).count()
}
