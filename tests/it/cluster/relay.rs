//! A way from a hub to its database that can fail at a chosen moment.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use regex::bytes::Regex;

use crate::support::*;

/// A commit travels with the text that it saves, so a text that has this marks the moment.
pub const MARKER: &str = "the-fatal-commit";

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Fault {
    #[default]
    None,
    CutBeforeCommit,
    CutAfterCommit,
    /// And then lets nothing through.
    CutAfterCommitForGood,
    Down,
    /// No notification arrives.
    Deaf,
    /// The server seems to be of version 14.
    Old,
}

pub struct Relay {
    pub url: String,
    fault: Arc<Mutex<Fault>>,
}

impl Relay {
    pub fn to(database: &TestDatabase, fault: Fault) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = database.url.split(['@', '/']).nth(3).unwrap().to_owned();
        let url = database.url.replace(&server, &listener.local_addr().unwrap().to_string());
        let relay = Self { url, fault: Arc::new(Mutex::new(fault)) };
        let fault = Arc::downgrade(&relay.fault);
        std::thread::spawn(move || {
            while let (Ok((hub, _)), Some(fault)) = (listener.accept(), fault.upgrade()) {
                let server = TcpStream::connect(&server).unwrap();
                std::thread::spawn(move || carry(&hub, &server, &fault));
            }
        });
        relay
    }

    pub fn set(&self, fault: Fault) {
        *self.fault.lock().unwrap() = fault;
    }
}

fn carry(hub: &TcpStream, server: &TcpStream, fault: &Mutex<Fault>) {
    let holds =
        |piece: &[u8], words: &str| piece.windows(words.len()).any(|it| it == words.as_bytes());
    let (is_muted, is_doorbell) = (AtomicBool::new(false), AtomicBool::new(false));
    let ask = |piece: Vec<u8>| {
        is_doorbell.fetch_or(holds(&piece, "LISTEN"), SeqCst);
        let mut fault = fault.lock().unwrap();
        match (*fault, holds(&piece, MARKER)) {
            (Fault::Down, _) => None,
            (Fault::CutBeforeCommit, true) => (*fault = Fault::None, None).1,
            (Fault::CutAfterCommit | Fault::CutAfterCommitForGood, true) => {
                *fault = if *fault == Fault::CutAfterCommit { Fault::None } else { Fault::Down };
                is_muted.store(true, SeqCst);
                let _ = (&*server).write_all(&piece);
                std::thread::sleep(Duration::from_millis(500));
                None
            }
            _ => Some(piece),
        }
    };
    let answer = |piece: Vec<u8>| match *fault.lock().unwrap() {
        _ if is_muted.load(SeqCst) => Some(Vec::new()),
        Fault::Deaf if is_doorbell.load(SeqCst) && piece[0] == b'A' => Some(Vec::new()),
        Fault::Old => Some(
            Regex::new(r"server_version\x00\d\d")
                .unwrap()
                .replace(&piece, b"server_version\x0014")
                .into(),
        ),
        _ => Some(piece),
    };
    std::thread::scope(|scope| {
        scope.spawn(|| pump(hub, server, ask));
        pump(server, hub, answer);
    });
}

fn pump(mut from: &TcpStream, mut to: &TcpStream, treat: impl Fn(Vec<u8>) -> Option<Vec<u8>>) {
    let (mut buffer, _) = (vec![0; 64 << 10], to.set_nodelay(true));
    while let Ok(count @ 1..) = from.read(&mut buffer)
        && let Some(piece) = treat(buffer[..count].to_vec())
        && to.write_all(&piece).is_ok()
    {}
    let _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
}
