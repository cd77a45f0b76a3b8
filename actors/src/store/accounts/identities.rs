//! Which user an account at a single sign-on provider is.

use crate::model::{Result, UserId};
use crate::store::{Db, Tx};

impl Db<'_> {
    pub fn user_with_identity(&self, issuer: &str, subject: &str) -> Result<Option<UserId>> {
        self.value(
            "SELECT user_id FROM identities WHERE issuer = ? AND subject = ?",
            (issuer, subject),
        )
    }

    pub fn has_identity_at(&self, user: &UserId, issuer: &str) -> Result<bool> {
        Ok(self.count(
            "SELECT count(*) FROM identities WHERE user_id = ? AND issuer = ?",
            (user, issuer),
        )? > 0)
    }
}

impl Tx<'_> {
    pub fn insert_identity(&self, issuer: &str, subject: &str, user: &UserId) -> Result<()> {
        self.execute("INSERT INTO identities VALUES (?, ?, ?)", (issuer, subject, user))
    }

    /// Returns whether the user had any.
    pub fn delete_identities(&self, user: &UserId) -> Result<bool> {
        Ok(self.count_changes("DELETE FROM identities WHERE user_id = ?", [user])? > 0)
    }
}
