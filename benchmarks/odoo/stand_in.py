"""A server on loopback that answers in Odoo's place."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

# From "model/method" and the body to a status and the answer: JSON, or the bytes of a page.
Answering = Callable[[str, dict[str, Any]], tuple[int, Any]]


class StandIn(ThreadingHTTPServer):
    """`calls` has each call's path, body and Authorization header."""

    def __init__(self, answer: Answering) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answer = answer
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.calls: list[tuple[str, dict[str, Any], str]] = []
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def stop(self) -> None:
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: StandIn

    def do_POST(self) -> None:
        path = self.path.removeprefix("/json/2/")
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.calls.append((path, body, self.headers["Authorization"]))
        status, answer = self.server.answer(path, body)
        content = answer if isinstance(answer, bytes) else json.dumps(answer).encode()
        with suppress(ConnectionError):
            self.send_response(status)
            self.send_header("Location", "/json/2/elsewhere")
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

    def log_message(self, *_arguments: object) -> None:
        pass
