//! MCP's tasks extension: a wait that goes on in the client's background. Each `tasks/get` is the
//! same wait again for a few seconds, and the first that does not time out completes the task.

mod ticket;

use std::sync::LazyLock;
use std::time::Duration;

use anet_actors::Hub;
use anet_actors::model::{Caller, Int, Kind};
use anet_actors::ops::work::claimable::WaitClaimable;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::revision::{self, Revision};
use super::rpc::{self, Fault, Request};
use super::tools::{self, Tool};
use crate::http::endpoint::{Arguments, Endpoint};
use crate::http::exchange::Exchange;
use crate::http::keep_alive;
use ticket::Ticket;

pub const EXTENSION: &str = "io.modelcontextprotocol/tasks";

const TIMEOUT: &str = "timeout_seconds";
/// Arguments that have done their work in the first call, and that polls go without.
const FIRST_CALL_ONLY: [&str; 2] = [TIMEOUT, "question"];
/// Short, since the waiting is done inside each poll.
const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// For a hub that is busy or stopping. A client that sleeps through a restart sees no error.
const RETRY_INTERVAL: Duration = Duration::from_secs(5);

/// What this module reads of a waiting tool's answer.
#[derive(Default, Deserialize)]
struct Waited {
    timed_out: bool,
    warning: Option<IgnoredAny>,
}

impl Waited {
    fn of(answer: &str) -> Self {
        serde_json::from_str(answer).unwrap_or_default()
    }
}

pub fn is_declared(request: &Request) -> bool {
    request.params["_meta"][revision::CAPABILITIES_KEY]["extensions"][EXTENSION].is_object()
}

/// What a poll runs. It must take nothing, since a client may repeat a poll or drop its answer.
fn polled(tool: &'static Tool) -> &'static Endpoint {
    static CLAIMABLE: LazyLock<Endpoint> = LazyLock::new(Endpoint::of::<WaitClaimable>);
    if tool.name == "claim_task" { &CLAIMABLE } else { &tool.endpoint }
}

/// The wait as polls will repeat it, or `None` if this call is to stay a plain one.
fn ticket_for(hub: &Hub, tool: &'static Tool, arguments: &Arguments) -> Option<Ticket> {
    let mut arguments = arguments.clone();
    tool.endpoint.signature.normalise(&mut arguments).ok()?;
    // 0 asks for no wait, and the plain call says what is wrong with any other.
    let is_waiting = arguments.get(TIMEOUT).is_none_or(|it| Int::<1, 300>::deserialize(it).is_ok());
    if !is_waiting || arguments.contains_key("below") {
        return None;
    }
    let known = &polled(tool).signature.properties;
    arguments.retain(|name, _| known.contains_key(name) && !FIRST_CALL_ONLY.contains(&&**name));
    Some(Ticket { tool: tool.name.to_owned(), arguments, created: now(hub) })
}

/// Calls a waiting tool for a client that takes tasks: gives its result if that is ready, and
/// otherwise a task.
pub async fn call_or_start(
    exchange: &Exchange,
    caller: &Caller,
    tool: &'static Tool,
    arguments: Arguments,
) -> Result<Value, Fault> {
    let hub = exchange.hub();
    if let Some(ticket) = ticket_for(hub, tool, &arguments)
        && let Some(id) = ticket.id_for(caller)
    {
        let at_once = with_timeout(arguments.clone(), Duration::ZERO);
        let outcome = tool.endpoint.call(hub, caller, tool.name, at_once).await;
        match outcome.as_deref().map(Waited::of) {
            Ok(Waited { timed_out: true, warning: None }) => {
                let mut task = working(&id, &ticket, POLL_INTERVAL);
                task["resultType"] = "task".into();
                return Ok(task);
            }
            // Only the plain call brings the warning to the model.
            Ok(Waited { timed_out: true, .. }) => {}
            _ => return tool.result(exchange, caller, outcome),
        }
    }
    tool.result(exchange, caller, tool.endpoint.call(hub, caller, tool.name, arguments).await)
}

/// `tasks/get`, `tasks/update` and `tasks/cancel`.
pub async fn perform(
    exchange: &Exchange,
    caller: &Caller,
    request: &Request,
) -> Result<Value, Fault> {
    if !is_declared(request) {
        let why = format!("`{}` needs the client capability `{EXTENSION}`", request.method);
        return Err(Fault::bad_request(rpc::MISSING_CAPABILITY, why)
            .with_data(json!({ "requiredCapabilities": { "extensions": { EXTENSION: {} } } })));
    }
    let Some(id) = request.params["taskId"].as_str() else {
        return Err(Fault::new(rpc::INVALID_PARAMS, "`taskId` must be a string"));
    };
    revision::check_name_header(exchange, id)?;
    let unknown = || {
        let why = "Unknown `taskId`; it must be one that a waiting tool gave to this token";
        Fault::new(rpc::INVALID_PARAMS, why)
    };
    let ticket = Ticket::read(id, caller).ok_or_else(unknown)?;
    let tool = tools::named(&ticket.tool).filter(|tool| tool.endpoint.waits).ok_or_else(unknown)?;
    match request.method.as_str() {
        "tasks/get" => poll(exchange, caller, tool, id, &ticket).await,
        // No task asks for input, and a wait ends when its client stops polling.
        _ => Ok(json!({})),
    }
}

async fn poll(
    exchange: &Exchange,
    caller: &Caller,
    tool: &'static Tool,
    id: &str,
    ticket: &Ticket,
) -> Result<Value, Fault> {
    let hub = exchange.hub();
    let arguments = with_timeout(ticket.arguments.clone(), keep_alive::longest_poll(hub));
    match polled(tool).call(hub, caller, tool.name, arguments).await {
        Ok(answer) if Waited::of(&answer).timed_out => {
            Ok(working(id, ticket, if hub.is_stopping() { RETRY_INTERVAL } else { POLL_INTERVAL }))
        }
        // These pass, and an error could make the client give the task up.
        Err(error) if matches!(error.code.kind(), Kind::Unavailable | Kind::TooMany) => {
            exchange.log_refusal(tool.name, &error);
            let mut task = working(id, ticket, RETRY_INTERVAL);
            task["statusMessage"] = format!("{}: {}", error.title, error.message).into();
            Ok(task)
        }
        outcome => {
            let mut task = describe(id, ticket, "completed", now(hub));
            task["result"] = Revision::Stateless.complete(tool.result(exchange, caller, outcome)?);
            Ok(task)
        }
    }
}

fn with_timeout(mut arguments: Arguments, timeout: Duration) -> Arguments {
    arguments.insert(TIMEOUT.to_owned(), timeout.as_secs().into());
    arguments
}

fn now(hub: &Hub) -> jiff::Timestamp {
    jiff::Timestamp::from_millisecond(hub.now().0).unwrap_or_default()
}

fn describe(id: &str, ticket: &Ticket, status: &str, updated: jiff::Timestamp) -> Value {
    json!({
        "taskId": id,
        "status": status,
        "createdAt": ticket.created.to_string(),
        "lastUpdatedAt": updated.max(ticket.created).to_string(),
        "ttlMs": null,
    })
}

fn working(id: &str, ticket: &Ticket, interval: Duration) -> Value {
    let mut task = describe(id, ticket, "working", ticket.created);
    task["statusMessage"] = "Waiting until there is a result, however long that takes.".into();
    task["pollIntervalMs"] = json!(interval.as_millis());
    task
}
