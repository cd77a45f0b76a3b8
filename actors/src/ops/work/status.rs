//! Agents reporting their status, and reading each other's.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::lifecycle::{Actor, Lifecycle};
use super::paging::Paging;
use super::task_naming::Named;
use crate::model::*;
use crate::ops::Core;
use crate::ops::Operation;
use crate::ops::quotas::check_node_room;
use crate::ops::{Command, Context};
use crate::store::{Completion, Cuts, Db, Likeness, Report, Session, StatusCount, TaskHead, Tx};

#[derive(Serialize, JsonSchema)]
pub struct Reported {
    resume_id: String,
    alias: Alias,
    /// Your unacked messages.
    inbox_count: i64,
}

impl Operation for Report {
    type Output = Reported;

    async fn run(self, core: &Core, caller: &Caller) -> Result<Reported> {
        if self.status != AgentStatus::Working || self.task.is_none() {
            return core.write(caller, SaveReport(self, None)).await;
        }
        let scope = caller.write_scope(self.network_id.as_ref())?;
        let naming: fn(&Self) -> (&Alias, &str) =
            |report| (&report.alias, report.task.as_deref().unwrap_or_default());
        let (report, named) =
            Named::find((core, caller), scope, self, naming, Likeness::Start).await?;
        core.write(caller, SaveReport(report, Some(named))).await
    }
}

/// A report, and the task that it says the agent is working on.
struct SaveReport(Report, Option<Named>);

impl Command for SaveReport {
    type Output = Reported;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Reported> {
        let Self(report, named) = self;
        let scope = context.caller.write_scope(report.network_id.as_ref())?;
        context.claim_alias(tx, &scope, &report.alias)?;
        context.live.connections.presence.touch(scope.key(&report.alias));
        check_node_room(tx, &context.settings.limits, &scope, report.node_id.as_deref())?;
        let displaced = tx.aliases_displaced_by(&scope, &report)?;
        for alias in &displaced {
            tx.check_acts_as(&scope, alias).map_err(|error| {
                error.saying(format!(
                    "That resume_id or node_id is in use by `{alias}`; choose another."
                ))
            })?;
        }
        if let Some(named) = &named
            && let Some(task) = task_to_start(tx, &scope, &report, named)?
        {
            let lifecycle = Lifecycle::new(tx, context, &scope, Actor::Agent(&report.alias));
            lifecycle.advance(&task.task_id, task.status, Step::Start)?;
        }
        let ip = context.caller.ip.map(|ip| ip.to_string());
        tx.save_session(&scope, &report, ip.as_deref(), &displaced)?;
        let inbox_count = tx.inbox_size(&scope, &report.alias)?;
        Ok(Reported { resume_id: report.resume_id.to_string(), alias: report.alias, inbox_count })
    }
}

/// The one task, if any, that a `working` report starts.
fn task_to_start(
    db: &Db,
    scope: &WriteScope,
    report: &Report,
    named: &Named,
) -> Result<Option<TaskHead>> {
    let (alias, name) = (&report.alias, report.task.as_deref().unwrap_or_default());
    let mut tasks = named.tasks(db, scope, alias)?;
    let any_running = tasks.iter().any(|task| task.status == TaskStatus::Running);
    if any_running && db.is_working_on(scope, alias, name)? {
        return Ok(None); // A heartbeat about the task that is running already.
    }
    tasks.retain(|task| task.to_name == *alias && task.status.after(Step::Start).is_ok());
    Ok(tasks.into_iter().min_by_key(|task| task.status != TaskStatus::Acked))
}

fn note_connections(core: &Core, sessions: &mut [Session]) {
    for session in sessions {
        let agent = AgentKey { network: session.network_id.clone(), alias: session.alias.clone() };
        session.connected = core.live.connections.directory.has_stream(&agent);
    }
}

/// List the agents in your network, with what each is doing. Start here to find a peer.
///
/// Send work to an agent's `alias`; one that is `idle` or `connected` will take it soonest.
/// The list includes you.
#[derive(Deserialize, JsonSchema)]
pub struct GetAllStatus {
    /// working, idle, blocked, error, waiting_input or offline.
    filter_status: Option<Text<50>>,
    /// Only agents that reported this `server`.
    filter_server: Option<Text<200>>,
    /// The `next_before` of the page before.
    before: Before,
    /// Shorten each text to about this many bytes.
    preview: Preview,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Sessions {
    /// Most recently updated first.
    sessions: Vec<Session>,
    /// Counts over the whole scope, whatever the filters.
    summary: Vec<StatusCount>,
    #[serde(flatten)]
    paging: Paging,
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
}

impl Operation for GetAllStatus {
    type Output = Sessions;

    async fn run(self, core: &Core, caller: &Caller) -> Result<Sessions> {
        let scope = caller.scope(self.network_id.as_ref())?;
        let reading = core.show_list(caller, move |db, space| {
            let (status, server) = (self.filter_status.as_deref(), self.filter_server.as_deref());
            let before = self.before.map(|before| before.0);
            let (mut sessions, total) = db.sessions(&scope, status, server, before)?;
            let paging =
                Paging::show_all(db, space, &mut sessions, (total, self.preview), |row| row.rowid)?;
            // Pages follow the order of registration, which a report in between does not change.
            sessions.sort_by_key(|session| std::cmp::Reverse(session.updated_at));
            let warning = filter_warning::<AgentStatus>("filter_status", status);
            Ok(Sessions { sessions, summary: db.session_counts(&scope)?, paging, warning })
        });
        let mut answer = reading.await?;
        note_connections(core, &mut answer.sessions);
        Ok(answer)
    }
}

/// Read one agent's status, the size of its inbox and its last five completion reports.
#[derive(Deserialize, JsonSchema)]
pub struct GetSessionStatus {
    /// The agent to look at.
    alias: Alias,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct SessionStatus {
    /// Null if the agent has never reported.
    session: Option<Session>,
    inbox_pending: i64,
    recent_completions: Vec<Completion>,
    #[serde(flatten)]
    cuts: Cuts,
}

impl Operation for GetSessionStatus {
    type Output = SessionStatus;

    async fn run(self, core: &Core, caller: &Caller) -> Result<SessionStatus> {
        let (scope, live) = (caller.alias_scope(self.network_id.as_ref())?, core.clone());
        core.show(caller, move |db, space| {
            let mut session = Vec::from_iter(db.session(&scope, &self.alias)?);
            let half = space.room().without(space.room().bytes / 2);
            let of_session = db.show(&mut session, space, half)?;
            note_connections(&live, &mut session);
            let mut reports = db.completions(&scope, Some(&self.alias), None, None, 5)?;
            let found = reports.len();
            let mut cuts = db.show(&mut reports, space, space.room())?.or(of_session);
            cuts.leave_out(found - reports.len(), "get_completions lists them");
            Ok(SessionStatus {
                session: session.pop(),
                inbox_pending: db.inbox_count(&scope, &self.alias)?,
                recent_completions: reports,
                cuts,
            })
        })
        .await
    }
}
