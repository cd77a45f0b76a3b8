//! Tasks as a table.

use serde_json::Value;

use crate::cli::output::plain;
use crate::cli::table;

pub fn of(tasks: &[Value]) -> String {
    let rows = tasks.iter().map(|task| {
        let [id, status, from, to, created] =
            ["task_id", "status", "from_name", "to_name", "created_at"]
                .map(|key| plain(&task[key]));
        vec![id, status, from, to, created, table::preview(task, "content")]
    });
    let headings = ["ID", "STATUS", "FROM", "TO", "CREATED (UTC)", "TASK"];
    table::with_headings(&headings, rows.collect(), "No tasks.")
}
