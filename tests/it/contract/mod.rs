//! What clients may rely on: names and shapes, MCP revisions, errors and start-up.

mod background_waits;
mod bad_input;
mod existing_clients;
mod forgiving_input;
mod http_clients;
mod presence;
mod rest_shapes;
mod revisions;
mod rows;
mod start_up;
mod state_machine;
mod tool_shapes;

use crate::support::*;

/// A network with the nodes `boss` and `worker`.
struct Team {
    hub: TestHub,
    user: User,
    boss: Client,
    worker: Client,
}

impl Team {
    fn start() -> Self {
        let hub = TestHub::start();
        let user = hub.register("ada");
        Self { boss: user.node("boss"), worker: user.node("worker"), hub, user }
    }
}

/// Asserts that `actual` has all that `expected` has. Objects may have further keys.
#[track_caller]
fn assert_includes(actual: &Value, expected: Value) {
    assert!(includes(actual, &expected), "{actual:#}\ndoes not include\n{expected:#}");
}

fn includes(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Object(actual), Value::Object(expected)) => expected
            .iter()
            .all(|(key, expected)| actual.get(key).is_some_and(|it| includes(it, expected))),
        (Value::Array(actual), Value::Array(expected)) => {
            actual.len() == expected.len()
                && actual.iter().zip(expected).all(|(a, b)| includes(a, b))
        }
        _ => actual == expected,
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value}"))
}

fn post_text(client: &Client, path: &str, body: impl Into<Vec<u8>>) -> Answer {
    let request = client.request(Method::POST, path).header("content-type", "application/json");
    Answer::to(request.body(body.into()))
}
