//! Short forms of a task's id. An id starts with its time, which tasks sent together share, so the
//! form that tables show is its first 8 digits and its last 6.

use schemars::JsonSchema;
use serde::Deserialize;

const START: usize = 8;
const END: usize = 6;
const WHOLE: usize = 36;

/// The start of a task's id, from 8 characters on; or its first 8 digits followed by its last few.
#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "String")]
#[schemars(inline, with = "String")]
pub struct ShortId {
    pub start: String,
    pub end: String,
}

impl TryFrom<String> for ShortId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let mut start = text.to_ascii_lowercase();
        if !(START..WHOLE).contains(&start.len())
            || !start.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-')
        {
            return Err("must be 8 to 35 characters of a task's id");
        }
        let end = if start.contains('-') { String::new() } else { start.split_off(START) };
        Ok(Self { start, end })
    }
}

impl ShortId {
    pub const LENGTH: usize = START + END;

    /// An id of another shape, as an import may bring, stays whole.
    pub fn text_for(id: &str) -> String {
        match id.len() == WHOLE
            && id.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f' | b'-'))
        {
            true => [&id[..START], &id[WHOLE - END..]].concat(),
            false => id.to_owned(),
        }
    }

    pub fn fits(&self, id: &str) -> bool {
        id.starts_with(&self.start) && id.ends_with(&self.end)
    }
}
