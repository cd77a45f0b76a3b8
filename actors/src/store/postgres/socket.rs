//! Runs the driver's futures on the calling thread, over one socket and with no runtime. So the
//! store stays blocking, and a round trip costs no change of threads.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, ToSocketAddrs};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use socket2::{Domain, SockAddr, TcpKeepalive, Type};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_postgres::config::Host;

pub(super) const CONNECT_PATIENCE: Duration = Duration::from_secs(3);
/// How often a wait asks whether to stop.
const GLANCE: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub(super) struct Socket(Arc<Shared>);

struct Shared {
    socket: socket2::Socket,
    is_write_blocked: AtomicBool,
    is_woken: AtomicBool,
}

impl Wake for Shared {
    fn wake(self: Arc<Self>) {
        self.is_woken.store(true, Relaxed);
    }
}

impl Socket {
    pub fn connect((host, port): &(Host, u16)) -> io::Result<Self> {
        let addresses: Vec<SockAddr> = match host {
            Host::Tcp(name) => {
                (name.as_str(), *port).to_socket_addrs()?.map(SockAddr::from).collect()
            }
            Host::Unix(folder) => vec![SockAddr::unix(folder.join(format!(".s.PGSQL.{port}")))?],
        };
        let mut outcome = Err(ErrorKind::AddrNotAvailable.into());
        for address in addresses {
            outcome = outcome.or_else(|_| Self::connect_to(&address));
        }
        outcome
    }

    /// To the very server that this one reaches.
    pub fn another(&self) -> io::Result<Self> {
        Self::connect_to(&self.0.socket.peer_addr()?)
    }

    fn connect_to(address: &SockAddr) -> io::Result<Self> {
        let socket = socket2::Socket::new(address.domain(), Type::STREAM, None)?;
        socket.connect_timeout(address, CONNECT_PATIENCE)?;
        if address.domain() != Domain::UNIX {
            socket.set_tcp_nodelay(true)?;
            let probes = TcpKeepalive::new().with_time(Duration::from_secs(5));
            socket.set_tcp_keepalive(&probes.with_interval(Duration::from_secs(1)))?;
        }
        socket.set_nonblocking(true)?;
        let (is_write_blocked, is_woken) = Default::default();
        Ok(Self(Arc::new(Shared { socket, is_write_blocked, is_woken })))
    }

    /// Fails with `TimedOut` after a silence of `patience`, and with `Interrupted` if told to stop.
    pub fn wait<T>(
        &self,
        patience: Duration,
        should_stop: &mut dyn FnMut() -> bool,
        work: impl Future<Output = T>,
    ) -> io::Result<T> {
        let (mut work, waker, mut silence) =
            (pin!(work), Waker::from(self.0.clone()), Duration::ZERO);
        loop {
            if let Poll::Ready(done) = work.as_mut().poll(&mut Context::from_waker(&waker)) {
                return Ok(done);
            }
            if self.0.is_woken.swap(false, Relaxed) {
                continue;
            }
            if should_stop() {
                return Err(ErrorKind::Interrupted.into());
            }
            silence = if self.becomes_ready(GLANCE) { Duration::ZERO } else { silence + GLANCE };
            if silence > patience {
                let problem = format!("no answer for {} seconds", patience.as_secs());
                return Err(io::Error::new(ErrorKind::TimedOut, problem));
            }
        }
    }

    pub fn becomes_ready(&self, within: Duration) -> bool {
        let mut wanted = PollFlags::IN;
        wanted.set(PollFlags::OUT, self.0.is_write_blocked.load(Relaxed));
        let within = Timespec::try_from(within).ok();
        poll(&mut [PollFd::new(&self.0.socket, wanted)], within.as_ref()) != Ok(0)
    }
}

fn unless_blocked<T>(outcome: io::Result<T>) -> Poll<io::Result<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Poll::Pending,
        outcome => Poll::Ready(outcome),
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        // What is offered must first be zeroed.
        let room = buffer.initialize_unfilled_to(buffer.remaining().min(32 << 10));
        unless_blocked((&self.0.socket).read(room)).map_ok(|count| buffer.advance(count))
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let written = unless_blocked((&self.0.socket).write(bytes));
        self.0.is_write_blocked.store(written.is_pending(), Relaxed);
        written
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(self.0.socket.shutdown(Shutdown::Write))
    }
}
