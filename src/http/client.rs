//! Who is on the other end: the client's address, and whether a foreign web page drives it.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use actix_web::HttpRequest;
use actix_web::http::header;
use ipnet::IpNet;
use url::{Host, Url};

pub struct Client {
    pub ip: Option<IpAddr>,
    /// Whether the request says that it came through a proxy, trusted or not.
    pub is_forwarded: bool,
    /// An `Origin` other than the hub itself on localhost. Any other name could be rebound to us.
    pub foreign_origin: Option<String>,
}

impl Client {
    pub fn of(request: &HttpRequest, trusted_proxies: &[IpNet]) -> Self {
        let headers = request.headers();
        let mut ip = request.peer_addr().map(|peer| peer.ip().to_canonical());
        let lists: Vec<_> = headers.get_all(header::X_FORWARDED_FOR).collect();
        // Each trusted proxy vouches for the entry that it added; the rest is the client's word.
        for entry in
            lists.iter().rev().flat_map(|list| list.as_bytes().rsplit(|&byte| byte == b','))
        {
            let is_trusted = |ip: IpAddr| trusted_proxies.iter().any(|proxy| proxy.contains(&ip));
            match parse_address(entry) {
                Some(forwarded) if ip.is_some_and(is_trusted) => ip = Some(forwarded),
                _ => break,
            }
        }
        let origin =
            headers.get(header::ORIGIN).map(|origin| String::from_utf8_lossy(origin.as_bytes()));
        let is_own =
            |origin: &str| local_port(origin).is_some_and(|port| Some(port) == host_port(request));
        Self {
            ip,
            is_forwarded: !lists.is_empty()
                || headers.contains_key(header::FORWARDED)
                || headers.contains_key("x-real-ip"),
            foreign_origin: origin.filter(|origin| !is_own(origin)).map(String::from),
        }
    }

    /// Only a program on this machine that talks to the hub directly is spared the rate limits.
    pub fn is_exempt(&self) -> bool {
        let is_localhost = |ip: IpAddr| ip == Ipv4Addr::LOCALHOST || ip == Ipv6Addr::LOCALHOST;
        self.ip.is_some_and(is_localhost) && !self.is_forwarded && self.foreign_origin.is_none()
    }
}

fn parse_address(entry: &[u8]) -> Option<IpAddr> {
    let text = std::str::from_utf8(entry).ok()?.trim();
    let ip = text.parse().or_else(|_| text.parse::<SocketAddr>().map(|address| address.ip()));
    ip.ok().map(|ip| ip.to_canonical())
}

/// The port of a URL that names this machine.
fn local_port(url: &str) -> Option<u16> {
    let url = Url::parse(url).ok()?;
    let is_local = match url.host()? {
        Host::Domain(name) => name == "localhost",
        Host::Ipv4(ip) => ip.is_loopback(),
        Host::Ipv6(ip) => ip.is_loopback(),
    };
    url.port_or_known_default().filter(|_| is_local)
}

/// The port in the `Host` header, if that names this machine.
pub fn host_port(request: &HttpRequest) -> Option<u16> {
    let host = match request.headers().get(header::HOST) {
        Some(host) => host.to_str().ok()?,
        // HTTP/2 has no such header.
        None => request.uri().authority()?.as_str(),
    };
    let scheme = if request.app_config().secure() { "https" } else { "http" };
    local_port(&format!("{scheme}://{host}"))
}
