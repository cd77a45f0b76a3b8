//! RateLimiter: the actor that answers "may this key proceed?".

mod guessing;
mod windows;

use std::collections::HashMap;
use std::hash::Hash;
use std::net::{IpAddr, Ipv6Addr};
use std::time::{Duration, Instant};

use actix::{Actor, AsyncContext, Handler, Message};

use crate::model::{Caller, Code, Result};
use crate::settings::RateLimits;
use crate::token_verifier::Credential;
use guessing::Guessing;
use windows::Windows;

/// The most keys that each table remembers.
const MAX_KEYS: usize = 100_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum Counter {
    Register,
    Login,
    Api,
    FailedAuth,
    /// Failed authentications that may be guesses at the global token.
    TokenGuess,
    /// `/mcp` and `/events`, where a whole fleet may share one address.
    PerToken,
}

/// A client's address as the limits see it. One IPv6 subscriber has a whole /64.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Address(Option<IpAddr>);

impl From<Option<IpAddr>> for Address {
    fn from(ip: Option<IpAddr>) -> Self {
        Self(ip.map(|ip| match ip.to_canonical() {
            IpAddr::V6(ip) => Ipv6Addr::from_bits(ip.to_bits() >> 64 << 64).into(),
            ip => ip,
        }))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Address(Counter, Address),
    Token(Credential),
}

pub(crate) struct RateLimiter {
    limits: RateLimits,
    windows: Windows<Key>,
    guessing: Guessing,
}

impl RateLimiter {
    pub fn new(limits: RateLimits) -> Self {
        Self { limits, windows: Windows::new(MAX_KEYS), guessing: Guessing::default() }
    }
}

impl Actor for RateLimiter {
    type Context = actix::Context<Self>;

    fn started(&mut self, context: &mut Self::Context) {
        context.set_mailbox_capacity(4096);
        context.run_interval(Duration::from_secs(30), |limiter, _| {
            limiter.windows.sweep(Instant::now());
            limiter.guessing.sweep(Instant::now());
        });
    }
}

pub(crate) struct Proceed {
    counter: Counter,
    key: Key,
    requests: u32,
}

impl Proceed {
    pub fn new(counter: Counter, caller: &Caller, requests: u32) -> Self {
        let key = match counter {
            Counter::PerToken => Key::Token(Credential::of(caller)),
            _ => Key::Address(counter, caller.ip.into()),
        };
        Self { counter, key, requests }
    }
}

impl Message for Proceed {
    type Result = Result<()>;
}

impl Handler<Proceed> for RateLimiter {
    type Result = Result<()>;

    fn handle(&mut self, ask: Proceed, _: &mut Self::Context) -> Result<()> {
        let limit = match ask.counter {
            Counter::Register => self.limits.register,
            Counter::Login => self.limits.login,
            Counter::Api => self.limits.api,
            Counter::FailedAuth | Counter::TokenGuess => self.limits.failed_auth,
            Counter::PerToken => self.limits.per_token,
        };
        self.windows.admit(ask.key, ask.requests, limit, Instant::now()).map_err(|wait| {
            let counter = ask.counter;
            Code::RateLimitExceeded
                .saying(format!(
                    "The `{counter}` limit is {limit} requests a minute; try again later."
                ))
                .retry_after(wait)
        })
    }
}

/// Asks how long a password attempt on an account must wait for its turn.
pub(crate) struct PasswordTurn(pub String, pub Address);

impl Message for PasswordTurn {
    type Result = Result<Duration>;
}

impl Handler<PasswordTurn> for RateLimiter {
    type Result = Result<Duration>;

    fn handle(&mut self, turn: PasswordTurn, _: &mut Self::Context) -> Self::Result {
        self.guessing.take_turn(&turn.0, turn.1, Instant::now()).map_err(|wait| {
            Code::RateLimitExceeded
                .saying("Too many wrong passwords came from this address; try again later.")
                .retry_after(wait)
        })
    }
}

pub(crate) struct PasswordChecked {
    pub account: String,
    pub address: Address,
    pub was_right: bool,
}

impl Message for PasswordChecked {
    type Result = ();
}

impl Handler<PasswordChecked> for RateLimiter {
    type Result = ();

    fn handle(&mut self, checked: PasswordChecked, _: &mut Self::Context) {
        if checked.was_right {
            self.guessing.forgive(checked.account, checked.address);
        } else {
            self.guessing.note_failure(checked.account, checked.address, Instant::now());
        }
    }
}

/// Drops the least significant tenth of a full table, so that a flood of new keys can neither
/// grow it nor shut anyone out.
fn make_room<K: Eq + Hash, V, R: Ord + Copy>(
    table: &mut HashMap<K, V>,
    capacity: usize,
    significance: impl Fn(&V) -> R,
) {
    if table.len() >= capacity {
        let mut ranks: Vec<R> = table.values().map(&significance).collect();
        let threshold = *ranks.select_nth_unstable(capacity / 10).1;
        table.retain(|_, value| significance(value) > threshold);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ipv6_counts_per_64_and_a_mapped_address_as_ipv4() {
        let address = |text: &str| Address::from(Some(text.parse().unwrap()));
        assert!(address("2001:db8::1") == address("2001:db8::ffff:2"));
        assert!(address("2001:db8::1") != address("2001:db8:0:1::1"));
        assert!(address("::ffff:192.0.2.1") == address("192.0.2.1"));
        assert!(address("::ffff:192.0.2.1") != address("::ffff:192.0.2.2"));
    }
}
