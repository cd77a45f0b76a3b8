//! Runs one program to its end, with bounded output, and leaves none of its processes behind.

use std::io;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::{
    Pid, Signal, WaitOptions, getpid, kill_process, kill_process_group, waitpid,
};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::process::{Child, Command};
use tokio::sync::Notify;
use tokio::time::timeout;

pub const OUTPUT_LIMIT: usize = 16 << 20;
const KEPT_OF_STDERR: usize = 4096;

/// Time between SIGINT and SIGKILL, in which Claude reports what it has spent.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub enum Interruption {
    Timeout,
    TooMuchOutput,
    NodeStopped,
    /// The hub cancelled the task or gave it to another agent.
    Withdrawn,
}

pub struct Finished {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr_tail: String,
    pub interruption: Option<Interruption>,
}

pub async fn run(
    command: std::process::Command,
    sandboxed: bool,
    input: &str,
    interrupt: impl Future<Output = Interruption>,
) -> io::Result<Finished> {
    // Processes that leave the group then fall to us, not to init, and can be found.
    #[cfg(target_os = "linux")]
    rustix::process::set_child_subreaper(Some(getpid()))?;
    let bystanders = children_of(getpid());
    let mut child = Command::from(command)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0)
        .kill_on_drop(true)
        .spawn()?;
    let (Some(mut stdin), Some(stdout), Some(stderr)) =
        (child.stdin.take(), child.stdout.take(), child.stderr.take())
    else {
        return Err(io::Error::other("the program has no pipes"));
    };

    let (mut output, mut stderr_tail) = (Vec::new(), Vec::new());
    let overflow = Notify::new();
    let (status, interruption) = {
        let feed = async move {
            // A program is free not to read its input.
            let _ = stdin.write_all(input.as_bytes()).await;
        };
        let collect = async {
            let mut limited = stdout.take(OUTPUT_LIMIT as u64 + 1);
            while limited.read_buf(&mut output).await.is_ok_and(|count| count > 0) {}
            if output.len() > OUTPUT_LIMIT {
                overflow.notify_one();
            }
        };
        let pipes = async { tokio::join!(feed, collect, keep_tail(stderr, &mut stderr_tail)) };
        let interrupt = async {
            tokio::select! {
                interruption = interrupt => interruption,
                () = overflow.notified() => Interruption::TooMuchOutput,
            }
        };
        let ended = async {
            let ended = supervise(&mut child, sandboxed, interrupt).await;
            kill_orphans(&bystanders).await;
            ended
        };
        tokio::pin!(pipes, ended);
        tokio::select! {
            _ = &mut pipes => ended.await?,
            ended = &mut ended => {
                let _ = timeout(GRACE, pipes).await;
                ended?
            }
        }
    };
    let overflowed = (output.len() > OUTPUT_LIMIT).then_some(Interruption::TooMuchOutput);
    Ok(Finished {
        status,
        stdout: String::from_utf8_lossy(&output).into_owned(),
        stderr_tail: String::from_utf8_lossy(&stderr_tail).into_owned(),
        interruption: interruption.or(overflowed),
    })
}

async fn supervise(
    child: &mut Child,
    sandboxed: bool,
    interrupt: impl Future<Output = Interruption>,
) -> io::Result<(ExitStatus, Option<Interruption>)> {
    let group = (child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?)))
        .ok_or_else(|| io::Error::other("the program has no process id"))?;
    let interruption = tokio::select! {
        biased;
        _ = child.wait() => None,
        interruption = interrupt => Some(interruption),
    };
    // Signalling fails only when the group is gone already.
    if interruption.is_some() {
        // bubblewrap passes no signal on; its child leads the group inside.
        let inner = if sandboxed { children_of(group).pop() } else { None };
        let _ = kill_process_group(inner.unwrap_or(group), Signal::INT);
        let _ = timeout(GRACE, child.wait()).await;
    }
    let _ = kill_process_group(group, Signal::KILL);
    Ok((child.wait().await?, interruption))
}

/// Killing an orphan hands us its children, so this repeats until there are none.
async fn kill_orphans(bystanders: &[Pid]) {
    for _ in 0..200 {
        let mut orphans = children_of(getpid());
        orphans.retain(|child| !bystanders.contains(child));
        if orphans.is_empty() {
            return;
        }
        for orphan in orphans {
            let _ = kill_process(orphan, Signal::KILL);
            let _ = waitpid(Some(orphan), WaitOptions::NOHANG);
        }
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
}

/// Empty on systems without Linux's /proc.
fn children_of(parent: Pid) -> Vec<Pid> {
    let id = parent.as_raw_nonzero();
    let listed = std::fs::read_to_string(format!("/proc/{id}/task/{id}/children"));
    let listed = listed.unwrap_or_default();
    listed.split_whitespace().filter_map(|id| Pid::from_raw(id.parse().ok()?)).collect()
}

async fn keep_tail(mut pipe: impl AsyncRead + Unpin, tail: &mut Vec<u8>) {
    tail.reserve(2 * KEPT_OF_STDERR);
    while pipe.read_buf(tail).await.is_ok_and(|count| count > 0) {
        tail.drain(..tail.len().saturating_sub(KEPT_OF_STDERR));
    }
}
