//! Putting entries into another program's JSON or TOML settings and taking them out again, with
//! everything else left as its owner wrote it.

mod json;
mod text;
mod toml;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// The keys that lead to `key`.
    tables: Vec<String>,
    key: String,
    value: Value,
    /// Whether `value` is one item of a list there, or all of what is there.
    is_item: bool,
}

impl Entry {
    pub fn setting(tables: &[&str], key: &str, value: Value) -> Self {
        let tables = tables.iter().map(|&name| name.to_owned()).collect();
        Self { tables, key: key.to_owned(), value, is_item: false }
    }

    pub fn item(tables: &[&str], key: &str, value: Value) -> Self {
        Self { is_item: true, ..Self::setting(tables, key, value) }
    }

    fn place(&self) -> String {
        self.tables.iter().map(|name| format!("{name}.")).collect::<String>() + &self.key
    }

    fn found_in<'a>(&self, settings: &'a Value) -> &'a Value {
        &self.tables.iter().fold(settings, |table, name| &table[name])[&self.key]
    }

    fn is_in(&self, settings: &Value) -> bool {
        match self.found_in(settings) {
            Value::Array(items) if self.is_item => items.contains(&self.value),
            found => !self.is_item && *found == self.value,
        }
    }
}

/// Text goes in and out with plain line feeds and no byte-order mark.
trait Format {
    fn parse(&self, text: &str) -> Result<Value>;
    fn add(&self, text: &str, entry: &Entry) -> Result<String>;
    /// Also removes the lists and tables that this leaves empty.
    fn remove(&self, text: &str, entry: &Entry) -> Result<String>;
}

/// What it takes to undo an installation in one file.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Installed {
    added: Vec<Entry>,
    /// The file without them and with them; `None` is no file.
    without: Option<String>,
    with: Option<String>,
}

/// A change that is worked out, but not yet written.
pub struct Change {
    pub path: PathBuf,
    old: Option<String>,
    new: Option<String>,
}

impl Change {
    /// Also takes out what an `earlier` installation added and is no longer wanted. An entry that
    /// mentions `mark` is ours, even if it was there already.
    pub fn installing(
        path: &Path,
        wanted: &[Entry],
        earlier: &Installed,
        mark: &str,
    ) -> Result<(Self, Installed)> {
        let file = File::read(path)?;
        let (mut added, stale): (Vec<_>, Vec<_>) =
            earlier.added.iter().cloned().partition(|entry| wanted.contains(entry));
        let mut text = file.without(&stale)?;
        for entry in wanted {
            let settings = file.format.parse(&text)?;
            let is_there = entry.is_in(&settings);
            // Our own entry stays as the user has adjusted it.
            let is_adjusted = !entry.is_item && !is_there && !entry.found_in(&settings).is_null();
            if is_adjusted && !added.contains(entry) {
                bail!(
                    "{} already has an entry {}; remove it and try again. Nothing was changed",
                    path.display(),
                    entry.place()
                );
            }
            if !is_there && !is_adjusted {
                text = file.format.add(&text, entry).with_context(|| {
                    format!(
                        "cannot add {} to {}; nothing was changed",
                        entry.place(),
                        path.display()
                    )
                })?;
            }
            if !added.contains(entry) && (!is_there || entry.value.to_string().contains(mark)) {
                added.push(entry.clone());
            }
        }
        let with = file.restyled(&text);
        let without = match file.saved.is_some() && file.saved == earlier.with {
            true => earlier.without.clone(),
            false => file.stripped(&added)?,
        };
        let change = Self { path: path.to_owned(), old: file.saved, new: Some(with.clone()) };
        Ok((change, Installed { added, without, with: Some(with) }))
    }

    pub fn uninstalling(path: &Path, installed: &Installed) -> Result<Self> {
        let file = File::read(path)?;
        let new = match file.saved == installed.with {
            true => installed.without.clone(),
            false => file.stripped(&installed.added)?,
        };
        Ok(Self { path: path.to_owned(), old: file.saved, new })
    }

    pub fn is_empty(&self) -> bool {
        self.old == self.new
    }

    pub fn verb(&self) -> &'static str {
        match (&self.old, &self.new) {
            (None, _) => "Created",
            (_, None) => "Removed",
            _ => "Changed",
        }
    }

    /// Only the lines that differ, as the others may hold secrets.
    pub fn diff(&self) -> String {
        text::diff(self.old.as_deref().unwrap_or_default(), self.new.as_deref().unwrap_or_default())
    }

    pub fn write(&self) -> Result<()> {
        text::write(&self.path, self.new.as_deref())
            .with_context(|| format!("cannot write {}", self.path.display()))
    }
}

/// What a file says; nothing if there is none.
pub fn read(path: &Path) -> Result<Value> {
    let file = File::read(path)?;
    file.format.parse(&file.plain)
}

struct File {
    format: &'static dyn Format,
    saved: Option<String>,
    plain: String,
}

impl File {
    fn read(path: &Path) -> Result<Self> {
        let is_toml = path.extension().is_some_and(|extension| extension == "toml");
        let format: &dyn Format = if is_toml { &toml::Toml } else { &json::Json };
        let read = || -> Result<Self> {
            let saved = text::read(path)?;
            let plain = text::plain(saved.as_deref().unwrap_or_default());
            format.parse(&plain)?;
            Ok(Self { format, saved, plain })
        };
        read().with_context(|| format!("cannot read {}, so nothing was changed", path.display()))
    }

    fn without(&self, entries: &[Entry]) -> Result<String> {
        entries.iter().rev().try_fold(self.plain.clone(), |text, entry| {
            let settings = self.format.parse(&text)?;
            let is_there = match entry.is_item {
                true => entry.is_in(&settings),
                false => !entry.found_in(&settings).is_null(),
            };
            if is_there { self.format.remove(&text, entry) } else { Ok(text) }
        })
    }

    fn stripped(&self, entries: &[Entry]) -> Result<Option<String>> {
        let text = self.without(entries)?;
        Ok(self.saved.as_ref().map(|_| self.restyled(&text)))
    }

    fn restyled(&self, plain: &str) -> String {
        text::in_style_of(self.saved.as_deref().unwrap_or_default(), plain)
    }
}
