//! Reading a JSON request body within the limits on size, time and nesting.

use std::sync::LazyLock;

use actix_web::http::header::ContentLength;
use actix_web::{HttpMessage, HttpRequest, web};
use anet_actors::model::{Code, Result};
use anet_actors::settings::{Limits, seconds};
use regex::bytes::{Captures, Regex};
use serde_json::Value;

/// `None` for an empty body.
pub async fn read_json(
    request: &HttpRequest,
    payload: web::Payload,
    limits: &Limits,
) -> Result<Option<Value>> {
    let most = limits.body_bytes.get() as usize;
    let too_large = || Code::BodyTooLarge.saying(format!("A body may have at most {most} bytes."));
    if request.get_header::<ContentLength>().is_some_and(|length| length > most) {
        return Err(too_large());
    }
    let reading =
        tokio::time::timeout(seconds(limits.body_seconds), payload.to_bytes_limited(most));
    let bytes = reading
        .await
        .map_err(|_| {
            Code::BodyTooSlow
                .saying(format!("Send the body within {} seconds.", limits.body_seconds))
        })?
        .map_err(|_| too_large())?
        .map_err(|error| Code::InvalidJson.saying(format!("The body broke off: {error}")))?;
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    if bytes.trim_ascii().is_empty() {
        return Ok(None);
    }

    let deepest = limits.json_depth.get();
    let too_deep = || Code::JsonTooDeep.saying(format!("JSON may nest at most {deepest} levels."));
    let parsed = serde_json::from_slice(bytes)
        .or_else(|error| serde_json::from_slice(&mend_surrogates(bytes)).map_err(|_| error));
    match parsed {
        Ok(value) if depth(&value) <= deepest => Ok(Some(value)),
        Ok(_) => Err(too_deep()),
        Err(error) if error.to_string().starts_with("recursion limit") => Err(too_deep()),
        Err(error) => Err(Code::InvalidJson.saying(format!("The body is not UTF-8 JSON: {error}"))),
    }
}

fn depth(value: &Value) -> u32 {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}

/// JavaScript clients cut text by UTF-16 units, and so can send half an emoji. Refusing that would
/// lose their answer, so the half becomes U+FFFD.
fn mend_surrogates(json: &[u8]) -> std::borrow::Cow<'_, [u8]> {
    #[expect(clippy::unwrap_used, reason = "the pattern is a constant")]
    static ESCAPE: LazyLock<Regex> = LazyLock::new(|| {
        let pair = r"\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}";
        Regex::new(&format!(r"(?i-u)\\\\|{pair}|(?<lone>\\ud[89a-f][0-9a-f]{{2}})")).unwrap()
    });
    ESCAPE.replace_all(json, |escape: &Captures| match escape.name("lone") {
        Some(_) => br"\ufffd".to_vec(),
        None => escape[0].to_vec(),
    })
}
