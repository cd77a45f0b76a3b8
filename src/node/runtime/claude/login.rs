//! Gives a task the credential that plain `claude` would use, and nothing else of its settings.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::cloud;
use crate::files;
use crate::node::runtime::{Invocation, Job, Variables, host_folder};

const PROVIDER_VARIABLES: [&str; 8] = [
    "ANTHROPIC_*",
    "CLAUDE_CODE_OAUTH_TOKEN",
    "CLAUDE_CODE_CLIENT_CERT",
    "CLAUDE_CODE_CLIENT_KEY*",
    "CLAUDE_CODE_CERT_STORE",
    "CLAUDE_CODE_DISABLE_EXPERIMENTAL_BETAS",
    "CLAUDE_CODE_MAX_OUTPUT_TOKENS",
    "DISABLE_PROMPT_CACHING",
];

pub const FILE_VARIABLES: [&str; 10] = [
    "AWS_CA_BUNDLE",
    "AWS_CONFIG_FILE",
    "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE",
    "AWS_SHARED_CREDENTIALS_FILE",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AZURE_CLIENT_CERTIFICATE_PATH",
    "AZURE_FEDERATED_TOKEN_FILE",
    "CLAUDE_CODE_CLIENT_CERT",
    "CLAUDE_CODE_CLIENT_KEY",
    "GOOGLE_APPLICATION_CREDENTIALS",
];

const FOLDER_VARIABLE: &str = "CLAUDE_CONFIG_DIR";

/// Leaves the login where it is when that folder is another. Empty stands for the usual place.
const LOGIN_FOLDER_VARIABLE: &str = "CLAUDE_SECURESTORAGE_CONFIG_DIR";

/// A setting whose command prints a credential, and the variable in which a task gets that.
type Helper = (&'static str, &'static str);
const KEY_HELPER: Helper = ("apiKeyHelper", "ANET_HELPER_API_KEY");
const AWS_HELPER: Helper = ("awsCredentialExport", "ANET_HELPER_AWS_CREDENTIALS");

const HELPER_WAIT: Duration = Duration::from_secs(60);

pub fn provider_variables(all: &Variables) -> Vec<&'static str> {
    let of_clouds =
        cloud::in_use(all).flat_map(|cloud| cloud.switches.iter().chain(cloud.variables));
    PROVIDER_VARIABLES.iter().chain(of_clouds).copied().collect()
}

fn folder() -> Result<PathBuf> {
    host_folder(FOLDER_VARIABLE, ".claude")
}

fn settings_file() -> Result<PathBuf> {
    Ok(folder()?.join("settings.json"))
}

fn state_file() -> Result<PathBuf> {
    Ok(host_folder(FOLDER_VARIABLE, "")?.join(".claude.json"))
}

fn read(file: &Path) -> Result<Value> {
    if !file.exists() {
        return Ok(Value::Null);
    }
    serde_json::from_str(&files::read_text(file)?)
        .with_context(|| format!("{} is not JSON", file.display()))
}

/// Like `claude --print`, tasks go on without a file that cannot be read.
pub fn warnings() -> Result<Vec<String>> {
    let errors = [state_file()?, settings_file()?].into_iter().filter_map(|file| read(&file).err());
    Ok(errors.map(|error| format!("tasks will not have any login in it: {error:#}")).collect())
}

/// The `env` of the user's settings, which Claude puts above the variables that it is given.
pub fn saved_variables() -> Result<Variables> {
    let mut variables = Variables::new();
    for file in [state_file()?, settings_file()?] {
        let saved = read(&file).unwrap_or_default();
        for (name, value) in saved["env"].as_object().into_iter().flatten() {
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            variables.insert(name.clone(), text.into());
        }
    }
    Ok(variables)
}

/// Helpers ask a keychain or a vault, so the node runs them, outside the sandbox.
pub async fn run_helper(variables: &mut Variables) -> Result<()> {
    let (setting, variable) = match cloud::in_use(variables).count() {
        0 => KEY_HELPER,
        _ if cloud::AWS.is_in_use(variables) => AWS_HELPER,
        _ => return Ok(()),
    };
    let file = settings_file()?;
    if let Some(script) = read(&file).unwrap_or_default()[setting].as_str()
        && !script.trim().is_empty()
    {
        let printed = output_of(script).await;
        let printed = printed.with_context(|| format!("{setting} in {} failed", file.display()))?;
        variables.insert(variable.to_owned(), printed);
    }
    Ok(())
}

async fn output_of(script: &str) -> Result<OsString> {
    let mut shell = tokio::process::Command::new("/bin/sh");
    shell.args(["-c", script]).envs(saved_variables()?).stdin(Stdio::null()).kill_on_drop(true);
    let ended = tokio::time::timeout(HELPER_WAIT, shell.output()).await;
    let ended = ended.ok().with_context(|| format!("it took over {HELPER_WAIT:?}"))??;
    let complaint = String::from_utf8_lossy(&ended.stderr);
    ensure!(ended.status.success(), "{} ({})", complaint.trim(), ended.status);
    let printed = ended.stdout.trim_ascii();
    ensure!(!printed.is_empty() && !printed.contains(&0), "it printed no credential");
    Ok(OsString::from_vec(printed.to_vec()))
}

/// Settings that hand Claude what a helper has printed, so that it is sent as a helper's would be.
pub fn helper_settings(variables: &Variables) -> impl Iterator<Item = (&'static str, String)> {
    [KEY_HELPER, AWS_HELPER]
        .into_iter()
        .filter(|(_, variable)| variables.contains_key(*variable))
        .map(|(setting, variable)| (setting, format!("printf %s \"${variable}\"")))
}

pub fn provide(job: &Job, invocation: &mut Invocation) -> Result<()> {
    if !job.sandboxed {
        // The login may be in a keychain, which Claude finds only from the real home.
        invocation.environment.push(("HOME", files::home()?.into()));
        let named = std::env::var_os(FOLDER_VARIABLE).map(|_| folder()).transpose()?;
        if !job.keeps_transcript() {
            invocation.environment.extend(named.map(|folder| (FOLDER_VARIABLE, folder.into())));
            return Ok(());
        }
        let own = job.home.join(".claude");
        invocation.environment.extend([
            (FOLDER_VARIABLE, own.clone().into()),
            (LOGIN_FOLDER_VARIABLE, named.unwrap_or_default().into()),
        ]);
        return copy_saved_key(&own);
    }
    let login = folder()?.join(".credentials.json");
    let inside = job.home.join(".claude/.credentials.json");
    invocation.login = login.exists().then_some((login, inside));
    invocation.placed.extend(cloud::credentials(&job.environment, &job.home)?);
    copy_saved_key(&job.home)
}

/// The rest of that file is the user's history and MCP servers.
fn copy_saved_key(folder: &Path) -> Result<()> {
    if let Some(key) = read(&state_file()?).unwrap_or_default().get("primaryApiKey") {
        let state = json!({"primaryApiKey": key}).to_string();
        files::write_private(&folder.join(".claude.json"), state.as_bytes())?;
    }
    Ok(())
}
