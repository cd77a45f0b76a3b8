//! Runs one program to its end, with bounded output, and leaves none of its processes behind.

use std::fs::File;
use std::io::{self, Write};
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::{
    Pid, Signal, WaitOptions, getpid, kill_process, kill_process_group, waitpid,
};
use serde::{Deserialize, Serialize};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::process::{Child, Command};
use tokio::sync::Notify;
use tokio::time::timeout;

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

/// Where a program's standard output goes.
pub struct Capture {
    pub file: File,
    /// The program is stopped if it prints more bytes than this.
    pub limit: u64,
    /// The longest text that is also wanted in memory.
    pub characters: usize,
}

/// Why what a program printed cannot go as a text.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NoText {
    Long,
    Binary,
    Unfinished,
}

pub struct Finished {
    pub status: ExitStatus,
    /// Exact and whole, unless there is a reason in `no_text`.
    pub stdout: String,
    pub no_text: Option<NoText>,
    pub stderr_tail: String,
    pub interruption: Option<Interruption>,
}

pub async fn run(
    command: std::process::Command,
    sandboxed: bool,
    input: &str,
    capture: Capture,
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

    let (mut output, mut stderr_tail) = (Printed::default(), Tail::default());
    let overflow = Notify::new();
    let (status, interruption) = {
        let feed = async move {
            // A program is free not to read its input.
            let _ = stdin.write_all(input.as_bytes()).await;
        };
        let collect = async {
            output.collect(stdout, &capture).await;
            if output.overflowed || output.error.is_some() {
                overflow.notify_one();
            }
        };
        let pipes = async { tokio::join!(feed, collect, stderr_tail.collect(stderr)) };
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
    if let Some(error) = output.error {
        return Err(io::Error::new(error.kind(), format!("cannot store its output: {error}")));
    }
    let interruption = interruption.or(output.overflowed.then_some(Interruption::TooMuchOutput));
    let unfinished = (interruption.is_some() && output.size > 0).then_some(NoText::Unfinished);
    let (stdout, no_text) = output.into_text(capture.characters);
    Ok(Finished {
        status,
        stdout,
        no_text: no_text.or(unfinished),
        stderr_tail: stderr_tail.into_text(),
        interruption,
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

#[derive(Default)]
struct Printed {
    start: Vec<u8>,
    size: u64,
    overflowed: bool,
    error: Option<io::Error>,
}

impl Printed {
    async fn collect(&mut self, mut pipe: impl AsyncRead + Unpin, capture: &Capture) {
        // Enough for the longest text in the widest characters, and its line end.
        let held = capture.characters.saturating_mul(4).saturating_add(1);
        let mut buffer = vec![0; 64 << 10];
        while !self.overflowed
            && self.error.is_none()
            && let Ok(count @ 1..) = pipe.read(&mut buffer).await
        {
            let piece = &buffer[..(capture.limit - self.size).min(count as u64) as usize];
            self.overflowed = piece.len() < count;
            self.size += piece.len() as u64;
            self.start.extend_from_slice(&piece[..piece.len().min(held - self.start.len())]);
            self.error = (&capture.file).write_all(piece).err();
        }
    }

    fn into_text(self, characters: usize) -> (String, Option<NoText>) {
        let is_whole = self.start.len() as u64 == self.size && !self.overflowed;
        match String::from_utf8(self.start) {
            Ok(text) => {
                let length = text.strip_suffix('\n').unwrap_or(&text).chars().count();
                (text, (!is_whole || length > characters).then_some(NoText::Long))
            }
            Err(error) => {
                let is_only_cut = !is_whole && error.utf8_error().error_len().is_none();
                let text = String::from_utf8_lossy(error.as_bytes()).into_owned();
                (text, Some(if is_only_cut { NoText::Long } else { NoText::Binary }))
            }
        }
    }
}

#[derive(Default)]
struct Tail {
    bytes: Vec<u8>,
    dropped: usize,
}

impl Tail {
    async fn collect(&mut self, mut pipe: impl AsyncRead + Unpin) {
        self.bytes.reserve(2 * KEPT_OF_STDERR);
        while pipe.read_buf(&mut self.bytes).await.is_ok_and(|count| count > 0) {
            let excess = self.bytes.len().saturating_sub(KEPT_OF_STDERR);
            self.dropped += self.bytes.drain(..excess).len();
        }
    }

    fn into_text(self) -> String {
        let text = String::from_utf8_lossy(&self.bytes);
        match self.dropped {
            0 => text.into_owned(),
            count => format!("[The first {count} bytes of standard error are left out.]\n{text}"),
        }
    }
}
