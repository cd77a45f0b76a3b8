use super::{Client, Value, json, text};

pub struct User {
    pub id: String,
    /// Their `default` network.
    pub network: String,
    /// Their `utok_`.
    pub login: Client,
    /// An `ntok_` for `network` that is tied to no alias.
    pub agent: Client,
}

impl User {
    /// A node in the user's own network that has reported itself idle.
    pub fn node(&self, alias: &str) -> Client {
        self.node_in(&self.network, alias)
    }

    pub fn node_in(&self, network: &str, alias: &str) -> Client {
        let wanted = json!({ "network_id": network, "node_name": alias });
        let minted = self.login.post("/api/auth/node-token", wanted).ok();
        let node = self.login.with_token(&text(&minted["token"]));
        node.report(alias, "idle");
        node
    }

    /// An `atok_` made with these options.
    pub fn api_token(&self, options: Value) -> Client {
        self.login.with_token(&text(&self.login.post("/api/auth/tokens", options).ok()["token"]))
    }

    /// Adds `member` to the user's own network.
    pub fn add_member(&self, member: &User, role: &str) {
        let path = format!("/api/networks/{}/members", self.network);
        self.login.post(&path, json!({ "user_id": member.id, "role": role })).ok();
    }
}
