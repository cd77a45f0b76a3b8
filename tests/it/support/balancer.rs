//! Gives each connection to the next hub, from the address that the client came from.

use std::io;
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::thread::JoinHandle;

use socket2::{Domain, SockRef, Socket, Type};

pub struct Balancer {
    pub address: SocketAddr,
    listener: TcpListener,
    accepting: Option<JoinHandle<()>>,
}

impl Balancer {
    pub fn start(port: u16, hubs: Vec<SocketAddr>) -> Self {
        let listener = TcpListener::bind(("0.0.0.0", port)).unwrap();
        SockRef::from(&listener).listen(1024).unwrap();
        let address = SocketAddr::from(([127, 0, 0, 1], listener.local_addr().unwrap().port()));
        let own = listener.try_clone().unwrap();
        let accepting = std::thread::spawn(move || {
            for (turn, client) in own.incoming().map_while(Result::ok).enumerate() {
                let mut in_turn = hubs.iter().cycle().skip(turn % hubs.len()).take(hubs.len());
                if let Some(hub) = in_turn.find_map(|hub| connect(&client, *hub).ok()) {
                    pass_on(client.try_clone().unwrap(), hub.try_clone().unwrap());
                    pass_on(hub, client);
                }
            }
        });
        Self { address, listener, accepting: Some(accepting) }
    }
}

fn connect(client: &TcpStream, hub: SocketAddr) -> io::Result<TcpStream> {
    let socket = Socket::new(Domain::IPV4, Type::STREAM, None)?;
    let source = client.peer_addr()?.ip();
    if source != hub.ip() {
        socket.bind(&SocketAddr::new(source, 0).into())?;
    }
    socket.connect(&hub.into())?;
    Ok(socket.into())
}

fn pass_on(mut from: TcpStream, mut to: TcpStream) {
    let _ = to.set_nodelay(true);
    let copy = move || {
        let ending =
            if io::copy(&mut from, &mut to).is_ok() { Shutdown::Write } else { Shutdown::Both };
        let _ = to.shutdown(ending);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(copy).unwrap();
}

impl Drop for Balancer {
    fn drop(&mut self) {
        let _ = SockRef::from(&self.listener).shutdown(Shutdown::Both);
        self.accepting.take().map(JoinHandle::join);
    }
}
