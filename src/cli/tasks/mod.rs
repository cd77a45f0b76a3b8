//! `anet tasks`.

mod overview;
mod show;

use anyhow::Result;
use serde_json::json;

use super::output::{self, Output};
use super::session::{NetworkFlag, Session};
use super::table;
use crate::client::rows::list;
use crate::client::{PAGE, pages};

const STATUSES: [&str; 7] =
    ["delivered", "acked", "running", "replied", "failed", "cancelled", "expired"];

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
    /// Show a task with its answers, files and timeline
    Show(show::Args),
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

pub async fn run(Args { command, filter }: Args, out: Output) -> Result<()> {
    let session = Session::open()?;
    let (task_id, action, body, done) = match command.unwrap_or(Command::List(filter)) {
        Command::List(filter) => return ls(&session, filter, out).await,
        Command::Show(args) => return show::run(&session.hub, args, out).await,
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
    out.show(&answer, overview::of(list(&answer, "tasks")))?;
    out.note_more(&answer, "tasks");
    Ok(())
}
