//! The periodic sweeper: expiry, lost agents, stale sessions, retention and other tidying.
//! It looks through the read pool first, so an idle hub writes nothing.

use std::time::{Duration, Instant};

use crate::Hub;
use crate::db_writer::{Command, Context};
use crate::model::{AgentKey, Caller, Result, Step, StoredText, Timestamp};
use crate::ops::lifecycle::{Actor, Detail, Lifecycle};
use crate::settings::{Days, seconds};
use crate::store::{AuditEntry, Db, Ending, Tx};
use crate::token_verifier::SaveTokenUses;

const TICK: Duration = Duration::from_secs(1);
/// Rows per command: few enough that other writers hardly notice.
const STEP: i64 = 200;

pub(crate) fn start(hub: &Hub) {
    repeat(hub, TICK, "expiry", expire_tasks);
    repeat(hub, TICK, "lost agents", recover_from_lost_agents);
    repeat(hub, TICK, "stale sessions", mark_stale_sessions);
    repeat(hub, TICK, "tidying", tidy);
    repeat(hub, TICK, "unused texts and files", free_storage);
    repeat(hub, seconds(hub.settings().retention.check_seconds), "retention", apply_retention);
}

/// Each chore has its own loop, so a long one delays no other.
fn repeat(
    hub: &Hub,
    period: Duration,
    name: &'static str,
    chore: impl AsyncFn(&Hub) -> Result<()> + 'static,
) {
    let hub = hub.clone();
    actix::spawn(async move {
        while !hub.is_stopping() {
            if let Err(error) = chore(&hub).await {
                let expected = error.retry_after_seconds.is_some();
                let level = if expected { log::Level::Debug } else { log::Level::Error };
                log::log!(level, "sweep of {name} failed: {error}");
            }
            tokio::time::sleep(period).await;
        }
    });
}

async fn expire_tasks(hub: &Hub) -> Result<()> {
    while !hub.read(|db| db.overdue_tasks(&Caller::hub().scope(None)?, 1)).await?.is_empty() {
        hub.write(&Caller::hub(), ExpireTasks).await?;
    }
    Ok(())
}

struct ExpireTasks;

impl Command for ExpireTasks {
    type Output = ();

    fn apply(self, tx: &Tx, context: &Context) -> Result<()> {
        for task in tx.overdue_tasks(&context.caller.scope(None)?, STEP)? {
            let scope = context.caller.write_scope(Some(&task.network_id))?;
            let lifecycle = Lifecycle::new(tx, context, &scope, Actor::Patrol);
            lifecycle.close(&task, Step::Expire, Ending::default(), None)?;
        }
        Ok(())
    }
}

async fn recover_from_lost_agents(hub: &Hub) -> Result<()> {
    let patience = seconds(hub.settings().agents.lost_after_seconds);
    hub.live.presence.forget_silent_for(patience, Instant::now());
    let holders = hub.read(|db| db.task_holders(&Caller::hub().scope(None)?)).await?;
    for holder in holders {
        let agent = AgentKey { network: holder.network_id, alias: holder.alias };
        while hub.live.is_lost(&agent, patience)
            && hub.write(&Caller::hub(), TakeBackTasks(agent.clone())).await? == STEP
        {}
    }
    Ok(())
}

struct TakeBackTasks(AgentKey);

impl Command for TakeBackTasks {
    type Output = i64;

    fn apply(self, tx: &Tx, context: &Context) -> Result<i64> {
        // The agent may have called while this command waited.
        if !context.live.is_lost(&self.0, seconds(context.settings.agents.lost_after_seconds)) {
            return Ok(0);
        }
        let scope = context.caller.write_scope(Some(&self.0.network))?;
        let lifecycle = Lifecycle::new(tx, context, &scope, Actor::Patrol);
        let tasks = tx.held_tasks(&scope.reading(), &self.0.alias, STEP)?;
        for task in &tasks {
            let lost = Some("agent_lost");
            if task.attempts < task.max_attempts {
                lifecycle.deliver_again(task, Step::Redeliver, &task.to_name, "agent_lost")?;
            } else {
                let result = StoredText::Here("agent_lost".to_owned());
                let ending = Ending { result: Some(&result), failure: lost, cost_usd: None };
                lifecycle.close(task, Step::Abandon, ending, lost.map(Detail::Words))?;
            }
        }
        Ok(tasks.len() as i64)
    }
}

async fn mark_stale_sessions(hub: &Hub) -> Result<()> {
    let cutoff = Timestamp::now() - seconds(hub.settings().agents.offline_after_seconds);
    let any_stale =
        move |db: &Db| Ok(!db.stale_sessions(&Caller::hub().scope(None)?, cutoff, 1)?.is_empty());
    while hub.read(any_stale).await? {
        hub.write(&Caller::hub(), MarkOffline(cutoff)).await?;
    }
    Ok(())
}

struct MarkOffline(Timestamp);

impl Command for MarkOffline {
    type Output = ();

    fn apply(self, tx: &Tx, context: &Context) -> Result<()> {
        for agent in tx.stale_sessions(&context.caller.scope(None)?, self.0, STEP)? {
            let scope = context.caller.write_scope(Some(&agent.network_id))?;
            tx.mark_session_offline(&scope, &agent.alias)?;
        }
        Ok(())
    }
}

async fn tidy(hub: &Hub) -> Result<()> {
    hub.writer.tidy_wal();
    let refusals = hub.refusals.take_due(Instant::now());
    if !refusals.0.is_empty() {
        hub.write(&Caller::hub(), refusals).await?;
    }
    let uses = hub.live.tokens.sweep(Timestamp::now());
    for uses in uses.0.chunks(STEP as usize) {
        hub.write(&Caller::hub(), SaveTokenUses(uses.to_vec())).await?;
    }
    Ok(())
}

async fn free_storage(hub: &Hub) -> Result<()> {
    // A file whose last text has gone counts as unused since the beginning of time.
    let patience = hub.settings().retention.unused_files_days.duration();
    let cutoff = patience.map_or(Timestamp(0), |age| Timestamp::now() - age);
    let is_due =
        move |db: &Db| Ok(db.has_unreferenced_blobs()? || db.has_files_unused_since(cutoff)?);
    while hub.read(is_due).await? {
        hub.write(&Caller::hub(), FreeStorage(cutoff)).await?;
    }
    Ok(())
}

struct FreeStorage(Timestamp);

impl Command for FreeStorage {
    type Output = ();

    fn apply(self, tx: &Tx, _: &Context) -> Result<()> {
        tx.purge_files(self.0, STEP)?;
        tx.purge_blobs(STEP)
    }
}

async fn apply_retention(hub: &Hub) -> Result<()> {
    use Purge::*;
    for purge in [DeletedNetworks, Tasks, Completions, Messages, IdempotencyKeys, Tokens, Audit] {
        purge.run(hub).await?;
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub(crate) enum Purge {
    DeletedNetworks,
    Tasks,
    Completions,
    Messages,
    IdempotencyKeys,
    Tokens,
    Audit,
}

impl Purge {
    pub async fn run(self, hub: &Hub) -> Result<()> {
        while hub.write(&Caller::hub(), self).await? == STEP {}
        Ok(())
    }
}

impl Command for Purge {
    type Output = i64;

    fn apply(self, tx: &Tx, context: &Context) -> Result<i64> {
        let (scope, keep) = (context.caller.scope(None)?, &context.settings.retention);
        let older_than = |days: Days, purge: &dyn Fn(Timestamp) -> Result<usize>| {
            days.duration().map_or(Ok(0), |age| purge(tx.now - age))
        };
        let purged = match self {
            Self::DeletedNetworks => tx.purge_deleted_networks(STEP),
            Self::Tasks => older_than(keep.closed_tasks_days, &|t| tx.purge_tasks(&scope, t, STEP)),
            Self::Completions => {
                older_than(keep.closed_tasks_days, &|t| tx.purge_completions(&scope, t, STEP))
            }
            Self::Messages => {
                older_than(keep.messages_days, &|t| tx.purge_messages(&scope, t, STEP))
            }
            Self::IdempotencyKeys => {
                older_than(keep.idempotency_days, &|t| tx.purge_idempotency_keys(&scope, t, STEP))
            }
            Self::Tokens => tx.purge_tokens(STEP),
            Self::Audit => older_than(keep.audit_days, &|before| {
                let purged = tx.purge_audit(before, STEP)?;
                if purged > 0 {
                    let detail = format!("{purged} rows from before {before}");
                    tx.audit(AuditEntry::new(context.caller, "purge_audit_log").detail(detail))?;
                }
                Ok(purged)
            }),
        };
        Ok(purged? as i64)
    }
}
