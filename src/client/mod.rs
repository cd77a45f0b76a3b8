//! The hub client that the command line and the node share.

mod address;
mod backoff;
mod error;
mod events;
pub mod rows;

use std::time::Duration;

use reqwest::header::{ACCEPT, HeaderValue};
use reqwest::{Method, RequestBuilder, Response};
use serde::Serialize;
use serde_json::{Value, json};

pub use address::Address;
pub use backoff::Backoff;
pub use error::HubError;
pub use events::Events;

/// Longer than the hub's keep-alive interval and than any wait that we ask of it.
const SILENCE_LIMIT: Duration = Duration::from_secs(75);

/// How long one request may spend waiting for a busy hub.
const PATIENCE: Duration = Duration::from_secs(130);

#[derive(Clone)]
pub struct Hub {
    pub address: Address,
    http: reqwest::Client,
    token: Option<String>,
    on_busy: Option<fn(Duration)>,
}

impl Hub {
    pub fn new(address: Address, token: Option<&str>) -> anyhow::Result<Self> {
        let token = token.map(|token| token.trim().to_owned());
        if token.as_deref().is_some_and(|token| HeaderValue::from_str(token).is_err()) {
            anyhow::bail!("the token holds a line break or control character; copy it again");
        }
        let mut builder = reqwest::Client::builder()
            .user_agent(concat!("anet/", env!("CARGO_PKG_VERSION")))
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(Duration::from_secs(10))
            .read_timeout(SILENCE_LIMIT)
            // Shorter than the hub's keep-alive, so that no request meets a closing connection.
            .pool_idle_timeout(Duration::from_secs(2));
        if address.is_loopback() {
            builder = builder.no_proxy();
        }
        if !address.is_tls() {
            // Loading the system's certificates is slow, and fails where there are none.
            builder = builder.tls_certs_only([]);
        }
        Ok(Self { address, http: builder.build()?, token, on_busy: None })
    }

    /// Waits and repeats a request that the hub turned away as too early, telling `on_busy`.
    pub fn patient(self, on_busy: fn(Duration)) -> Self {
        Self { on_busy: Some(on_busy), ..self }
    }

    pub fn get(&self, path: &[&str]) -> Request<'_> {
        self.request(Method::GET, path)
    }

    pub fn delete(&self, path: &[&str]) -> Request<'_> {
        self.request(Method::DELETE, path)
    }

    pub fn post(&self, path: &[&str], body: Value) -> Request<'_> {
        self.request(Method::POST, path).body(body)
    }

    pub fn put(&self, path: &[&str], body: Value) -> Request<'_> {
        self.request(Method::PUT, path).body(body)
    }

    /// Calls an MCP tool and returns the JSON inside its answer.
    pub async fn tool(&self, name: &str, arguments: Value) -> Result<Value, HubError> {
        let params = json!({"name": name, "arguments": without_nulls(arguments)});
        let call = json!({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params});
        let answer = self.post(&["mcp"], call).send().await?;
        let result = answer["result"]["content"][0]["text"]
            .as_str()
            .and_then(|text| serde_json::from_str::<Value>(text).ok())
            .ok_or_else(|| self.unexpected(format!("{name} was answered with {answer}")))?;
        if result["ok"] == true { Ok(result) } else { Err(HubError::of_tool(&result)) }
    }

    fn request(&self, method: Method, path: &[&str]) -> Request<'_> {
        let mut builder = self.http.request(method, self.address.join(path));
        if let Some(token) = &self.token {
            builder = builder.bearer_auth(token);
        }
        Request { hub: self, builder }
    }

    pub fn unreachable(&self, cause: &(dyn std::error::Error + 'static)) -> HubError {
        let root = anyhow::Chain::new(cause).last().unwrap_or(cause);
        HubError::Unreachable { hub: self.address.to_string(), cause: root.to_string() }
    }

    fn unexpected(&self, detail: String) -> HubError {
        HubError::Unexpected { hub: self.address.to_string(), detail }
    }
}

pub struct Request<'hub> {
    hub: &'hub Hub,
    builder: RequestBuilder,
}

impl Request<'_> {
    /// Adds the fields of `parameters` that are not `None`.
    pub fn query(self, parameters: &(impl Serialize + ?Sized)) -> Self {
        Self { builder: self.builder.query(parameters), ..self }
    }

    pub fn with(self, name: &str, value: Option<impl Serialize>) -> Self {
        match value {
            Some(value) => self.query(&[(name, value)]),
            None => self,
        }
    }

    fn body(self, body: Value) -> Self {
        Self { builder: self.builder.json(&without_nulls(body)), ..self }
    }

    pub async fn send(self) -> Result<Value, HubError> {
        let hub = self.hub;
        let response = self.open("application/json").await?;
        let body = response.bytes().await.map_err(|error| hub.unreachable(&error))?;
        serde_json::from_slice(&body).map_err(|_| hub.unexpected("the answer is not JSON".into()))
    }

    pub async fn events(self) -> Result<Events, HubError> {
        Ok(Events::new(self.open("text/event-stream").await?))
    }

    /// A successful response whose body is still to be read.
    pub async fn open(self, accept: &str) -> Result<Response, HubError> {
        let hub = self.hub;
        let mut request = self.builder.header(ACCEPT, accept);
        let mut waited = Duration::ZERO;
        loop {
            let spare = request.try_clone();
            let response = request.send().await.map_err(|error| hub.unreachable(&error))?;
            if response.status().is_success() {
                return Ok(response);
            }
            let error = HubError::of_response(&hub.address, response).await;
            match (error.retry_after(), hub.on_busy, spare) {
                (Some(pause), Some(on_busy), Some(spare)) if waited + pause <= PATIENCE => {
                    on_busy(pause);
                    tokio::time::sleep(pause).await;
                    waited += pause;
                    request = spare;
                }
                _ => return Err(error),
            }
        }
    }
}

/// The contract wants an unset argument left out.
fn without_nulls(mut value: Value) -> Value {
    if let Some(fields) = value.as_object_mut() {
        fields.retain(|_, field| !field.is_null());
    }
    value
}

/// A fresh key that lets the hub recognise a repeated send.
pub fn idempotency_key() -> String {
    format!("{:032x}", rand::random::<u128>())
}
