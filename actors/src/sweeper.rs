//! The periodic sweeper: expiry, lost agents, stale sessions, retention and other tidying.
//! It looks through the read pool first, so an idle hub writes nothing.

use std::time::{Duration, Instant};

use crate::model::settings::seconds;
use crate::model::*;
use crate::ops::work::lifecycle::{Actor, Detail, Lifecycle};
use crate::ops::work::task_control::GoOnCancelling;
use crate::ops::{Command, Context, Core, STEP, retention};
use crate::store::{Db, Ending, Tx};

const TICK: Duration = Duration::from_secs(1);

pub(crate) fn start(core: &Core, tidy_log: impl Fn() + 'static) {
    repeat(core, TICK, "expiry", expire_tasks);
    repeat(core, TICK, "lost agents", recover_from_lost_agents);
    repeat(core, TICK, "stale sessions", mark_stale_sessions);
    repeat(core, TICK, "tidying", async move |core| {
        tidy_log();
        save_from_memory(core).await
    });
    repeat(core, TICK, "cancellations", finish_cancellations);
    repeat(core, TICK, "totals", tally);
    repeat(core, TICK, "the clock", save_clock);
    repeat(core, TICK, "unused texts and files", free_storage);
    repeat(core, seconds(core.settings().retention.check_seconds), "retention", retention::apply);
}

/// Each chore has its own loop, so a long one delays no other.
fn repeat(
    core: &Core,
    period: Duration,
    name: &'static str,
    chore: impl AsyncFn(&Core) -> Result<()> + 'static,
) {
    let core = core.clone();
    actix::spawn(async move {
        while !core.is_stopping() {
            if let Err(error) = chore(&core).await {
                let expected = error.retry_after_seconds.is_some();
                let level = if expected { log::Level::Debug } else { log::Level::Error };
                log::log!(level, "sweep of {name} failed: {error}");
            }
            tokio::time::sleep(period).await;
        }
    });
}

async fn expire_tasks(core: &Core) -> Result<()> {
    while !core
        .read(&Caller::hub(), |db| db.overdue_tasks(&Caller::hub().scope(None)?, 1))
        .await?
        .is_empty()
    {
        core.write(&Caller::hub(), ExpireTasks).await?;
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

async fn recover_from_lost_agents(core: &Core) -> Result<()> {
    let patience = seconds(core.settings().agents.lost_after_seconds);
    core.live.connections.presence.forget_silent_for(patience);
    let holders =
        core.search(&Caller::hub(), |db| db.task_holders(&Caller::hub().scope(None)?)).await?;
    for holder in holders {
        let agent = AgentKey { network: holder.network_id, alias: holder.alias };
        while core.live.connections.is_lost(&agent, patience)
            && core.write(&Caller::hub(), TakeBackTasks(agent.clone())).await? == STEP
        {}
    }
    Ok(())
}

struct TakeBackTasks(AgentKey);

impl Command for TakeBackTasks {
    type Output = i64;

    fn apply(self, tx: &Tx, context: &Context) -> Result<i64> {
        // The agent may have called while this command waited.
        if !context
            .live
            .connections
            .is_lost(&self.0, seconds(context.settings.agents.lost_after_seconds))
        {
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

async fn mark_stale_sessions(core: &Core) -> Result<()> {
    let cutoff =
        core.live.clock.moment().ago(seconds(core.settings().agents.offline_after_seconds));
    let any_stale =
        move |db: &Db| Ok(!db.stale_sessions(&Caller::hub().scope(None)?, cutoff, 1)?.is_empty());
    while core.read(&Caller::hub(), any_stale).await? {
        core.write(&Caller::hub(), MarkOffline(cutoff)).await?;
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

async fn save_from_memory(core: &Core) -> Result<()> {
    core.save_refusals(core.live.refusals.take_due(Instant::now())).await?;
    for uses in core.live.tokens.sweep(core.now()).chunks(STEP as usize) {
        core.write(&Caller::hub(), SaveTokenUses(uses.to_vec())).await?;
    }
    Ok(())
}

pub(crate) struct SaveTokenUses(pub Vec<(SecretHash, Timestamp)>);

impl Command for SaveTokenUses {
    type Output = ();

    fn apply(self, tx: &Tx, _: &Context) -> Result<()> {
        self.0.into_iter().try_for_each(|(hash, at)| tx.mark_token_used(hash, at))
    }
}

async fn free_storage(core: &Core) -> Result<()> {
    // A file whose last text has gone counts as unused since the beginning of time.
    let patience = core.settings().retention.unused_files_days.duration();
    let cutoff = patience.map_or(Timestamp(0), |age| core.live.clock.moment().ago(age));
    let is_due =
        move |db: &Db| Ok(db.has_unreferenced_blobs()? || db.has_files_unused_since(cutoff)?);
    while core.read(&Caller::hub(), is_due).await? {
        core.write(&Caller::hub(), FreeStorage(cutoff)).await?;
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

/// Those whose caller has gone, or did not stay for them.
async fn finish_cancellations(core: &Core) -> Result<()> {
    let (hub, cutoff) = (&Caller::hub(), core.now() - TICK);
    for left in core.read(hub, move |db| db.abandoned_cancellations(cutoff)).await? {
        let step = GoOnCancelling { network: left.network_id, root: left.root_id, by: None };
        while !core.write(hub, step.clone()).await?.is_done {}
    }
    Ok(())
}

async fn tally(core: &Core) -> Result<()> {
    while core.read(&Caller::hub(), |db| db.is_tally_due()).await? {
        core.write(&Caller::hub(), Tally).await?;
    }
    Ok(())
}

struct Tally;

impl Command for Tally {
    type Output = bool;

    fn apply(self, tx: &Tx, _: &Context) -> Result<bool> {
        tx.tally_if_due()
    }
}

/// So that the next start can tell a wrong clock.
async fn save_clock(core: &Core) -> Result<()> {
    let is_due = |db: &Db| Ok(db.saved_moment()?.is_none_or(|saved| db.moment.differs_from(saved)));
    if core.read(&Caller::hub(), is_due).await? {
        core.write(&Caller::hub(), SaveClock).await?;
    }
    Ok(())
}

struct SaveClock;

impl Command for SaveClock {
    type Output = ();

    fn apply(self, tx: &Tx, _: &Context) -> Result<()> {
        tx.save_moment()
    }
}
