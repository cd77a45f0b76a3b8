//! Reading tasks and their history.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::paging::Paging;
use super::waiting::{Timeout, attend, wait_for};
use crate::live::{Held, Topic};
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
    fn show(db: &Db, space: &Space, task: Task) -> Result<Self> {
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
    #[serde(flatten)]
    task: OneTask,
    timed_out: bool,
}

impl Operation for WaitTask {
    type Output = AwaitedTask;
    const WAITS: bool = true;

    async fn run(self, core: &Core, caller: &Caller) -> Result<AwaitedTask> {
        let look = async |caller: &Caller, held: &Held, is_late| {
            held.follow(Topic::Task(self.task_id.clone()));
            let (scope, id) = (caller.scope(self.network_id.as_ref())?, self.task_id.clone());
            let reading = core.show(caller, move |db, space| {
                let task = db.task(&scope, &id)?;
                let parties = Parties::of(&task);
                let timed_out = task.status.is_open();
                let task = (is_late || !timed_out).then(|| OneTask::show(db, space, task));
                Ok((task.transpose()?.map(|task| AwaitedTask { task, timed_out }), parties))
            });
            let (answer, parties) = reading.await?;
            if answer.is_none()
                && let Some(agent) = parties.waiter(core, caller)
            {
                attend(core, caller, held, agent).await?;
            }
            Ok(answer)
        };
        wait_for(core, caller, self.timeout_seconds, look).await
    }
}

struct Parties {
    network: NetworkId,
    from: Alias,
    from_user: Option<UserId>,
    to: Alias,
}

impl Parties {
    fn of(task: &Task) -> Self {
        let (from, from_user) = (task.from_name.clone(), task.from_user.clone());
        Self { network: task.network_id.clone(), from, from_user, to: task.to_name.clone() }
    }

    /// The agent that a wait for the task shows to be alive.
    fn waiter(&self, core: &Core, caller: &Caller) -> Option<AgentKey> {
        let scope = caller.write_scope(Some(&self.network)).ok()?;
        let is_sender = scope.is_sender(&self.from, self.from_user.as_ref());
        // A sender may share its token with the recipient, whose loss it is waiting to hear of.
        let known = core.live.connections.presence.only_agent_of(Credential::of(caller));
        let known = known.filter(|agent| !(is_sender && agent.alias == self.to));
        let sender = (is_sender && !self.from.is_reserved()).then(|| scope.key(&self.from));
        scope.node().map(|node| scope.key(node)).or(known).or(sender)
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
    created_at: Timestamp,
    completed_at: Option<Timestamp>,
    #[serde(skip)]
    seq: i64,
}

shown!(TaskSummary { content => files, result => result_files });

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
        let scope = match self.alias.as_ref().or(self.from_name.as_ref()) {
            Some(_) => caller.alias_scope(self.network_id.as_ref())?,
            None => caller.scope(self.network_id.as_ref())?,
        };
        core.show_list(caller, move |db, space| {
            let filter = TaskFilter {
                status: self.status.as_deref(),
                to: self.alias.as_ref(),
                from: self.from_name.as_ref(),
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
        let scope = match self.to_name.as_ref().or(self.from_name.as_ref()) {
            Some(_) => caller.taken_up_scope(self.network_id.as_ref())?,
            None => caller.scope(self.network_id.as_ref())?,
        };
        core.show_list(caller, move |db, space| {
            let filter = TaskFilter {
                task_id: self.task_id.as_ref(),
                status: self.status.as_deref(),
                to: self.to_name.as_ref(),
                from: self.from_name.as_ref(),
                parent: self.parent_task_id.as_ref(),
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
