//! A file that gets its name only once it is whole.

use std::fs::{File, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, linkat};
use tempfile::{Builder, TempPath};

/// The umask narrows it, as for any new file.
const MODE: u32 = 0o666;

const OPEN_FILES: &str = "/proc/self/fd";

pub struct Draft {
    pub file: File,
    folder: PathBuf,
    /// `None` where the system has files without a name, of which even SIGKILL leaves nothing.
    path: Option<TempPath>,
}

impl Draft {
    pub fn new_in(folder: &Path) -> io::Result<Self> {
        let folder = folder.to_owned();
        if let Some(file) = nameless_in(&folder) {
            return Ok(Self { file, folder, path: None });
        }
        let named = hidden().permissions(Permissions::from_mode(MODE)).tempfile_in(&folder)?;
        let (file, path) = named.into_parts();
        Ok(Self { file, folder, path: Some(path) })
    }

    /// A link at `target` counts as a file there: it is replaced or refused, never followed.
    pub fn publish(self, target: &Path, overwrite: bool) -> io::Result<()> {
        let open_file = format!("{OPEN_FILES}/{}", self.file.as_raw_fd());
        let link = |path: &Path| Ok(linkat(CWD, &open_file, CWD, path, AtFlags::SYMLINK_FOLLOW)?);
        let path = match self.path {
            Some(path) => path,
            None => hidden().make_in(&self.folder, link)?.into_temp_path(),
        };
        Ok(if overwrite { path.persist(target) } else { path.persist_noclobber(target) }?)
    }
}

fn hidden() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".anet-").suffix(".part");
    builder
}

#[cfg(target_os = "linux")]
fn nameless_in(folder: &Path) -> Option<File> {
    use rustix::fs::{Mode, OFlags, open};

    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let file = open(folder, flags, Mode::from_raw_mode(MODE)).ok()?;
    Path::new(OPEN_FILES).exists().then(|| file.into())
}

#[cfg(not(target_os = "linux"))]
fn nameless_in(_: &Path) -> Option<File> {
    None
}
