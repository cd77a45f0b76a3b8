//! Input values whose bounds are part of their type, and so of their schema.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::redact;

macro_rules! inline_schema {
    ([$($generics:tt)*] $type:ty, $schema:tt) => {
        impl<$($generics)*> JsonSchema for $type {
            fn schema_name() -> Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn inline_schema() -> bool {
                true
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    };
}
pub(super) use inline_schema;

/// Text of `MIN` to `MAX` characters, counted in UTF-16 units as CommHub clients count them.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Text<const MAX: usize, const MIN: usize = 1>(String);

/// Text that may be empty.
pub type Note<const MAX: usize> = Text<MAX, 0>;

impl<const MAX: usize, const MIN: usize> TryFrom<String> for Text<MAX, MIN> {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match text.encode_utf16().count() {
            length if length < MIN => Err("must not be empty".to_owned()),
            length if length > MAX => {
                Err(format!("has {length} characters (UTF-16 units); the most is {MAX}"))
            }
            _ => Ok(Self(text)),
        }
    }
}

impl<'de, const MAX: usize, const MIN: usize> Deserialize<'de> for Text<MAX, MIN> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.try_into().map_err(D::Error::custom)
    }
}

impl<const MAX: usize, const MIN: usize> std::ops::Deref for Text<MAX, MIN> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

inline_schema!([const MAX: usize, const MIN: usize] Text<MAX, MIN>, {
    "type": "string", "minLength": MIN, "maxLength": MAX
});

/// The start of `text`: at most `units` UTF-16 units, never half a character.
pub fn truncated(text: &str, units: usize) -> &str {
    let mut used = 0;
    let end = text.char_indices().find(|(_, character)| {
        used += character.len_utf16();
        used > units
    });
    end.map_or(text, |(at, _)| &text[..at])
}

/// A filter takes any text, so one that is no word of `T` would find nothing without saying why.
pub fn filter_warning<T: DeserializeOwned>(field: &str, word: Option<&str>) -> Option<String> {
    let problem = T::deserialize(Value::from(word?)).err()?;
    Some(format!("`{field}` matches nothing: {}.", redact(&problem.to_string())))
}

/// A whole number from `MIN` to `MAX`.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Int<const MIN: i64, const MAX: i64>(pub i64);

/// A row id, or any other whole number that JavaScript holds exactly.
pub type Position = Int<0, 9_007_199_254_740_991>;

/// Where a list goes on. No page ends at 0, so that asks for the first.
pub type Before = Option<Int<1, 9_007_199_254_740_991>>;

impl<'de, const MIN: i64, const MAX: i64> Deserialize<'de> for Int<MIN, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Value::deserialize(deserializer)?
            .as_f64()
            .filter(|number| number.fract() == 0.0 && (MIN as f64..=MAX as f64).contains(number))
            .map(|number| Self(number as i64))
            .ok_or_else(|| D::Error::custom(format!("must be a whole number from {MIN} to {MAX}")))
    }
}

inline_schema!([const MIN: i64, const MAX: i64] Int<MIN, MAX>, {
    "type": "integer", "minimum": MIN, "maximum": MAX
});

/// A number from 0 to `MAX`.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Amount<const MAX: u32>(pub f64);

impl<'de, const MAX: u32> Deserialize<'de> for Amount<MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Value::deserialize(deserializer)?
            .as_f64()
            .filter(|number| (0.0..=f64::from(MAX)).contains(number))
            .map(Self)
            .ok_or_else(|| D::Error::custom(format!("must be a number from 0 to {MAX}")))
    }
}

inline_schema!([const MAX: u32] Amount<MAX>, { "type": "number", "minimum": 0, "maximum": MAX });

/// A REST page size: clamped to `MAX`, and `DEFAULT` for anything but a positive number.
#[derive(Debug, Clone, Copy)]
pub struct PageSize<const DEFAULT: i64, const MAX: i64>(pub i64);

impl<const DEFAULT: i64, const MAX: i64> Default for PageSize<DEFAULT, MAX> {
    fn default() -> Self {
        Self(DEFAULT)
    }
}

impl<'de, const DEFAULT: i64, const MAX: i64> Deserialize<'de> for PageSize<DEFAULT, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let asked = Value::deserialize(deserializer)?.as_f64().filter(|&size| size >= 1.0);
        Ok(Self(asked.map_or(DEFAULT, |size| (size as i64).min(MAX))))
    }
}

inline_schema!([const DEFAULT: i64, const MAX: i64] PageSize<DEFAULT, MAX>, {
    "type": "integer", "default": DEFAULT, "description": format!("Page size, at most {MAX}.")
});
