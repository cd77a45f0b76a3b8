//! What HTTP clients do differently: upgrade offers, `HEAD`, HTTP/1.0, paths typed loosely, and
//! reading only after they have sent.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use reqwest::blocking::Body;

use crate::support::*;

/// A connection on which the test writes HTTP by hand, with the global token.
struct Wire(BufReader<TcpStream>);

impl Wire {
    fn open(hub: &TestHub) -> Self {
        let socket = TcpStream::connect(hub.address()).unwrap();
        socket.set_nodelay(true).unwrap();
        socket.set_read_timeout(Some(DEADLINE)).unwrap();
        socket.set_write_timeout(Some(DEADLINE)).unwrap();
        Self(BufReader::new(socket))
    }

    fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.0.get_mut().write_all(bytes.as_ref()).unwrap();
    }

    /// Each of `headers` ends with its line break.
    fn start(&mut self, line: &str, headers: &str) {
        let token = format!("authorization: Bearer {GLOBAL_TOKEN}");
        self.send(format!("{line}\r\nhost: localhost\r\n{token}\r\n{headers}\r\n"));
    }

    fn line(&mut self) -> String {
        let mut line = String::new();
        assert!(self.0.read_line(&mut line).unwrap() > 0, "the hub closed the connection");
        line
    }

    /// The next answer's head, in lower case.
    fn head(&mut self) -> String {
        let lines = std::iter::repeat_with(|| self.line()).take_while(|line| line != "\r\n");
        lines.collect::<String>().to_lowercase()
    }

    fn answer(&mut self) -> (String, Value) {
        let head = self.head();
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.unwrap().parse().unwrap()];
        self.0.read_exact(&mut body).unwrap();
        (head, serde_json::from_slice(&body).unwrap())
    }

    fn rest(self) -> String {
        std::io::read_to_string(self.0).unwrap()
    }
}

const OFFERS: [&str; 6] = [
    // As Java's HttpClient sends it.
    "Connection: Upgrade, HTTP2-Settings\r\nHTTP2-Settings: AAEAAEAAAAIAAAAB\r\nUpgrade: h2c\r\n",
    "Connection: keep-alive, Upgrade\r\nUpgrade: TLS/1.2\r\n",
    "Connection: Upgrade\r\nUpgrade: websocket\r\n",
    "Connection: upgrade\r\n",
    "Upgrade: h2c\r\n",
    "Upgrade: WebSocket\r\n",
];

#[test]
fn an_upgrade_offer_loses_neither_its_request_nor_the_next() {
    let hub = TestHub::start();
    let (mut wire, mut sent) = (Wire::open(&hub), 0);
    for offer in OFFERS {
        for (padding, is_chunked, expects) in [
            (0, false, false),
            (0, true, false),
            (0, false, true),
            (1_000_000, false, false),
            (1_000_000, true, true),
        ] {
            let mut body = " ".repeat(padding) + r#"{"alias":"worker","task":"x"}"#;
            let mut headers = format!("{offer}content-length: {}\r\n", body.len());
            if is_chunked {
                headers = format!("{offer}transfer-encoding: chunked\r\n");
                body = format!("{:x}\r\n{body}\r\n0\r\n\r\n", body.len());
            }
            if expects {
                wire.start("POST /api/task HTTP/1.1", &(headers + "expect: 100-continue\r\n"));
                assert!(wire.head().starts_with("http/1.1 100"));
            } else {
                wire.start("POST /api/task HTTP/1.1", &headers);
                // So that the body comes after the head.
                std::thread::sleep(Duration::from_millis(10));
            }
            wire.send(body);
            let (head, answer) = wire.answer();
            assert_eq!(answer["ok"], true, "{offer}{answer}");
            assert!(!head.contains("upgrade"), "{head}");
            sent += 1;
            // As any client does, this one goes on with a connection unless it is told not to.
            if head.contains("connection: close") {
                wire = Wire::open(&hub);
            }
        }
    }
    assert_eq!(hub.global().get("/api/stats").ok()["tasks"]["total"], sent);
}

#[test]
fn a_stream_after_an_upgrade_offer_is_framed_as_its_head_says() {
    let hub = TestHub::start();
    for offer in OFFERS {
        let mut wire = Wire::open(&hub);
        wire.start("GET /events/worker HTTP/1.1", offer);
        if wire.head().contains("transfer-encoding: chunked") {
            usize::from_str_radix(wire.line().trim(), 16).unwrap();
        }
        assert!(wire.line().starts_with(r#"data: {"type":"connected""#), "{offer}");
    }
}

#[test]
fn head_has_the_headers_of_get_on_every_route() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    ann.agent.report("worker", "idle");
    let task = ann.agent.send_task("worker", "x");
    ann.agent.reply("hub", &task, "done").ok();
    hub.global().put(&format!("/api/users/{}", ann.id), json!({ "role": "admin" })).ok();
    let file = Answer::to(ann.agent.request(Method::POST, "/api/files?name=a").body("bytes")).ok();
    let ids = [
        ("task_id", task),
        ("file_id", text(&file["file_id"])),
        ("network_id", ann.network),
        ("user_id", ann.id),
    ];

    let document = hub.anonymous().get("/openapi.json").json;
    let routes = document["paths"].as_object().unwrap();
    let readable = routes.iter().filter(|(_, methods)| methods.get("get").is_some());
    for route in readable.map(|(path, _)| path.as_str()).chain(["/", "/console/main.js"]) {
        let fill =
            |path: String, (name, id): &(_, String)| path.replace(&format!("{{{name}}}"), id);
        let path = ids.iter().fold(route.replace("{alias}", "worker"), fill);
        let client = if route.starts_with("/events") { &ann.agent } else { &ann.login };
        let [get, head] =
            [Method::GET, Method::HEAD].map(|method| client.request(method, &path).send().unwrap());
        assert_eq!(head.status(), get.status(), "{route}");
        assert!(get.status() != 404 || route == "/sso/callback", "{route} needs a real id");
        for (name, value) in get.headers() {
            // The exposed headers come in any order. The two routes tell the time or count requests.
            let varies = ["date", "x-request-id", "access-control-expose-headers"]
                .contains(&name.as_str())
                || (name == "content-length" && matches!(route, "/metrics" | "/health"));
            let of_head = head.headers().get(name);
            assert!(of_head.is_some_and(|it| varies || it == value), "{route}: {name} {of_head:?}");
        }
        let refusal = Answer::to(client.request(Method::PATCH, &path));
        assert!(refusal.header("allow").contains("GET, HEAD"), "{route}: {refusal:?}");
    }
    let refusal = Answer::to(hub.global().request(Method::HEAD, "/api/task"));
    assert_eq!((refusal.status, refusal.header("allow")), (405, "POST"));
    assert_eq!(Answer::to(hub.anonymous().request(Method::HEAD, "/api/tasks")).status, 401);
}

#[test]
fn head_sends_no_body_waits_for_nothing_and_holds_no_place() {
    let hub = TestHub::with_config("[limits]\nstreams_per_token = 1");
    let wait = format!("/api/tasks/{}/wait", hub.global().send_task("worker", "x"));
    let longest_wait = format!("{wait}?timeout_seconds=300");
    let mut wire = Wire::open(&hub);
    for path in
        ["/events/worker", "/api/events", &longest_wait, &wait, "/api/audit-log/export", "/", "/"]
    {
        wire.start(&format!("HEAD {path} HTTP/1.1"), "");
        let head = wire.head();
        assert!(head.starts_with("http/1.1 200"), "{path}: {head}");
    }
    assert_eq!(hub.global().listen("worker").event()["type"], "new_task");
}

#[test]
fn http_1_0_gets_streams_without_chunks_and_then_a_close() {
    let mut hub = TestHub::start();
    hub.admin();
    let mut streams = Vec::new();
    for headers in ["", "connection: keep-alive\r\n"] {
        let open = |path: &str| {
            let mut wire = Wire::open(&hub);
            wire.start(&format!("GET {path} HTTP/1.0"), headers);
            let head = wire.head();
            assert!(head.starts_with("http/1.0 200"), "{head}");
            assert!(!head.contains("transfer-encoding") && !head.contains("keep-alive"), "{head}");
            wire
        };
        let export = "/api/audit-log/export";
        assert_eq!(open(export).rest(), hub.global().get(export).body);
        streams.extend(["/events/worker", "/api/events"].map(open));
    }
    for stream in &mut streams {
        assert!(stream.line().starts_with(r#"data: {"type":"connected""#));
    }
    hub.stop();
    for rest in streams.into_iter().map(Wire::rest) {
        assert!(rest.lines().all(|line| line.is_empty() || line.contains(':')), "{rest}");
    }
}

#[test]
fn spare_slashes_are_forgiven_without_a_redirect() {
    let hub = TestHub::start();
    let mut wire = Wire::open(&hub);
    let body = r#"{"alias":"worker","task":"x"}"#;
    for path in ["/api/task/", "//api/task", "/api//task//", "/api/task/?network_id="] {
        wire.start(
            &format!("POST {path} HTTP/1.1"),
            &format!("content-length: {}\r\n", body.len()),
        );
        wire.send(body);
        assert_eq!(wire.answer().1["ok"], true, "{path}");
    }
    let global = hub.global();
    assert_eq!(global.get("//api/tasks/?limit=3").ok()["count"], 3);
    global.get("/health/").ok();
    let ping = json!({ "jsonrpc": "2.0", "id": 1, "method": "ping" });
    assert_eq!(global.post("/mcp/", ping).json["result"], json!({}));
    hub.anonymous().get("//api//tasks/").refused(401, "token_required");
    global.get("/events/").refused(404, "route_not_found");
}

#[test]
fn an_alias_keeps_its_slashes_but_for_a_last_one() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    for (typed, alias) in [
        ("a/", "a"),
        ("a//b", "a//b"),
        ("a//b/", "a//b"),
        ("/a", "/a"),
        ("a//", "a/"),
        ("a%2F", "a/"),
    ] {
        for route in ["/events/", "//events/"] {
            let mut stream = ann.agent.try_stream(&format!("{route}{typed}")).unwrap();
            assert_eq!(stream.event()["session"], alias);
        }
        ann.node(alias);
        ann.login.delete(&format!("/api//networks/{}//aliases/{typed}", ann.network)).ok();
        let left = ann.login.get(&format!("/api/networks/{}/aliases/", ann.network)).ok();
        assert_eq!(left["aliases"], json!([]), "{typed}");
    }
}

#[test]
fn a_delete_whose_id_is_missing_does_not_take_the_whole_list() {
    let hub = TestHub::start();
    let ann = hub.register("ann");
    let tokens = format!("/api/users/{}/tokens/", ann.id);
    hub.global().delete(&tokens).refused(404, "route_not_found");
    let ids = column(&hub.global().get(&tokens).ok()["tokens"], "token_id");
    assert_eq!(ids.len(), 2);
    hub.global().delete(&format!("{tokens}{}/", text(&ids[0]))).ok();
}

#[test]
fn the_console_opens_by_its_other_names_at_a_place_where_its_links_work() {
    let hub = TestHub::start();
    let (browser, page) = (hub.anonymous(), hub.anonymous().get("/").body);
    for path in [
        "/console",
        "/console/",
        "/index.html",
        "/index.html/",
        "/console/index.html",
        "//",
        "//console//",
    ] {
        let answer = browser.request(Method::GET, path).send().unwrap();
        let script = answer.url().join("console/main.js").unwrap();
        assert_eq!(answer.text().unwrap(), page, "{path}");
        assert_eq!(browser.get(script.path()).status, 200, "{path} leads to {script}");
    }
    let mut wire = Wire::open(&hub);
    wire.start("GET /console/ HTTP/1.1", "");
    assert!(wire.head().contains("location: ../\r\n"), "it must work below a proxy's prefix");
}

#[test]
fn a_client_that_reads_only_after_sending_gets_its_early_refusal() {
    let hub = TestHub::with_config("[limits]\nbody_bytes = 1000");
    let piece = " ".repeat(1 << 20);
    let send = |path: &str, is_chunked: bool| {
        let mut wire = Wire::open(&hub);
        let (framing, piece, end) = match is_chunked {
            true => ("transfer-encoding: chunked", format!("100000\r\n{piece}\r\n"), "0\r\n\r\n"),
            false => ("content-length: 31457280", piece.clone(), ""),
        };
        let headers = format!("host: localhost\r\ncontent-type: application/json\r\n{framing}");
        wire.send(format!("POST {path} HTTP/1.1\r\n{headers}\r\n\r\n"));
        // Three seconds in all, as over a slower line.
        for _ in 0..30 {
            wire.send(&piece);
            std::thread::sleep(Duration::from_millis(100));
        }
        wire.send(end);
        let (head, answer) = wire.answer();
        assert!(head.contains("connection: close"), "{head}");
        assert_eq!(wire.rest(), "");
        answer["code"].clone()
    };
    std::thread::scope(|scope| {
        for is_chunked in [false, true] {
            let allowed = format!("/mcp?token={GLOBAL_TOKEN}");
            scope.spawn(move || assert_eq!(send("/mcp", is_chunked), "token_required"));
            scope.spawn(move || assert_eq!(send(&allowed, is_chunked), "body_too_large"));
        }
    });
}

#[test]
fn reqwest_reads_the_early_refusal_of_a_large_upload() {
    let hub = TestHub::with_config("[limits]\nfile_bytes = 1_000_000");
    let (ann, stranger) = (hub.register("ann").agent, hub.anonymous());
    for (client, path, status, code) in [
        (&stranger, "/api/files?name=a", 401, "token_required"),
        (&ann, "/api/files?name=a", 413, "file_too_large"),
        (&ann, "/api/task", 413, "body_too_large"),
    ] {
        let (size, zeros) = (64 << 20, || std::io::repeat(0).take(64 << 20));
        for body in [vec![0; size].into(), Body::sized(zeros(), size as u64), Body::new(zeros())] {
            Answer::to(client.request(Method::POST, path).body(body)).refused(status, code);
        }
    }
}

#[test]
fn a_refused_client_that_never_stops_sending_is_cut_off() {
    let hub = TestHub::start();
    let endless = |piece: String, pause: Duration| {
        let (mut wire, started) = (Wire::open(&hub), Instant::now());
        wire.start("POST /nowhere HTTP/1.1", "transfer-encoding: chunked\r\n");
        assert_eq!(wire.answer().1["code"], "route_not_found");
        let chunk = format!("{:x}\r\n{piece}\r\n", piece.len());
        while wire.0.get_mut().write_all(chunk.as_bytes()).is_ok() {
            assert!(started.elapsed() < 3 * DEADLINE, "the hub still takes the body");
            std::thread::sleep(pause);
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(|| endless(" ".into(), Duration::from_millis(200)));
        scope.spawn(|| endless(" ".repeat(1 << 20), Duration::ZERO));
    });
}
