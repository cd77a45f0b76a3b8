//! Claude Code, run as `claude --print`.

use std::path::Path;

use anyhow::Result;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Finished, Invocation, Job, MCP_SERVER, Outcome, PARENT_HEADER, TOKEN_VARIABLE,
    TOOLS_OF_THE_NODE, host_folder,
};
use crate::client::Address;
use crate::files;
use crate::node::config::{Config, Tools};
use crate::node::runtime_names::CLAUDE_TOOLS;

pub const PROVIDER_VARIABLES: [&str; 6] = [
    "ANTHROPIC_*",
    "CLAUDE_CODE_OAUTH_TOKEN",
    "CLAUDE_CODE_MAX_OUTPUT_TOKENS",
    "CLAUDE_CODE_USE_BEDROCK",
    "CLAUDE_CODE_USE_FOUNDRY",
    "CLAUDE_CODE_USE_VERTEX",
];

/// Claude Code gives its model a result of up to 50,000 characters whole, however many tokens it
/// has, and of a longer one only the first 2 KB.
const MCP_BUDGET: usize = 40_000;

/// Outlasts the hub's longest wait, 300 seconds.
const TOOL_TIMEOUT_MILLISECONDS: u32 = 330_000;

const READ_ONLY_TOOLS: [&str; 3] = ["Read", "Glob", "Grep"];

const FIXED_ARGUMENTS: [&str; 9] = [
    "--print",
    // The final report alone has only the end of a long answer.
    "--output-format=stream-json",
    "--verbose",
    "--no-session-persistence",
    // Confines the file tools to the working folder, with or without our sandbox.
    "--restricted",
    "--setting-sources=",
    "--strict-mcp-config",
    "--disable-slash-commands",
    "--permission-mode=dontAsk",
];

const FIXED_ENVIRONMENT: [(&str, &str); 5] = [
    ("CLAUDE_CODE_DISABLE_AUTO_MEMORY", "1"),
    ("CLAUDE_CODE_DISABLE_CLAUDE_MDS", "1"),
    // Otherwise the model is shown the state of whatever repository lies around the node.
    ("CLAUDE_CODE_DISABLE_GIT_INSTRUCTIONS", "1"),
    ("CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC", "1"),
    ("ENABLE_TOOL_SEARCH", "false"),
];

pub(super) fn invocation(job: &Job) -> Result<Invocation> {
    let mut invocation =
        Invocation { arguments: arguments(job), input: job.prompt(), ..Invocation::default() };
    let environment = &mut invocation.environment;
    environment.extend(FIXED_ENVIRONMENT.map(|(name, value)| (name, value.into())));
    environment.push((TOKEN_VARIABLE, job.token.into()));
    let host = host_folder("CLAUDE_CONFIG_DIR", ".claude")?;
    if job.sandboxed {
        let login = host.join(".credentials.json");
        let inside = job.home.join(".claude/.credentials.json");
        invocation.login = login.exists().then_some((login, inside));
    } else {
        // The login may be in a keychain, which Claude finds only from the real home.
        environment.push(("HOME", files::home()?.into()));
        if std::env::var_os("CLAUDE_CONFIG_DIR").is_some() {
            environment.push(("CLAUDE_CONFIG_DIR", host.into()));
        }
    }
    Ok(invocation)
}

/// The hub as an entry of Claude Code's MCP config.
pub fn mcp_server(hub: &Address, headers: Value) -> Value {
    json!({
        "type": "http",
        "url": format!("{}?budget={MCP_BUDGET}", hub.join(&["mcp"])),
        "headers": headers,
        "timeout": TOOL_TIMEOUT_MILLISECONDS,
    })
}

fn arguments(job: &Job) -> Vec<String> {
    let config = job.config;
    let allowed: Vec<&str> = match config.tools() {
        Tools::ReadOnly => READ_ONLY_TOOLS.to_vec(),
        Tools::All => CLAUDE_TOOLS.to_vec(),
        Tools::Only(names) => names.iter().map(String::as_str).collect(),
    };
    let allowed = allowed.join(",");
    // A tool that is offered but not allowed runs only where a rule allows it.
    let (offered, allowing) = match config.tools() {
        Tools::ReadOnly => (format!("{allowed},Write"), vec![edit_rule(&job.output)]),
        _ => (allowed.clone(), Vec::new()),
    };
    // Claude expands the variable itself, so the token stays out of the process list.
    let bearer = format!("Bearer ${{{TOKEN_VARIABLE}}}");
    let headers = json!({"Authorization": bearer, PARENT_HEADER: job.task.id});
    let servers = json!({"mcpServers": {MCP_SERVER: mcp_server(job.hub, headers)}});
    let mut denied = TOOLS_OF_THE_NODE.map(|tool| format!("mcp__{MCP_SERVER}__{tool}")).to_vec();
    let mut arguments = FIXED_ARGUMENTS.map(String::from).to_vec();
    for path in job.shared.iter().chain([&job.input]) {
        arguments.push(format!("--add-dir={}", path.display()));
        denied.push(edit_rule(path));
    }
    arguments.extend([
        format!("--add-dir={}", job.output.display()),
        format!("--tools={offered}"),
        format!("--allowedTools=mcp__{MCP_SERVER},{allowed}"),
        format!("--settings={}", json!({"permissions": {"allow": allowing, "deny": denied}})),
        format!("--mcp-config={servers}"),
        format!("--append-system-prompt={}", job.instructions()),
    ]);
    arguments.extend(config.model.iter().map(|model| format!("--model={model}")));
    arguments.extend(config.flags.max_budget_usd.map(|usd| format!("--max-budget-usd={usd}")));
    arguments.extend(config.flags.max_turns.map(|turns| format!("--max-turns={turns}")));
    arguments
}

/// A permission rule for every tool that writes below `folder`. Its path is a gitignore pattern.
fn edit_rule(folder: &Path) -> String {
    let mut pattern = String::new();
    for character in folder.to_string_lossy().chars() {
        if r"\*?[]".contains(character) {
            pattern.push('\\');
        }
        pattern.push(character);
    }
    format!("Edit(/{pattern}/**)")
}

#[derive(Deserialize)]
struct Report {
    subtype: String,
    is_error: bool,
    result: Option<String>,
    #[serde(default)]
    errors: Vec<String>,
    total_cost_usd: Option<f64>,
}

/// What the model has said since its last tool call. When it reaches its limit of output tokens,
/// Claude Code tells it to go on in a new message.
#[derive(Default)]
struct Speech {
    earlier: String,
    latest: String,
    latest_id: Value,
}

impl Speech {
    fn follow(&mut self, event: &Value) {
        let message = &event["message"];
        let is_of_subagent = !event["parent_tool_use_id"].is_null();
        match event["type"].as_str() {
            _ if is_of_subagent => {}
            Some("assistant") => {
                // A message comes block by block. Another with no prompt between is a second try.
                if message["id"] != self.latest_id {
                    self.latest_id = message["id"].clone();
                    self.latest.clear();
                }
                let blocks = message["content"].as_array().into_iter().flatten();
                self.latest.extend(blocks.filter_map(|block| block["text"].as_str()));
            }
            Some("user") if event["isSynthetic"] == true => {
                self.earlier += &std::mem::take(&mut self.latest);
            }
            Some("user") => *self = Self::default(),
            _ => {}
        }
    }

    /// The whole of the answer whose last block is `end`.
    fn ending_with(self, end: String) -> String {
        let whole = self.earlier + &self.latest;
        if whole.trim_end().ends_with(end.trim()) { whole } else { end }
    }
}

pub(super) fn outcome(config: &Config, finished: &Finished) -> Outcome {
    let (mut speech, mut report, mut plain_lines) = (Speech::default(), None, Vec::new());
    for line in finished.stdout.lines() {
        match serde_json::from_str::<Value>(line) {
            Ok(event) if event["type"] == "result" => report = Report::deserialize(event).ok(),
            Ok(event) => speech.follow(&event),
            // The events hold all that the model has read, which is not for the task's sender.
            Err(_) if line.starts_with('{') => {}
            Err(_) => plain_lines.push(line),
        }
    }
    let Some(Report { subtype, is_error, result, errors, total_cost_usd }) = report else {
        return Outcome::ended("claude", finished, &plain_lines.join("\n"));
    };
    let text = result.unwrap_or_else(|| errors.join("\n"));
    let outcome = match subtype.as_str() {
        "error_max_budget_usd" => {
            let spent = total_cost_usd.unwrap_or_default();
            let budget = config.flags.max_budget_usd.unwrap_or_default();
            let text = format!("stopped after spending ${spent:.4} of a ${budget} budget");
            Outcome::failed("budget_exceeded", text)
        }
        "error_max_turns" => Outcome::failed("max_turns_exceeded", text),
        "success" if !is_error => Outcome::answered(&speech.ending_with(text)),
        _ if text.contains("/login") => {
            let advice = "Sign in with `claude` on the node's machine, \
                          or start the node with ANTHROPIC_API_KEY set.";
            Outcome::failed("runtime_error", format!("{text}\n{advice}"))
        }
        _ => Outcome::failed("runtime_error", text),
    };
    Outcome { cost_usd: total_cost_usd, ..outcome }
}
