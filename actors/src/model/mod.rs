//! The hub's vocabulary and rules. Nothing here does I/O or reads the clock unasked.

mod access;
mod audit;
mod bounded;
mod bulletin;
mod clock;
mod error;
mod event;
mod file;
mod ids;
mod lease;
mod message;
mod needle;
mod oauth;
mod origin;
mod redaction;
mod room;
mod saved_text;
mod secret;
mod senders;
pub mod settings;
mod short_id;
mod skills;
mod task;
mod text;
mod time;

pub use access::*;
pub use audit::*;
pub use bounded::*;
pub use bulletin::*;
pub use clock::*;
pub use error::*;
pub use event::*;
pub use file::*;
pub use ids::*;
pub use lease::*;
pub use message::*;
pub use needle::*;
pub use oauth::*;
pub use origin::*;
pub use redaction::*;
pub use room::*;
pub use saved_text::*;
pub use secret::*;
pub use senders::*;
pub use short_id::*;
pub use skills::*;
pub use task::*;
pub use text::*;
pub use time::*;

/// Declares an enum that is one snake_case word on the wire and in the database.
macro_rules! word_enum {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident),+ $(,)? }) => {
        #[derive(
            Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize,
            serde::Deserialize, schemars::JsonSchema, strum::Display, strum::EnumString,
            strum::IntoStaticStr,
        )]
        #[serde(rename_all = "snake_case")]
        #[strum(serialize_all = "snake_case")]
        #[schemars(description = "")]
        $(#[$meta])*
        pub enum $name { $($(#[$variant_meta])* $variant),+ }
    };
}
pub(crate) use word_enum;
