//! Finding plain text in any script, whatever its case and accents.

use schemars::JsonSchema;
use serde::Serialize;
use unicode_normalization::char::decompose_compatible;

const CHARACTERS_BEFORE: usize = 60;
const CHARACTERS_AFTER: usize = 140;

/// The first match in a task, with some of the text around it.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
pub struct Excerpt {
    /// `content`, `context` or `result`.
    pub field: &'static str,
    pub before: String,
    pub text: String,
    pub after: String,
}

pub struct Needle(String);

/// Through upper case, so that ß meets SS and a last sigma meets any other.
fn fold_into(folded: &mut String, character: char) {
    match character {
        '\0'..='\x7f' => folded.push(character.to_ascii_lowercase()),
        '\u{4e00}'..='\u{9fff}' => folded.push(character),
        _ => decompose_compatible(character, |part| {
            if !matches!(part, '\u{300}'..='\u{36f}') {
                folded.extend(
                    part.to_lowercase().flat_map(char::to_uppercase).flat_map(char::to_lowercase),
                );
            }
        }),
    }
}

fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(text.len());
    text.chars().for_each(|character| fold_into(&mut folded, character));
    folded
}

impl Needle {
    pub fn new(text: &str) -> Self {
        Self(fold(text))
    }

    /// How much of one piece of a text must stand before the next, so that no match falls between.
    pub fn overlap(&self) -> usize {
        8 * self.0.len() + 4 * CHARACTERS_BEFORE
    }

    pub fn find(&self, text: &str, field: &'static str) -> Option<Excerpt> {
        let found = fold(text).find(&self.0)?;
        let (mut folded, mut start, mut end) = (String::new(), 0, text.len());
        for (at, character) in text.char_indices() {
            let length = folded.len();
            fold_into(&mut folded, character);
            if length <= found {
                start = at;
            } else if length >= found + self.0.len() && folded.len() > length {
                end = at;
                break;
            }
        }
        // Any number of accents may lie within a match.
        end = text.floor_char_boundary(end.min(start + self.overlap()));
        let from =
            text[..start].char_indices().nth_back(CHARACTERS_BEFORE - 1).map_or(0, |(at, _)| at);
        Some(Excerpt {
            field,
            before: text[from..start].to_owned(),
            text: text[start..end].to_owned(),
            after: text[end..].chars().take(CHARACTERS_AFTER).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::*;

    #[test]
    fn case_accents_and_width_do_not_matter_and_the_match_is_as_written() {
        for (typed, text, matched) in [
            ("strasse", "die Straße hier", "Straße"),
            ("ΟΔΟΣ", "η οδός μας", "οδός"),
            ("istanbul", "in İSTANBUL", "İSTANBUL"),
            ("café", "a cafe\u{301} here", "cafe\u{301}"),
            ("数据库", "请检查数据库连接", "数据库"),
            ("api", "ＡＰＩ を", "ＡＰＩ"),
            ("100%_", "is 100%_x", "100%_"),
        ] {
            assert_eq!(Needle::new(typed).find(text, "").unwrap().text, matched);
        }
        assert!(Needle::new("a%c").find("abc", "").is_none());
    }

    #[test]
    fn any_part_of_a_text_is_found_and_its_excerpt_is_part_of_the_text() {
        let (mut random, letters) = (
            StdRng::seed_from_u64(16),
            ['a', 'B', 'ß', 'É', '\u{301}', '库', 'ﬃ', '🙂', 'Σ', '한'],
        );
        for _ in 0..2000 {
            let text: Vec<char> = (0..30).map(|_| *letters.choose(&mut random).unwrap()).collect();
            let part: String = text[random.random_range(0..26)..][..4].iter().collect();
            let text: String = text.into_iter().collect();
            let found = Needle::new(&part.to_uppercase()).find(&text, "").unwrap();
            assert!(fold(&found.text).contains(&fold(&part)));
            assert_eq!([found.before, found.text, found.after].concat(), text);
        }
    }
}
