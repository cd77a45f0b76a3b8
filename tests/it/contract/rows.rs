//! The columns that CommHub clients expect in each kind of row.

use regex::Regex;

use super::list;
use crate::support::*;

pub const SESSION: &str = "resume_id alias tmux_name server ip hostname agent project_dir version \
    status task output progress score registered_at updated_at node_id session_id config_path \
    channels last_seen_at network_id connected";
pub const NODE: &str = "node_id node_name alias runtime model config_path channels server \
    hostname created_at updated_at network_id";
pub const TASK: &str = "task_id from_node_id from_name to_node_id to_name priority status content \
    result in_reply_to requires_response scope created_at delivered_at started_at completed_at \
    expires_at network_id";
pub const TASK_SUMMARY: &str =
    "task_id from_name to_name priority status content result created_at completed_at";
pub const RECENT_TASK: &str = "task_id from_name to_name status created_at";
pub const TASK_EVENT: &str = "id task_id from_status to_status actor detail created_at network_id";
pub const COMPLETION: &str =
    "id session_name task result artifacts score duration_minutes network_id completed_at";
pub const INBOX_MESSAGE: &str =
    "id type priority content context from_session created_at network_id";
pub const LOGGED_MESSAGE: &str =
    "id to_alias from_alias type priority content created_at network_id";
pub const AUDIT: &str =
    "id user_id username action target_type target_id detail ip network_id created_at";

/// Every column is there, if only as null, and times have the one form that clients parse.
#[track_caller]
pub fn assert_row(row: &Value, columns: &str) {
    let time = Regex::new(r"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$").unwrap();
    for name in columns.split_whitespace() {
        let Some(value) = row.get(name) else { panic!("no `{name}` in {row}") };
        if name.ends_with("_at") && !value.is_null() {
            assert!(time.is_match(&text(value)), "{name} is {value}");
        }
    }
}

#[track_caller]
pub fn assert_rows(rows: &Value, columns: &str) {
    assert!(!list(rows).is_empty());
    for row in list(rows) {
        assert_row(row, columns);
    }
}

/// `counts` as sorted words such as `idle=2`, since their order is not promised.
pub fn counts(counts: &Value) -> Vec<String> {
    let word = |entry: &Value| format!("{}={}", text(&entry["status"]), entry["count"]);
    let mut words: Vec<_> = list(counts).iter().map(word).collect();
    words.sort();
    words
}
