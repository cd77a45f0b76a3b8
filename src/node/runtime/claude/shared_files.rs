//! Lets Claude read a file that is shared alone.
//!
//! Its file tools reach only whole folders, and the file's own folder would show its neighbours.
//! So the task gets a folder of copies, and a hook sends a read of the original there. Should the
//! hook not run, that read is refused.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs, io};

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::files::{self, names};
use crate::node::runtime::{Invocation, Job};

/// The first argument with which `anet` acts as the hook. The second maps originals to copies.
const HOOK_FLAG: &str = "--redirect-to-copies";

pub(super) struct Copies {
    pub folder: PathBuf,
    pub hooks: Value,
    /// For the model's instructions.
    pub explanation: String,
}

pub(super) fn provide(job: &Job, invocation: &mut Invocation) -> Result<Option<Copies>> {
    let originals: Vec<_> = job.shared.iter().filter(|path| path.is_file()).collect();
    if originals.is_empty() {
        return Ok(None);
    }
    let folder = job.home.join("shared");
    files::create_private_folder(&folder)?;
    let names = names::distinct(
        originals
            .iter()
            .map(|path| path.file_name().and_then(|name| name.to_str()).unwrap_or("file")),
    );
    let (mut copy_of, mut explanation) = (BTreeMap::new(), String::new());
    for (original, name) in originals.into_iter().zip(names) {
        let copy = folder.join(name);
        if job.sandboxed {
            invocation.placed.push((original.clone(), copy.clone()));
        } else {
            fs::copy(original, &copy).with_context(|| format!("--share {}", original.display()))?;
        }
        explanation += &format!("\n{} is also at {}.", original.display(), copy.display());
        copy_of.insert(original, copy);
    }
    let mut anet = env::current_exe()?;
    if job.sandboxed && anet.exists() {
        let inside = job.home.join(".anet-hook");
        invocation.placed.push((anet, inside.clone()));
        anet = inside;
    }
    let copy_of = serde_json::to_string(&copy_of)?;
    let command = shlex::try_join([&*anet.to_string_lossy(), HOOK_FLAG, &copy_of])?;
    let hook = json!({"matcher": "Read|Grep", "hooks": [{"type": "command", "command": command}]});
    Ok(Some(Copies { folder, hooks: json!({"PreToolUse": [hook]}), explanation }))
}

/// Does the hook's work, if this process was started as that.
pub fn redirect_if_asked() -> Option<ExitCode> {
    let mut words = env::args_os().skip(1);
    words.next().filter(|flag| flag == HOOK_FLAG)?;
    let copy_of: Value = serde_json::from_slice(words.next()?.as_encoded_bytes()).ok()?;
    let mut call: Value = serde_json::from_reader(io::stdin().lock()).ok()?;
    let input = call.get_mut("tool_input")?;
    let field = if input.get("file_path").is_some() { "file_path" } else { "path" };
    if let Some(copy) = input[field].as_str().and_then(|original| copy_of.get(original)) {
        input[field] = copy.clone();
        let change = json!({"hookEventName": "PreToolUse", "updatedInput": input});
        println!("{}", json!({"hookSpecificOutput": change}));
    }
    Some(ExitCode::SUCCESS)
}
