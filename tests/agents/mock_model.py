"""A scripted model on loopback, behind OpenAI's Responses API and Anthropic's Messages API, the
latter also as Bedrock, Vertex and Foundry serve it."""

import base64
import json
import struct
import threading
import zlib
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Say:
    text: str
    output_tokens: int = 10
    stop_reason: str = "end_turn"


@dataclass
class Call:
    tool: str
    arguments: dict = field(default_factory=dict)
    output_tokens: int = 10
    namespace: str | None = None


@dataclass
class Refuse:
    """With the status 200, the error comes as an event of the stream."""

    status: int
    message: str
    error: dict = field(default_factory=dict)
    headers: dict = field(default_factory=dict)

    def body(self):
        return {"type": "invalid_request_error", "message": self.message, **self.error}


def messages_events(turn, number):
    if isinstance(turn, Refuse):
        return [{"type": "error", "error": turn.body()}]
    if isinstance(turn, Say):
        block = {"type": "text", "text": ""}
        delta = {"type": "text_delta", "text": turn.text}
    else:
        block = {"type": "tool_use", "id": f"toolu_{number}", "name": turn.tool, "input": {}}
        delta = {"type": "input_json_delta", "partial_json": json.dumps(turn.arguments)}
    message = {
        "id": f"msg_{number}",
        "type": "message",
        "role": "assistant",
        "model": "claude-sonnet-4-5",
        "content": [],
        "usage": {"input_tokens": 10, "output_tokens": 0},
    }
    return [
        {"type": "message_start", "message": message},
        {"type": "content_block_start", "index": 0, "content_block": block},
        {"type": "content_block_delta", "index": 0, "delta": delta},
        {"type": "content_block_stop", "index": 0},
        {
            "type": "message_delta",
            "delta": {"stop_reason": turn.stop_reason if isinstance(turn, Say) else "tool_use"},
            "usage": {"output_tokens": turn.output_tokens},
        },
        {"type": "message_stop"},
    ]


def responses_events(turn, number):
    if isinstance(turn, Refuse):
        return [{"type": "response.failed", "response": {"error": turn.body()}}]
    if isinstance(turn, Say):
        content = [{"type": "output_text", "text": turn.text}]
        item = {"type": "message", "role": "assistant", "id": f"msg_{number}", "content": content}
    else:
        item = {
            "type": "function_call",
            "call_id": f"call_{number}",
            "name": turn.tool,
            "namespace": turn.namespace,
            "arguments": json.dumps(turn.arguments),
        }
    tokens = turn.output_tokens
    usage = {"input_tokens": 10, "output_tokens": tokens, "total_tokens": 10 + tokens}
    return [
        {"type": "response.created", "response": {"id": f"resp_{number}"}},
        {"type": "response.output_item.done", "item": item},
        {"type": "response.completed", "response": {"id": f"resp_{number}", "usage": usage}},
    ]


def as_server_sent(event):
    return f"event: {event['type']}\ndata: {json.dumps(event)}\n\n".encode()


def as_aws_frame(event):
    fields = {b":event-type": b"chunk", b":message-type": b"event"}
    head = b"".join(
        bytes([len(name)]) + name + struct.pack(">BH", 7, len(value)) + value
        for name, value in fields.items()
    )
    payload = json.dumps({"bytes": base64.b64encode(json.dumps(event).encode()).decode()}).encode()
    lengths = struct.pack(">II", 16 + len(head) + len(payload), len(head))
    frame = lengths + struct.pack(">I", zlib.crc32(lengths)) + head + payload
    return frame + struct.pack(">I", zlib.crc32(frame))


SERVER_SENT = ("text/event-stream", as_server_sent)
AWS_FRAMES = ("application/vnd.amazon.eventstream", as_aws_frame)
APIS = {
    "/v1/responses": (responses_events, SERVER_SENT),
    "/v1/messages": (messages_events, SERVER_SENT),
    ":streamRawPredict": (messages_events, SERVER_SENT),
    "/invoke-with-response-stream": (messages_events, AWS_FRAMES),
}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        path = self.path.partition("?")[0]
        api = next((api for ending, api in APIS.items() if path.endswith(ending)), None)
        if api is None:
            return self.send_error(404)
        events, (content_type, encode) = api
        turn, number = self.server.next_turn(json.loads(body), self.headers, path)
        if isinstance(turn, Refuse) and turn.status != 200:
            error = json.dumps({"type": "error", "error": turn.body()}).encode()
            return self.answer(turn.status, "application/json", error, turn.headers.items())
        return self.answer(200, content_type, b"".join(map(encode, events(turn, number))))

    def answer(self, status, content_type, body, headers=()):
        self.send_response(status)
        for name, value in [("Content-Type", content_type), *headers]:
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class MockModel(ThreadingHTTPServer):
    """Plays `script` in order, repeating its last turn. A turn may be a function of the request.

    While `refusal` is set, every request gets that and goes to `refused`, and the script waits.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.script = [Say("done")]
        self.refusal = None
        self.refused = []
        self.requests = []
        self.headers = []
        self.paths = []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def next_turn(self, request, headers, path):
        number = len(self.requests)
        if refusal := self.refusal:
            self.refused.append(request)
            return refusal, number
        self.requests.append(request)
        self.headers.append(headers)
        self.paths.append(path)
        turn = self.script[min(number, len(self.script) - 1)]
        return (turn(request) if callable(turn) else turn), number

    def received(self):
        return json.dumps(self.requests, ensure_ascii=False)
