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
    let sql = hub.sql();
    let tables = "SELECT t.name, group_concat('quote(' || c.name || ')', ' || ')
        FROM sqlite_schema AS t, pragma_table_info(t.name) AS c
        WHERE t.type = 'table' AND t.name != 'audit_log' AND c.name != 'last_used_at'
        GROUP BY t.name HAVING max(c.name = 'network_id')";
    let mut tables = sql.prepare(tables).unwrap();
    let mut rows = Vec::new();
    for table in tables.query_map([], |row| <(String, String)>::try_from(row)).unwrap() {
        let (table, columns) = table.unwrap();
        let in_use = if table == "blobs" { "AND refs > 0" } else { "" };
        let query =
            format!("SELECT '{table} ' || {columns} FROM {table} WHERE network_id = ? {in_use}");
        let mut query = sql.prepare(&query).unwrap();
        rows.extend(query.query_map([network], |row| row.get(0)).unwrap().map(Result::unwrap));
    }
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
