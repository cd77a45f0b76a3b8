//! What the driver's errors mean to the hub.

use std::error::Error as _;

use tokio_postgres::error::SqlState;

use crate::model::{Code, Error};

/// The server's detail is left out, since it may quote users' text.
pub(super) fn describe(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(refusal), _) => refusal.message().to_owned(),
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}

pub(super) fn unreachable(cause: impl std::fmt::Display) -> Error {
    Code::StorageUnavailable
        .saying("The hub cannot use its database; nothing was changed. Try again shortly.")
        .caused_by(cause)
}

pub(super) fn of_driver(error: &tokio_postgres::Error) -> Error {
    let code = match error.code() {
        Some(&SqlState::LOCK_NOT_AVAILABLE | &SqlState::T_R_DEADLOCK_DETECTED) => Code::Overloaded,
        // A standby that was promoted or demoted, or a session that idled in its transaction.
        Some(state)
            if ["08", "25006", "25P03", "53", "57", "58"]
                .iter()
                .any(|class| state.code().starts_with(class)) =>
        {
            return unreachable(describe(error));
        }
        Some(&SqlState::DATA_CORRUPTED | &SqlState::INDEX_CORRUPTED) => Code::DatabaseDamaged,
        Some(_) => Code::Internal,
        None => return unreachable(describe(error)),
    };
    Error::from(code).caused_by(describe(error))
}
