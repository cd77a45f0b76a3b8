//! Reading tasks and their history.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::paging::Paging;
use crate::model::*;
use crate::ops::Core;
use crate::ops::Operation;
use crate::store::{Cuts, Db, Shown, Space, StatusCount, Task, TaskEvent, TaskFilter, shown};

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
    #[serde(flatten)]
    cuts: Cuts,
}

impl OneTask {
    pub(super) fn show(db: &Db, space: &Space, task: Task) -> Result<Self> {
        db.show_one(task, space).map(|(task, cuts)| Self { task, cuts })
    }
}

impl Operation for GetTask {
    type Output = OneTask;

    async fn run(self, core: &Core, caller: &Caller) -> Result<OneTask> {
        let scope = caller.scope(self.network_id.as_ref())?;
        core.show(caller, move |db, space| {
            OneTask::show(db, space, db.task(&scope, &self.task_id)?)
        })
        .await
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
    thread_id: Option<ThreadName>,
    /// Default 20.
    limit: Option<Int<1, 100>>,
    /// The `next_before` of the page before.
    before: Before,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct TaskSummary {
    task_id: TaskId,
    from_name: Alias,
    to_name: Alias,
    priority: Priority,
    status: TaskStatus,
    content: StoredText,
    #[serde(skip_serializing_if = "Attachments::is_empty")]
    files: Attachments,
    result: Option<StoredText>,
    #[serde(skip_serializing_if = "Attachments::is_empty")]
    result_files: Attachments,
    #[serde(skip_serializing_if = "Shortened::is_empty")]
    shortened: Shortened,
    #[serde(skip_serializing_if = "Option::is_none")]
    thread_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    question: Option<StoredText>,
    created_at: Timestamp,
    completed_at: Option<Timestamp>,
    #[serde(skip)]
    seq: i64,
}

shown!(TaskSummary { content => files, result => result_files, question });

impl From<Task> for TaskSummary {
    fn from(task: Task) -> Self {
        Self {
            task_id: task.task_id,
            from_name: task.from_name,
            to_name: task.to_name,
            priority: task.priority,
            status: task.status,
            content: task.content,
            files: task.files,
            result: task.result,
            result_files: task.result_files,
            shortened: task.shortened,
            thread_id: task.thread_id,
            question: task.question,
            created_at: task.created_at,
            completed_at: task.completed_at,
            seq: task.seq,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct TaskPage<Row> {
    tasks: Vec<Row>,
    count: usize,
    /// Counts over the whole scope, whatever the filters.
    stats: Vec<StatusCount>,
    #[serde(flatten)]
    paging: Paging,
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
}

impl<Row: From<Task> + Shown> TaskPage<Row> {
    fn show(
        (db, space): (&Db, &Space),
        scope: &Scope,
        filter: &TaskFilter,
        size: (i64, Preview),
        position: fn(&Row) -> i64,
    ) -> Result<Self> {
        let mut tasks: Vec<_> =
            db.tasks(scope, filter, size.0 + 1)?.into_iter().map(Row::from).collect();
        let paging = Paging::show(db, space, &mut tasks, size, position)?;
        let warning = filter_warning::<TaskStatus>("status", filter.status);
        Ok(Self { count: tasks.len(), tasks, stats: db.task_counts(scope)?, paging, warning })
    }
}

impl Operation for ListTasks {
    type Output = TaskPage<TaskSummary>;

    async fn run(self, core: &Core, caller: &Caller) -> Result<Self::Output> {
        let scope =
            match self.alias.is_some() || self.from_name.is_some() || self.thread_id.is_some() {
                true => caller.alias_scope(self.network_id.as_ref())?,
                false => caller.scope(self.network_id.as_ref())?,
            };
        core.show_list(caller, move |db, space| {
            let filter = TaskFilter {
                status: self.status.as_deref(),
                to: self.alias.as_ref(),
                from: self.from_name.as_ref(),
                thread: self.thread_id.as_deref(),
                before: self.before.map(|before| before.0),
                ..TaskFilter::default()
            };
            let size = (self.limit.map_or(20, |limit| limit.0), None);
            TaskPage::show((db, space), &scope, &filter, size, |task: &TaskSummary| task.seq)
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
    thread_id: Option<ThreadName>,
    /// Only tasks with an open question.
    #[serde(default)]
    asking: bool,
    #[serde(default)]
    limit: PageSize<50, 200>,
    /// The `next_before` of the page before.
    before: Before,
    /// Shorten each text to about this many bytes.
    preview: Preview,
    network_id: Option<NetworkId>,
}

impl Operation for SearchTasks {
    type Output = TaskPage<Task>;

    async fn run(self, core: &Core, caller: &Caller) -> Result<Self::Output> {
        let scope =
            match self.to_name.is_some() || self.from_name.is_some() || self.thread_id.is_some() {
                true => caller.taken_up_scope(self.network_id.as_ref())?,
                false => caller.scope(self.network_id.as_ref())?,
            };
        core.show_list(caller, move |db, space| {
            let filter = TaskFilter {
                task_id: self.task_id.as_ref(),
                status: self.status.as_deref(),
                to: self.to_name.as_ref(),
                from: self.from_name.as_ref(),
                thread: self.thread_id.as_deref(),
                parent: self.parent_task_id.as_ref(),
                is_asking: self.asking,
                before: self.before.map(|before| before.0),
            };
            TaskPage::show(
                (db, space),
                &scope,
                &filter,
                (self.limit.0, self.preview),
                |task: &Task| task.seq,
            )
        })
        .await
    }
}

/// Read one task with its timeline and child tasks.
#[derive(Deserialize, JsonSchema)]
pub struct ShowTask {
    task_id: TaskId,
    /// For more children: the `next_before` of the page before.
    before: Before,
    /// Shorten each text of the children to about this many bytes.
    preview: Preview,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct TaskDetail {
    task: Task,
    /// The last 500, oldest first.
    events: Vec<TaskEvent>,
    /// The last 200, newest first.
    children: Vec<Task>,
    #[serde(flatten)]
    paging: Paging,
}

impl Operation for ShowTask {
    type Output = TaskDetail;

    async fn run(self, core: &Core, caller: &Caller) -> Result<TaskDetail> {
        let scope = caller.scope(self.network_id.as_ref())?;
        core.show(caller, move |db, space| {
            let (task, _) = db.show_one(db.task(&scope, &self.task_id)?, space)?;
            let mut events = db.task_events(&scope, Some(&self.task_id), None, 500)?;
            db.show(&mut events, space, space.room().without(space.room().bytes / 2).rows_first())?;
            events.reverse();
            let (parent, before) = (Some(&self.task_id), self.before.map(|before| before.0));
            let mut children =
                db.tasks(&scope, &TaskFilter { parent, before, ..TaskFilter::default() }, 201)?;
            let paging =
                Paging::show(db, space, &mut children, (200, self.preview), |task| task.seq)?;
            Ok(TaskDetail { task, events, children, paging })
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
    /// The `next_before` of the page before.
    before: Before,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct TaskEvents {
    events: Vec<TaskEvent>,
    count: usize,
    #[serde(flatten)]
    paging: Paging,
}

impl Operation for ListTaskEvents {
    type Output = TaskEvents;

    async fn run(self, core: &Core, caller: &Caller) -> Result<TaskEvents> {
        let scope = caller.scope(self.network_id.as_ref())?;
        core.show_list(caller, move |db, space| {
            let (before, limit) = (self.before.map(|before| before.0), self.limit.0);
            let mut events = db.task_events(&scope, self.task_id.as_ref(), before, limit + 1)?;
            let paging = Paging::show(db, space, &mut events, (limit, None), |event| event.id)?;
            Ok(TaskEvents { count: events.len(), events, paging })
        })
        .await
    }
}
