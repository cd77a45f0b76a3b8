use anet_actors::model::{PlainSecret, challenge_for};

/// One sign-in. Its state, nonce and PKCE verifier all follow from a secret that only the tab or
/// program that began it keeps, so nobody else can finish it, and the hub stores nothing.
pub struct Attempt(PlainSecret);

impl Attempt {
    pub fn of(secret: &PlainSecret) -> Self {
        Self(secret.clone())
    }

    fn derive(&self, purpose: &str) -> String {
        challenge_for(&format!("{purpose} {}", self.0.expose()))
    }

    /// `port` is that of a program that waits for the browser.
    pub fn state(&self, port: Option<i64>) -> String {
        self.derive("state") + &port.map(|port| format!(".{port}")).unwrap_or_default()
    }

    pub fn has_state(&self, state: &str) -> bool {
        state == self.state(Self::port_in(state).map(i64::from))
    }

    pub fn port_in(state: &str) -> Option<u16> {
        state.split_once('.')?.1.parse().ok().filter(|port| *port >= 1024)
    }

    pub fn nonce(&self) -> String {
        self.derive("nonce")
    }

    pub fn verifier(&self) -> String {
        self.derive("verifier")
    }
}
