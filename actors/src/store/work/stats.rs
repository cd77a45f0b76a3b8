use schemars::JsonSchema;
use serde::Serialize;

use crate::model::{Alias, NetworkId, Result, Scope};
use crate::store::columns::record;
use crate::store::{Db, Filter};

record! {
    #[derive(Serialize, JsonSchema)]
    pub struct StatusCount {
        status: String,
        count: i64 = "sum(count)",
    }
}

record! {
    #[derive(Serialize, JsonSchema)]
    pub struct AgentCost {
        network_id: NetworkId,
        alias: Alias,
        cost_usd: f64,
    }
}

impl Db<'_> {
    pub fn task_counts(&self, scope: &Scope) -> Result<Vec<StatusCount>> {
        self.select("task_counts", Filter::within(scope).also("count > 0"), "GROUP BY status")
    }

    pub fn session_counts(&self, scope: &Scope) -> Result<Vec<StatusCount>> {
        let sessions = "(SELECT network_id, status, 1 AS count FROM sessions)";
        self.select(sessions, Filter::within(scope), "GROUP BY status")
    }

    pub fn session_total(&self, scope: &Scope) -> Result<i64> {
        self.total("sessions", Filter::within(scope))
    }

    pub fn node_total(&self, scope: &Scope) -> Result<i64> {
        self.total("nodes", Filter::within(scope))
    }

    /// Highest first.
    pub fn agent_costs(&self, scope: &Scope) -> Result<Vec<AgentCost>> {
        self.select("agent_costs", Filter::within(scope), "ORDER BY cost_usd DESC")
    }
}
