//! The hub's operations, as one caller has them for one agent.

use std::rc::Rc;

use anet_actors::model::*;
use anet_actors::ops::Operation;
use anet_actors::ops::work::task_following::Stage;
use anet_actors::ops::work::task_reads::GetTask;
use anet_actors::ops::work::transfers::{Download, Upload};
use anet_actors::store::Task;
use futures_util::{TryStreamExt, stream};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::shapes::{FileBody, Version};
use super::{faults, hub_url};
use crate::http::endpoint::{self, Arguments};
use crate::http::exchange::Exchange;
use crate::http::rpc::Fault;
use crate::node::NO_OUTPUT;

/// Files go into one answer until they come to this much, and the rest by their addresses.
pub const INLINE_BYTES: i64 = 8 << 20;
/// The JavaScript client refuses an event of over 4 MiB.
pub const STREAMED_BYTES: i64 = 2 << 20;
/// A file, its base64, and that again in the answer's text.
const COPIES_OF_A_FILE: usize = 4;

pub struct Agent {
    pub exchange: Rc<Exchange>,
    pub caller: Caller,
    pub key: AgentKey,
    pub version: Version,
}

impl Agent {
    fn arguments<T: DeserializeOwned + JsonSchema>(&self, arguments: Value) -> Result<T> {
        let mut arguments: Arguments =
            serde_json::from_value(arguments).map_err(Error::internal)?;
        arguments.insert("network_id".to_owned(), json!(self.key.network));
        endpoint::parse(arguments)
    }

    pub async fn run<O: Operation>(&self, arguments: Value) -> Result<O::Output> {
        let outcome = self.arguments::<O>(arguments)?.run(self.exchange.hub(), &self.caller).await;
        self.exchange.noting_denial(&self.caller, Some(&self.key.network), outcome).await
    }

    /// Any agent's.
    pub async fn find(&self, id: &str) -> Result<Task> {
        Ok(self.run::<GetTask>(json!({ "task_id": id })).await?.task)
    }

    pub async fn task(&self, id: &TaskId) -> Result<Task, Fault> {
        let is_ours = |task: &Task| task.to_name == self.key.alias;
        let task = self
            .find(id)
            .await
            .and_then(|task| Some(task).filter(is_ours).ok_or(Code::TaskNotFound.into()));
        task.map_err(faults::translate)
    }

    /// Waits for the task to move on. Meanwhile it holds neither the task's texts nor their memory.
    pub async fn next_stage(&self, task: Task) -> Result<Task, Fault> {
        let (id, stage) = (task.task_id.clone(), Stage::from(&task));
        drop(task);
        self.caller.lease.shrink_to(0);
        match self.exchange.hub().next_stage(&self.caller, &self.key.network, &id, &stage).await {
            Ok(task) if task.to_name == self.key.alias => Ok(task),
            Ok(_) => Err(faults::TASK_NOT_FOUND
                .saying(format!("Task {id} was reassigned to another agent."))),
            Err(error) => {
                let advice = format!(
                    "{} Task {id} goes on; GetTask and SubscribeToTask follow it.",
                    error.message
                );
                Err(faults::translate(error.saying(advice)))
            }
        }
    }

    pub async fn upload(&self, name: &FileName, bytes: Vec<u8>) -> Result<FileId> {
        let upload: Upload = self.arguments(json!({ "name": **name }))?;
        let (size, body) = (bytes.len() as u64, stream::iter([Ok(bytes)]));
        let stored = upload.receive(self.exchange.hub(), &self.caller, Some(size), body).await;
        Ok(self
            .exchange
            .noting_denial(&self.caller, Some(&self.key.network), stored)
            .await?
            .file_id)
    }

    async fn download(&self, file: &Attachment) -> Result<Vec<u8>> {
        let lease = &self.caller.lease;
        lease.cover(lease.bytes() + file.size as usize * COPIES_OF_A_FILE).await?;
        let download: Download = self.arguments(json!({ "file_id": file.file_id }))?;
        download.open(self.exchange.hub(), &self.caller).await?.1.try_concat().await
    }

    /// The answer and its files, which are given inline while `room` lasts.
    pub async fn artifacts(&self, task: &Task, room: &mut i64) -> Result<Vec<Value>, Fault> {
        let is_only_files = |text: &StoredText| {
            !task.result_files.is_empty()
                && matches!(text, StoredText::Here(text) if text == NO_OUTPUT)
        };
        let answer = task
            .result
            .as_ref()
            .filter(|text| task.status == TaskStatus::Replied && !is_only_files(text));
        let mut artifacts = Vec::from_iter(answer.map(|text| self.version.answer_artifact(text)));
        for file in &task.result_files.0 {
            let body = match file.size <= *room {
                true => {
                    *room -= file.size;
                    FileBody::Bytes(self.download(file).await.map_err(faults::translate)?)
                }
                false => {
                    FileBody::Url(format!("{}/api/files/{}", hub_url(&self.exchange), file.file_id))
                }
            };
            artifacts.push(self.version.file_artifact(file, body));
        }
        Ok(artifacts)
    }

    pub async fn show(&self, task: &Task, has_history: bool) -> Result<Value, Fault> {
        self.show_within(task, has_history, INLINE_BYTES).await
    }

    pub async fn show_within(
        &self,
        task: &Task,
        has_history: bool,
        mut room: i64,
    ) -> Result<Value, Fault> {
        let artifacts = self.artifacts(task, &mut room).await?;
        Ok(self.version.task(
            task,
            Some(artifacts).filter(|artifacts| !artifacts.is_empty()),
            has_history,
        ))
    }
}
