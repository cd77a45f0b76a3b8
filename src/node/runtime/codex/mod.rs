//! Codex, run as `codex exec` from a config folder made for the task.

pub(super) mod login;
pub(super) mod refusals;
mod report;

use std::path::Path;

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::{
    Invocation, Job, MCP_SERVER, PARENT_HEADER, TOKEN_VARIABLE, TOOL_TIMEOUT_SECONDS,
    TOOLS_OF_THE_NODE, Variables,
};
use crate::client::Address;
use crate::files;
use crate::node::config::Tools;

pub(super) use refusals::signs;
pub(super) use report::outcome;

/// Codex cuts the middle out of a result over 12,000 bytes, unless it knows the model.
const MCP_BUDGET: usize = 10_000;

/// With `--strict-config`, a Codex that does not know one of our limits refuses to run.
const FIXED_ARGUMENTS: [&str; 4] = ["exec", "--json", "--skip-git-repo-check", "--strict-config"];

const BASE_URL: &str = "OPENAI_BASE_URL";

/// With OpenAI itself Codex tries a WebSocket first, which a proxy may not let through.
pub(super) fn may_fall_back(variables: &Variables) -> bool {
    !variables.contains_key(BASE_URL)
}

pub fn mcp_url(hub: &Address) -> String {
    format!("{}?budget={MCP_BUDGET}", hub.join(&["mcp"]))
}

pub(super) fn invocation(job: &Job) -> Result<Invocation> {
    let codex_home = job.home.join(".codex");
    files::write_private(
        &codex_home.join("config.toml"),
        toml::to_string(&settings(job))?.as_bytes(),
    )?;
    // Codex will not set up its sandbox helper below the temporary folder, where a node may be.
    let temporary = job.home.join("tmp");
    files::create_private_folder(&temporary)?;

    let mut invocation = Invocation {
        arguments: FIXED_ARGUMENTS.map(String::from).to_vec(),
        environment: vec![
            ("CODEX_HOME", codex_home.clone().into()),
            ("TMPDIR", temporary.into()),
            ("RUST_LOG", refusals::LOG_FILTER.into()),
            (TOKEN_VARIABLE, job.token.into()),
        ],
        input: job.prompt(),
        ..Invocation::default()
    };
    invocation.arguments.extend(job.config.model.iter().map(|model| format!("--model={model}")));
    if let Some(resumed) = &job.briefing.resumed {
        // Unless they are given here, it goes on with the folder and rights of its last run.
        invocation.arguments.extend([
            format!("--cd={}", job.work.display()),
            "--config=default_permissions=\"node\"".to_owned(),
            "resume".to_owned(),
            resumed.session_id.clone(),
        ]);
    }
    invocation.arguments.push("-".to_owned());
    login::provide(job, &codex_home, &mut invocation)?;
    Ok(invocation)
}

fn settings(job: &Job) -> Value {
    let all_tools = job.config.tools() == Tools::All;
    // Codex's ready-made `read-only` mode reads the whole disk, so the paths are named.
    let mut filesystem = Map::from_iter([(":minimal".to_owned(), json!("read"))]);
    // Codex takes `*`, `?` and `[` for a pattern, except in a path that others are named below.
    let mut grant = |path: &Path, access| {
        filesystem.insert(path.display().to_string(), json!({".": access}));
    };
    for path in job.program.files.iter().chain(&job.shared).chain([&job.input]) {
        grant(path, "read");
    }
    for path in [&job.work, &job.home.join("tmp")] {
        grant(path, if all_tools { "write" } else { "read" });
    }
    grant(&job.output, "write");
    let mut settings = json!({
        "developer_instructions": job.instructions(),
        "approval_policy": "never",
        "default_permissions": "node",
        "permissions": {"node": {"filesystem": filesystem, "network": {"enabled": all_tools}}},
        "web_search": if all_tools { "live" } else { "disabled" },
        "project_doc_max_bytes": 0,
        "project_root_markers": [],
        "check_for_update_on_startup": false,
        "analytics": {"enabled": false},
        "features": {
            "apps": false,
            "plugins": false,
            "shell_snapshot": false,
            "unbounded_connection_retries": false,
        },
        "shell_environment_policy": {"exclude": ["OPENAI_*", "CODEX_API_KEY", "RUST_LOG", TOKEN_VARIABLE]},
        // Otherwise a hub that takes over a second is left out.
        "mcp_optional_startup_grace_ms": 0,
        "mcp_servers": {MCP_SERVER: {
            "url": mcp_url(job.hub),
            "tool_timeout_sec": TOOL_TIMEOUT_SECONDS,
            "bearer_token_env_var": TOKEN_VARIABLE,
            "http_headers": {PARENT_HEADER: job.task.id},
            "disabled_tools": TOOLS_OF_THE_NODE,
            "default_tools_approval_mode": "approve",
        }},
    });
    // Codex itself ignores this variable.
    if let Some(url) = job.environment.get(BASE_URL) {
        settings["model_provider"] = json!("custom");
        settings["model_providers"] = json!({"custom": {
            "name": BASE_URL,
            "base_url": url.to_string_lossy(),
            "requires_openai_auth": true,
            // It waits between the tries of a request in silence, but announces those of a stream.
            "request_max_retries": 0,
            "stream_max_retries": 9,
        }});
    }
    settings
}
