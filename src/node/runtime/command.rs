//! Any program: the task on standard input, the answer on standard output.

use anyhow::Result;
use serde_json::{Value, json};

use super::{Finished, Invocation, Job, Outcome, Refusal, START_CHARACTERS, start_of};
use crate::files;
use crate::node::process::NoText;

/// Linux starts no program with a variable of 128 KiB.
const LONGEST_VARIABLE: usize = 120_000;

/// `EX_TEMPFAIL` of sysexits.h.
const TRY_AGAIN_LATER: i32 = 75;

pub fn invocation(job: &Job) -> Result<Invocation> {
    let task = job.task;
    let mut invocation = Invocation {
        arguments: job.config.command.iter().skip(1).cloned().collect(),
        environment: vec![
            ("ANET_TASK_FROM", as_variable(&task.from_session).into()),
            ("ANET_TASK_CONTEXT", context_variable(job).into()),
            ("ANET_TASK_CONTEXT_FILE", job.context.clone().into()),
        ],
        input: task.content.clone(),
        ..Invocation::default()
    };
    let mut provide = |variable, name: &str, contents: Value| {
        let path = job.home.join(name);
        invocation.environment.push((variable, path.clone().into()));
        files::write_private(&path, format!("{contents:#}\n").as_bytes())
    };
    if let Some(questions) = &job.briefing.questions {
        provide("ANET_QUESTIONS_FILE", "questions.json", json!(questions))?;
    }
    if let Some(history) = &job.briefing.history {
        provide("ANET_THREAD_FILE", "thread.json", history.as_json())?;
        invocation.environment.push(("ANET_THREAD_ID", as_variable(&history.thread_id).into()));
    }
    Ok(invocation)
}

/// A variable cannot hold a NUL.
fn as_variable(text: &str) -> String {
    text.replace('\0', "")
}

fn context_variable(job: &Job) -> String {
    let context = job.task.context.as_deref().unwrap_or_default();
    if context.len() <= LONGEST_VARIABLE {
        return as_variable(context);
    }
    format!(
        "{}\n[This is only the start. All {} characters are in the file {}.]",
        as_variable(&context[..context.floor_char_boundary(LONGEST_VARIABLE)]),
        context.chars().count(),
        job.context.display()
    )
}

pub fn outcome(program: &str, finished: &Finished) -> Outcome {
    let printed = finished.stdout.as_str();
    let outcome = match finished.no_text {
        None if finished.status.success() => Outcome::answered(without_line_end(printed)),
        None => Outcome::crashed(program, finished),
        Some(_) if !finished.status.success() => Outcome::ended(program, finished, ""),
        Some(NoText::Binary) if printed.contains('\0') => Outcome::default(),
        Some(_) => {
            Outcome { text: start_of(printed, START_CHARACTERS).to_owned(), ..Outcome::default() }
        }
    };
    Outcome { printed_apart: finished.no_text, refusal: refusal(program, finished), ..outcome }
}

fn refusal(program: &str, finished: &Finished) -> Option<Refusal> {
    let unexplained = format!("{program} exited with {TRY_AGAIN_LATER}, to be tried again later");
    let reason = finished.stderr_tail.trim().lines().last().unwrap_or(&unexplained);
    (finished.status.code() == Some(TRY_AGAIN_LATER)).then(|| Refusal::new(reason, None, false))
}

/// Takes off only what `anet send --wait` puts back, so that a pipe gets the same bytes.
fn without_line_end(text: &str) -> &str {
    let is_restored = |rest: &&str| !rest.is_empty() && !rest.ends_with(['\r', '\n']);
    text.strip_suffix('\n').filter(is_restored).unwrap_or(text)
}
