//! Any program: the task on standard input, the answer on standard output.

use super::{Finished, Invocation, Job, Outcome};

pub fn invocation(job: &Job) -> Invocation {
    let task = job.task;
    let context = task.context.as_deref().unwrap_or_default();
    Invocation {
        arguments: job.config.command.iter().skip(1).cloned().collect(),
        // A variable cannot hold a NUL.
        environment: vec![
            ("ANET_TASK_FROM", task.from_session.replace('\0', "").into()),
            ("ANET_TASK_CONTEXT", context.replace('\0', "").into()),
        ],
        input: task.content.clone(),
        login: None,
    }
}

pub fn outcome(program: &str, finished: &Finished) -> Outcome {
    if finished.status.success() {
        Outcome::answered(finished.stdout.trim_end_matches(['\r', '\n']))
    } else {
        Outcome::crashed(program, finished)
    }
}
