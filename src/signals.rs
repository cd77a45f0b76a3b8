//! What the process has inherited about signals.

use std::process::Command;

use tokio::signal::unix::SignalKind;

/// As SIGHUP is under `nohup`, and SIGINT in a script's background job. A child inherits that, and
/// asking one needs no unsafe code. Ask before installing a handler.
pub fn is_ignored(kind: SignalKind) -> bool {
    let suicide = format!("kill -{} $$", kind.as_raw_value());
    Command::new("/bin/sh").args(["-c", &suicide]).status().is_ok_and(|status| status.success())
}
