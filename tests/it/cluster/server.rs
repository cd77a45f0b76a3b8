//! A PostgreSQL server of one test's own, for those that stop it or change it.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use rustix::process::Signal;
use tempfile::TempDir;

use super::*;

/// A folder in which programs that refuse to run as root can be run.
pub struct Unprivileged(TempDir);

impl Unprivileged {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        if rustix::process::geteuid().is_root() {
            let id =
                |which| succeeds(Command::new("id").args([which, "postgres"])).trim().parse().ok();
            chown(folder.path(), id("-u"), id("-g")).unwrap();
        }
        Self(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, program: &str, words: &str) -> Command {
        let (mut command, owner) = (Command::new(program), self.0.path().metadata().unwrap());
        command.args(words.split(' ')).current_dir(&self.0).uid(owner.uid()).gid(owner.gid());
        command
    }
}

pub struct Server {
    pub folder: Unprivileged,
    pub port: u16,
    process: Option<Process>,
}

impl Server {
    /// Not yet started.
    pub fn new() -> Self {
        Self::made_by("initdb", "-D data -U anet -A trust -E UTF8 --no-locale --no-sync")
    }

    pub fn standby_of(primary: &Self) -> Self {
        let source = format!("-h 127.0.0.1 -p {} -U anet", primary.port);
        Self::made_by("pg_basebackup", &format!("{source} -D data -R --no-sync --checkpoint=fast"))
    }

    fn made_by(program: &str, words: &str) -> Self {
        let folder = Unprivileged::new();
        succeeds(&mut folder.command(program, words));
        Self { folder, port: free_port(), process: None }
    }

    pub fn append(&self, file: &str, lines: &str) {
        let path = self.folder.path("data").join(file);
        fs::write(&path, fs::read_to_string(&path).unwrap() + lines).unwrap();
    }

    pub fn start(&mut self) {
        let settings = format!(
            "-D data -k . -p {} -c listen_addresses=127.0.0.1,127.0.0.2 -c fsync=off",
            self.port
        );
        self.process = Some(Process(
            self.folder.command("postgres", &settings).stderr(Stdio::null()).spawn().unwrap(),
        ));
        let mut probe = Command::new("pg_isready");
        probe.args(["--quiet", "--host=127.0.0.1", &format!("--port={}", self.port)]);
        eventually("the server is up", || probe.status().unwrap().success());
    }

    /// As a power cut would, but with its memory given back.
    pub fn crash(&mut self) {
        if let Some(mut process) = self.process.take() {
            process.signal(Signal::QUIT);
            process.exit_status();
        }
    }

    pub fn url(&self) -> String {
        format!("postgres://anet@127.0.0.1:{}/postgres", self.port)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.crash();
    }
}
