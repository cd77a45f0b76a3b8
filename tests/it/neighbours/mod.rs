//! No tenant slows or disturbs another. Times are the benchmark's business; these check the rules.

mod limits;
mod offers;
mod reads;
mod rights;
mod steps;
mod totals;

use std::io::Write;
use std::net::TcpStream;

use crate::support::*;

/// Sends a request's head, and leaves its body and its answer to the test.
fn begin(hub: &TestHub, client: &Client, request: &str, length: usize) -> TcpStream {
    let mut socket = TcpStream::connect(hub.address()).unwrap();
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    let token = client.token.as_ref().unwrap();
    let head = format!(
        "{request} HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer {token}\r\nconnection: close\r\n\
         content-type: application/json\r\ncontent-length: {length}\r\n\r\n"
    );
    socket.write_all(head.as_bytes()).unwrap();
    socket
}

fn report_many(client: &Client, count: usize) {
    let report =
        |n| json!({ "alias": format!("a{n:04}"), "resume_id": format!("a{n}"), "status": "idle" });
    call_many(client, "report_status", (0..count).map(report));
}

fn threads(hub: &TestHub) -> usize {
    std::fs::read_dir(format!("/proc/{}/task", hub.process.0.id())).unwrap().count()
}
