//! The processes whose life is a conversation's, as seen from one of its hooks.

use std::env;
use std::ffi::OsString;
use std::iter::successors;
use std::path::{Path, PathBuf};

use rustix::process::test_kill_process;
use serde::{Deserialize, Serialize};
use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessesToUpdate, System, UpdateKind};

use super::connection::Program;

/// Codex's commands that end by themselves.
const UNATTENDED: [&str; 4] = ["exec", "e", "review", "queue"];
const SERVER: [&str; 1] = ["app-server"];

#[derive(Clone, Serialize, Deserialize)]
pub struct Host {
    /// The process that runs the hooks.
    process: u32,
    /// Codex runs them in a server that outlives its terminals, and does not say whose they are.
    terminals: Vec<u32>,
    pub executable: Option<PathBuf>,
}

impl Host {
    /// `None` if nobody has the conversation open, as with `claude -p` and `codex exec`.
    pub fn of_hook(program: Program, folder: &Path, is_start: bool) -> Option<Self> {
        match program {
            Program::Claude => Self::of_claude(),
            Program::Codex => Self::of_codex(folder, is_start),
        }
    }

    fn of_claude() -> Option<Self> {
        let is_attended = match env::var("CLAUDE_CODE_SESSION_ATTENDED") {
            Ok(attended) => attended != "0",
            Err(_) => !env::var("CLAUDE_CODE_ENTRYPOINT").is_ok_and(|it| it.starts_with("sdk")),
        };
        if !is_attended {
            return None;
        }
        let named = env::var("CLAUDE_PID").ok().and_then(|id| id.parse().ok());
        let process = named.or_else(|| Some(caller(&processes()?)?.pid().as_u32()))?;
        Some(Self { process, terminals: Vec::new(), executable: None })
    }

    fn of_codex(folder: &Path, is_start: bool) -> Option<Self> {
        let system = processes()?;
        let caller = caller(&system).filter(|caller| !has_word(caller, &UNATTENDED))?;
        let mut terminals = Vec::new();
        if has_word(caller, &SERVER) {
            // Another user's process shows no folder.
            let open = system.processes().values().filter(|process| {
                is_codex(process)
                    && process.cwd().is_some()
                    && !has_word(process, &SERVER)
                    && !has_word(process, &UNATTENDED)
            });
            let folder = folder.canonicalize().ok()?;
            let (here, elsewhere): (Vec<_>, Vec<_>) =
                open.partition(|process| process.cwd() == Some(&folder));
            terminals = match (here.is_empty(), is_start) {
                (false, _) => here,
                // It was started with --cd, or in an editor.
                (true, true) => elsewhere,
                // The server is finishing a turn whose terminal has gone.
                (true, false) => return None,
            };
        }
        Some(Self {
            process: caller.pid().as_u32(),
            terminals: terminals.iter().map(|process| process.pid().as_u32()).collect(),
            executable: caller.exe().filter(|_| is_codex(caller)).map(Path::to_owned),
        })
    }

    pub fn is_open(&self) -> bool {
        is_alive(&self.process)
            && (self.terminals.is_empty() || self.terminals.iter().any(is_alive))
    }
}

/// That of the program that runs us. Codex passes on next to none of it.
pub fn program_environment(program: Program) -> Vec<(OsString, OsString)> {
    let system = (program == Program::Codex).then(processes).flatten();
    let Some(codex) = system.as_ref().and_then(caller).filter(|caller| is_codex(caller)) else {
        return env::vars_os().collect();
    };
    let pairs = codex.environ().iter().filter_map(|entry| entry.to_str()?.split_once('='));
    pairs.map(|(name, value)| (name.into(), value.into())).collect()
}

fn is_alive(id: &u32) -> bool {
    rustix::process::Pid::from_raw(id.cast_signed()).is_some_and(|id| test_kill_process(id).is_ok())
}

fn processes() -> Option<System> {
    let wanted = ProcessRefreshKind::nothing()
        .without_tasks()
        .with_cmd(UpdateKind::Always)
        .with_cwd(UpdateKind::Always)
        .with_environ(UpdateKind::Always)
        .with_exe(UpdateKind::Always);
    let mut system = System::new().ok()?;
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, wanted);
    Some(system)
}

/// Our nearest ancestor that is not a shell.
fn caller(system: &System) -> Option<&Process> {
    let parent = system.process(Pid::from_u32(std::os::unix::process::parent_id()));
    successors(parent, |process| system.process(process.parent()?))
        .find(|process| !process.name().to_string_lossy().ends_with("sh"))
}

fn is_codex(process: &Process) -> bool {
    process.name().to_string_lossy().starts_with(Program::Codex.command())
}

fn has_word(process: &Process, words: &[&str]) -> bool {
    process.cmd().iter().skip(1).any(|given| words.iter().any(|word| given == word))
}
