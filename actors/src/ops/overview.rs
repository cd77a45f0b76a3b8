//! Read-only views of a network's activity.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Operation;
use crate::Hub;
use crate::model::*;
use crate::store::{AgentCost, Completion, LoggedMessage, Node, StatusCount, TaskFilter};

/// List the reports that agents filed with report_completion, newest first.
///
/// For the results of tasks use get_task or list_tasks.
#[derive(Deserialize, JsonSchema)]
pub struct GetCompletions {
    /// A date, a UTC time or RFC 3339. Default: 24 hours ago.
    since: Option<Timestamp>,
    /// Only this agent's.
    alias: Option<Alias>,
    /// Default 50.
    limit: Option<Int<1, 500>>,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Completions {
    completions: Vec<Completion>,
}

impl Operation for GetCompletions {
    type Output = Completions;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<Completions> {
        let scope = match self.alias {
            Some(_) => caller.alias_scope(self.network_id.as_ref())?,
            None => caller.scope(self.network_id.as_ref())?,
        };
        hub.read(move |db| {
            let since = self.since.unwrap_or(db.now - DAY);
            let limit = self.limit.map_or(50, |limit| limit.0);
            let completions = db.completions(&scope, self.alias.as_ref(), Some(since), limit)?;
            Ok(Completions { completions })
        })
        .await
    }
}

/// List completion reports, newest first.
#[derive(Deserialize, JsonSchema)]
pub struct ListCompletions {
    /// A date, a UTC time or RFC 3339. Default: 24 hours ago.
    since: Option<Timestamp>,
    #[serde(default)]
    limit: PageSize<100, 100>,
    network_id: Option<NetworkId>,
}

impl Operation for ListCompletions {
    type Output = Completions;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<Completions> {
        let Self { since, limit, network_id } = self;
        GetCompletions { since, alias: None, limit: Some(Int(limit.0)), network_id }
            .run(hub, caller)
            .await
    }
}

/// List messages of every kind, acked or not, newest first.
#[derive(Deserialize, JsonSchema)]
pub struct ListMessages {
    /// A date, a UTC time or RFC 3339. Default: an hour ago.
    since: Option<Timestamp>,
    #[serde(default)]
    limit: PageSize<100, 500>,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Messages {
    messages: Vec<LoggedMessage>,
}

impl Operation for ListMessages {
    type Output = Messages;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<Messages> {
        let scope = caller.scope(self.network_id.as_ref())?;
        let since = self.since.unwrap_or(Timestamp::now() - HOUR);
        Ok(Messages {
            messages: hub.read(move |db| db.messages(&scope, since, self.limit.0)).await?,
        })
    }
}

/// List the nodes that agents have reported, most recently updated first.
#[derive(Deserialize, JsonSchema)]
pub struct ListNodes {
    node_id: Option<Text<200>>,
    alias: Option<Alias>,
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Nodes {
    nodes: Vec<Node>,
    count: usize,
}

impl Operation for ListNodes {
    type Output = Nodes;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<Nodes> {
        let scope = caller.scope(self.network_id.as_ref())?;
        let reading =
            hub.read(move |db| db.nodes(&scope, self.node_id.as_deref(), self.alias.as_ref()));
        reading.await.map(|nodes| Nodes { count: nodes.len(), nodes })
    }
}

/// Count tasks, sessions and nodes, and sum what agents have spent.
#[derive(Deserialize, JsonSchema)]
pub struct GetStats {
    network_id: Option<NetworkId>,
}

#[derive(Serialize, JsonSchema)]
pub struct Stats {
    /// Null unless the scope is one network.
    network_id: Option<NetworkId>,
    tasks: Tally,
    sessions: Tally,
    nodes: NodeTotal,
    cost: Cost,
    recent_tasks: Vec<RecentTask>,
}

#[derive(Serialize, JsonSchema)]
pub struct Tally {
    pub total: i64,
    pub by_status: Vec<StatusCount>,
}

impl From<Vec<StatusCount>> for Tally {
    fn from(by_status: Vec<StatusCount>) -> Self {
        Self { total: by_status.iter().map(|status| status.count).sum(), by_status }
    }
}

#[derive(Serialize, JsonSchema)]
struct NodeTotal {
    total: i64,
}

/// All spend ever reported; retention does not lower it.
#[derive(Serialize, JsonSchema)]
struct Cost {
    total_usd: f64,
    by_agent: Vec<AgentCost>,
    by_network: Vec<NetworkCost>,
}

#[derive(Serialize, JsonSchema)]
struct NetworkCost {
    network_id: NetworkId,
    cost_usd: f64,
}

impl From<Vec<AgentCost>> for Cost {
    fn from(by_agent: Vec<AgentCost>) -> Self {
        let mut sums = BTreeMap::<NetworkId, f64>::new();
        for agent in &by_agent {
            *sums.entry(agent.network_id.clone()).or_default() += agent.cost_usd;
        }
        let total_usd = sums.values().fold(0.0, |total, cost| total + cost);
        let by_network =
            sums.into_iter().map(|(network_id, cost_usd)| NetworkCost { network_id, cost_usd });
        Self { total_usd, by_agent, by_network: by_network.collect() }
    }
}

#[derive(Serialize, JsonSchema)]
struct RecentTask {
    task_id: TaskId,
    from_name: Alias,
    to_name: Alias,
    status: TaskStatus,
    created_at: Timestamp,
}

impl Operation for GetStats {
    type Output = Stats;

    async fn run(self, hub: &Hub, caller: &Caller) -> Result<Stats> {
        let scope = caller.scope(self.network_id.as_ref())?;
        hub.read(move |db| {
            let recent =
                db.tasks(&scope, &TaskFilter::default(), 5)?.into_iter().map(|task| RecentTask {
                    task_id: task.task_id,
                    from_name: task.from_name,
                    to_name: task.to_name,
                    status: task.status,
                    created_at: task.created_at,
                });
            Ok(Stats {
                network_id: scope.only_network().cloned(),
                tasks: db.task_counts(&scope)?.into(),
                sessions: db.session_counts(&scope)?.into(),
                nodes: NodeTotal { total: db.node_total(&scope)? },
                cost: db.agent_costs(&scope)?.into(),
                recent_tasks: recent.collect(),
            })
        })
        .await
    }
}
