//! Names and ids.

use std::borrow::Cow;
use std::sync::Arc;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::bounded::inline_schema;
use super::{Code, Result, Text, truncated};

macro_rules! name_type {
    ($(#[$meta:meta])* $name:ident, $parse:path) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(try_from = "String")]
        pub struct $name(pub(crate) Arc<str>);

        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                $parse(text).map(Self)
            }
        }

        impl std::ops::Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&self.0)
            }
        }

        inline_schema!([] $name, { "type": "string", "minLength": 1, "maxLength": 200 });
    };
}

name_type!(UserId, parse_id);
name_type!(NetworkId, parse_id);
name_type!(TokenId, parse_id);
name_type!(InviteId, parse_id);
name_type!(FileId, parse_id);
name_type!(ClaimId, parse_id);
name_type!(ClientId, parse_id);
name_type!(
    /// Names a message. A task has the id of the message that delivers it.
    MessageId,
    parse_id
);
name_type!(
    /// An agent's name within one network.
    Alias,
    parse_alias
);

name_type!(ThreadName, parse_alias);

pub type TaskId = MessageId;

fn parse_id(text: String) -> Result<Arc<str>, String> {
    Ok(Arc::from(&*Text::<200>::try_from(text)?))
}

fn parse_alias(text: String) -> Result<Arc<str>, String> {
    if text.contains(char::is_control) {
        return Err("must not contain control characters".to_owned());
    }
    if text.trim().is_empty() {
        return Err("must not be empty".to_owned());
    }
    parse_id(if text.is_ascii() { text } else { text.nfc().collect() })
}

macro_rules! random_ids {
    ($($name:ident => $prefix:literal),+) => {$(
        impl $name {
            pub fn generate() -> Self {
                Self(format!("{}{}", $prefix, hex::encode(rand::random::<[u8; 6]>())).into())
            }
        }
    )+};
}

random_ids!(UserId => "u_", NetworkId => "net_", TokenId => "tok_", InviteId => "ivt_", ClaimId => "clm_", ClientId => "client_");

impl FileId {
    pub fn generate() -> Self {
        Self(format!("file_{}", hex::encode(rand::random::<[u8; 16]>())).into())
    }
}

impl MessageId {
    /// For an argument that holds either a task's id or its text.
    pub fn maybe(text: &str) -> Option<Self> {
        (truncated(text, 200) == text).then(|| Self(text.into()))
    }

    /// Version 7, so that indexes grow at their end.
    pub fn generate() -> Self {
        let mut buffer = uuid::Uuid::encode_buffer();
        Self(Arc::from(&*uuid::Uuid::now_v7().hyphenated().encode_lower(&mut buffer)))
    }
}

impl Alias {
    pub fn hub() -> Self {
        Self("hub".into())
    }

    pub fn api() -> Self {
        Self("api".into())
    }

    /// `hub` and `api` label senders that are no agent, so nobody owns them.
    pub fn is_reserved(&self) -> bool {
        matches!(&*self.0, "hub" | "api")
    }
}

/// An alias together with the network in which it means something.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct AgentKey {
    pub network: NetworkId,
    pub alias: Alias,
}

/// A valid username in NFC. Its only cased letters are ASCII, which the store compares without case.
#[derive(Debug, Clone)]
pub struct Username(String);

impl Username {
    pub fn parse(text: &str) -> Result<Self> {
        let name = Self::of_valid_length(text)?;
        if name.chars().all(Self::allows) {
            Ok(Self(name))
        } else {
            Err(Code::InvalidUsername.into())
        }
    }

    fn allows(character: char) -> bool {
        character.is_ascii_alphanumeric()
            || matches!(character, '_' | '-' | '\u{4e00}'..='\u{9fff}')
    }

    /// The nearest to a name from elsewhere, such as `jose_diaz` for `josé.diaz@example.com`. It
    /// leaves room for a suffix.
    pub fn resembling(name: &str) -> Option<Self> {
        let letters = name.split('@').next()?.nfkd().filter(|c| !is_combining_mark(*c));
        let name: String =
            letters.map(|c| if Self::allows(c) { c } else { '_' }).take(40).collect();
        Self::parse(name.trim_matches('_')).ok()
    }

    /// The first half of [`Self::parse`], for the order in which registration reports faults.
    pub fn of_valid_length(text: &str) -> Result<String> {
        let name: String = text.nfc().collect();
        match name.encode_utf16().count() {
            0..2 => Err(Code::InvalidUsername.titled("username must be at least 2 characters")),
            2..=50 => Ok(name),
            _ => Err(Code::InvalidUsername.titled("username too long (max 50)")),
        }
    }
}

impl std::ops::Deref for Username {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}
