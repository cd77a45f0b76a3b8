//! How much each network stores, as quotas count it.

use crate::model::*;
use crate::store::{Db, Filter, Tx};

/// What a task, message or report counts for, with a short text, its indexes and its events.
pub const ROW_BYTES: u64 = 1024;

impl Db<'_> {
    pub fn stored_bytes(&self, scope: &Scope) -> Result<u64> {
        self.bytes_where(Filter::within(scope))
    }

    /// In all the networks that the user is charged for.
    pub fn stored_bytes_of(&self, user: &UserId) -> Result<u64> {
        let charged = "network_id IN (SELECT network_id FROM live_networks WHERE coalesce(handed_by, owner_id) = ?)";
        self.bytes_where(Filter::all().and(charged, user))
    }

    fn bytes_where(&self, Filter { sql, params }: Filter) -> Result<u64> {
        let sql = format!(
            "SELECT CAST(coalesce(sum(bytes + row_count * {ROW_BYTES}), 0) AS BIGINT) FROM network_storage WHERE {sql}"
        );
        Ok(self.count(&sql, &params)?.max(0) as u64)
    }

    pub fn charged_user(&self, scope: &WriteScope) -> Result<UserId> {
        let sql = "SELECT coalesce(handed_by, owner_id) FROM live_networks WHERE network_id = ?";
        self.value(sql, [scope.network()])?.ok_or_else(|| Code::NetworkNotFound.into())
    }
}

impl Tx<'_> {
    pub(super) fn count_row(&self, scope: &WriteScope) {
        self.added_rows.borrow_mut().push(scope.network().clone());
    }

    /// Once for a whole transaction.
    pub(in crate::store) fn save_row_counts(&self) -> Result<()> {
        let mut added = self.added_rows.take();
        added.sort_unstable();
        for rows in added.chunk_by(|a, b| a == b) {
            self.execute(
                "INSERT INTO network_storage SELECT network_id, 0, ?2 FROM networks WHERE network_id = ?1
                 ON CONFLICT (network_id) DO UPDATE SET row_count = network_storage.row_count + ?2",
                (&rows[0], rows.len() as i64),
            )?;
        }
        Ok(())
    }

    /// For an import, which writes rows in its own way.
    pub(crate) fn recount_rows(&self) -> Result<()> {
        let sql = "INSERT INTO network_storage SELECT network_id, 0, row_count FROM counted_rows WHERE true
                   ON CONFLICT DO UPDATE SET row_count = excluded.row_count";
        self.execute(sql, [])
    }
}
