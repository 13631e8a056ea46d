"""The server of ``terracell watch``: one page, one study, for this computer only."""

from __future__ import annotations

import json
import os
import socketserver
import sys
import threading
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import parse_qs, urlsplit

from ...core.errors import InputError, TerracellError
from ...report.web.pages import live_page
from ...report.web.shell import to_json
from .watch import SPEEDS, Watch

LOOPBACK = "127.0.0.1"
_LONGEST_COMMAND = 10_000
"""In bytes. Real commands are far shorter."""
_POLL_SECONDS = 20.0
"""How long a page's request is held open while there is nothing new to send (long polling)."""
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class WatchServer(socketserver.ThreadingTCPServer):
    """It reads no file by a request's path, and writes only the study's outputs."""

    daemon_threads = True
    # On Windows, this would let a second program take over the port.
    allow_reuse_address = os.name != "nt"

    def __init__(self, watch: Watch, port: int = 0) -> None:
        try:
            super().__init__((LOOPBACK, port), _Handler)
        except OSError as error:
            problem = f"Port {port} cannot be used ({error.strerror})."
            raise InputError("--port", problem, "Choose another, or leave it out.") from None
        port = self.server_address[1]
        self.watch, self.url = watch, f"http://{LOOPBACK}:{port}/"
        ends = (f":{port}", "") if port == 80 else (f":{port}",)
        self.hosts = {name + end for name in (LOOPBACK, "localhost") for end in ends}

    def __enter__(self) -> WatchServer:
        """Serve in the background, until the block ends."""
        threading.Thread(target=self.serve_forever, args=(0.1,), daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self.shutdown()
        self.server_close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A page that is closed while it waits is no error."""
        if not isinstance(sys.exc_info()[1], ConnectionError):
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: WatchServer
    timeout = 60

    def do_GET(self) -> None:
        self._answer({"/": self._page, "/state": self._state})

    def do_POST(self) -> None:
        self._answer({"/command": self._command})

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal is the designer's, so requests are not listed in it."""

    def _answer(self, routes: dict[str, Callable[[], str]]) -> None:
        path = self.path.partition("?")[0]
        if not self._is_own(path):
            return self._refuse(HTTPStatus.FORBIDDEN, f"Open {self.server.url} on this computer.")
        if path not in routes:
            return self._refuse(HTTPStatus.NOT_FOUND, "There is nothing here.")
        try:
            text = routes[path]()
        except TerracellError as error:
            return self._refuse(HTTPStatus.BAD_REQUEST, str(error))
        return self._send(HTTPStatus.OK, "text/html" if path == "/" else "application/json", text)

    def _is_own(self, path: str) -> bool:
        """Another site's page can reach loopback, directly or under a host name of its own."""
        hosts = [host.lower() for host in self.headers.get_all("Host", [])]
        if len(hosts) != 1 or hosts[0] not in self.server.hosts:
            return False
        if any(origin != f"http://{hosts[0]}" for origin in self.headers.get_all("Origin", [])):
            return False
        # A link from elsewhere may open the page, which holds nothing until it asks for itself.
        opens = path == "/" and self.headers.get("Sec-Fetch-Mode") == "navigate"
        return opens or self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")

    def _page(self) -> str:
        return live_page(self.server.watch.study.title)

    def _state(self) -> str:
        query = {name: texts[0] for name, texts in parse_qs(urlsplit(self.path).query).items()}
        try:
            seen, cell = int(query.get("seen", 0)), int(query.get("cell", -1))
        except ValueError:
            raise InputError("", "'seen' and 'cell' are whole numbers.") from None
        return to_json(self.server.watch.state(seen, cell, _POLL_SECONDS if "wait" in query else 0))

    def _command(self) -> str:
        watch, order = self.server.watch, self._order()
        name, cell, use, speed = (order.get(key) for key in ("do", "cell", "use", "speed"))
        if name in ("play", "pause") and speed in (None, *SPEEDS):
            watch.play(name == "play", speed)
        elif name == "step":
            watch.play(False)
            watch.step()
        elif name == "reset":
            watch.reset()
        elif name == "pin" and isinstance(cell, int) and (use is None or isinstance(use, str)):
            watch.pin(cell, use)
        elif name == "unpin" and (cell is None or isinstance(cell, int)):
            watch.unpin(cell)
        elif name == "export":
            written = watch.export()
            said = f"Wrote {len(written.files)} files in {watch.out.resolve()}."
            return to_json({"said": " ".join([said, *written.warnings])})
        else:
            raise InputError("", "That is not a command.")
        return "{}"

    def _order(self) -> dict[str, Any]:
        try:
            length = int(self.headers.get("Content-Length", ""))
            order = json.loads(self.rfile.read(length)) if 0 < length <= _LONGEST_COMMAND else None
        except (ValueError, RecursionError):
            order = None
        # No form can send this type, and another site's script must ask first, which is refused.
        if not isinstance(order, dict) or self.headers.get_content_type() != "application/json":
            raise InputError("", "A command is a short JSON object, sent as application/json.")
        return order

    def _refuse(self, status: HTTPStatus, words: str) -> None:
        self._send(status, "text/plain", words)

    def _send(self, status: HTTPStatus, kind: str, text: str) -> None:
        body = text.encode(errors="replace")
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        for name, value in _HEADERS.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
