//! The hub's refusals as the specification's errors.

use anet_actors::model::{Code, Error, Kind};
use serde_json::json;

use crate::http::rpc::{self, Fault};

/// An error of A2A's own: its code and its reason.
#[derive(Clone, Copy)]
pub struct Known(i32, &'static str);

pub const TASK_NOT_FOUND: Known = Known(-32001, "TASK_NOT_FOUND");
pub const NOT_CANCELABLE: Known = Known(-32002, "TASK_NOT_CANCELABLE");
pub const NO_PUSH: Known = Known(-32003, "PUSH_NOTIFICATION_NOT_SUPPORTED");
pub const UNSUPPORTED: Known = Known(-32004, "UNSUPPORTED_OPERATION");
pub const CONTENT_TYPE: Known = Known(-32005, "CONTENT_TYPE_NOT_SUPPORTED");
pub const VERSION: Known = Known(-32009, "VERSION_NOT_SUPPORTED");

const ERROR_INFO: &str = "type.googleapis.com/google.rpc.ErrorInfo";

impl Known {
    pub fn saying(self, message: impl AsRef<str>) -> Fault {
        let info = json!([{ "@type": ERROR_INFO, "reason": self.1, "domain": "a2a-protocol.org" }]);
        Fault::new(self.0, message).with_data(info)
    }
}

pub fn invalid(field: &str, problem: impl std::fmt::Display) -> Fault {
    translate(Error::invalid(field, problem))
}

/// What concerns the caller or the hub, and not the call, keeps its HTTP status if there is time.
pub fn translate(error: Error) -> Fault {
    let details = error.extra.iter().find(|(key, _)| *key == "details").map(|(_, details)| details);
    match (error.code, error.code.kind()) {
        (Code::TaskNotFound, _) => TASK_NOT_FOUND.saying("This agent has no task with that id."),
        (Code::IdempotencyConflict, _) => {
            invalid("message.messageId", "was used before, for another message")
        }
        (_, Kind::Invalid) => {
            let violations = details.map(
                |details| json!({ "field": details["field"], "description": details["problem"] }),
            );
            Fault::new(rpc::INVALID_PARAMS, format!("Invalid parameters: {}", error.message))
                .with_data(json!([{
                    "@type": "type.googleapis.com/google.rpc.BadRequest",
                    "fieldViolations": Vec::from_iter(violations),
                }]))
        }
        (code, kind) => {
            let info = json!([{ "@type": ERROR_INFO, "reason": code.name().to_uppercase(), "domain": "anet" }]);
            let fault =
                Fault::new(rpc::INTERNAL_ERROR, format!("{}: {}", error.title, error.message))
                    .with_data(info);
            fault.caused_by(Some(error).filter(|_| kind != Kind::Conflict))
        }
    }
}
