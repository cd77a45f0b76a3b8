//! The people, tokens and data that the rows act on.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::rules::{Kind, Person, Who};
use crate::support::*;

/// Stands in all text of the network under test.
pub const MARKER: &str = "text-of-the-network";

const REDIRECT: &str = "https://client.example/back";

fn unique() -> String {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    format!("name-{}", COUNT.fetch_add(1, Relaxed))
}

/// The user's `login` is an API token, which outlives the logins that rows end.
fn register(hub: &TestHub, name: &str) -> User {
    let user = hub.register(name);
    User { login: user.api_token(json!({})), ..user }
}

/// What stays the same when the network under test is replaced.
pub struct Cast {
    pub hub: TestHub,
    people: HashMap<Person, User>,
    bystander: User,
    victim: User,
    oauth_client: Value,
}

impl Cast {
    pub fn new() -> Self {
        use Person::*;
        let hub = TestHub::start();
        let people: HashMap<_, _> = [Outsider, SystemAdmin, Viewer, Member, Admin]
            .map(|person| (person, register(&hub, &format!("the-{person:?}"))))
            .into();
        let promoted = format!("/api/users/{}", people[&SystemAdmin].id);
        hub.global().put(&promoted, json!({ "role": "admin" })).ok();
        let client =
            hub.anonymous().post("/oauth/register", json!({ "redirect_uris": [REDIRECT] }));
        Self {
            oauth_client: client.json["client_id"].clone(),
            people,
            bystander: register(&hub, "bystander"),
            victim: hub.register("victim"),
            hub,
        }
    }
}

/// The network under test, which is its owner's `default`.
pub struct Scene<'a> {
    cast: &'a Cast,
    pub owner: User,
    pub known_task: String,
    pub known_file: String,
    anonymous: Client,
    clients: RefCell<HashMap<Who, Client>>,
}

impl<'a> Scene<'a> {
    pub fn new(cast: &'a Cast) -> Self {
        let owner = register(&cast.hub, &unique());
        for person in [Person::Viewer, Person::Member, Person::Admin] {
            owner.add_member(&cast.people[&person], &format!("{person:?}").to_lowercase());
        }
        let report = json!({
            "alias": "resident", "resume_id": "resident", "node_id": "resident", "status": "idle",
            "task": MARKER, "result": MARKER,
        });
        owner.agent.tool("report_status", report.clone()).ok();
        owner.agent.tool("report_completion", report).ok();
        let known_task = owner.agent.send_task("resident", MARKER);
        let known_file = owner.agent.upload("known.txt", MARKER);
        Self {
            cast,
            owner,
            known_task,
            known_file,
            anonymous: cast.hub.anonymous(),
            clients: <_>::default(),
        }
    }

    fn user(&self, person: Person) -> &User {
        self.cast.people.get(&person).unwrap_or(&self.owner)
    }

    pub fn client(&self, who: Who) -> Client {
        self.clients.borrow_mut().entry(who).or_insert_with(|| self.mint(who)).clone()
    }

    pub fn forget_tokens(&self) {
        self.clients.borrow_mut().clear();
    }

    fn mint(&self, who: Who) -> Client {
        let (person, kind) = match who {
            Who::Nobody => return self.anonymous.clone(),
            Who::Unknown => return self.anonymous.with_token(&format!("ntok_{}", "0".repeat(32))),
            Who::Global => return self.anonymous.with_token(GLOBAL_TOKEN),
            Who::Revoked => {
                let revoked = self.owner.api_token(json!({}));
                revoked.post("/api/auth/logout", json!({})).ok();
                return revoked;
            }
            Who::User(person, kind) => (person, kind),
        };
        let (user, alias) = (self.user(person), Cell { scene: self, who }.alias());
        let network = if person >= Person::Viewer { &self.owner.network } else { &user.network };
        // A viewer has a writing token only from before a demotion.
        let was_demoted = person == Person::Viewer && matches!(kind, Kind::Bound | Kind::Node);
        if was_demoted {
            self.owner.set_role(user, "member");
        }
        let client = match kind {
            Kind::Login => {
                let name = text(&user.login.get("/api/auth/me").ok()["user"]["username"]);
                self.cast.hub.login(&name, PASSWORD)
            }
            Kind::Api => user.api_token(json!({})),
            Kind::Readonly => user.api_token(json!({ "scope": "readonly" })),
            Kind::Network => user.agent.clone(),
            Kind::Bound => user.api_token(json!({ "network_id": network })),
            Kind::BoundReadonly => {
                user.api_token(json!({ "network_id": network, "scope": "readonly" }))
            }
            Kind::Node => user.node_in(network, &alias),
            Kind::NodeElsewhere => user.node_in(&user.create_network(&unique()), &alias),
        };
        if was_demoted {
            self.owner.set_role(user, "viewer");
        }
        client
    }
}

/// One caller about to make one row's request. Its methods make fresh things to act on.
pub struct Cell<'a> {
    pub scene: &'a Scene<'a>,
    pub who: Who,
}

impl Cell<'_> {
    pub fn unique(&self) -> String {
        unique()
    }

    /// The alias that the caller may act as, in whichever network it may write.
    pub fn alias(&self) -> String {
        match self.who {
            Who::User(person, _) => format!("agent-of-{person:?}"),
            _ => "agent-of-nobody".to_owned(),
        }
    }

    /// An open task for [`Self::alias`] in the network under test.
    pub fn task(&self) -> String {
        self.scene.owner.agent.send_task(&self.alias(), MARKER)
    }

    fn login(&self) -> &Client {
        match self.who {
            Who::User(person, _) => &self.scene.user(person).login,
            _ => &self.scene.owner.login,
        }
    }

    /// A task with an open question in the network under test: the caller's own, if they may send.
    pub fn own_asking_task(&self) -> String {
        let owner = &self.scene.owner;
        let task = json!({ "alias": "asker", "task": MARKER, "from": self.alias(), "network_id": owner.network });
        let sent = self.login().post("/api/task", task).json["task_id"].as_str().map(str::to_owned);
        let id = sent.unwrap_or_else(|| owner.agent.send_task("asker", MARKER));
        owner
            .agent
            .tool("ask_sender", json!({ "task_id": id, "question": MARKER, "timeout_seconds": 0 }))
            .ok();
        id
    }

    /// An upload in the network under test: the caller's own, if they may make one.
    pub fn own_file(&self) -> String {
        let uploader = self.login();
        let path = format!("/api/files?name=spare&network_id={}", self.scene.owner.network);
        let uploaded = Answer::to(uploader.request(Method::POST, &path).body(MARKER));
        uploaded.json["file_id"].as_str().unwrap_or(&self.scene.known_file).to_owned()
    }

    pub fn consent(&self) -> Value {
        json!({
            "client_id": self.scene.cast.oauth_client, "redirect_uri": REDIRECT, "response_type": "code",
            "code_challenge": "A".repeat(43), "code_challenge_method": "S256", "approve": true, "alias": self.alias(),
        })
    }

    pub fn victim(&self) -> &str {
        &self.scene.cast.victim.id
    }

    /// A user who is, or is not, a plain member of the network.
    pub fn guest(&self, is_member: bool) -> &str {
        let (owner, guest) = (&self.scene.owner, &self.scene.cast.bystander);
        owner.login.delete(&owner.at(&format!("/members/{}", guest.id)));
        if is_member {
            owner.login.put(&owner.at(""), json!({ "name": unique() })).ok();
            owner.add_member(guest, "member");
        }
        &guest.id
    }

    pub fn spare_alias(&self) -> String {
        let alias = unique();
        self.scene.owner.agent.report(&alias, "idle");
        alias
    }

    pub fn invite(&self) -> Value {
        self.scene.owner.login.post(&self.scene.owner.at("/invite"), json!({})).ok()
    }

    pub fn foreign_invite(&self) -> Value {
        let host = &self.scene.cast.bystander;
        let path = format!("/api/networks/{}/invite", host.create_network(&unique()));
        host.login.post(&path, json!({})).ok()
    }

    pub fn own_spare_token(&self) -> Value {
        spare_token(match self.who {
            Who::User(person, _) => self.scene.user(person),
            _ => &self.scene.owner,
        })
    }

    pub fn foreign_token(&self) -> Value {
        spare_token(&self.scene.cast.bystander)
    }
}

fn spare_token(user: &User) -> Value {
    let minted = user.login.post("/api/auth/tokens", json!({})).ok();
    json!({ "user_id": user.id, "token_id": minted["token_id"] })
}
