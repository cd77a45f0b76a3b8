//! JSON-RPC 2.0 messages, for MCP and A2A.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use anet_actors::model::{Error, redact, truncated};
use schemars::JsonSchema;
use serde_json::{Map, Value, json};

pub const PARSE_ERROR: i32 = -32700;
pub const INVALID_REQUEST: i32 = -32600;
pub const METHOD_NOT_FOUND: i32 = -32601;
pub const INVALID_PARAMS: i32 = -32602;
pub const INTERNAL_ERROR: i32 = -32603;
pub const SERVER_ERROR: i32 = -32000;
pub const HEADER_MISMATCH: i32 = -32020;
pub const MISSING_CAPABILITY: i32 = -32021;
pub const UNSUPPORTED_VERSION: i32 = -32022;

#[derive(JsonSchema)]
#[expect(dead_code, reason = "it only describes the body in the OpenAPI document")]
pub struct Envelope {
    #[schemars(extend("const" = "2.0"))]
    jsonrpc: String,
    /// Left out of a notification.
    #[schemars(extend("type" = ["string", "integer"]))]
    id: Option<String>,
    method: String,
    params: Option<Map<String, Value>>,
}

/// An id or a progress token is sent back, so it must be small.
pub fn is_id(value: &Value) -> bool {
    value.is_i64() || value.is_u64() || value.as_str().is_some_and(|text| text.len() <= 16 << 10)
}

pub struct Request {
    pub id: Value,
    pub method: String,
    /// An object, or null if absent.
    pub params: Value,
}

impl Request {
    /// `None` for a notification or a response, which get no answer.
    pub fn parse(message: Value) -> Result<Option<Self>, (Value, Fault)> {
        let invalid = |id, why: &str| {
            Err((id, Fault::bad_request(INVALID_REQUEST, format!("Invalid request: {why}"))))
        };
        let Value::Object(mut message) = message else {
            return invalid(Value::Null, "a message must be an object");
        };
        let id = match message.remove("id") {
            Some(id) if is_id(&id) => id,
            Some(_) => {
                return invalid(
                    Value::Null,
                    "`id` must be a string of up to 16 KiB, or an integer",
                );
            }
            None => Value::Null,
        };
        if message.get("jsonrpc").is_none_or(|version| version != "2.0") {
            return invalid(id, "`jsonrpc` must be \"2.0\"");
        }
        match (message.remove("method"), message.remove("params").unwrap_or_default()) {
            (None, _) if message.contains_key("result") || message.contains_key("error") => {
                Ok(None)
            }
            (Some(Value::String(method)), params @ (Value::Object(_) | Value::Null)) => {
                Ok((!id.is_null()).then_some(Self { id, method, params }))
            }
            (Some(Value::String(_)), _) => invalid(id, "`params` must be an object"),
            _ => invalid(id, "`method` must be a string"),
        }
    }
}

pub fn answer(id: &Value, outcome: Result<Value, Fault>) -> Value {
    let mut message = json!({ "jsonrpc": "2.0", "id": id });
    match outcome {
        Ok(result) => message["result"] = result,
        Err(fault) => message = fault.to_json(id),
    }
    message
}

/// A JSON-RPC error, with the HTTP status that it gets when it is the whole answer.
pub struct Fault {
    pub status: StatusCode,
    code: i32,
    message: String,
    data: Option<Box<Value>>,
    /// Set for a refusal by the hub itself, which outside a batch is answered as REST would.
    pub cause: Option<Error>,
}

impl Fault {
    pub fn new(code: i32, message: impl AsRef<str>) -> Self {
        let message = truncated(&redact(message.as_ref()), 500).to_owned();
        Self { status: StatusCode::OK, code, message, data: None, cause: None }
    }

    pub fn bad_request(code: i32, message: impl AsRef<str>) -> Self {
        Self::new(code, message).with_status(StatusCode::BAD_REQUEST)
    }

    pub fn with_status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    pub fn with_data(self, data: Value) -> Self {
        Self { data: Some(Box::new(data)), ..self }
    }

    pub fn caused_by(self, cause: Option<Error>) -> Self {
        Self { cause, ..self }
    }

    pub fn to_json(&self, id: &Value) -> Value {
        let mut error = json!({ "code": self.code, "message": self.message });
        if let Some(data) = &self.data {
            error["data"] = (**data).clone();
        }
        json!({ "jsonrpc": "2.0", "error": error, "id": id })
    }

    pub fn respond(&self, id: &Value) -> HttpResponse {
        HttpResponse::build(self.status).json(self.to_json(id))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::new(SERVER_ERROR, format!("{}: {}", error.title, error.message))
            .caused_by(Some(error))
    }
}
