//! Deleting what has grown old, or has lost its network, in steps.

use super::{Command, Context, Core};
use crate::model::settings::Days;
use crate::model::*;
use crate::store::Tx;

/// Rows per command: few enough that other writers hardly notice.
pub(crate) const STEP: i64 = 200;

#[derive(Clone, Copy)]
pub(crate) enum Purge {
    DeletedNetworks,
    Tasks,
    Completions,
    Messages,
    IdempotencyKeys,
    Tokens,
    Audit,
}

impl Purge {
    pub async fn run(self, core: &Core) -> Result<()> {
        while core.write(&Caller::hub(), self).await? == STEP {}
        Ok(())
    }
}

impl Command for Purge {
    type Output = i64;

    fn apply(self, tx: &Tx, context: &Context) -> Result<i64> {
        let (scope, keep) = (context.caller.scope(None)?, &context.settings.retention);
        let older_than = |days: Days, purge: &dyn Fn(Timestamp) -> Result<usize>| {
            days.duration().map_or(Ok(0), |age| purge(tx.now - age))
        };
        let purged = match self {
            Self::DeletedNetworks => tx.purge_deleted_networks(STEP),
            Self::Tasks => older_than(keep.closed_tasks_days, &|t| tx.purge_tasks(&scope, t, STEP)),
            Self::Completions => {
                older_than(keep.closed_tasks_days, &|t| tx.purge_completions(&scope, t, STEP))
            }
            Self::Messages => {
                older_than(keep.messages_days, &|t| tx.purge_messages(&scope, t, STEP))
            }
            Self::IdempotencyKeys => {
                older_than(keep.idempotency_days, &|t| tx.purge_idempotency_keys(&scope, t, STEP))
            }
            Self::Tokens => tx.purge_tokens(STEP),
            Self::Audit => older_than(keep.audit_days, &|before| {
                let purged = tx.purge_audit(before, STEP)?;
                if purged > 0 {
                    let detail = format!("{purged} rows from before {before}");
                    tx.audit(AuditEntry::new(context.caller, "purge_audit_log").detail(detail))?;
                }
                Ok(purged)
            }),
        };
        Ok(purged? as i64)
    }
}
