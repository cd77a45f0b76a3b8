//! Reading tasks and their history.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Operation;
use super::waiting::{Timeout, wait_for};
use crate::Hub;
use crate::model::*;
use crate::store::{StatusCount, Task, TaskEvent, TaskFilter};
use crate::waiters::Topic;

/// Read one task: its status, text and result.
///
/// Open statuses are delivered, acked and running; closed ones are replied, failed, cancelled and
/// expired. To wait for the result use wait_task instead of polling.
#[derive(Deserialize, JsonSchema)]
pub struct GetTask {
    task_id: TaskId,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct OneTask {
    task: Task,
}

impl Operation for GetTask {
    type Output = OneTask;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<OneTask> {
        let scope = caller.scope(self.network_id.as_ref())?;
        hub.read(move |db| Ok(OneTask { task: db.task(&scope, &self.task_id)? })).await
    }
}

/// Wait until a task closes, then return it with its `result`.
///
/// `timed_out: true` is no error: the task is still open, so call again. Otherwise check its
/// `status`: only `replied` is a success; after `failed` or `expired` you may call retry_task.
#[derive(Deserialize, JsonSchema)]
pub struct WaitTask {
    task_id: TaskId,
    /// Default 25, which is under most clients' own timeout.
    timeout_seconds: Timeout,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct AwaitedTask {
    task: Task,
    timed_out: bool,
}

impl Operation for WaitTask {
    type Output = AwaitedTask;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<AwaitedTask> {
        let look = async |caller: &Caller| {
            let (scope, id) = (caller.scope(self.network_id.as_ref())?, self.task_id.clone());
            let task = hub.read(move |db| db.task(&scope, &id)).await?;
            // An agent that waits for work it has delegated is not lost.
            let from_user = task.from_user.as_ref();
            if let Ok(scope) = caller.write_scope(Some(&task.network_id))
                && scope.is_sender(&task.from_name, from_user)
            {
                hub.live.presence.touch(scope.key(&task.from_name));
            }
            let is_closed = !task.status.is_open();
            Ok((task, is_closed))
        };
        let topic = Topic::Task(self.task_id.clone());
        let (task, timed_out) = wait_for(hub, caller, topic, self.timeout_seconds, look).await?;
        Ok(AwaitedTask { task, timed_out })
    }
}

/// List the network's tasks, newest first, with counts by status.
#[derive(Deserialize, JsonSchema)]
pub struct ListTasks {
    /// Only tasks sent to this agent.
    alias: Option<Alias>,
    /// delivered, acked, running, replied, failed, cancelled or expired.
    status: Option<Text<50>>,
    /// Only tasks sent by this agent.
    from_name: Option<Alias>,
    /// Default 20.
    limit: Option<Int<1, 100>>,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct TaskSummary {
    task_id: TaskId,
    from_name: Alias,
    to_name: Alias,
    priority: Priority,
    status: TaskStatus,
    content: String,
    result: Option<String>,
    created_at: Timestamp,
    completed_at: Option<Timestamp>,
}

impl From<Task> for TaskSummary {
    fn from(task: Task) -> Self {
        Self {
            task_id: task.task_id,
            from_name: task.from_name,
            to_name: task.to_name,
            priority: task.priority,
            status: task.status,
            content: task.content,
            result: task.result,
            created_at: task.created_at,
            completed_at: task.completed_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct TaskSummaries {
    tasks: Vec<TaskSummary>,
    count: usize,
    stats: Vec<StatusCount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
}

impl Operation for ListTasks {
    type Output = TaskSummaries;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<TaskSummaries> {
        let scope = match self.alias.as_ref().or(self.from_name.as_ref()) {
            Some(_) => caller.alias_scope(self.network_id.as_ref())?,
            None => caller.scope(self.network_id.as_ref())?,
        };
        hub.read(move |db| {
            let filter = TaskFilter {
                status: self.status.as_deref(),
                to: self.alias.as_ref(),
                from: self.from_name.as_ref(),
                ..TaskFilter::default()
            };
            let tasks = db.tasks(&scope, &filter, self.limit.map_or(20, |limit| limit.0))?;
            let tasks: Vec<_> = tasks.into_iter().map(TaskSummary::from).collect();
            let warning = filter_warning::<TaskStatus>("status", filter.status);
            Ok(TaskSummaries { count: tasks.len(), tasks, stats: db.task_counts(&scope)?, warning })
        })
        .await
    }
}

/// List tasks, newest first.
#[derive(Deserialize, JsonSchema)]
pub struct SearchTasks {
    task_id: Option<TaskId>,
    status: Option<Text<50>>,
    to_name: Option<Alias>,
    from_name: Option<Alias>,
    parent_task_id: Option<TaskId>,
    #[serde(default)]
    limit: PageSize<50, 200>,
    /// The `next_before` of the page before.
    before: Option<Position>,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct TaskPage {
    tasks: Vec<Task>,
    count: usize,
    /// Counts over the whole scope, whatever the filters.
    stats: Vec<StatusCount>,
    /// Null on the last page.
    next_before: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
}

impl Operation for SearchTasks {
    type Output = TaskPage;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<TaskPage> {
        let scope = caller.scope(self.network_id.as_ref())?;
        hub.read(move |db| {
            let filter = TaskFilter {
                task_id: self.task_id.as_ref(),
                status: self.status.as_deref(),
                to: self.to_name.as_ref(),
                from: self.from_name.as_ref(),
                parent: self.parent_task_id.as_ref(),
                before: self.before.map(|before| before.0),
            };
            let mut tasks = db.tasks(&scope, &filter, self.limit.0 + 1)?;
            let has_more = tasks.len() > self.limit.0 as usize;
            tasks.truncate(self.limit.0 as usize);
            let next_before = tasks.last().filter(|_| has_more).map(|task| task.seq);
            let warning = filter_warning::<TaskStatus>("status", filter.status);
            let stats = db.task_counts(&scope)?;
            Ok(TaskPage { count: tasks.len(), tasks, stats, next_before, warning })
        })
        .await
    }
}

/// Read one task with its timeline and child tasks.
#[derive(Deserialize, JsonSchema)]
pub struct ShowTask {
    task_id: TaskId,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct TaskDetail {
    task: Task,
    /// The last 500, oldest first.
    events: Vec<TaskEvent>,
    /// The last 200, newest first.
    children: Vec<Task>,
}

impl Operation for ShowTask {
    type Output = TaskDetail;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<TaskDetail> {
        let scope = caller.scope(self.network_id.as_ref())?;
        hub.read(move |db| {
            let task = db.task(&scope, &self.task_id)?;
            let mut events = db.task_events(&scope, Some(&self.task_id), 500)?;
            events.reverse();
            let below = TaskFilter { parent: Some(&self.task_id), ..TaskFilter::default() };
            Ok(TaskDetail { task, events, children: db.tasks(&scope, &below, 200)? })
        })
        .await
    }
}

/// List changes of task status, newest first.
#[derive(Deserialize, JsonSchema)]
pub struct ListTaskEvents {
    task_id: Option<TaskId>,
    #[serde(default)]
    limit: PageSize<50, 500>,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct TaskEvents {
    events: Vec<TaskEvent>,
    count: usize,
}

impl Operation for ListTaskEvents {
    type Output = TaskEvents;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<TaskEvents> {
        let scope = caller.scope(self.network_id.as_ref())?;
        let reading =
            hub.read(move |db| db.task_events(&scope, self.task_id.as_ref(), self.limit.0));
        reading.await.map(|events| TaskEvents { count: events.len(), events })
    }
}
