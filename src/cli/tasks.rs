//! `anet tasks`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use super::files::save::{self, Part};
use super::output::{self, Output, dollars, plain};
use super::session::{NetworkFlag, Session};
use super::{files, table};
use crate::client::rows::{Task, field, list, next_before};
use crate::client::{Hub, PAGE, pages};

const STATUSES: [&str; 7] =
    ["delivered", "acked", "running", "replied", "failed", "cancelled", "expired"];

const PAGING_FIELDS: [&str; 4] = ["truncated", "remaining", "hint", "next_before"];

#[derive(clap::Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    filter: Filter,
}

#[derive(clap::Args)]
struct Filter {
    #[command(flatten)]
    network: NetworkFlag,
    /// Only tasks in this state
    #[arg(value_name = "STATUS", value_parser = STATUSES, conflicts_with = "status")]
    state: Option<String>,
    /// The same as STATUS
    #[arg(long, value_parser = STATUSES, hide_possible_values = true)]
    status: Option<String>,
    /// Only tasks for this agent
    #[arg(long, value_name = "ALIAS")]
    to: Option<String>,
    /// Only tasks from this sender
    #[arg(long, value_name = "ALIAS")]
    from: Option<String>,
    /// Only tasks delegated by this task
    #[arg(long, value_name = "TASK_ID")]
    parent: Option<String>,
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List tasks, newest first (the default)
    #[command(alias = "ls")]
    List(Filter),
    /// Show a task with its answer, files and timeline
    Show(Show),
    /// Stop an open task and the tasks that it delegated
    Cancel {
        task_id: String,
        #[arg(long)]
        reason: Option<String>,
    },
    /// Deliver a failed, expired or cancelled task again
    Retry { task_id: String },
    /// Give an open task to another agent
    Reassign { task_id: String, alias: String },
}

#[derive(clap::Args)]
struct Show {
    task_id: String,
    /// Save the files of the task and of its answer in this folder
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// Let --save replace files
    #[arg(long, requires = "save")]
    force: bool,
}

pub async fn run(Args { command, filter }: Args, out: Output) -> Result<()> {
    let session = Session::open()?;
    let (task_id, action, body, done) = match command.unwrap_or(Command::List(filter)) {
        Command::List(filter) => return ls(&session, filter, out).await,
        Command::Show(args) => return show(&session.hub, args, out).await,
        Command::Cancel { task_id, reason } => {
            (task_id, "cancel", json!({"reason": reason}), "is cancelled".to_owned())
        }
        Command::Retry { task_id } => (task_id, "retry", json!({}), "is queued again".to_owned()),
        Command::Reassign { task_id, alias } => {
            (task_id, "reassign", json!({"new_alias": alias}), format!("is now with {alias}"))
        }
    };
    let answer = session.hub.post(&["api", "tasks", &task_id, action], body).send().await?;
    if let Some(warning) = answer["warning"].as_str() {
        output::warn(warning);
    }
    out.show(&answer, format!("Task {task_id} {done}."))
}

async fn ls(session: &Session, filter: Filter, out: Output) -> Result<()> {
    let network_id = session.scope(&filter.network).await?;
    let request = |wanted: usize| {
        (session.hub.get(&["api", "tasks"]))
            .with("network_id", network_id.as_ref())
            .with("status", filter.status.as_ref().or(filter.state.as_ref()))
            .with("to_name", filter.to.as_ref())
            .with("from_name", filter.from.as_ref())
            .with("parent_task_id", filter.parent.as_ref())
            .with("preview", table::preview_bytes(out))
            .with("limit", Some(PAGE.min(wanted)))
    };
    let answer = pages("tasks", filter.limit as usize, None, request).await?;
    out.show(&answer, overview(list(&answer, "tasks")))?;
    out.note_more(&answer, "tasks");
    Ok(())
}

async fn show(hub: &Hub, args: Show, out: Output) -> Result<()> {
    let task_id = args.task_id.as_str();
    let preview = table::preview_bytes(out);
    let mut answer = hub.get(&["api", "tasks", task_id]).with("preview", preview).send().await?;
    if let before @ Some(_) = next_before(&answer) {
        let request = |_| {
            (hub.get(&["api", "tasks"]).query(&[("parent_task_id", task_id)]))
                .with("network_id", answer["task"]["network_id"].as_str())
                .with("preview", preview)
                .with("limit", Some(PAGE))
        };
        let rest = pages("tasks", usize::MAX, before, request).await?;
        answer["children"] = [list(&answer, "children"), list(&rest, "tasks")].concat().into();
        if let Some(fields) = answer.as_object_mut() {
            fields.retain(|name, _| !PAGING_FIELDS.contains(&name.as_str()));
        }
    }
    let mut saving = Ok(());
    if let Some(folder) = &args.save {
        let Task { files, result_files, .. } = field(&answer, "task")?;
        // The answer's come first, and so keep the names that `send --save` gives them.
        let all: Vec<_> = [(&result_files, Part::Answer), (&files, Part::Task)]
            .into_iter()
            .flat_map(|(files, part)| files.iter().map(move |file| (file, Some(part))))
            .collect();
        if all.is_empty() {
            output::warn("the task has no files to save");
        }
        save::prepare(folder)?;
        let saved;
        (saved, saving) = save::into_folder(hub, &all, folder, args.force, out).await;
        answer["saved"] = json!(saved);
    }
    saving.and(out.show(&answer, describe(&answer)))
}

fn overview(tasks: &[Value]) -> String {
    let rows = tasks.iter().map(|task| {
        let [id, status, from, to, created] =
            ["task_id", "status", "from_name", "to_name", "created_at"]
                .map(|key| plain(&task[key]));
        vec![id, status, from, to, created, table::preview(task, "content")]
    });
    let headings = ["ID", "STATUS", "FROM", "TO", "CREATED (UTC)", "TASK"];
    table::with_headings(&headings, rows.collect(), "No tasks.")
}

fn describe(answer: &Value) -> String {
    let task = &answer["task"];
    let mut text = table::details([
        ("Id", plain(&task["task_id"])),
        ("Status", plain(&task["status"])),
        ("Failure", plain(&task["failure"])),
        ("From", plain(&task["from_name"])),
        ("Sent by", plain(&task["from_username"])),
        ("To", plain(&task["to_name"])),
        ("Priority", plain(&task["priority"])),
        ("Attempts", plain(&task["attempts"])),
        ("Parent", plain(&task["parent_task_id"])),
        ("Cost", dollars(&task["cost_usd"])),
    ]);
    // Indented, so that no line of a task's text can pass for one of ours.
    let mut section = |heading: &str, body: &str| {
        text += &format!("\n\n{heading}:");
        text.extend(body.lines().flat_map(|line| ["\n  ", line]));
    };
    for (heading, key) in [("Task", "content"), ("Context", "context"), ("Result", "result")] {
        if let Some(body) = task[key].as_str() {
            section(heading, body);
        }
    }
    for (heading, key) in [("Files", "files"), ("Result files", "result_files")] {
        if let carried @ [_, ..] = list(task, key) {
            section(heading, &table::align(&carried.iter().map(files::cells).collect::<Vec<_>>()));
        }
    }
    let mut events = list(answer, "events").to_vec();
    events.sort_by_key(|event| event["id"].as_i64());
    let steps = events.iter().map(|event| {
        let [time, status, actor] =
            ["created_at", "to_status", "actor"].map(|key| plain(&event[key]));
        vec![time, status, actor, table::preview(event, "detail")]
    });
    section("Timeline (UTC)", &table::align(&steps.collect::<Vec<_>>()));
    if let children @ [_, ..] = list(answer, "children") {
        section("Delegated", &overview(children));
    }
    text
}
