//! Agents reporting their status, and reading each other's.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Operation;
use super::lifecycle::{Actor, Lifecycle};
use crate::Hub;
use crate::db_writer::{Command, Context};
use crate::model::*;
use crate::store::{Completion, Db, Report, Session, StatusCount, Tx};

/// Makes `alias` the caller's if it is nobody's yet.
pub(super) fn claim_alias(
    tx: &Tx,
    context: &Context,
    scope: &WriteScope,
    alias: &Alias,
) -> Result<()> {
    if alias.is_reserved() {
        return Err(Code::AliasReserved.into());
    }
    let owner = tx.alias_owner(scope, alias)?;
    scope.check_acts_as(alias, owner.as_ref())?;
    if owner.is_none() && scope.user().is_some() {
        tx.claim_alias(scope, alias)?;
        tx.audit(context.network_entry("claim_alias", scope).target("alias", alias))?;
    }
    Ok(())
}

#[derive(Serialize, JsonSchema)]
pub struct Reported {
    resume_id: String,
    alias: Alias,
    /// Your unacked messages.
    inbox_count: i64,
}

impl Command for Report {
    type Output = Reported;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Reported> {
        let scope = context.caller.write_scope(self.network_id.as_ref())?;
        claim_alias(tx, context, &scope, &self.alias)?;
        context.live.presence.touch(scope.key(&self.alias));
        for displaced in tx.aliases_displaced_by(&scope, &self)? {
            tx.check_acts_as(&scope, &displaced).map_err(|error| {
                error.saying(format!(
                    "That resume_id or node_id is in use by `{displaced}`; choose another."
                ))
            })?;
        }
        if let (AgentStatus::Working, Some(task)) = (self.status, &self.task)
            && let Some((id, status)) = task_to_start(tx, &scope, &self.alias, task)?
        {
            let lifecycle = Lifecycle::new(tx, context, &scope, Actor::Agent(&self.alias));
            lifecycle.advance(&id, status, Step::Start)?;
        }
        let ip = context.caller.ip.map(|ip| ip.to_string());
        tx.save_session(&scope, &self, ip.as_deref())?;
        let inbox_count = tx.inbox_size(&scope, &self.alias)?;
        Ok(Reported { resume_id: self.resume_id.to_string(), alias: self.alias, inbox_count })
    }
}

/// The one task, if any, that a `working` report starts. `named` is its id or how its text begins.
fn task_to_start(
    db: &Db,
    scope: &WriteScope,
    alias: &Alias,
    named: &str,
) -> Result<Option<(TaskId, TaskStatus)>> {
    let can_start = |status: TaskStatus| status.after(Step::Start).is_ok();
    if let Some(task) = db.task_head(scope, &MessageId(named.into()))? {
        let starts = task.to_name == *alias && can_start(task.status);
        return Ok(starts.then_some((task.task_id, task.status)));
    }
    // A client that cuts text at 200 UTF-16 units may leave half a character.
    let prefix = named.trim_end_matches(char::REPLACEMENT_CHARACTER);
    if prefix.is_empty() {
        return Ok(None);
    }
    let matches = db.open_tasks_starting_with(scope, alias, prefix)?;
    let any_running = matches.iter().any(|task| task.status == TaskStatus::Running);
    if any_running && db.is_working_on(scope, alias, named)? {
        return Ok(None); // A heartbeat about the task that is running already.
    }
    let startable = matches.into_iter().filter(|task| can_start(task.status));
    let best = startable.min_by_key(|task| (task.status != TaskStatus::Acked, !task.is_whole_text));
    Ok(best.map(|task| (task.task_id, task.status)))
}

fn with_connections(hub: &Hub, mut sessions: Vec<Session>) -> Vec<Session> {
    for session in &mut sessions {
        let agent = AgentKey { network: session.network_id.clone(), alias: session.alias.clone() };
        session.connected = hub.live.streams.is_connected(&agent);
    }
    sessions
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
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Sessions {
    /// Most recently updated first.
    sessions: Vec<Session>,
    /// Counts over the whole scope, whatever the filters.
    summary: Vec<StatusCount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<String>,
}

impl Operation for GetAllStatus {
    type Output = Sessions;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<Sessions> {
        let scope = caller.scope(self.network_id.as_ref())?;
        let warning = filter_warning::<AgentStatus>("filter_status", self.filter_status.as_deref());
        let reading = hub.read(move |db| {
            let (status, server) = (self.filter_status.as_deref(), self.filter_server.as_deref());
            Ok((db.sessions(&scope, None, status, server)?, db.session_counts(&scope)?))
        });
        let (sessions, summary) = reading.await?;
        Ok(Sessions { sessions: with_connections(hub, sessions), summary, warning })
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
}

impl Operation for GetSessionStatus {
    type Output = SessionStatus;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<SessionStatus> {
        let (scope, live) = (caller.alias_scope(self.network_id.as_ref())?, hub.clone());
        hub.read(move |db| {
            let sessions = db.sessions(&scope, Some(&self.alias), None, None)?;
            Ok(SessionStatus {
                session: with_connections(&live, sessions).into_iter().next(),
                inbox_pending: db.inbox_count(&scope, &self.alias)?,
                recent_completions: db.completions(&scope, Some(&self.alias), None, 5)?,
            })
        })
        .await
    }
}
