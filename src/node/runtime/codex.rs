//! Codex, run as `codex exec` from a config folder made for the task.

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::{
    Finished, Invocation, Job, MCP_SERVER, Outcome, PARENT_HEADER, TOKEN_VARIABLE,
    TOOLS_OF_THE_NODE, host_folder,
};
use crate::files;
use crate::node::config::Tools;

pub const PROVIDER_VARIABLES: [&str; 2] = ["OPENAI_*", "CODEX_API_KEY"];

/// Codex cuts the middle out of a result over 12,000 bytes, unless it knows the model.
const MCP_BUDGET: usize = 10_000;

/// Outlasts the hub's longest wait, 300 seconds.
const TOOL_TIMEOUT_SECONDS: u32 = 330;

/// With `--strict-config`, a Codex that does not know one of our limits refuses to run.
const FIXED_ARGUMENTS: [&str; 5] =
    ["exec", "--json", "--ephemeral", "--skip-git-repo-check", "--strict-config"];

pub fn invocation(job: &Job) -> Result<Invocation> {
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
            (TOKEN_VARIABLE, job.token.into()),
        ],
        input: job.prompt(),
        login: None,
    };
    invocation.arguments.extend(job.config.model.iter().map(|model| format!("--model={model}")));
    invocation.arguments.push("-".to_owned());

    let login = host_folder("CODEX_HOME", ".codex")?.join("auth.json");
    if let Some(key) =
        job.environment.get("CODEX_API_KEY").or(job.environment.get("OPENAI_API_KEY"))
    {
        invocation.environment.push(("CODEX_API_KEY", key.clone()));
    } else if login.exists() && job.sandboxed {
        invocation.login = Some((login, codex_home.join("auth.json")));
    } else if login.exists() {
        std::os::unix::fs::symlink(login, codex_home.join("auth.json"))?;
    }
    Ok(invocation)
}

fn settings(job: &Job) -> Value {
    let all_tools = job.config.tools() == Tools::All;
    // Codex's ready-made `read-only` mode reads the whole disk, so the paths are named.
    let mut filesystem = Map::from_iter([(":minimal".to_owned(), json!("read"))]);
    for path in job.program.files.iter().chain(&job.shared).chain([&job.input]) {
        filesystem.insert(path.display().to_string(), json!("read"));
    }
    for path in [&job.work, &job.home.join("tmp")] {
        filesystem
            .insert(path.display().to_string(), json!(if all_tools { "write" } else { "read" }));
    }
    filesystem.insert(job.output.display().to_string(), json!("write"));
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
        "shell_environment_policy": {"exclude": ["OPENAI_*", "CODEX_API_KEY", TOKEN_VARIABLE]},
        "mcp_servers": {MCP_SERVER: {
            "url": format!("{}?budget={MCP_BUDGET}", job.hub.join(&["mcp"])),
            "tool_timeout_sec": TOOL_TIMEOUT_SECONDS,
            "bearer_token_env_var": TOKEN_VARIABLE,
            "http_headers": {PARENT_HEADER: job.task.id},
            "disabled_tools": TOOLS_OF_THE_NODE,
            "default_tools_approval_mode": "approve",
        }},
    });
    // Codex itself ignores this variable.
    if let Some(url) = job.environment.get("OPENAI_BASE_URL") {
        settings["model_provider"] = json!("custom");
        settings["model_providers"] = json!({"custom": {
            "name": "OPENAI_BASE_URL",
            "base_url": url.to_string_lossy(),
            "requires_openai_auth": true,
        }});
    }
    settings
}

pub fn outcome(finished: &Finished) -> Outcome {
    let mut answer = String::new();
    let mut ending = None;
    for event in finished.stdout.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok())
    {
        match event["type"].as_str() {
            Some("item.completed") if event["item"]["type"] == "agent_message" => {
                answer = event["item"]["text"].as_str().unwrap_or_default().to_owned();
            }
            Some("turn.completed") => ending = Some(Outcome::answered(&answer)),
            Some("turn.failed") => {
                let reason = event["error"]["message"].as_str().unwrap_or("codex failed");
                ending = Some(Outcome::failed("runtime_error", reason));
            }
            _ => {}
        }
    }
    ending.unwrap_or_else(|| Outcome::crashed("codex", finished))
}
