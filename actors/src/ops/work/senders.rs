//! Closing an agent to all but some senders, and clearing out what the others had sent.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::lifecycle::{Actor, Lifecycle};
use crate::model::*;
use crate::ops::{Command, Context, Core, Operation, STEP};
use crate::store::{Db, Tx};

/// Limit who may put anything into an agent's inbox. For its owner, and the network's owner and admins.
///
/// The agent's owner always may. Others' open tasks are cancelled, and their unread messages removed.
#[derive(Deserialize, JsonSchema)]
pub struct SetSenders {
    network_id: NetworkId,
    alias: Alias,
    /// Null lets every writer send.
    #[serde(deserialize_with = "Option::deserialize")]
    #[schemars(required, extend("x-null-is-a-value" = true))]
    senders: Option<SenderNames>,
}

#[derive(Default, Serialize, JsonSchema)]
pub struct SendersSet {
    senders: Option<SenderNames>,
    cancelled_tasks: usize,
    removed_messages: usize,
}

impl Operation for SetSenders {
    type Output = SendersSet;

    async fn run(self, core: &Core, caller: &Caller) -> Result<SendersSet> {
        let (core, caller) = (core.clone(), caller.clone());
        // On its own, so that a client that hangs up does not leave the inbox half cleared.
        actix::spawn(async move { self.set(&core, &caller).await })
            .await
            .map_err(Error::internal)?
    }
}

impl SetSenders {
    async fn set(self, core: &Core, caller: &Caller) -> Result<SendersSet> {
        let (network, alias) = (self.network_id.clone(), self.alias.clone());
        let (scope, senders) = core.write(caller, SaveSenders(self)).await?;
        let mut done = SendersSet { senders, ..SendersSet::default() };
        let (agent, unfinished) = (alias.clone(), |error: Error| {
            let advice = format!(
                "The senders are set, but clearing the inbox broke off ({}); repeat the request.",
                error.title
            );
            error.saying(advice)
        });
        let ids = core.search(caller, move |db| unwanted(db, &scope, &agent)).await;
        // Each cancelled task takes several rows.
        for ids in ids.map_err(unfinished)?.chunks(STEP as usize / 2) {
            let agent = AgentKey { network: network.clone(), alias: alias.clone() };
            let (tasks, messages) =
                core.write(caller, Clear(agent, ids.to_vec())).await.map_err(unfinished)?;
            done.cancelled_tasks += tasks;
            done.removed_messages += messages;
        }
        Ok(done)
    }
}

struct SaveSenders(SetSenders);

impl Command for SaveSenders {
    type Output = (WriteScope, Option<SenderNames>);

    fn apply(self, tx: &Tx, context: &Context) -> Result<Self::Output> {
        let SetSenders { network_id, alias, senders } = self.0;
        let scope = context.caller.manage_scope(&network_id, Role::Viewer)?;
        let owner = tx.alias_owner(&scope, &alias)?;
        if scope.role() < Role::Admin && owner.as_ref() != scope.user() {
            return Err(Code::RoleTooLow.saying(
                "Only an agent's owner, or the network's owner or an admin, may say who can send to it.",
            ));
        }
        owner.ok_or(Code::AliasNotFound)?;
        let senders = senders.map(|names| resolve(tx, &scope, names)).transpose()?;
        tx.set_senders(&scope, &alias, senders.as_ref())?;
        let names = senders.as_ref().map(Senders::names);
        let detail = names
            .as_ref()
            .map_or("every writer".to_owned(), |names| serde_json::json!(names).to_string());
        tx.audit(
            context.network_entry("set_senders", &scope).target("alias", &alias).detail(detail),
        )?;
        Ok((scope, names))
    }
}

fn resolve(db: &Db, scope: &WriteScope, names: SenderNames) -> Result<Senders> {
    if names.users.len().max(names.agents.len()) > MOST_SENDERS {
        return Err(Error::invalid(
            "senders",
            format!("may name {MOST_SENDERS} users and as many agents"),
        ));
    }
    let mut senders = Senders::default();
    for name in names.users {
        let name: String = truncated(name.trim(), 200).nfc().collect();
        let member = db.user_id_for(&name)?.map(|id| db.member(scope, &id)).transpose()?;
        let member = member.flatten().ok_or_else(|| {
            Error::invalid("senders.users", format!("`{name}` is no member of this network"))
        })?;
        senders.users.push((member.user_id, member.username));
    }
    for alias in names.agents {
        let owner = db.alias_owner(scope, &alias)?.ok_or_else(|| {
            let problem = format!("nobody owns `{alias}` yet, so anyone could send under that name; create that agent first");
            Error::invalid("senders.agents", problem)
        })?;
        senders.agents.push((owner, alias));
    }
    senders.users.sort_by(|a, b| a.1.cmp(&b.1));
    senders.users.dedup();
    senders.agents.sort_by(|a, b| a.1.cmp(&b.1));
    senders.agents.dedup();
    Ok(senders)
}

/// The agent's open tasks and unread messages that it would not be sent now.
fn unwanted(db: &Db, scope: &WriteScope, alias: &Alias) -> Result<Vec<MessageId>> {
    let owned = db.owned_alias(&scope.reading(), alias)?;
    let Some(gate) = owned.as_ref().and_then(|owned| owned.gate()) else { return Ok(Vec::new()) };
    let tasks = db.open_tasks(scope, alias)?.into_iter().filter(|task| !gate.admits(task.author()));
    let messages = db.envelopes(&scope.reading(), alias)?.into_iter().filter(|message| {
        let author =
            Author { user: message.from_user.as_ref(), label: Some(&message.from_session) };
        !gate.admits(author) && message.asker.as_ref() != Some(gate.owner)
    });
    Ok(tasks.map(|task| task.task_id).chain(messages.map(|message| message.id)).collect())
}

/// Gives how many tasks and messages went.
struct Clear(AgentKey, Vec<MessageId>);

impl Command for Clear {
    type Output = (usize, usize);

    fn apply(self, tx: &Tx, context: &Context) -> Result<(usize, usize)> {
        let Self(AgentKey { network, alias }, ids) = self;
        let (scope, hub) = (context.caller.manage_scope(&network, Role::Viewer)?, Alias::hub());
        let lifecycle = Lifecycle::new(tx, context, &scope, Actor::Agent(&hub));
        let why = format!("`{alias}` no longer takes tasks from this sender");
        let (mut tasks, mut messages) = (0, 0);
        for id in ids {
            match tx.task_head(&scope, &id)? {
                Some(task) if task.status.is_open() && task.to_name == alias => {
                    lifecycle.cancel(&task, &why, Some(&why))?;
                    // The sweeper goes on below it.
                    tx.add_unvisited(&scope, &id, &id, 0)?;
                    tasks += 1;
                }
                Some(_) => {}
                None => messages += usize::from(tx.ack_message(&scope, &alias, &id)?),
            }
        }
        Ok((tasks, messages))
    }
}
