//! Agents with a node token each, as a real fleet has.

use std::cell::RefCell;

use futures_util::{StreamExt, stream};
use serde_json::json;

use crate::http::Connection;
use crate::hub::{Hub, alias, text};
use crate::load::{Until, closed_loop};

pub const FLEET: usize = 10_000;

#[derive(Clone)]
pub struct Agent {
    pub number: usize,
    port: u16,
    token: String,
}

impl Agent {
    pub async fn connect(&self) -> Connection {
        Connection::open(self.port, &self.token).await
    }

    pub async fn listen(&self) -> Connection {
        let mut stream =
            self.connect().await.subscribe(&format!("/events/{}", alias(self.number))).await;
        assert_eq!(stream.event().await["type"], "connected");
        stream
    }

    /// Fetches, acks and answers everything in the inbox.
    pub async fn work(&self, calls: &mut Connection) -> usize {
        let me = alias(self.number);
        let inbox = calls.tool("get_inbox", json!({ "alias": me })).await;
        let tasks = inbox["messages"].as_array().unwrap();
        for task in tasks {
            calls.tool("ack_inbox", json!({ "alias": me, "message_id": task["id"] })).await;
            let reply =
                json!({ "alias": task["from_session"], "in_reply_to": task["id"], "text": "done" });
            calls.tool("send_reply", reply).await;
        }
        tasks.len()
    }
}

/// In order of their numbers.
pub async fn enrol(hub: &Hub, count: usize) -> Vec<Agent> {
    let agents = RefCell::new(Vec::new());
    let mint = async |connection: &mut Connection, number| {
        let node = json!({ "network_id": hub.network, "node_name": alias(number) });
        let token = text(&connection.post("/api/auth/node-token", node).await["token"]);
        agents.borrow_mut().push(Agent { number, port: hub.port, token });
    };
    closed_loop(hub.port, &hub.user_token, Until::Count(count), mint).await;
    let mut agents = agents.into_inner();
    agents.sort_by_key(|agent| agent.number);
    agents
}

/// Opens the agents' streams, a few at a time.
pub async fn listen(agents: &[Agent]) -> Vec<Connection> {
    stream::iter(agents).map(Agent::listen).buffered(64).collect().await
}
