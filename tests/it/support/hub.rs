use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::{Client, Value, eventually, json, text};

pub const ANET: &str = env!("CARGO_BIN_EXE_anet");
pub const PASSWORD: &str = "correct horse";
pub const GLOBAL_TOKEN: &str = "global-token-for-the-tests";

/// The binary with `home` as its home and working folder, and no settings from outside.
pub fn anet(home: &Path) -> Command {
    isolated(ANET, home)
}

fn isolated(program: &str, home: &Path) -> Command {
    let mut command = Command::new(program);
    command.env_clear().env("HOME", home).env("PATH", std::env::var_os("PATH").unwrap());
    command.current_dir(home).stdin(Stdio::null());
    command
}

/// How to start a hub. It has the admin password [`PASSWORD`] and the token [`GLOBAL_TOKEN`].
#[derive(Clone, Default)]
pub struct Setup {
    pub config: String,
    pub args: Vec<String>,
    pub env: Vec<(String, String)>,
    /// Shell commands, such as `ulimit`, to run first.
    pub prelude: String,
}

impl Setup {
    pub fn config(mut self, toml: &str) -> Self {
        self.config = toml.to_owned();
        self
    }

    pub fn args(mut self, args: &[&str]) -> Self {
        self.args.extend(args.iter().map(|arg| arg.to_string()));
        self
    }

    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.env.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn prelude(mut self, shell: &str) -> Self {
        self.prelude = shell.to_owned();
        self
    }

    pub fn start(self) -> TestHub {
        self.start_in(TempDir::new().unwrap())
    }

    pub fn start_in(self, home: TempDir) -> TestHub {
        let (process, url) = self.spawn(home.path(), "0");
        TestHub { process, url, home, setup: self }
    }

    /// The command that starts the hub, for tests of a start that fails.
    pub fn command(&self, home: &Path, port: &str) -> Command {
        let mut command = isolated("sh", home);
        command.args(["-c", &format!("{}\nexec \"$@\"", self.prelude), "sh", ANET, "hub", "start"]);
        if !self.config.is_empty() {
            fs::write(home.join("hub.toml"), &self.config).unwrap();
            command.args(["--config", "hub.toml"]);
        }
        command.env("PORT", port).env("COMMHUB_ADMIN_PASSWORD", PASSWORD);
        command.env("COMMHUB_AUTH_TOKEN", GLOBAL_TOKEN).envs(self.env.clone()).args(&self.args);
        command
    }

    fn spawn(&self, home: &Path, port: &str) -> (Process, String) {
        let log = File::options().create(true).append(true).open(home.join("hub.log")).unwrap();
        let mut command = self.command(home, port);
        command.stdout(File::create(home.join("hub.out")).unwrap()).stderr(log);
        let mut process = Process(command.spawn().unwrap());
        let read = |name| fs::read_to_string(home.join(name)).unwrap();
        eventually("the hub is listening", || {
            assert!(process.0.try_wait().unwrap().is_none(), "it exited: {}", read("hub.log"));
            read("hub.out").contains("listening on ")
        });
        let url = read("hub.out").lines().next().unwrap().rsplit(' ').next().unwrap().to_owned();
        (process, url)
    }
}

/// A child that ends with the test.
pub struct Process(pub Child);

impl Process {
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    pub fn exit_status(&mut self) -> ExitStatus {
        eventually("the process exits", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct TestHub {
    pub process: Process,
    pub url: String,
    pub home: TempDir,
    /// Used again by [`Self::start_again`].
    pub setup: Setup,
}

impl TestHub {
    pub fn start() -> Self {
        Setup::default().start()
    }

    pub fn with_config(toml: &str) -> Self {
        Setup::default().config(toml).start()
    }

    /// Sends SIGTERM and expects a clean exit.
    pub fn stop(&mut self) {
        self.process.signal(Signal::TERM);
        assert!(self.process.exit_status().success(), "{}", self.log());
    }

    pub fn kill(&mut self) {
        self.process.signal(Signal::KILL);
        self.process.exit_status();
    }

    /// Starts a stopped hub on the same port, so that its clients keep working.
    pub fn start_again(&mut self) {
        let port = self.url.rsplit(':').next().unwrap();
        (self.process, self.url) = self.setup.spawn(self.home.path(), port);
    }

    pub fn restart(&mut self) {
        self.stop();
        self.start_again();
    }

    pub fn address(&self) -> &str {
        self.url.split_once("://").unwrap().1
    }

    pub fn database(&self) -> PathBuf {
        self.home.path().join(".commhub/anet.db")
    }

    /// A connection of the test's own to the hub's database.
    pub fn sql(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.database()).unwrap()
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.home.path().join("hub.log")).unwrap()
    }

    pub fn stdout(&self) -> String {
        fs::read_to_string(self.home.path().join("hub.out")).unwrap()
    }

    pub fn anonymous(&self) -> Client {
        Client::new(&self.url)
    }

    pub fn client(&self, token: &str) -> Client {
        self.anonymous().with_token(token)
    }

    pub fn global(&self) -> Client {
        self.client(GLOBAL_TOKEN)
    }

    pub fn login(&self, name: &str, password: &str) -> Client {
        let login = json!({ "username": name, "password": password });
        self.client(&text(&self.anonymous().post("/api/auth/login", login).ok()["token"]))
    }

    /// The first admin's user token.
    pub fn admin(&self) -> Client {
        self.login("admin", PASSWORD)
    }

    pub fn register(&self, name: &str) -> User {
        let account = json!({ "username": name, "password": PASSWORD });
        let answer = self.anonymous().post("/api/auth/register", account).ok();
        User {
            id: text(&answer["user"]["user_id"]),
            network: text(&answer["network_id"]),
            login: self.client(&text(&answer["token"])),
            agent: self.client(&text(&answer["network_token"])),
        }
    }
}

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

/// A hub with one user, who has the nodes `boss` and `worker`.
pub fn team(config: &str) -> (TestHub, User, Client, Client) {
    let hub = TestHub::with_config(config);
    let user = hub.register("ann");
    let (boss, worker) = (user.node("boss"), user.node("worker"));
    (hub, user, boss, worker)
}

#[track_caller]
pub fn metric(hub: &TestHub, name: &str) -> f64 {
    let page = hub.global().get("/metrics").body;
    let value = page.lines().find_map(|line| line.strip_prefix(&format!("anet_{name} ")));
    value.unwrap_or_else(|| panic!("no {name} in {page}")).parse().unwrap()
}

pub fn peak_mebibytes(hub: &TestHub) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", hub.process.0.id())).unwrap();
    let line = status.lines().find(|line| line.starts_with("VmHWM:")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() / 1024
}
