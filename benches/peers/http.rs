//! A lean HTTP/1.1 client. It shares the cores with the server, so its own cost must stay small.

use serde_json::Value;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

pub fn tool_call(tool: &str, arguments: &str) -> String {
    format!(
        r#"{{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{{"name":"{tool}","arguments":{arguments}}}}}"#
    )
}

/// The tool's own JSON in a JSON-RPC answer.
pub fn tool_answer(answer: &str) -> Value {
    let answer: Value = serde_json::from_str(answer).unwrap();
    serde_json::from_str(answer["result"]["content"][0]["text"].as_str().unwrap()).unwrap()
}

async fn connect(port: u16) -> TcpStream {
    let socket = TcpStream::connect(("127.0.0.1", port)).await.unwrap();
    socket.set_nodelay(true).unwrap();
    socket
}

pub struct Connection {
    port: u16,
    socket: TcpStream,
    received: Vec<u8>,
    /// Extra header lines for every request.
    headers: String,
    /// These two are as the last answer's head says.
    is_chunked: bool,
    is_closing: bool,
}

impl Connection {
    pub async fn open(port: u16, token: &str) -> Self {
        let (socket, received, headers) = (connect(port).await, Vec::new(), String::new());
        let mut opened =
            Self { port, socket, received, headers, is_chunked: false, is_closing: false };
        opened.use_token(token);
        opened
    }

    /// Replaces all extra headers. An empty token is none.
    pub fn use_token(&mut self, token: &str) {
        self.headers = match token {
            "" => String::new(),
            _ => format!("Authorization: Bearer {token}\r\n"),
        };
    }

    pub fn with_header(mut self, line: &str) -> Self {
        self.headers += &format!("{line}\r\n");
        self
    }

    async fn fill(&mut self) {
        self.received.reserve(1024);
        assert!(self.socket.read_buf(&mut self.received).await.unwrap() > 0, "connection closed");
    }

    /// Sends a request and reads the answer's head; gives its status and content length.
    pub async fn begin(&mut self, method: &str, path: &str, body: &str) -> (u16, usize) {
        if self.is_closing {
            self.socket = connect(self.port).await;
        }
        let (headers, length) = (&self.headers, body.len());
        let request = format!(
            "{method} {path} HTTP/1.1\r\nHost: localhost\r\n{headers}\
             Content-Type: application/json\r\nContent-Length: {length}\r\n\r\n{body}"
        );
        self.socket.write_all(request.as_bytes()).await.unwrap();
        loop {
            self.fill().await;
            let mut headers = [httparse::EMPTY_HEADER; 24];
            let mut head = httparse::Response::new(&mut headers);
            if let httparse::Status::Complete(size) = head.parse(&self.received).unwrap() {
                let header = |name| {
                    let found = head.headers.iter().find(|h| h.name.eq_ignore_ascii_case(name));
                    found.map(|h| str::from_utf8(h.value).unwrap())
                };
                let length = header("content-length").map_or(0, |length| length.parse().unwrap());
                self.is_chunked = header("transfer-encoding") == Some("chunked");
                self.is_closing = header("connection") == Some("close");
                let status = head.code.unwrap();
                self.received.drain(..size);
                return (status, length);
            }
        }
    }

    pub async fn request(&mut self, method: &str, path: &str, body: &str) -> (u16, String) {
        let (status, length) = self.begin(method, path, body).await;
        let mut body = self.take(length).await;
        while self.is_chunked {
            let length = usize::from_str_radix(self.line().await.trim(), 16).unwrap();
            body.extend(self.take(length).await);
            self.line().await;
            self.is_chunked = length > 0;
        }
        (status, String::from_utf8(body).unwrap())
    }

    async fn take(&mut self, length: usize) -> Vec<u8> {
        while self.received.len() < length {
            self.fill().await;
        }
        self.received.drain(..length).collect()
    }

    pub async fn expect_200(&mut self, method: &str, path: &str, body: &str) -> String {
        let (status, answer) = self.request(method, path, body).await;
        assert_eq!(status, 200, "{method} {path}: {answer}");
        answer
    }

    pub async fn get(&mut self, path: &str) -> Value {
        serde_json::from_str(&self.expect_200("GET", path, "").await).unwrap()
    }

    pub async fn post(&mut self, path: &str, body: Value) -> Value {
        serde_json::from_str(&self.expect_200("POST", path, &body.to_string()).await).unwrap()
    }

    /// Calls a tool, which must succeed; gives the JSON-RPC answer unparsed.
    pub async fn call(&mut self, tool: &str, arguments: &str) -> String {
        let answer = self.expect_200("POST", "/mcp", &tool_call(tool, arguments)).await;
        assert!(answer.contains(r#"{\"ok\":true"#), "{tool}: {answer}");
        answer
    }

    pub async fn tool(&mut self, tool: &str, arguments: Value) -> Value {
        tool_answer(&self.call(tool, &arguments.to_string()).await)
    }

    pub async fn subscribe(self, path: &str) -> Self {
        let mut stream = self.with_header("Accept: text/event-stream");
        assert_eq!(stream.begin("GET", path, "").await.0, 200, "GET {path}");
        stream
    }

    /// The next line of a streamed body. Both servers send whole lines in each chunk.
    pub async fn line(&mut self) -> String {
        loop {
            if let Some(end) = self.received.iter().position(|&byte| byte == b'\n') {
                return String::from_utf8(self.received.drain(..=end).collect()).unwrap();
            }
            self.fill().await;
        }
    }

    pub async fn event(&mut self) -> Value {
        loop {
            if let Some(data) = self.line().await.strip_prefix("data: ") {
                return serde_json::from_str(data).unwrap();
            }
        }
    }

    /// Reads a chunked body to its end and gives its size.
    pub async fn discard_chunks(&mut self) -> usize {
        let mut size = 0;
        while !self.received.ends_with(b"\r\n0\r\n\r\n") {
            size += self.received.drain(..self.received.len().saturating_sub(8)).len();
            self.received.reserve(1 << 16);
            self.fill().await;
        }
        size + self.received.drain(..).len()
    }
}
