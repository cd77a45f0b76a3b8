//! Writing a commit to the log in a few large pieces.
//!
//! SQLite makes two system calls for each page, and those cost as much as all else in a commit.
//! This VFS is the system's own, but joins them. It holds bytes back only from a commit's start
//! until its last frame, and writes them before any read or sync of the log, so SQLite never
//! relies on what is not written. The connection must have no attached database.
#![expect(unsafe_code, reason = "a VFS has only a C interface")]

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::LazyLock;

use rusqlite::ffi::{self, SQLITE_OK, sqlite3_file, sqlite3_io_methods, sqlite3_vfs};

const NAME: &CStr = c"gathering";
/// The Unix VFS writes less than 128 KiB at once.
const MOST_BYTES: usize = 120 << 10;
const FRAME_HEADER_BYTES: usize = 24;

thread_local! {
    static RUN: RefCell<Run> = const { RefCell::new(Run::new()) };
}

/// Frames that are not written yet.
struct Run {
    /// From the start of this thread's commit until its last frame.
    is_open: bool,
    offset: i64,
    bytes: Vec<u8>,
    /// After one write has failed the log has a gap, so the rest of the commit fails too.
    code: c_int,
}

/// The name of the VFS. Should it fail to register, opening a file with it says so.
pub(super) fn vfs() -> &'static CStr {
    static REGISTERED: LazyLock<()> = LazyLock::new(register);
    LazyLock::force(&REGISTERED);
    NAME
}

/// Runs a `COMMIT`. One that fails leaves nothing behind to be written later.
pub(super) fn gathered<T>(commit: impl FnOnce() -> T) -> T {
    RUN.with_borrow_mut(|run| run.reset(true));
    let outcome = commit();
    RUN.with_borrow_mut(|run| run.reset(false));
    outcome
}

/// Only a commit's last frame gives the database's size.
fn begins_last_frame(bytes: &[u8]) -> bool {
    bytes.len() == FRAME_HEADER_BYTES && bytes[4..8] != [0; 4]
}

impl Run {
    const fn new() -> Self {
        Self { is_open: false, offset: 0, bytes: Vec::new(), code: SQLITE_OK }
    }

    fn reset(&mut self, is_open: bool) {
        self.bytes.clear();
        (self.is_open, self.code) = (is_open, SQLITE_OK);
    }

    /// Takes a part of a frame, and passes anything else on after what it holds.
    fn add(&mut self, bytes: &[u8], offset: i64, write: impl Fn(&[u8], i64) -> c_int) -> c_int {
        let goes_on = !self.bytes.is_empty() && offset == self.offset + self.bytes.len() as i64;
        if !goes_on || self.bytes.len() + bytes.len() > MOST_BYTES {
            match self.flush(&write) {
                SQLITE_OK => self.offset = offset,
                failure => return failure,
            }
        }
        if !self.is_open || (!goes_on && bytes.len() != FRAME_HEADER_BYTES) {
            return write(bytes, offset);
        }
        self.bytes.extend_from_slice(bytes);
        self.is_open = !begins_last_frame(bytes);
        if self.is_open { SQLITE_OK } else { self.flush(&write) }
    }

    fn flush(&mut self, write: impl Fn(&[u8], i64) -> c_int) -> c_int {
        if !self.bytes.is_empty() {
            self.code = write(&self.bytes, self.offset);
            self.bytes.clear();
        }
        self.code
    }
}

/// A log's methods. They lie behind the system's own state of the file, and so live as long.
#[repr(C)]
struct Methods {
    ours: sqlite3_io_methods,
    plain: sqlite3_io_methods,
}

fn plain_vfs() -> *mut sqlite3_vfs {
    // SAFETY: null asks for the default.
    unsafe { ffi::sqlite3_vfs_find(std::ptr::null()) }
}

fn methods_offset(plain: &sqlite3_vfs) -> usize {
    (plain.szOsFile as usize).next_multiple_of(align_of::<Methods>())
}

fn register() {
    // SAFETY: the default VFS is static, and ours is leaked, so both outlive every connection.
    unsafe {
        let Some(plain) = plain_vfs().as_ref().copied() else { return };
        let ours = sqlite3_vfs {
            szOsFile: (methods_offset(&plain) + size_of::<Methods>()) as c_int,
            zName: NAME.as_ptr(),
            xOpen: Some(open),
            ..plain
        };
        ffi::sqlite3_vfs_register(Box::leak(Box::new(ours)), 0);
    }
}

unsafe extern "C" fn open(
    _: *mut sqlite3_vfs,
    name: *const c_char,
    file: *mut sqlite3_file,
    flags: c_int,
    granted: *mut c_int,
) -> c_int {
    // SAFETY: `register` found the default VFS. `file` is aligned to 8 bytes and has our
    // `szOsFile`, of which the default uses its own. An open file has methods.
    unsafe {
        let plain = plain_vfs();
        let code = (*plain)
            .xOpen
            .map_or(ffi::SQLITE_CANTOPEN, |open| open(plain, name, file, flags, granted));
        if code == SQLITE_OK && flags & ffi::SQLITE_OPEN_WAL != 0 {
            let (methods, plain) =
                (file.byte_add(methods_offset(&*plain)).cast::<Methods>(), *(*file).pMethods);
            let ours = sqlite3_io_methods {
                xWrite: Some(write),
                xRead: Some(read),
                xSync: Some(sync),
                ..plain
            };
            methods.write(Methods { ours, plain });
            (*file).pMethods = methods.cast();
        }
        code
    }
}

/// An open log, for the length of one call from SQLite.
struct Log<'a> {
    file: *mut sqlite3_file,
    plain: &'a sqlite3_io_methods,
}

impl Log<'_> {
    /// # Safety
    /// `file` must have got its methods from [`open`], and stay open.
    unsafe fn of(file: *mut sqlite3_file) -> Self {
        // SAFETY: as the caller promises.
        Self { file, plain: unsafe { &(*(*file).pMethods.cast::<Methods>()).plain } }
    }

    fn write(&self, bytes: &[u8], offset: i64) -> c_int {
        // SAFETY: it is this file's own method, and the slice is valid for the call.
        self.plain.xWrite.map_or(ffi::SQLITE_IOERR_WRITE, |write| unsafe {
            write(self.file, bytes.as_ptr().cast(), bytes.len() as c_int, offset)
        })
    }

    fn after_flush(&self, then: impl FnOnce() -> Option<c_int>) -> c_int {
        let write = |bytes: &[u8], offset| self.write(bytes, offset);
        match RUN.try_with(|run| run.borrow_mut().flush(write)) {
            Ok(failure) if failure != SQLITE_OK => failure,
            _ => then().unwrap_or(ffi::SQLITE_IOERR),
        }
    }
}

unsafe extern "C" fn write(
    file: *mut sqlite3_file,
    data: *const c_void,
    length: c_int,
    offset: i64,
) -> c_int {
    // SAFETY: only `open` installs this, and SQLite lends `length` bytes.
    let (log, bytes) =
        unsafe { (Log::of(file), std::slice::from_raw_parts(data.cast::<u8>(), length as usize)) };
    let write = |bytes: &[u8], offset| log.write(bytes, offset);
    // A connection may also write as its thread ends.
    RUN.try_with(|run| run.borrow_mut().add(bytes, offset, write))
        .unwrap_or_else(|_| write(bytes, offset))
}

/// With `auto_vacuum`, which an operator may have set, a commit can read its own frames.
unsafe extern "C" fn read(
    file: *mut sqlite3_file,
    data: *mut c_void,
    length: c_int,
    offset: i64,
) -> c_int {
    // SAFETY: only `open` installs this, and the arguments go on as they came.
    unsafe {
        let log = Log::of(file);
        log.after_flush(|| Some(log.plain.xRead?(file, data, length, offset)))
    }
}

unsafe extern "C" fn sync(file: *mut sqlite3_file, flags: c_int) -> c_int {
    // SAFETY: as in `read`.
    unsafe {
        let log = Log::of(file);
        log.after_flush(|| Some(log.plain.xSync?(file, flags)))
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};
    use rusqlite::{Connection, OpenFlags};

    use super::*;

    /// Commits of every size, among them some that overflow the cache and so rewrite their frames.
    /// Returns the log without the salts and checksums, which are random.
    fn log_after_work(path: &Path, connection: Connection, seed: u64) -> Vec<u8> {
        let page = 512 << (seed % 8);
        let setting_up = format!(
            "PRAGMA page_size = {page}; PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;
             PRAGMA cache_size = -300; PRAGMA wal_autocheckpoint = 0;
             CREATE TABLE t (id INTEGER PRIMARY KEY, text)"
        );
        connection.execute_batch(&setting_up).unwrap();
        let (mut random, reader) = (StdRng::seed_from_u64(seed), Connection::open(path).unwrap());
        let total = |connection: &Connection| -> f64 {
            let sql = "SELECT total(id * length(text)) FROM t";
            connection.query_row(sql, [], |row| row.get(0)).unwrap()
        };
        for _ in 0..20 {
            connection.execute_batch("BEGIN").unwrap();
            for _ in 0..1 << random.random_range(0..9) {
                let row = (random.random_range(0..300), "x".repeat(random.random_range(0..6000)));
                connection.execute("REPLACE INTO t VALUES (?, ?)", row).unwrap();
            }
            let end = if random.random_bool(0.8) { "COMMIT" } else { "ROLLBACK" };
            gathered(|| connection.execute_batch(end)).unwrap();
            assert_eq!(total(&reader), total(&connection), "seed {seed}");
        }

        // A crash now would leave these two files, from which SQLite recovers by the checksums.
        let (log, copy) =
            (fs::read(path.with_extension("db-wal")).unwrap(), path.with_extension("c"));
        fs::copy(path, &copy).unwrap();
        fs::write(path.with_extension("c-wal"), &log).unwrap();
        assert_eq!(total(&Connection::open(copy).unwrap()), total(&connection), "seed {seed}");
        let frames = log[32..].chunks(FRAME_HEADER_BYTES + page);
        frames.flat_map(|frame| [&frame[..8], &frame[FRAME_HEADER_BYTES..]].concat()).collect()
    }

    #[test]
    fn the_log_is_the_same_as_without_gathering() {
        for seed in 0..8 {
            let folder = tempfile::tempdir().unwrap();
            let (plain, ours) = (folder.path().join("plain.db"), folder.path().join("ours.db"));
            let gathering = Connection::open_with_flags_and_vfs(&ours, OpenFlags::default(), vfs());
            let expected = log_after_work(&plain, Connection::open(&plain).unwrap(), seed);
            assert!(log_after_work(&ours, gathering.unwrap(), seed) == expected, "seed {seed}");
        }
    }

    #[test]
    fn frames_that_are_held_back_can_be_read() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("anet.db");
        let connection =
            Connection::open_with_flags_and_vfs(path, OpenFlags::default(), vfs()).unwrap();
        let setting_up = "PRAGMA journal_mode = WAL; PRAGMA cache_size = 5; CREATE TABLE t (text)";
        connection.execute_batch(setting_up).unwrap();
        // Too large for the cache, and too small to fill a run.
        let text = "0123456789".repeat(8000);
        let read_back: String = gathered(|| {
            connection.execute_batch("BEGIN")?;
            connection.execute("INSERT INTO t VALUES (?)", [&text])?;
            connection.query_row("SELECT text FROM t", [], |row| row.get(0))
        })
        .unwrap();
        assert!(read_back == text);
    }

    /// What is written for a commit of 100 frames, each write ending with `code`.
    fn writes_of_a_commit(code: c_int) -> (Vec<usize>, c_int) {
        let (mut run, lengths) = (Run { is_open: true, ..Run::new() }, RefCell::new(Vec::new()));
        let mut parts = [&[0; FRAME_HEADER_BYTES][..], &[7; 2048]].repeat(100);
        parts[198] = &[1; FRAME_HEADER_BYTES];
        let mut offset = 32;
        let failure = parts.into_iter().find_map(|part| {
            let code = run.add(part, offset, |bytes, _| {
                lengths.borrow_mut().push(bytes.len());
                code
            });
            offset += part.len() as i64;
            (code != SQLITE_OK).then_some(code)
        });
        (lengths.into_inner(), failure.unwrap_or(SQLITE_OK))
    }

    #[test]
    fn a_commit_takes_few_writes_and_hears_of_a_full_disk() {
        let (lengths, code) = writes_of_a_commit(SQLITE_OK);
        assert_eq!((lengths.len(), lengths.iter().sum(), code), (3, 100 * 2072, SQLITE_OK));
        assert_eq!(writes_of_a_commit(ffi::SQLITE_FULL).1, ffi::SQLITE_FULL);
    }

    #[test]
    fn after_a_failed_write_nothing_more_of_that_commit_is_written() {
        let mut run = Run { is_open: true, ..Run::new() };
        let (header, last_header) = ([0; FRAME_HEADER_BYTES], [1; FRAME_HEADER_BYTES]);
        let never = |_: &[u8], _| unreachable!("a write");
        assert_eq!(run.add(&header, 32, never), SQLITE_OK);
        // As inside a read, whose failure SQLite might get over.
        assert_eq!(run.flush(|_, _| ffi::SQLITE_FULL), ffi::SQLITE_FULL);
        assert_eq!(run.add(&[7; 2048], 56, never), ffi::SQLITE_FULL);
        assert_eq!(run.add(&last_header, 2104, never), ffi::SQLITE_FULL);
        assert_eq!(run.flush(never), ffi::SQLITE_FULL);

        run.reset(true);
        assert_eq!(run.add(&last_header, 32, |_, _| SQLITE_OK), SQLITE_OK);
    }
}
