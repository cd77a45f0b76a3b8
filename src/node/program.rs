//! Finds a runtime's program, and the files without which it cannot start.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub struct Program {
    /// As found, links unresolved: some programs act on the name they are called by.
    pub path: PathBuf,
    /// The real files or packages of the program and of its interpreter.
    pub files: Vec<PathBuf>,
    /// Symbolic links on the way to those files, each with its final target.
    pub links: Vec<(PathBuf, PathBuf)>,
}

impl Program {
    pub fn find(name: &str, search_path: &[PathBuf]) -> Result<Self> {
        let path = locate(name, search_path)?;
        let mut program = Self { path: path.clone(), files: Vec::new(), links: Vec::new() };
        program.include(&path)?;
        if let Some(interpreter) = interpreter(&path) {
            let found = locate(&interpreter, search_path);
            program.include(&found.with_context(|| format!("{name} needs {interpreter}"))?)?;
        }
        Ok(program)
    }

    fn include(&mut self, path: &Path) -> Result<()> {
        let real = path.canonicalize()?;
        let mut step = path.to_owned();
        while let (Ok(target), Some(folder)) = (fs::read_link(&step), step.parent()) {
            let next = folder.join(target);
            self.links.push((step, real.clone()));
            step = match (next.parent(), next.file_name()) {
                (Some(folder), Some(name)) if next.iter().any(|part| part == "..") => {
                    folder.canonicalize()?.join(name)
                }
                _ => next,
            };
        }
        if step != real {
            // A folder on the way is itself a link.
            self.links.push((step, real.clone()));
        }
        self.files.push(package_of(&real).to_owned());
        Ok(())
    }
}

fn locate(name: &str, search_path: &[PathBuf]) -> Result<PathBuf> {
    which::which_in(name, Some(std::env::join_paths(search_path)?), std::env::current_dir()?)
        .ok()
        .with_context(|| format!("cannot find an executable program \"{name}\""))
}

/// npm programs load their neighbours, and Codex's own package holds its helper programs.
fn package_of(file: &Path) -> &Path {
    let npm = file.ancestors().filter(|folder| folder.ends_with("node_modules")).last();
    let codex = || file.ancestors().take(3).find(|up| up.join("codex-package.json").exists());
    npm.or_else(codex).unwrap_or(file)
}

/// The program that a script's `#!` line names.
fn interpreter(script: &Path) -> Option<String> {
    let mut start = Vec::new();
    File::open(script).ok()?.take(256).read_to_end(&mut start).ok()?;
    let line = String::from_utf8_lossy(start.strip_prefix(b"#!")?);
    let mut words = line.lines().next()?.split_whitespace();
    let first = words.next()?;
    let named = if first.ends_with("/env") {
        words.find(|word| !word.starts_with('-') && !word.contains('='))?
    } else {
        first
    };
    Some(named.to_owned())
}
