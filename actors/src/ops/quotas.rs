//! Limits on what a user or a network keeps.

use crate::model::settings::Limits;
use crate::model::*;
use crate::store::Db;

/// Refuses to let a network grow by `more` bytes past its quota.
pub(super) fn check_quota(db: &Db, limits: &Limits, scope: &WriteScope, more: u64) -> Result<()> {
    let Some(quota) = limits.storage_quota() else { return Ok(()) };
    let used = db.stored_bytes(&scope.reading())?.unsigned_abs();
    if used.saturating_add(more) <= quota {
        return Ok(());
    }
    Err(Code::StorageQuotaExceeded.saying(format!(
        "This network stores {used} of the {quota} bytes that it may, and this needs {more} more. \
         Delete unsent files, or ask the hub's operator for a larger quota or shorter retention."
    )))
}
