use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

/// Masks tokens and invite codes, for text that may hold one pasted into the wrong field.
pub fn redact(text: &str) -> Cow<'_, str> {
    #[expect(clippy::unwrap_used, reason = "the pattern is a constant")]
    static SECRET: LazyLock<Regex> =
        LazyLock::new(|| Regex::new("([unar]tok|inv|code)_[0-9a-f]{12,}").unwrap());
    SECRET.replace_all(text, "${1}_[redacted]")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::PlainSecret;

    #[test]
    fn redaction_masks_secrets_and_keeps_ids() {
        let text = format!("{} tok_0123456789ab", PlainSecret::generate("ntok").expose());
        assert_eq!(redact(&text), "ntok_[redacted] tok_0123456789ab");
    }
}
