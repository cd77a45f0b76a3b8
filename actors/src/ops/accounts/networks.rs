//! Networks: creating, reading, renaming, handing over and deleting.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::*;
use crate::ops::Core;
use crate::ops::Purge;
use crate::ops::{Command, Context};
use crate::ops::{Done, Operation};
use crate::store::{Db, Network, StatusCount, Tx};

/// The caller's networks with their role in each: owned first, then oldest first.
pub(super) fn networks_of(db: &Db, caller: &Caller, all_readable: bool) -> Result<Vec<Network>> {
    let scope = if all_readable { caller.scope(None)? } else { caller.joined_scope()? };
    let mut networks = db.networks(&scope)?;
    for network in &mut networks {
        network.member_role =
            caller.account().and_then(|account| account.role_in(&network.network_id));
    }
    // Clients start in the first of the list.
    let home = caller.account().map(|account| db.home_network(&account.user_id)).transpose()?;
    let is_home = |network: &Network| home.iter().flatten().any(|id| *id == network.network_id);
    networks.sort_by_key(|network| (network.member_role != Some(Role::Owner), !is_home(network)));
    Ok(networks)
}

/// To anyone outside it, a network looks like one that does not exist.
fn owner_scope(caller: &Caller, network: &NetworkId) -> Result<WriteScope> {
    caller.manage_scope(network, Role::Owner).map_err(|error| match error.code {
        Code::NotAMember if caller.require_admin().is_err() => Code::NetworkNotFound.into(),
        Code::NotAMember | Code::RoleTooLow => Code::RoleTooLow.titled("not your network"),
        _ => error,
    })
}

fn check_can_own(db: &Db, context: &Context, owner: &UserId, name: &str) -> Result<()> {
    let limit = context.settings.limits.networks_per_user.get();
    if db.owned_network_count(owner)? >= limit.into() && db.user(owner)?.role != SystemRole::Admin {
        return Err(Code::TooManyNetworks.titled(format!("quota exceeded: max {limit} networks")));
    }
    match db.owned_network_named(owner, name)? {
        Some(_) => Err(Code::NetworkNameTaken.into()),
        None => Ok(()),
    }
}

fn required_name(name: &Option<Text<200>>) -> Result<&str> {
    let name = name.as_deref().map(str::trim).filter(|name| !name.is_empty());
    name.ok_or_else(|| Error::invalid("name", "is required").titled("name required"))
}

/// List your networks: owned first, then oldest first.
#[derive(Deserialize, JsonSchema)]
pub struct ListNetworks {
    /// For a system admin: every network, also those that they have not joined.
    #[serde(default)]
    all: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct Networks {
    networks: Vec<Network>,
}

impl Operation for ListNetworks {
    type Output = Networks;

    async fn run(self, core: &Core, caller: &Caller) -> Result<Networks> {
        let caller = caller.clone();
        Ok(Networks { networks: core.read(move |db| networks_of(db, &caller, self.all)).await? })
    }
}

/// Create a network that you own.
#[derive(Deserialize, JsonSchema)]
pub struct CreateNetwork {
    #[schemars(required)]
    name: Option<Text<200>>,
    description: Option<Text<2000>>,
}

#[derive(Serialize, JsonSchema)]
pub struct CreatedNetwork {
    network_id: NetworkId,
    network_name: String,
}

impl Command for CreateNetwork {
    type Output = CreatedNetwork;

    fn apply(self, tx: &Tx, context: &Context) -> Result<CreatedNetwork> {
        let (owner, name) = (&context.caller.manager()?.user_id, required_name(&self.name)?);
        check_can_own(tx, context, owner, name)?;
        let network_id = tx.insert_network(owner, name, self.description.as_deref())?;
        let entry = context.entry("create_network").target("network", &network_id);
        tx.audit(entry.network(&network_id).detail(name))?;
        Ok(CreatedNetwork { network_id, network_name: name.to_owned() })
    }
}

/// Read a network and its counts.
#[derive(Deserialize, JsonSchema)]
pub struct ShowNetwork {
    network_id: NetworkId,
}

#[derive(Serialize, JsonSchema)]
pub struct NetworkDetail {
    network: Network,
    stats: NetworkStats,
}

#[derive(Serialize, JsonSchema)]
struct NetworkStats {
    nodes: i64,
    sessions: i64,
    tasks: Vec<StatusCount>,
}

impl Operation for ShowNetwork {
    type Output = NetworkDetail;

    async fn run(self, core: &Core, caller: &Caller) -> Result<NetworkDetail> {
        let scope = caller.scope(Some(&self.network_id)).ok();
        let scope =
            scope.filter(|scope| scope.covers(&self.network_id)).ok_or(Code::NetworkNotFound)?;
        let member_role = caller.account().and_then(|account| account.role_in(&self.network_id));
        core.read(move |db| {
            let network = db.networks(&scope)?.pop().ok_or(Code::NetworkNotFound)?;
            let stats = NetworkStats {
                nodes: db.node_total(&scope)?,
                sessions: db.session_total(&scope)?,
                tasks: db.task_counts(&scope)?,
            };
            Ok(NetworkDetail { network: Network { member_role, ..network }, stats })
        })
        .await
    }
}

/// Rename a network. For its owner.
#[derive(Deserialize, JsonSchema)]
pub struct RenameNetwork {
    network_id: NetworkId,
    #[schemars(required)]
    name: Option<Text<200>>,
}

impl Command for RenameNetwork {
    type Output = Done;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Done> {
        let (scope, name) =
            (owner_scope(context.caller, &self.network_id)?, required_name(&self.name)?);
        let namesake = tx.owned_network_named(&context.caller.manager()?.user_id, name)?;
        if namesake.is_some_and(|other| other != self.network_id) {
            return Err(Code::NetworkNameTaken.titled("name already taken"));
        }
        let detail = format!("{} → {name}", tx.network_name(&scope)?);
        tx.rename_network(&scope, name)?;
        tx.audit(context.network_entry("rename_network", &scope).detail(detail))?;
        Ok(Done {})
    }
}

/// Hand a network to one of its members. For its owner, who stays as an admin.
#[derive(Deserialize, JsonSchema)]
pub struct TransferNetwork {
    network_id: NetworkId,
    /// The new owner.
    user_id: UserId,
}

impl Command for TransferNetwork {
    type Output = Done;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Done> {
        let scope = owner_scope(context.caller, &self.network_id)?;
        let heir = tx.member(&scope, &self.user_id)?.ok_or(Code::MemberNotFound)?;
        if heir.role == Role::Owner {
            return Err(Error::invalid("user_id", "owns this network already"));
        }
        let name = tx.network_name(&scope)?;
        check_can_own(tx, context, &heir.user_id, &name).map_err(|error| match error.code {
            Code::NetworkNameTaken => {
                error.saying("The new owner has a network of this name; rename this one first.")
            }
            _ => error,
        })?;
        tx.set_member_role(&scope, &context.caller.manager()?.user_id, Role::Admin)?;
        tx.set_network_owner(&scope, &heir.user_id)?;
        let entry = context.network_entry("transfer_network", &scope);
        tx.audit(entry.detail(format!("{name} to {}", heir.username)))?;
        Ok(Done {})
    }
}

/// Delete a network with all of its data and tokens; its audit rows stay. For its owner.
#[derive(Deserialize, JsonSchema)]
pub struct DeleteNetwork {
    network_id: NetworkId,
}

impl Operation for DeleteNetwork {
    type Output = Done;

    async fn run(self, core: &Core, caller: &Caller) -> Result<Done> {
        let done = core.write(caller, RemoveNetwork(self.network_id)).await?;
        // The network is gone either way, and the sweeper finishes what this leaves.
        if let Err(error) = Purge::DeletedNetworks.run(core).await {
            log::warn!("a deleted network's rows will be removed later: {error}");
        }
        Ok(done)
    }
}

struct RemoveNetwork(NetworkId);

impl Command for RemoveNetwork {
    type Output = Done;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Done> {
        let scope = owner_scope(context.caller, &self.0)?;
        let streams = context.live.connections.directory.streams(&scope.reading());
        let connected = streams.into_iter().collect::<HashSet<_>>().len();
        if connected > 0 {
            let title = format!("network has {connected} active session(s) — stop them first");
            return Err(Code::NetworkInUse.titled(title));
        }
        tx.audit(context.network_entry("delete_network", &scope).detail(tx.network_name(&scope)?))?;
        tx.delete_network(&scope)?;
        Ok(Done {})
    }
}
