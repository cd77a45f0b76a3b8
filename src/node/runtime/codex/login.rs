//! Gives a task the credential that plain `codex exec` would use: `CODEX_API_KEY`, or else the
//! login. Codex ignores `OPENAI_API_KEY`, so that serves only where there is neither.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::files;
use crate::node::runtime::{Invocation, Job, Variables, host_folder};

pub const PROVIDER_VARIABLES: [&str; 3] = ["OPENAI_*", KEY, "CODEX_CA_CERTIFICATE"];
pub const FILE_VARIABLES: [&str; 1] = ["CODEX_CA_CERTIFICATE"];

const KEY: &str = "CODEX_API_KEY";
const LAST_RESORT: &str = "OPENAI_API_KEY";

enum Credential {
    Key(OsString),
    Login(PathBuf),
    None,
}

fn key(variables: &Variables, name: &str) -> Option<OsString> {
    variables.get(name).filter(|key| !key.as_encoded_bytes().trim_ascii().is_empty()).cloned()
}

fn credential(variables: &Variables) -> Result<Credential> {
    if let Some(key) = key(variables, KEY) {
        return Ok(Credential::Key(key));
    }
    let folder = host_folder("CODEX_HOME", ".codex")?;
    let (login, settings) = (folder.join("auth.json"), folder.join("config.toml"));
    if login.exists() {
        return Ok(Credential::Login(login));
    }
    if uses_keyring(&settings) {
        bail!(
            "Codex keeps its login in the system's keyring, where tasks cannot use it; set {KEY}, \
             or set cli_auth_credentials_store = \"file\" in {} and run `codex login`",
            settings.display()
        );
    }
    Ok(key(variables, LAST_RESORT).map_or(Credential::None, Credential::Key))
}

fn uses_keyring(settings: &Path) -> bool {
    let settings = files::read_text(settings).ok().and_then(|text| text.parse().ok());
    settings.is_some_and(|settings: toml::Table| {
        let store = settings.get("cli_auth_credentials_store").and_then(toml::Value::as_str);
        matches!(store, Some("keyring" | "auto"))
    })
}

pub fn warnings(variables: &Variables) -> Result<Vec<String>> {
    let has_login = matches!(credential(variables)?, Credential::Login(_));
    let warning = (has_login && key(variables, LAST_RESORT).is_some()).then(|| {
        format!("tasks use the login of Codex, not {LAST_RESORT}; to use a key, set {KEY}")
    });
    Ok(warning.into_iter().collect())
}

pub fn provide(job: &Job, codex_home: &Path, invocation: &mut Invocation) -> Result<()> {
    let inside = codex_home.join("auth.json");
    match credential(&job.environment)? {
        Credential::Key(key) => invocation.environment.push((KEY, key)),
        Credential::Login(login) if job.sandboxed => invocation.login = Some((login, inside)),
        Credential::Login(login) => std::os::unix::fs::symlink(login, inside)?,
        Credential::None => {}
    }
    Ok(())
}
