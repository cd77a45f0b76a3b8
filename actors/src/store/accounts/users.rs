use schemars::JsonSchema;
use serde::Serialize;

use crate::model::{Code, Event, Result, SystemRole, Timestamp, UserId, Username};
use crate::store::columns::record;
use crate::store::{Db, Tx};

record! {
    #[derive(Clone, Serialize, JsonSchema)]
    pub struct User {
        user_id: UserId,
        username: String,
        display_name: Option<String>,
        email: Option<String>,
        role: SystemRole,
        disabled: bool,
        /// Present if the user can sign in through a provider.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        sso_linked: bool = "EXISTS (SELECT 1 FROM identities WHERE identities.user_id = users.user_id)",
        #[serde(skip)]
        has_password: bool = "password_hash != '!'",
        created_at: Timestamp,
    }
}

/// In place of a hash, for a user whom a provider signs in. No password matches it.
pub const NO_PASSWORD: &str = "!";

pub struct NewUser {
    pub username: Username,
    pub password_hash: String,
    pub display_name: Option<String>,
    pub email: Option<String>,
    pub role: SystemRole,
}

impl Db<'_> {
    pub fn user(&self, id: &UserId) -> Result<User> {
        self.row("FROM users WHERE user_id = ?", [id])?.ok_or_else(|| Code::UserNotFound.into())
    }

    pub fn user_named(&self, name: &str) -> Result<Option<User>> {
        self.row("FROM users WHERE username = ? COLLATE NOCASE", [name])
    }

    /// An id wins over a name, since someone may have chosen another's id as their name.
    pub fn user_id_for(&self, name_or_id: &str) -> Result<Option<UserId>> {
        match self.value("SELECT user_id FROM users WHERE user_id = ?", [name_or_id])? {
            None => Ok(self.user_named(name_or_id)?.map(|user| user.user_id)),
            id => Ok(id),
        }
    }

    pub fn users(&self) -> Result<Vec<User>> {
        self.rows("FROM users ORDER BY created_at, rowid", [])
    }

    pub fn active_admins(&self) -> Result<i64> {
        self.count("SELECT count(*) FROM users WHERE role = 'admin' AND disabled = 0", [])
    }

    pub fn has_users(&self) -> Result<bool> {
        Ok(self.count("SELECT EXISTS (SELECT 1 FROM users)", [])? == 1)
    }

    pub fn password_hash(&self, id: &UserId) -> Result<Option<String>> {
        self.value("SELECT password_hash FROM users WHERE user_id = ?", [id])
    }
}

impl Tx<'_> {
    pub fn insert_user(&self, user: &NewUser) -> Result<User> {
        if self.user_named(&user.username)?.is_some() {
            return Err(Code::UsernameTaken.into());
        }
        let (id, name) = (UserId::generate(), &*user.username);
        let display_name = user.display_name.as_deref().unwrap_or(name);
        self.execute(
            "INSERT INTO users (user_id, username, password_hash, email, display_name, role,
                 created_at, updated_at) VALUES (?, ?, ?, ?, ?, ?, ?7, ?7)",
            (&id, name, &user.password_hash, &user.email, display_name, user.role, self.now),
        )?;
        self.user(&id)
    }

    pub fn update_profile(
        &self,
        id: &UserId,
        display_name: Option<&str>,
        email: Option<&str>,
    ) -> Result<()> {
        self.execute(
            "UPDATE users SET display_name = coalesce(?, display_name),
                 email = coalesce(?, email), updated_at = ? WHERE user_id = ?",
            (display_name, email, self.now, id),
        )
    }

    pub fn set_password_hash(&self, id: &UserId, hash: &str) -> Result<()> {
        let sql = "UPDATE users SET password_hash = ?, updated_at = ? WHERE user_id = ?";
        self.execute(sql, (hash, self.now, id))
    }

    pub fn set_standing(&self, id: &UserId, role: SystemRole, disabled: bool) -> Result<()> {
        self.execute(
            "UPDATE users SET role = ?, disabled = ?, updated_at = ? WHERE user_id = ?",
            (role, disabled, self.now, id),
        )?;
        self.emit(Event::RightsChanged(id.clone()));
        Ok(())
    }
}
