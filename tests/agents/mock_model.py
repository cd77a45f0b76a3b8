"""A scripted model behind Anthropic's Messages API and OpenAI's Responses API, on loopback."""

import json
import threading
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
    status: int
    message: str


def messages_events(turn, number):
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


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        path = self.path.partition("?")[0]
        frame = {"/v1/messages": messages_events, "/v1/responses": responses_events}.get(path)
        if frame is None:
            return self.send_error(404)
        turn, number = self.server.next_turn(json.loads(body), self.headers)
        if isinstance(turn, Refuse):
            error = {"type": "invalid_request_error", "message": turn.message}
            return self.answer(turn.status, "application/json", json.dumps({"error": error}))
        events = (f"event: {e['type']}\ndata: {json.dumps(e)}\n\n" for e in frame(turn, number))
        return self.answer(200, "text/event-stream", "".join(events))

    def answer(self, status, content_type, text):
        self.send_response(status)
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(text.encode())))
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *_):
        pass


class MockModel(ThreadingHTTPServer):
    """Plays `script` in order, repeating its last turn. A turn may be a function of the request."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.script = [Say("done")]
        self.requests = []
        self.headers = []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def next_turn(self, request, headers):
        number = len(self.requests)
        self.requests.append(request)
        self.headers.append(headers)
        turn = self.script[min(number, len(self.script) - 1)]
        return (turn(request) if callable(turn) else turn), number

    def received(self):
        return json.dumps(self.requests, ensure_ascii=False)
