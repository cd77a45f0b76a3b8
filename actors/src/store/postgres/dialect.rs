//! The store's SQL is written once, as SQLite reads it. This is what PostgreSQL needs changed.
//! The first migration gives it the functions that it lacks.

use std::sync::LazyLock;

use regex::{Captures, Regex};

pub(super) struct Translated {
    pub sql: String,
    /// For each placeholder, which of the values it takes.
    pub values: Vec<usize>,
    pub is_change: bool,
}

#[expect(clippy::unwrap_used, reason = "the patterns are constants")]
static PATTERNS: LazyLock<[Regex; 4]> = LazyLock::new(|| {
    [r"(\w+) INDEXED BY (\w+)", r"CROSS JOIN (\w+) USING", r"(\w+) = \? COLLATE NOCASE", r"\?(\d*)"]
        .map(|pattern| Regex::new(pattern).unwrap())
});

pub(super) fn translate(sql: &str) -> Translated {
    let [hint, join, no_case, placeholder] = &*PATTERNS;
    // The planner takes no hints, but uses a partial index only for a query that has its condition.
    let sql = hint.replace_all(sql, |found: &Captures| match &found[1] {
        table @ ("tasks" | "inbox") => {
            format!("(SELECT * FROM {table} WHERE network_id <> '{}') AS {table}", &found[2])
        }
        table => table.to_owned(),
    });
    let sql = join.replace_all(&sql, "JOIN $1 USING");
    let sql = no_case.replace_all(&sql, r#"lower($1) = lower(? COLLATE "C")"#);
    let sql = sql.replace("json_each(", "each_of(");
    // Each use is a placeholder of its own, since each may need another type.
    let (mut values, mut highest) = (Vec::new(), 0);
    let sql = placeholder.replace_all(&sql, |found: &Captures| {
        let number = found[1].parse().unwrap_or(highest + 1);
        highest = highest.max(number);
        values.push(number - 1);
        format!("${}", values.len())
    });
    let is_change = ["INSERT", "UPDATE", "DELETE"].iter().any(|verb| sql.starts_with(verb));
    Translated { sql: sql.into_owned(), values, is_change }
}

#[cfg(test)]
mod tests {
    #[test]
    fn placeholders_are_numbered_as_sqlite_does() {
        let translated = super::translate("UPDATE t SET a = ?, b = ?3, c = ?1 WHERE d = ?");
        assert_eq!(translated.sql, "UPDATE t SET a = $1, b = $2, c = $3 WHERE d = $4");
        assert_eq!(translated.values, [0, 2, 0, 3]);
    }
}
