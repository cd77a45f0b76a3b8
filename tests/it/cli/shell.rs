//! A person's shell: a home folder, a project folder in it, and some variables.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::{NamedTempFile, TempDir};

use crate::support::*;

pub struct Shell {
    pub home: TempDir,
    pub env: Vec<(&'static str, String)>,
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A command that is still running, with its output so far.
pub struct Running {
    pub process: Process,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Shell {
    pub fn new() -> Self {
        let shell = Self { home: TempDir::new().unwrap(), env: Vec::new() };
        fs::create_dir(shell.project()).unwrap();
        shell
    }

    pub fn admin(hub: &TestHub) -> Self {
        let shell = Self::new();
        shell.ok(&format!("login --hub {} -u admin --password '{PASSWORD}'", hub.url));
        shell
    }

    pub fn registered(hub: &TestHub, name: &str) -> Self {
        let shell = Self::new();
        shell.ok(&format!("register --hub {} -u {name} --password '{PASSWORD}'", hub.url));
        shell
    }

    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        self.env.push((name, value.to_owned()));
        self
    }

    pub fn project(&self) -> PathBuf {
        self.home.path().join("project")
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.project().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> Vec<u8> {
        fs::read(self.project().join(path)).unwrap()
    }

    /// What a folder of the project holds, in order; nothing if there is no such folder.
    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.project().join(folder)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn login_file(&self) -> PathBuf {
        self.home.path().join(".anet/config.json")
    }

    pub fn node_file(&self, name: &str, file: &str) -> PathBuf {
        self.project().join(".anet/nodes").join(name).join(file)
    }

    /// `line` is split as a shell would split it.
    pub fn command(&self, line: &str) -> Command {
        let mut command = anet(self.home.path());
        command.current_dir(self.project()).envs(self.env.clone());
        command.args(shlex::split(line).unwrap());
        command
    }

    pub fn spawn(&self, line: &str) -> Running {
        Running::start(&mut self.command(line))
    }

    pub fn run(&self, line: &str) -> Ran {
        self.spawn(line).finish()
    }

    pub fn pipe(&self, input: impl AsRef<[u8]>, line: &str) -> Ran {
        let mut running = Running::start(self.command(line).stdin(Stdio::piped()));
        running.process.0.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
        running.finish()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.run(line).ok()
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("--json {line}"))).unwrap()
    }

    /// Starts a node whose tasks are shell scripts. tests/agents covers the sandbox.
    pub fn script_node(&self, name: &str, flags: &str) {
        self.ok(&format!("node create {name} --command sh --no-sandbox {flags}"));
        self.ok(&format!("node start {name} --detach"));
    }

    /// Starts the node `cat`, which answers with the task.
    pub fn cat_node(&self) {
        self.ok("node create cat --command cat --no-sandbox");
        self.ok("node start cat --detach");
    }

    /// Returns the task's id.
    pub fn send(&self, alias: &str, task: &str) -> String {
        self.pipe(task, &format!("send {alias}")).ok().trim().to_owned()
    }

    pub fn task(&self, id: &str) -> Value {
        self.json(&format!("tasks show {id}"))["task"].take()
    }

    #[track_caller]
    pub fn task_reaching(&self, id: &str, status: &str) -> Value {
        eventually(&format!("the task is {status}"), || self.task(id)["status"] == status);
        self.task(id)
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        for node in fs::read_dir(self.project().join(".anet/nodes")).into_iter().flatten() {
            let _ = self.command("node stop").arg(node.unwrap().file_name()).output();
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.stdout
    }

    #[track_caller]
    pub fn fails(self, code: i32, saying: &str) -> Self {
        assert!(self.code == Some(code) && self.stderr.contains(saying), "{self:?}");
        self
    }

    #[track_caller]
    pub fn warns(self, saying: &str) -> Self {
        self.fails(0, saying)
    }
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let (stdout, stderr) = (NamedTempFile::new().unwrap(), NamedTempFile::new().unwrap());
        command.stdout(File::create(&stdout).unwrap()).stderr(File::create(&stderr).unwrap());
        Self { process: Process(command.spawn().unwrap()), stdout, stderr }
    }

    pub fn stdout(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stdout).unwrap()).into_owned()
    }

    pub fn stderr(&self) -> String {
        fs::read_to_string(&self.stderr).unwrap()
    }

    #[track_caller]
    pub fn prints(&self, wanted: &str) {
        eventually(&format!("it prints {wanted}"), || self.stdout().contains(wanted));
    }

    pub fn finish(mut self) -> Ran {
        let code = self.process.exit_status().code();
        Ran { code, stdout: self.stdout(), stderr: self.stderr() }
    }
}

/// Bytes of every value, in no period that a piece of a transfer could share.
pub fn noise(size: usize) -> Vec<u8> {
    let period: Vec<_> =
        (0..65_521_u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 24) as u8).collect();
    let mut bytes = period.repeat(size / period.len() + 1);
    bytes.truncate(size);
    bytes
}

pub fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

pub fn edit_json(path: &Path, change: impl FnOnce(&mut Value)) {
    let mut value = read_json(path);
    change(&mut value);
    fs::write(path, value.to_string()).unwrap();
}

pub fn mode(path: &Path) -> u32 {
    path.metadata().unwrap().mode() & 0o777
}

/// Whether some line of `text` has all of `words` as words.
pub fn has_row(text: &str, words: &[&str]) -> bool {
    text.lines().any(|line| words.iter().all(|word| line.split_whitespace().any(|w| w == *word)))
}
