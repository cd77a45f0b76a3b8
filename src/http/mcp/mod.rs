//! The MCP door: stateless JSON-RPC over `POST /mcp`.

mod revision;
mod rpc;
mod tools;

use actix_web::http::StatusCode;
use actix_web::http::header::{Accept, Quality};
use actix_web::{HttpMessage, HttpResponse, web};
use anet_actors::Counter;
use anet_actors::model::{Caller, Code, Kind, Result};
use serde_json::{Value, json};

pub use rpc::Envelope;

use super::exchange::Exchange;
use super::{answer, body};
use revision::Revision;
use rpc::{Fault, Request};

const INSTRUCTIONS: &str = include_str!("instructions.txt");

pub async fn serve(
    exchange: &Exchange,
    caller: Caller,
    payload: web::Payload,
) -> Result<HttpResponse> {
    if !exchange.request.content_type().eq_ignore_ascii_case("application/json") {
        let fault = Fault::new(rpc::SERVER_ERROR, "Content-Type must be application/json");
        return Ok(fault.with_status(StatusCode::UNSUPPORTED_MEDIA_TYPE).respond(&Value::Null));
    }
    let unparsable = |why: &str| {
        Fault::bad_request(rpc::PARSE_ERROR, format!("Parse error: {why}")).respond(&Value::Null)
    };
    match body::read_json(&exchange.request, payload, &exchange.hub().settings().limits).await {
        Ok(Some(Value::Array(batch))) => serve_batch(exchange, &caller, batch).await,
        Ok(Some(message)) => serve_one(exchange, &caller, message).await,
        Ok(None) => Ok(unparsable("the body is empty")),
        Err(error) if error.code.kind() == Kind::Invalid => Ok(unparsable(&error.message)),
        Err(error) => Err(error),
    }
}

async fn serve_one(exchange: &Exchange, caller: &Caller, message: Value) -> Result<HttpResponse> {
    let mut request = match Request::parse(message) {
        Ok(Some(request)) => request,
        Ok(None) => {
            return Ok(match Revision::check_version_header(exchange) {
                Ok(()) => HttpResponse::Accepted().finish(),
                Err(fault) => fault.respond(&Value::Null),
            });
        }
        Err((id, fault)) => return Ok(fault.respond(&id)),
    };
    let id = request.id.take();
    let outcome = match Revision::of(exchange, &request) {
        Ok(revision) => perform(exchange, caller, revision, request).await,
        Err(fault) => Err(fault),
    };
    Ok(match outcome {
        Ok(result) => framed(exchange, rpc::success(&id, result)),
        Err(Fault { cause: Some(error), .. }) => return Err(error),
        Err(fault) if fault.status == StatusCode::OK => framed(exchange, fault.to_json(&id)),
        Err(fault) => fault.respond(&id),
    })
}

async fn serve_batch(
    exchange: &Exchange,
    caller: &Caller,
    batch: Vec<Value>,
) -> Result<HttpResponse> {
    let longest = exchange.hub().settings().limits.batch_length.get() as usize;
    let checked = match batch.len() {
        0 => Err(Fault::bad_request(rpc::INVALID_REQUEST, "A batch must not be empty")),
        length if length > longest => Err(Fault::bad_request(
            rpc::INVALID_REQUEST,
            format!("A batch may hold at most {longest} messages"),
        )),
        _ => Revision::check_allows_batches(exchange),
    };
    if let Err(fault) = checked {
        return Ok(fault.respond(&Value::Null));
    }
    // The request itself has counted as one.
    exchange.count(Counter::PerToken, caller, batch.len() as u32 - 1).await?;

    let mut answers = Vec::new();
    for message in batch {
        answers.push(match Request::parse(message) {
            Ok(None) => continue,
            Err((id, fault)) => fault.to_json(&id),
            Ok(Some(mut request)) => {
                let id = request.id.take();
                let outcome = perform_in_batch(exchange, caller, request).await;
                outcome.map_or_else(|fault| fault.to_json(&id), |result| rpc::success(&id, result))
            }
        });
    }
    Ok(if answers.is_empty() {
        HttpResponse::Accepted().finish()
    } else {
        framed(exchange, answers.into())
    })
}

/// A failure here is only this call's: the calls before it have happened and need their answers.
async fn perform_in_batch(
    exchange: &Exchange,
    caller: &Caller,
    request: Request,
) -> Result<Value, Fault> {
    if request.method == "initialize" {
        return Err(Fault::new(rpc::INVALID_REQUEST, "`initialize` cannot be part of a batch"));
    }
    let revision = Revision::of(exchange, &request)?;
    // An earlier call may have waited for minutes.
    let caller = exchange.hub().renewed(caller).await?;
    perform(exchange, &caller, revision, request).await
}

async fn perform(
    exchange: &Exchange,
    caller: &Caller,
    revision: Revision,
    request: Request,
) -> Result<Value, Fault> {
    let result = match (request.method.as_str(), revision) {
        ("tools/call", _) => call_tool(exchange, caller, request).await?,
        ("tools/list", _) if !request.params["cursor"].is_null() => {
            return Err(Fault::new(rpc::INVALID_PARAMS, "Unknown `cursor`; the list has one page"));
        }
        ("tools/list", _) => revision.cacheable(json!({ "tools": tools::listing() })),
        ("ping", Revision::Handshake) => json!({}),
        ("initialize", Revision::Handshake) => json!({
            "protocolVersion": revision::negotiate(&request.params["protocolVersion"]),
            "capabilities": { "tools": {} },
            "serverInfo": revision::server_info(),
            "instructions": instructions(caller),
        }),
        ("server/discover", Revision::Stateless) => revision.cacheable(json!({
            "supportedVersions": revision::SUPPORTED,
            "capabilities": { "tools": {} },
            "instructions": instructions(caller),
        })),
        _ => return Err(revision.unknown_method()),
    };
    Ok(revision.complete(result))
}

fn instructions(caller: &Caller) -> String {
    let node = caller.account().and_then(|account| account.node.as_ref());
    let about_you = match (caller.write_scope(None), node) {
        (Err(refusal), _) => format!("This token can only read. {}", refusal.message),
        (Ok(_), Some(alias)) => format!("Your alias is {}.", json!(alias)),
        (Ok(_), None) => "Unless you were given an alias, choose one that get_all_status does not \
            list. Pass it as from_session to every tool that takes one."
            .to_owned(),
    };
    // First, because some clients cut long instructions.
    format!("{about_you}\n\n{INSTRUCTIONS}")
}

async fn call_tool(
    exchange: &Exchange,
    caller: &Caller,
    mut request: Request,
) -> Result<Value, Fault> {
    let mut arguments = match request.params.get_mut("arguments").map(Value::take) {
        Some(Value::Object(arguments)) => arguments,
        None | Some(Value::Null) => Default::default(),
        Some(_) => return Err(Fault::new(rpc::INVALID_PARAMS, "`arguments` must be an object")),
    };
    let Some(name) = request.params["name"].as_str() else {
        return Err(Fault::new(rpc::INVALID_PARAMS, "`name` must be a tool's name"));
    };
    let tool = tools::named(name).ok_or_else(|| {
        Fault::new(
            rpc::INVALID_PARAMS,
            format!("Unknown tool `{name}`; tools/list names the tools"),
        )
    })?;
    // Whoever runs a model sets this, so that the limit on depth does not rest on the model.
    if let Some(parent) = exchange.header("parent-task-id").filter(|_| tool.name == "send_task") {
        arguments.insert("parent_task_id".to_owned(), parent.into());
    }
    let content = |text: String| json!([{ "type": "text", "text": text }]);
    match tool.endpoint.call(exchange.hub(), caller, tool.name, arguments).await {
        Ok(answer) => Ok(json!({ "content": content(answer) })),
        // CommHub clients ignore a tool's refusal but retry on an HTTP error, as they must here.
        Err(error)
            if error.code.kind() == Kind::Unavailable || error.code == Code::InvalidToken =>
        {
            Err(error.into())
        }
        Err(error) => {
            exchange.log_refusal(tool.name, &error);
            let text = answer::error_json(&error, &exchange.id).to_string();
            Ok(json!({ "content": content(text), "isError": true }))
        }
    }
}

/// Some clients read only an event frame and others only plain JSON; `Accept` tells them apart.
fn framed(exchange: &Exchange, message: Value) -> HttpResponse {
    let json = answer::on_one_line(serde_json::to_string(&message).unwrap_or_default());
    let names_stream = |Accept(types)| {
        types.iter().any(|media| {
            media.item.essence_str() == "text/event-stream" && media.quality > Quality::ZERO
        })
    };
    if exchange.request.get_header::<Accept>().is_some_and(names_stream) {
        return HttpResponse::Ok()
            .content_type("text/event-stream")
            .insert_header(("x-accel-buffering", "no"))
            .body(format!("event: message\ndata: {json}\n\n"));
    }
    answer::json_text(StatusCode::OK, json)
}
