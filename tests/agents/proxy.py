"""A company's forward proxy. It alone can reach PROVIDER, and it cannot reach anything else."""

import select
import socket
import threading
from socketserver import BaseRequestHandler, ThreadingTCPServer

PROVIDER = "provider.test"


class Handler(BaseRequestHandler):
    def handle(self):
        start = self.request.recv(65536)
        self.server.seen.append(start.decode(errors="replace"))
        if PROVIDER.encode() not in start.partition(b"\r\n")[0]:
            return self.request.sendall(b"HTTP/1.1 502 Bad Gateway\r\nContent-Length: 0\r\n\r\n")
        with socket.create_connection(self.server.provider) as provider:
            if start.startswith(b"CONNECT"):
                self.request.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
            else:
                provider.sendall(start)
            other = {self.request: provider, provider: self.request}
            while data := (ready := select.select(other, [], [])[0][0]).recv(65536):
                other[ready].sendall(data)
        return None


class Proxy(ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, model):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.provider = model.server_address
        self.seen = []
        threading.Thread(target=self.serve_forever, daemon=True).start()
