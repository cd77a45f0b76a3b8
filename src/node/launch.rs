//! Turns a node's config into a contained process for each task.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail};

use super::config::{Config, SandboxChoice};
use super::folder::{Folder, open_private};
use super::outbox::Outbox;
use super::place::Place;
use super::process::{self, Capture, Interruption};
use super::program::Program;
use super::runtime::{Invocation, Job, Outcome, TOKEN_VARIABLE};
use super::runtime_names::Runtime;
use super::sandbox::{self, Sandbox, View};
use super::share;
use super::task_folder::TaskFolder;
use crate::client::Address;
use crate::client::rows::{InboxMessage, Limits};
use crate::files;

const BASIC_VARIABLES: [&str; 6] = ["LANG", "LANGUAGE", "LC_*", "TZ", "USER", "LOGNAME"];

/// These name files, which the sandbox must then show.
const CERTIFICATE_VARIABLES: [&str; 3] = ["SSL_CERT_FILE", "SSL_CERT_DIR", "NODE_EXTRA_CA_CERTS"];

pub struct Launcher {
    pub folder: Folder,
    pub config: Config,
    hub: Address,
    token: String,
    sandbox: Option<Sandbox>,
}

/// The sandbox that `config` gets on this machine, or a warning that says why there is none.
pub fn choose_sandbox(config: &Config) -> Result<Result<Sandbox, String>> {
    let reason = match config.sandbox {
        SandboxChoice::Off => "the sandbox is switched off".to_owned(),
        choice => match Sandbox::detect() {
            Ok(sandbox) => return Ok(Ok(sandbox)),
            Err(error) if choice == SandboxChoice::Required => {
                bail!("--sandbox was asked for, but {error:#}")
            }
            Err(error) => format!("{error:#}"),
        },
    };
    Ok(Err(format!("tasks run without a sandbox, with the rights of your account: {reason}")))
}

/// A command that is given the node's token delegates through `anet send`, so it gets `anet`.
fn own_program(config: &Config) -> Option<PathBuf> {
    let has_token = config.pass_env.iter().any(|name| name == TOKEN_VARIABLE);
    env::current_exe().ok().filter(|_| config.runtime == Runtime::Command && has_token)
}

fn search_path(config: &Config, sandboxed: bool) -> Vec<PathBuf> {
    let listed = config.env.get("PATH").map(OsString::from).or(env::var_os("PATH"));
    let listed = listed.unwrap_or("/usr/local/bin:/usr/bin:/bin".into());
    // A version manager's shims need its whole tree, which the sandbox shows only when shared.
    let works = |folder: &PathBuf| {
        !sandboxed
            || !folder.ends_with("shims")
            || config.share.iter().any(|shared| folder.starts_with(shared))
    };
    let anet = own_program(config).and_then(|anet| Some(anet.parent()?.to_owned()));
    env::split_paths(&listed)
        .filter(|folder| folder.is_absolute())
        .filter(works)
        .chain(anet)
        .collect()
}

fn find_program(config: &Config, sandboxed: bool) -> Result<Program> {
    Program::find(config.runtime.program(config), &search_path(config, sandboxed))
}

pub fn check_program(config: &Config, sandboxed: bool) -> Result<()> {
    find_program(config, sandboxed).map(drop).with_context(|| config.runtime.install_advice())
}

impl Launcher {
    /// Checks all that can be checked before the first task, and returns what to warn of.
    pub fn new(
        folder: Folder,
        config: Config,
        hub: Address,
        token: String,
    ) -> Result<(Self, Vec<String>)> {
        config.check().with_context(|| format!("in {}", folder.config_path().display()))?;
        share::check_deeply(&config)?;
        let mut warnings = config.warnings();
        let sandbox = choose_sandbox(&config)?.map_err(|warning| warnings.push(warning)).ok();
        check_program(&config, sandbox.is_some())?;
        let unset = (config.pass_env.iter())
            .filter(|name| *name != TOKEN_VARIABLE && env::var_os(name).is_none());
        warnings.extend(unset.map(|name| format!("{name} is not set, so tasks will not have it")));
        Ok((Self { folder, config, hub, token, sandbox }, warnings))
    }

    pub fn is_sandboxed(&self) -> bool {
        self.sandbox.is_some()
    }

    /// Runs the task's program, and puts what it leaves into the outbox.
    pub(super) async fn run(
        &self,
        task: &InboxMessage,
        (place, task_folder): (&Place<'_>, &TaskFolder),
        limits: Limits,
        interrupt: impl Future<Output = Interruption>,
    ) -> Result<Outcome> {
        files::create_private_folder(&place.work())?;
        // Found anew each time, since the runtimes update themselves.
        let program = find_program(&self.config, self.is_sandboxed())?;
        let job = Job {
            config: &self.config,
            task,
            hub: &self.hub,
            token: &self.token,
            program: &program,
            shared: share::paths(&self.config)?,
            work: place.work().canonicalize()?,
            home: task_folder.home.clone(),
            input: task_folder.input.clone(),
            output: task_folder.output.clone(),
            context: task_folder.context.clone(),
            sandboxed: self.is_sandboxed(),
            environment: self.environment(task),
        };
        let invocation = self.config.runtime.invocation(&job)?;
        let command = self.command(&job, &invocation)?;
        let interrupt = async {
            let limited = tokio::time::timeout(self.config.timeout(), interrupt);
            limited.await.unwrap_or(Interruption::Timeout)
        };
        let runtime = self.config.runtime;
        let capture = Capture {
            file: open_private(&task_folder.printed)?,
            limit: runtime.output_limit(limits),
            characters: runtime.text_limit(limits),
        };
        let finished =
            process::run(command, job.sandboxed, &invocation.input, capture, interrupt).await?;
        let mut outcome = runtime.outcome(&self.config, limits, &finished);
        let kept = Outbox::of(place).fill(task_folder, outcome.printed_apart.is_some());
        if let Err(error) = kept {
            outcome.text += &format!("\n\n[The node could not keep the output files: {error:#}]");
        }
        Ok(outcome)
    }

    fn environment(&self, task: &InboxMessage) -> BTreeMap<String, OsString> {
        let config = &self.config;
        let passes = |name: &str| {
            let matches = |pattern: &&str| match pattern.strip_suffix('*') {
                Some(prefix) => name.starts_with(prefix),
                None => name == *pattern,
            };
            (BASIC_VARIABLES.iter().chain(&CERTIFICATE_VARIABLES)).any(matches)
                || config.runtime.provider_variables().iter().any(matches)
                || config.pass_env.iter().any(|passed| passed == name)
        };
        let mut environment: BTreeMap<_, _> = env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value)))
            .filter(|(name, _)| passes(name))
            .collect();
        environment.extend(config.env.iter().map(|(name, value)| (name.clone(), value.into())));
        let mut set = |name: &str, value: &str| environment.insert(name.to_owned(), value.into());
        set("COMMHUB_URL", &self.hub.to_string());
        set("COMMHUB_ALIAS", config.alias());
        set("ANET_TASK_ID", &task.id);
        if passes(TOKEN_VARIABLE) {
            // Always the node's own token, never one that the shell holds.
            set(TOKEN_VARIABLE, &self.token);
        }
        environment
    }

    fn command(&self, job: &Job, invocation: &Invocation) -> Result<Command> {
        let search_path = search_path(&self.config, job.sandboxed);
        let anet = own_program(&self.config).and_then(|_| Program::find("anet", &search_path).ok());
        let mut command = match &self.sandbox {
            None => Command::new(&job.program.path),
            Some(sandbox) => {
                let mut command =
                    sandbox.command(&view(job, invocation, anet.as_ref())?, &job.work);
                command.arg(&job.program.path);
                command
            }
        };
        command
            .args(&invocation.arguments)
            .current_dir(&job.work)
            .env_clear()
            .env("HOME", &job.home)
            .envs(&job.environment)
            .env("ANET_INPUT_DIR", &job.input)
            .env("ANET_OUTPUT_DIR", &job.output)
            .env("PATH", env::join_paths(search_path)?)
            .envs(invocation.environment.iter().cloned());
        Ok(command)
    }
}

fn view<'task>(
    job: &Job<'task>,
    invocation: &Invocation,
    anet: Option<&'task Program>,
) -> Result<View<'task>> {
    let certificates = (CERTIFICATE_VARIABLES.iter())
        .filter_map(|name| job.environment.get(*name).map(PathBuf::from))
        .filter(|path| path.is_absolute() && path.exists() && !sandbox::is_system(path));
    let own = [&job.work, &job.home, &job.input, &job.output]
        .map(|folder| (folder.clone(), folder.clone()));
    Ok(View {
        programs: [job.program].into_iter().chain(anet).collect(),
        readable: job.shared.iter().chain([&job.context]).cloned().chain(certificates).collect(),
        writable: own.into_iter().chain(invocation.login.clone()).collect(),
        hidden: share::private_folders()?,
    })
}
