//! A settings file as bytes on a disk: its byte-order mark, line ends, mode and links.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use similar::{ChangeTag, TextDiff};

use crate::files::Draft;

const MARK: &str = "\u{feff}";

pub fn read(path: &Path) -> Result<Option<String>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        bytes => bytes?,
    };
    let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
    text.map(Some).context("it is not UTF-8 text; save it as UTF-8")
}

pub fn plain(saved: &str) -> String {
    saved.strip_prefix(MARK).unwrap_or(saved).replace("\r\n", "\n")
}

/// Lines that `saved` has keep their own ends, and new ones end as its first does.
pub fn in_style_of(saved: &str, new: &str) -> String {
    let (old, body) = (plain(saved), saved.strip_prefix(MARK).unwrap_or(saved));
    let lines = |text| -> Vec<&str> { str::split_inclusive(text, '\n').collect() };
    let (saved_lines, old_lines, new_lines) = (lines(body), lines(&old), lines(new));
    let is_crlf = saved_lines.first().is_some_and(|line| line.ends_with("\r\n"));
    let mut styled = saved[..saved.len() - body.len()].to_owned();
    for step in similar::capture_diff_slices(similar::Algorithm::Myers, &old_lines, &new_lines) {
        match step.as_tag_tuple() {
            (similar::DiffTag::Equal, kept, _) => styled += &saved_lines[kept].concat(),
            (_, _, added) if is_crlf => styled += &new_lines[added].concat().replace('\n', "\r\n"),
            (_, _, added) => styled += &new_lines[added].concat(),
        }
    }
    styled
}

pub fn diff(old: &str, new: &str) -> String {
    let (old, new) = (plain(old), plain(new));
    let diff = TextDiff::from_lines(old.as_str(), new.as_str());
    let changes = diff.iter_all_changes().filter(|line| line.tag() != ChangeTag::Equal);
    changes.map(|line| format!("{} {}\n", line.tag(), line.value().trim_end())).collect()
}

/// Replaces in one step the file that `path` leads to. `None` removes it.
pub fn write(path: &Path, text: Option<&str>) -> io::Result<()> {
    let target = behind_links(path);
    let folder = target.parent().ok_or(ErrorKind::InvalidInput)?;
    let Some(text) = text else { return fs::remove_file(&target) };
    fs::create_dir_all(folder)?;
    let mut draft = Draft::new_in(folder)?;
    if let Ok(old) = fs::metadata(&target) {
        let _only_root_may = fchown(&draft.file, Some(old.uid()), Some(old.gid()));
        draft.file.set_permissions(old.permissions())?;
    }
    draft.file.write_all(text.as_bytes())?;
    draft.file.sync_all()?;
    draft.publish(&target, true)
}

/// Also follows a link to a file that is not there yet. Reading has ruled out a circle.
fn behind_links(path: &Path) -> PathBuf {
    match (fs::read_link(path), path.parent()) {
        (Ok(target), Some(folder)) => behind_links(&folder.join(target)),
        _ => path.to_owned(),
    }
}
