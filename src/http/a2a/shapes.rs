//! A task as each version spells it.

use anet_actors::model::{Attachment, StoredText, TaskStatus};
use anet_actors::store::Task;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::faults;
use crate::http::rpc::Fault;

#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    Current,
    /// 0.3.
    Old,
}

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Submitted,
    Working,
    InputRequired,
    Completed,
    Failed,
    Canceled,
}

impl State {
    pub const ALL: [Self; 6] = [
        Self::Submitted,
        Self::Working,
        Self::InputRequired,
        Self::Completed,
        Self::Failed,
        Self::Canceled,
    ];

    pub fn of(task: &Task) -> Self {
        match task.status {
            _ if task.question.is_some() => Self::InputRequired,
            TaskStatus::Delivered | TaskStatus::Acked => Self::Submitted,
            TaskStatus::Running => Self::Working,
            TaskStatus::Replied => Self::Completed,
            TaskStatus::Failed | TaskStatus::Expired => Self::Failed,
            TaskStatus::Cancelled => Self::Canceled,
        }
    }

    /// Whether the next move is the client's, if there is one.
    pub fn ends_a_wait(self) -> bool {
        !matches!(self, Self::Submitted | Self::Working)
    }

    pub fn name(self, version: Version) -> String {
        let word = match self {
            Self::Submitted => "submitted",
            Self::Working => "working",
            Self::InputRequired => "input-required",
            Self::Completed => "completed",
            Self::Failed => "failed",
            Self::Canceled => "canceled",
        };
        version.word("TASK_STATE", word)
    }
}

/// A task outside any thread stands for the one that a follow-up would begin with it.
pub fn context_of(task: &Task) -> &str {
    task.thread_id.as_deref().unwrap_or(&task.task_id)
}

pub enum FileBody {
    Bytes(Vec<u8>),
    Url(String),
}

impl Version {
    /// Without a header the method's name says it, since the two versions share none.
    pub fn of(asked: Option<&str>, method: &str) -> Result<Self, Fault> {
        let numbers = asked.map(|version| version.trim().split('.').take(2).collect::<Vec<_>>());
        match numbers.as_deref() {
            None | Some(["1"] | ["1", "0"] | ["0", "3"]) => {
                Ok(if method.contains('/') { Self::Old } else { Self::Current })
            }
            Some(_) => Err(faults::VERSION.saying("`A2A-Version` must be 1.0 or 0.3.")),
        }
    }

    fn word(self, prefix: &str, word: &str) -> String {
        match self {
            Self::Current => format!("{prefix}_{}", word.to_uppercase().replace('-', "_")),
            Self::Old => word.to_owned(),
        }
    }

    fn tagged(self, kind: &str, mut object: Value) -> Value {
        if self == Self::Old {
            object["kind"] = kind.into();
        }
        object
    }

    /// As the result of a send, or an event of a stream.
    pub fn wrapped(self, field: &str, object: Value) -> Value {
        match self {
            Self::Current => Value::Object([(field.to_owned(), object)].into_iter().collect()),
            Self::Old => object,
        }
    }

    fn text_part(self, text: &StoredText) -> Value {
        self.tagged("text", json!({ "text": text }))
    }

    fn message(self, task: &Task, role: &str, id: String, text: &StoredText) -> Value {
        let message = json!({
            "messageId": id,
            "role": self.word("ROLE", role),
            "taskId": task.task_id,
            "contextId": context_of(task),
            "parts": [self.text_part(text)],
        });
        self.tagged("message", message)
    }

    fn status(self, task: &Task) -> Value {
        let state = State::of(task);
        let time = jiff::Timestamp::from_millisecond(task.changed_at.0).unwrap_or_default();
        let mut status = json!({ "state": state.name(self), "timestamp": format!("{time:.3}") });
        let reason =
            task.result.as_ref().filter(|_| matches!(state, State::Failed | State::Canceled));
        if let Some(text) = task.question.as_ref().or(reason) {
            let id = format!("{}-{}", task.task_id, task.question_id.unwrap_or(task.changed_at.0));
            status["message"] = self.message(task, "agent", id, text);
        }
        status
    }

    pub fn answer_artifact(self, text: &StoredText) -> Value {
        json!({ "artifactId": "answer", "name": "answer", "parts": [self.text_part(text)] })
    }

    pub fn file_artifact(self, file: &Attachment, body: FileBody) -> Value {
        let media_type = mime_guess::from_path(&file.name).first_or_octet_stream().to_string();
        let (names, value) = match body {
            FileBody::Bytes(bytes) => (["raw", "bytes"], BASE64_STANDARD.encode(bytes)),
            FileBody::Url(url) => (["url", "uri"], url),
        };
        let part = match self {
            Self::Current => {
                json!({ names[0]: value, "filename": file.name, "mediaType": media_type })
            }
            Self::Old => {
                json!({ "kind": "file", "file": { names[1]: value, "name": file.name, "mimeType": media_type } })
            }
        };
        json!({ "artifactId": file.file_id, "name": file.name, "parts": [part] })
    }

    pub fn task(self, task: &Task, artifacts: Option<Vec<Value>>, has_history: bool) -> Value {
        let mut shown = json!({ "id": task.task_id, "contextId": context_of(task), "status": self.status(task) });
        if let Some(artifacts) = artifacts {
            shown["artifacts"] = artifacts.into();
        }
        if has_history {
            shown["history"] =
                json!([self.message(task, "user", task.task_id.to_string(), &task.content)]);
        }
        let facts = [
            ("failure", json!(task.failure)),
            ("costUsd", json!(task.cost_usd)),
            ("shortened", json!(Some(&task.shortened).filter(|cuts| !cuts.is_empty()))),
        ];
        for (name, value) in facts.into_iter().filter(|(_, value)| !value.is_null()) {
            shown["metadata"][name] = value;
        }
        self.tagged("task", shown)
    }

    pub fn status_update(self, task: &Task) -> Value {
        let mut update = json!({ "taskId": task.task_id, "contextId": context_of(task), "status": self.status(task) });
        if self == Self::Old {
            update["final"] = State::of(task).ends_a_wait().into();
        }
        self.wrapped("statusUpdate", self.tagged("status-update", update))
    }

    pub fn artifact_update(self, task: &Task, artifact: Value) -> Value {
        let mut update =
            json!({ "taskId": task.task_id, "contextId": context_of(task), "lastChunk": true });
        update["artifact"] = artifact;
        self.wrapped("artifactUpdate", self.tagged("artifact-update", update))
    }
}
