//! How results and errors look on the wire.

use std::io::{self, Write};

use actix_web::HttpResponse;
use actix_web::http::{StatusCode, header};
use anet_actors::model::{Error, Kind, json_length};
use serde::Serialize;
use serde_json::ser::Formatter;
use serde_json::{Value, json};

pub fn status_of(error: &Error) -> StatusCode {
    match error.code.kind() {
        Kind::Invalid => StatusCode::BAD_REQUEST,
        Kind::Unauthenticated => StatusCode::UNAUTHORIZED,
        Kind::Forbidden => StatusCode::FORBIDDEN,
        Kind::NotFound => StatusCode::NOT_FOUND,
        Kind::WrongMethod => StatusCode::METHOD_NOT_ALLOWED,
        Kind::TooSlow => StatusCode::REQUEST_TIMEOUT,
        Kind::Conflict => StatusCode::CONFLICT,
        Kind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        Kind::TooMany => StatusCode::TOO_MANY_REQUESTS,
        Kind::Internal => StatusCode::INTERNAL_SERVER_ERROR,
        Kind::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
    }
}

pub fn error_json(error: &Error, request_id: &str) -> Value {
    let mut body = json!({
        "ok": false,
        "error": error.title,
        "code": error.code.name(),
        "message": error.message,
        "request_id": request_id,
    });
    if let Some(seconds) = error.retry_after_seconds {
        body["retry_after_seconds"] = seconds.into();
    }
    for (key, value) in &error.extra {
        body[key] = value.clone();
    }
    body
}

pub fn refusal(error: &Error, request_id: &str) -> HttpResponse {
    let mut response = HttpResponse::build(status_of(error));
    if let Some(seconds) = error.retry_after_seconds {
        response.insert_header((header::RETRY_AFTER, seconds));
    }
    match error.code.kind() {
        Kind::Unauthenticated => response.insert_header((header::WWW_AUTHENTICATE, "Bearer")),
        // Frees the descriptor, or spares reading a body that is not wanted.
        Kind::Unavailable | Kind::TooSlow | Kind::TooLarge => response.force_close(),
        _ => &mut response,
    };
    response.json(error_json(error, request_id))
}

pub fn redirect(target: String) -> HttpResponse {
    HttpResponse::Found()
        .insert_header((header::LOCATION, target))
        .insert_header((header::REFERRER_POLICY, "no-referrer"))
        .finish()
}

pub fn json_text(status: StatusCode, text: String) -> HttpResponse {
    HttpResponse::build(status).content_type(header::ContentType::json()).body(text)
}

/// Escapes the two characters that JSON allows raw but some stream clients take for a line end.
pub fn on_one_line(json: String) -> String {
    if has_line_ends(&json) { escape_line_ends(&json) } else { json }
}

fn has_line_ends(text: &str) -> bool {
    !text.is_ascii() && (text.contains('\u{2028}') || text.contains('\u{2029}'))
}

fn escape_line_ends(text: &str) -> String {
    text.replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029")
}

/// As [`on_one_line`], without a second copy of a large message.
pub fn one_line_between(before: &str, message: &Value, after: &str) -> Vec<u8> {
    struct OneLine;

    impl Formatter for OneLine {
        fn write_string_fragment<W: Write + ?Sized>(
            &mut self,
            to: &mut W,
            text: &str,
        ) -> io::Result<()> {
            match has_line_ends(text) {
                true => to.write_all(escape_line_ends(text).as_bytes()),
                false => to.write_all(text.as_bytes()),
            }
        }
    }

    // An MCP task has its tool's result one level further in.
    let result = message["result"].get("result").unwrap_or(&message["result"]);
    // Growing as it goes would hold half as much again.
    let text = result["content"][0]["text"].as_str().unwrap_or_default();
    let of_task = message["result"]["taskId"].as_str().map_or(0, |id| id.len() + 512);
    let mut bytes = Vec::with_capacity(json_length(text) + of_task + 512);
    bytes.extend(before.as_bytes());
    let _memory_takes_all =
        message.serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, OneLine));
    bytes.extend(after.as_bytes());
    bytes
}
