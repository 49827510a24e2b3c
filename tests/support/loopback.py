"""A small HTTP server on loopback, to play other people's services."""

import socket
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import httpx


@dataclass
class Request:
    method: str
    path: str
    query: dict
    headers: Message
    body: bytes


@dataclass
class Reply:
    body: bytes | str = b""
    status: int = 200
    # A dict or a list of pairs. Give a Content-Length above the body's to cut the answer short.
    headers: dict | list = field(default_factory=dict)


@dataclass
class Server:
    url: str
    requests: list


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(answer, port=0):
    """Run `answer(Request) -> Reply` for every request. Returning None drops the connection unanswered."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def handle_any(self):
            url = urlsplit(self.path)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            query = dict(parse_qsl(url.query, keep_blank_values=True))
            requests.append(request := Request(self.command, url.path, query, self.headers, body))
            if reply := answer(request):
                self.reply_with(reply)

        def reply_with(self, reply):
            body = reply.body.encode() if isinstance(reply.body, str) else reply.body
            headers = list(reply.headers.items() if isinstance(reply.headers, dict) else reply.headers)
            if not any(name.lower() == "content-length" for name, _ in headers):
                headers.append(("Content-Length", str(len(body))))
            self.send_response(reply.status)
            for name, value in headers:
                self.send_header(name, value)
            self.end_headers()
            if self.command != "HEAD":
                self.wfile.write(body)

        do_GET = do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = do_PROPFIND = handle_any

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield Server(f"http://127.0.0.1:{server.server_port}", requests)
        finally:
            server.shutdown()


def answers(url, timeout=5):
    """Whether a server is up, and has no complaint."""
    try:
        return httpx.get(url, timeout=timeout, verify=False).is_success
    except httpx.TransportError:
        return False
