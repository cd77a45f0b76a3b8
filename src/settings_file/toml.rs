//! TOML, in which an entry is a whole table.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use toml_edit::{DocumentMut, Item, Table, TableLike};

use super::{Entry, Format};

pub struct Toml;

impl Format for Toml {
    fn parse(&self, text: &str) -> Result<Value> {
        Ok(serde_json::to_value(text.parse::<::toml::Table>().context("it is not TOML")?)?)
    }

    fn add(&self, text: &str, entry: &Entry) -> Result<String> {
        ensure!(!entry.is_item, "only a table can be added to TOML");
        let inline: toml_edit::Value =
            ::toml::Value::try_from(&entry.value)?.to_string().parse()?;
        let ours = Item::Value(inline).into_table().ok().context("the entry is not a table")?;
        // A table at the end moves none of the user's lines, not even a last comment.
        let gap = if text.is_empty() {
            ""
        } else if text.ends_with('\n') {
            "\n"
        } else {
            "\n\n"
        };
        let appended = format!("{text}{gap}[{}]\n{ours}", entry.place());
        if self.parse(&appended).is_ok() {
            return Ok(appended);
        }
        let mut document: DocumentMut = text.parse()?;
        let mut table: &mut dyn TableLike = document.as_table_mut();
        for name in &entry.tables {
            let inner = table.entry(name).or_insert(Item::Table(Table::new())).as_table_like_mut();
            table = inner.with_context(|| format!("`{name}` is not a table"))?;
        }
        table.insert(&entry.key, Item::Value(ours.into_inline_table().into()));
        Ok(document.to_string())
    }

    fn remove(&self, text: &str, entry: &Entry) -> Result<String> {
        let mut document: DocumentMut = text.parse()?;
        let mut tables = entry.tables.iter();
        let table = tables.try_fold(document.as_item_mut(), |table, name| table.get_mut(name));
        let table = table.and_then(Item::as_table_like_mut);
        // The parser gives a table the comments above it, which are the user's.
        if let Some(Item::Table(ours)) = table.and_then(|table| table.remove(&entry.key))
            && let Some(comments) = ours.decor().prefix().and_then(|above| above.as_str())
            && !comments.trim().is_empty()
        {
            let end = document.trailing().as_str().unwrap_or_default();
            let end = format!("{}\n{end}", comments.trim_end());
            document.set_trailing(end);
        }
        Ok(document.to_string())
    }
}
