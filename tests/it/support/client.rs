use std::net::IpAddr;

pub use reqwest::Method;
use reqwest::blocking::RequestBuilder;
use reqwest::header::HeaderMap;

use super::{DEADLINE, Value, column, json, merged, text};

#[derive(Clone)]
pub struct Client {
    http: reqwest::blocking::Client,
    pub url: String,
    pub token: Option<String>,
    headers: Vec<(String, String)>,
}

/// Goes through no proxy and trusts no system certificate.
pub fn http_builder() -> reqwest::blocking::ClientBuilder {
    let _ = rustls::crypto::aws_lc_rs::default_provider().install_default();
    let builder =
        reqwest::blocking::Client::builder().no_proxy().tls_certs_only([]).timeout(DEADLINE);
    // So that each request goes to the other hub.
    if super::postgres_server().is_some() { builder.pool_max_idle_per_host(0) } else { builder }
}

impl Client {
    pub fn new(url: &str) -> Self {
        Self::over(http_builder().build().unwrap(), url)
    }

    pub fn over(http: reqwest::blocking::Client, url: &str) -> Self {
        Self { http, url: url.to_owned(), token: None, headers: Vec::new() }
    }

    pub fn with_token(&self, token: &str) -> Self {
        Self { token: Some(token.to_owned()), ..self.clone() }
    }

    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((name.to_owned(), value.to_owned()));
        client
    }

    /// Connects from 127.0.0.`host`. To the hub, any of those but 127.0.0.1 is a remote client.
    pub fn remote(&self, host: u8) -> Self {
        let http = http_builder().local_address(IpAddr::from([127, 0, 0, host])).build().unwrap();
        Self { http, ..self.clone() }
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let mut request = self.http.request(method, format!("{}{path}", self.url));
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        self.token.iter().fold(request, RequestBuilder::bearer_auth)
    }

    pub fn get(&self, path: &str) -> Answer {
        Answer::to(self.request(Method::GET, path))
    }

    pub fn delete(&self, path: &str) -> Answer {
        Answer::to(self.request(Method::DELETE, path))
    }

    pub fn post(&self, path: &str, body: Value) -> Answer {
        Answer::to(self.request(Method::POST, path).json(&body))
    }

    pub fn put(&self, path: &str, body: Value) -> Answer {
        Answer::to(self.request(Method::PUT, path).json(&body))
    }

    pub fn rpc(&self, method: &str, params: Value) -> Answer {
        self.post("/mcp", json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }))
    }

    /// Calls the agent at `place`, which is `NETWORK/ALIAS`, over A2A.
    pub fn a2a(&self, place: &str, method: &str, params: Value) -> Answer {
        let call = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params });
        self.post(&format!("/a2a/{place}/"), call)
    }

    /// Calls a tool. The answer's `json` is the tool's own, unless HTTP or JSON-RPC refused.
    pub fn tool(&self, name: &str, arguments: Value) -> Answer {
        let mut answer = self.rpc("tools/call", json!({ "name": name, "arguments": arguments }));
        let result = answer.json["result"].clone();
        if let Some(inner) = result["content"][0]["text"].as_str() {
            answer.json = serde_json::from_str(inner).unwrap();
            assert_eq!(result["isError"] == true, answer.json["ok"] == false, "{result}");
        }
        answer
    }

    #[track_caller]
    pub fn report(&self, alias: &str, status: &str) {
        self.tool("report_status", json!({ "resume_id": alias, "alias": alias, "status": status }))
            .ok();
    }

    /// Returns the task's id.
    #[track_caller]
    pub fn send_task(&self, alias: &str, task: &str) -> String {
        text(&self.tool("send_task", json!({ "alias": alias, "task": task })).ok()["message_id"])
    }

    #[track_caller]
    pub fn task(&self, id: &str) -> Value {
        self.tool("get_task", json!({ "task_id": id })).ok()["task"].take()
    }

    /// The first 100 unacked messages, as a JSON list.
    #[track_caller]
    pub fn inbox(&self, alias: &str) -> Value {
        self.tool("get_inbox", json!({ "alias": alias, "limit": 100 })).ok()["messages"].take()
    }

    #[track_caller]
    pub fn ack(&self, alias: &str, id: &str) {
        self.tool("ack_inbox", json!({ "alias": alias, "message_id": id })).ok();
    }

    /// Does not wait. `more` has further arguments.
    #[track_caller]
    pub fn claim(&self, alias: &str, more: Value) -> Value {
        self.tool("claim_task", merged(json!({ "alias": alias, "timeout_seconds": 0 }), more)).ok()
    }

    pub fn try_upload(&self, name: &str, bytes: impl Into<reqwest::blocking::Body>) -> Answer {
        Answer::to(self.request(Method::POST, "/api/files").query(&[("name", name)]).body(bytes))
    }

    /// Returns the file's id.
    #[track_caller]
    pub fn upload(&self, name: &str, bytes: impl AsRef<[u8]>) -> String {
        text(&self.try_upload(name, bytes.as_ref().to_vec()).ok()["file_id"])
    }

    #[track_caller]
    pub fn download(&self, file: &str) -> Vec<u8> {
        let answer = self.request(Method::GET, &format!("/api/files/{file}")).send().unwrap();
        answer.error_for_status().unwrap().bytes().unwrap().into()
    }

    pub fn reply(&self, to: &str, id: &str, text: &str) -> Answer {
        self.tool("send_reply", json!({ "alias": to, "in_reply_to": id, "text": text }))
    }
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
    /// Null if the body is not JSON.
    pub json: Value,
}

impl Answer {
    pub fn to(request: RequestBuilder) -> Self {
        Self::from(request.send().unwrap())
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    #[track_caller]
    pub fn ok(self) -> Value {
        assert!(self.status == 200 && self.json["ok"] == true, "{} {}", self.status, self.body);
        self.json
    }

    /// A tool's refusal has status 200.
    #[track_caller]
    pub fn refused(self, status: u16, code: &str) -> Value {
        assert_eq!((self.status, &self.json["code"]), (status, &json!(code)), "{}", self.body);
        assert_eq!(self.json["ok"], false);
        self.json
    }
}

impl From<reqwest::blocking::Response> for Answer {
    fn from(response: reqwest::blocking::Response) -> Self {
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let body = String::from_utf8(response.bytes().unwrap().into()).unwrap();
        Self { status, headers, json: serde_json::from_str(&body).unwrap_or_default(), body }
    }
}

/// Calls one tool many times in a JSON-RPC batch, and expects every call to succeed.
pub fn call_many(client: &Client, tool: &str, arguments: impl Iterator<Item = Value>) {
    let call = |(id, arguments)| json!({ "jsonrpc": "2.0", "id": id, "method": "tools/call", "params": { "name": tool, "arguments": arguments } });
    let calls: Vec<Value> = arguments.enumerate().map(call).collect();
    for batch in calls.chunks(100) {
        let answer = client.post("/mcp", json!(batch));
        let results = column(&answer.json, "result");
        assert_eq!(results.len(), batch.len());
        assert!(results.iter().all(|r| r.is_object() && r["isError"] != true), "{}", answer.body);
    }
}
