use schemars::JsonSchema;
use serde::Serialize;

use crate::model::{Alias, Event, Result, Timestamp, UserId, WriteScope};
use crate::store::columns::record;
use crate::store::{Db, Tx};

record! {
    #[derive(Serialize, JsonSchema)]
    pub struct OwnedAlias {
        alias: Alias,
        user_id: UserId,
        username: String,
        claimed_at: Timestamp,
    }
}

impl Db<'_> {
    pub fn alias_owner(&self, scope: &WriteScope, alias: &Alias) -> Result<Option<UserId>> {
        let sql = "SELECT user_id FROM aliases WHERE network_id = ? AND alias = ?";
        let read = || self.value(sql, (scope.network(), alias));
        match self.memory.filter(|memory| memory.saves_lookups) {
            Some(memory) => memory.owners.of(scope.key(alias), read),
            None => read(),
        }
    }

    /// Also fails if the network does not exist, which only a membership rules out.
    pub fn check_acts_as(&self, scope: &WriteScope, alias: &Alias) -> Result<()> {
        if !scope.is_member() {
            self.network_name(scope)?;
        }
        let owner = if alias.is_reserved() { None } else { self.alias_owner(scope, alias)? };
        scope.check_acts_as(alias, owner.as_ref())
    }

    pub fn alias_count(&self, scope: &WriteScope) -> Result<i64> {
        self.count("SELECT count(*) FROM aliases WHERE network_id = ?", [scope.network()])
    }

    pub fn alias_count_of(&self, user: &UserId) -> Result<i64> {
        self.count("SELECT count(*) FROM aliases WHERE user_id = ?", [user])
    }

    pub fn owned_aliases(&self, scope: &WriteScope) -> Result<Vec<OwnedAlias>> {
        let rest = "FROM aliases JOIN users USING (user_id) WHERE network_id = ? ORDER BY alias";
        self.rows(rest, [scope.network()])
    }

    /// Every alias that has an owner or a session.
    pub fn known_aliases(&self, scope: &WriteScope) -> Result<Vec<Alias>> {
        self.values(
            "SELECT alias FROM aliases WHERE network_id = ?1
             UNION SELECT alias FROM sessions WHERE network_id = ?1",
            [scope.network()],
        )
    }
}

impl Tx<'_> {
    pub fn claim_alias(&self, scope: &WriteScope, alias: &Alias) -> Result<()> {
        self.execute(
            "INSERT INTO aliases (network_id, alias, user_id, claimed_at) VALUES (?, ?, ?, ?)",
            (scope.network(), alias, scope.user(), self.now),
        )?;
        self.emit(Event::AliasOwnerChanged(scope.key(alias)));
        Ok(())
    }

    /// Frees the alias, revokes its node tokens and forgets its session and nodes. Its tasks and
    /// messages stay. Returns whether there was anything to release.
    pub fn release_alias(&self, scope: &WriteScope, alias: &Alias) -> Result<bool> {
        let agent = (scope.network(), alias);
        let mut removed = self.revoke_where("network_id = ? AND node_alias = ?", agent)?;
        for sql in [
            "DELETE FROM aliases WHERE network_id = ? AND alias = ?",
            "DELETE FROM sessions WHERE network_id = ? AND alias = ?",
            "DELETE FROM nodes WHERE network_id = ? AND alias = ?",
        ] {
            removed += self.count_changes(sql, agent)?;
        }
        self.emit(Event::AliasOwnerChanged(scope.key(alias)));
        self.emit(Event::SessionChanged(scope.key(alias)));
        Ok(removed > 0)
    }
}
