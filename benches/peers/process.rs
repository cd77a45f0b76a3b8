//! Servers as child processes, and what the kernel says of them.

use std::collections::HashMap;
use std::fs;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Resource, Rlimit, Signal, getrlimit, kill_process, setrlimit};
use tempfile::TempDir;

pub fn raise_file_limit() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum }).unwrap();
}

pub fn hardware() -> String {
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap();
    let model = processors.lines().find(|line| line.starts_with("model name"));
    let model = model.and_then(|line| line.split_once(": ")).map_or("unknown", |(_, model)| model);
    format!("{} cores of {model}", std::thread::available_parallelism().unwrap())
}

/// On the build's disk, because the system's temporary folder may be in memory, where fsync is free.
pub fn scratch() -> TempDir {
    TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap()
}

pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A process's running totals.
pub struct Usage {
    written: f64,
    written_to_disk: f64,
    /// Name and microseconds of CPU, by thread id.
    threads: HashMap<String, (String, f64)>,
}

/// What a process used between two moments.
pub struct Cost {
    pub written: f64,
    /// In whole pages of the kernel's cache, each counted again if it changes after a sync.
    pub written_to_disk: f64,
    pub cpu_micros: f64,
    pub busiest_thread: String,
    pub busiest_cpu_micros: f64,
}

impl Usage {
    pub fn since(&self, before: &Self) -> Cost {
        let spent = self.threads.iter().map(|(id, (name, micros))| {
            (name, micros - before.threads.get(id).map_or(0.0, |(_, micros)| *micros))
        });
        let (name, most) = spent.clone().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        Cost {
            written: self.written - before.written,
            written_to_disk: self.written_to_disk - before.written_to_disk,
            cpu_micros: spent.map(|(_, micros)| micros).sum(),
            busiest_thread: name.clone(),
            busiest_cpu_micros: most,
        }
    }
}

pub struct Server(Child);

impl Server {
    pub fn spawn(command: &mut Command) -> Self {
        let child = command.stdin(Stdio::null()).stdout(Stdio::null()).spawn();
        Self(child.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}")))
    }

    /// Returns once `port` accepts connections.
    pub fn start(command: &mut Command, port: u16) -> Self {
        let server = Self::spawn(command);
        let started = Instant::now();
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert!(started.elapsed() < Duration::from_secs(120), "{command:?} does not listen");
            std::thread::sleep(Duration::from_millis(1));
        }
        server
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    pub fn end(&mut self, signal: Signal) {
        if self.0.try_wait().unwrap().is_none() {
            self.signal(signal);
            self.0.wait().unwrap();
        }
    }

    /// Proportional set size in KiB, children included, so that shared pages count once.
    pub fn memory(&self) -> f64 {
        let pid = self.0.id().to_string();
        let children = fs::read_to_string(format!("/proc/{pid}/task/{pid}/children")).unwrap();
        let size = |pid: &str| {
            let rollup = fs::read_to_string(format!("/proc/{pid}/smaps_rollup")).unwrap();
            let line = rollup.lines().find_map(|line| line.strip_prefix("Pss:")).unwrap();
            line.trim_end_matches("kB").trim().parse::<f64>().unwrap()
        };
        size(&pid) + children.split_whitespace().map(size).sum::<f64>()
    }

    /// In KiB: `VmRSS` is the resident size now, and `VmHWM` the highest that it has been.
    pub fn resident(&self, field: &str) -> f64 {
        self.figure("status", field)
    }

    pub fn threads(&self) -> f64 {
        self.figure("status", "Threads")
    }

    pub fn usage(&self) -> Usage {
        let threads = fs::read_dir(format!("/proc/{}/task", self.0.id())).unwrap();
        // A thread may end while it is read.
        let threads = threads.flatten().filter_map(|thread| {
            let read = |file| fs::read_to_string(thread.path().join(file)).ok();
            let nanos: f64 = read("schedstat")?.split_whitespace().next()?.parse().unwrap();
            let name = read("comm")?.trim().to_owned();
            Some((thread.file_name().into_string().unwrap(), (name, nanos / 1000.0)))
        });
        Usage {
            written: self.figure("io", "wchar"),
            written_to_disk: self.figure("io", "write_bytes"),
            threads: threads.collect(),
        }
    }

    fn figure(&self, file: &str, field: &str) -> f64 {
        let figures = fs::read_to_string(format!("/proc/{}/{file}", self.0.id())).unwrap();
        let line = figures.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse().unwrap()
    }

    pub fn descriptors(&self) -> usize {
        fs::read_dir(format!("/proc/{}/fd", self.0.id())).unwrap().count()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.end(Signal::TERM);
    }
}
