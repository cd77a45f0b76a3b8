//! The REST door: path, query, body and headers become one operation's arguments.

pub mod export;
pub mod openapi;

use actix_web::http::StatusCode;
use actix_web::{HttpResponse, web};
use anet_actors::model::{Caller, Code, Error, Result};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::endpoint::{self, Arguments};
use super::exchange::Exchange;
use super::route::Shape;
use super::{answer, body};

/// REST's name for the argument that tools call `from_session`.
const FROM: (&str, &str) = ("from", "from_session");

pub async fn serve(
    exchange: &Exchange,
    caller: Caller,
    payload: web::Payload,
) -> Result<HttpResponse> {
    let Shape::Operation(endpoint) = &exchange.route.shape else {
        return Err(Error::internal("a REST route without an operation"));
    };
    let mut arguments = exchange.query_arguments();
    if exchange.route.takes_body() {
        // Nothing else is taken from a URL, which proxies log.
        arguments.retain(|name, _| name == "network_id");
        add_body(exchange, payload, &mut arguments).await?;
    }
    arguments.extend(exchange.path_arguments()?);
    let answer = endpoint.call(exchange.hub(), &caller, &exchange.route.name, arguments).await;
    Ok(answer::json_text(StatusCode::OK, answer.map_err(in_rest_terms)?))
}

/// An error names the field as this door spells it.
fn in_rest_terms(error: Error) -> Error {
    match error.extra.iter().find(|(key, _)| *key == "details") {
        Some((_, details)) if details["field"] == FROM.1 => {
            Error::invalid(FROM.0, details["problem"].as_str().unwrap_or_default())
        }
        _ => error,
    }
}

async fn add_body(
    exchange: &Exchange,
    payload: web::Payload,
    arguments: &mut Arguments,
) -> Result<()> {
    let signature = exchange.route.signature();
    match body::read_json(&exchange.request, payload, &exchange.hub().settings().limits).await? {
        Some(Value::Object(body)) => arguments.extend(body),
        Some(_) => return Err(Code::InvalidInput.saying("The body must be a JSON object.")),
        None => {}
    }
    if signature.properties.contains_key(FROM.1)
        && let Some(from) = arguments.remove(FROM.0)
    {
        arguments.insert(FROM.1.to_owned(), from);
    }
    if signature.properties.contains_key("idempotency_key")
        && let Some(key) = exchange.header("idempotency-key")
        && let Some(in_body) = arguments.insert("idempotency_key".to_owned(), key.into())
        && in_body != key
    {
        return Err(Error::invalid("idempotency_key", "differs from the Idempotency-Key header"));
    }
    Ok(())
}

/// The path and query of a route that has a handler of its own.
pub fn url_arguments<T: DeserializeOwned + JsonSchema>(exchange: &Exchange) -> Result<T> {
    let mut arguments = exchange.query_arguments();
    arguments.extend(exchange.path_arguments()?);
    exchange.route.signature().normalise(&mut arguments);
    endpoint::parse(arguments)
}
