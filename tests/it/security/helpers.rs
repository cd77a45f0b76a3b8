use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use crate::support::*;

/// Checks a refusal's status and code, and the `error` text that CommHub clients know.
#[track_caller]
pub fn refused_as(answer: Answer, status: u16, code: &str, error: &str) {
    assert_eq!(answer.refused(status, code)["error"], error);
}

pub fn try_login(client: &Client, name: &str, password: &str) -> Answer {
    client.post("/api/auth/login", json!({ "username": name, "password": password }))
}

#[track_caller]
pub fn token_id(client: &Client) -> String {
    text(&client.get("/api/auth/me").ok()["token"]["token_id"])
}

#[track_caller]
pub fn assert_dead(client: &Client) {
    client.get("/api/status").refused(401, "invalid_token");
}

#[track_caller]
pub fn assert_alive(client: &Client) {
    client.get("/api/status").ok();
}

/// The matching audit rows that `reader` sees, newest first.
#[track_caller]
pub fn audit(reader: &Client, query: &str) -> Value {
    reader.get(&format!("/api/audit-log?limit=200&{query}")).ok()["logs"].take()
}

impl User {
    /// A path below the user's own network.
    pub fn at(&self, rest: &str) -> String {
        format!("/api/networks/{}{rest}", self.network)
    }

    #[track_caller]
    pub fn create_network(&self, name: &str) -> String {
        text(&self.login.post("/api/networks", json!({ "name": name })).ok()["network_id"])
    }

    #[track_caller]
    pub fn set_role(&self, member: &User, role: &str) {
        self.login.put(&self.at(&format!("/members/{}", member.id)), json!({ "role": role })).ok();
    }
}

/// Every stored row that belongs to `network`, except for its audit log, lazily saved times, and
/// blobs that the sweeper is about to delete.
pub fn stored_rows(hub: &TestHub, network: &str) -> Vec<String> {
    let tables = match hub.postgres {
        None => {
            "SELECT t.name || ' ' || group_concat('quote(' || c.name || ')', ' || ')
            FROM sqlite_schema AS t, pragma_table_info(t.name) AS c
            WHERE t.type = 'table' AND t.name != 'audit_log' AND c.name != 'last_used_at'
            GROUP BY t.name HAVING max(c.name = 'network_id')"
        }
        Some(_) => {
            "SELECT relname || ' (to_jsonb(kept) - ''last_used_at'')::text'
            FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
            WHERE relkind = 'r' AND relname != 'audit_log' AND attname = 'network_id'"
        }
    };
    let of_table = |line: &String| {
        let (table, columns) = line.split_once(' ').unwrap();
        let in_use = if table == "blobs" { "AND refs > 0" } else { "" };
        format!(
            "SELECT '{table} ' || {columns} FROM {table} AS kept WHERE network_id = '{network}' {in_use}"
        )
    };
    let queries: Vec<_> = hub.texts(tables).iter().map(of_table).collect();
    let mut rows = hub.texts(&queries.join(" UNION ALL "));
    rows.sort();
    rows
}

/// The files below `folder` in which `needle` occurs.
pub fn files_holding(folder: &Path, needle: &str) -> Vec<PathBuf> {
    let pattern = regex::bytes::Regex::new(&regex::escape(needle)).unwrap();
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| match fs::read(&path) {
            Ok(bytes) => Vec::from_iter(pattern.is_match(&bytes).then_some(path)),
            Err(_) => files_holding(&path, needle),
        })
        .collect()
}

/// What a hub says when it refuses to start.
pub fn failed_start(setup: &Setup, home: &Path) -> String {
    let mut command = setup.command(home, "0");
    let mut process =
        Process(command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
    assert!(!process.exit_status().success());
    std::io::read_to_string(process.0.stderr.take().unwrap()).unwrap()
}
