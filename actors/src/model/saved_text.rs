//! The one decoder for files that people save: keys, certificates and configuration.

/// UTF-8 or UTF-16, with or without a byte-order mark, with every line end as `\n`.
pub fn decode_saved_text(bytes: &[u8]) -> Option<String> {
    // These files start with an ASCII character, so a zero byte gives unmarked UTF-16 away.
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => str::from_utf8(bytes).ok()?.to_owned(),
    };
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // Files that were joined, as for a certificate chain, each bring their own mark.
    let lines: Vec<_> = text.split('\n').map(|line| line.trim_start_matches('\u{feff}')).collect();
    (!text.contains('\0')).then(|| lines.join("\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        for saved in ["a 名😀\nb\n", "\u{feff}a 名😀\r\n\u{feff}b\r\n", "a 名😀\rb\r"] {
            let units = || saved.encode_utf16();
            for bytes in [
                saved.as_bytes().to_vec(),
                units().flat_map(u16::to_le_bytes).collect(),
                units().flat_map(u16::to_be_bytes).collect(),
            ] {
                assert_eq!(decode_saved_text(&bytes).as_deref(), Some("a 名😀\nb\n"), "{bytes:?}");
            }
        }
    }

    #[test]
    fn nothing_else_is_guessed_at() {
        for bytes in [&b"caf\xe9"[..], b"\xff\xfea", b"\xff\xfe\0\0a\0\0\0", b"ab\0", b"a\0\0\xd8"]
        {
            assert_eq!(decode_saved_text(bytes), None, "{bytes:?}");
        }
    }
}
