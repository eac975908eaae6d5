"""What every test server shares: the socket, the reports, the request log and faults."""

import json
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, RLock, Thread
from urllib.parse import parse_qs, urlsplit


@dataclass
class Request:
    method: str
    target: str
    headers: Message
    body: bytes

    @property
    def path(self):
        return urlsplit(self.target).path

    @property
    def query(self):
        """The last value of each parameter."""
        return {name: values[-1] for name, values in self._parameters().items()}

    def values(self, name):
        return self._parameters().get(name, [])

    def _parameters(self):
        return parse_qs(urlsplit(self.target).query)


@dataclass
class Answer:
    """A reply. A body that is not bytes is sent as JSON."""

    status: int = 200
    body: object = b""
    headers: dict = field(default_factory=dict)

    def send(self, handler):
        body = self.body if isinstance(self.body, bytes) else json.dumps(self.body).encode()
        headers = {"Content-Type": "application/json", "Content-Length": len(body)} | self.headers
        handler.send_response_only(self.status)
        for name, value in ({"Date": handler.date_time_string()} | headers).items():
            handler.send_header(name, str(value))
        handler.end_headers()
        handler.wfile.write(body)


class Hangup:
    """Closes the connection without a word."""

    def send(self, handler):
        handler.close_connection = True


@dataclass
class Drip:
    """Sends `start`, then one more byte now and then until the client leaves."""

    start: bytes
    client_left: Event = field(default_factory=Event)

    def send(self, handler):
        handler.close_connection = True
        try:
            handler.wfile.write(self.start)
            while not handler.server.owner.closed.wait(0.01):
                handler.wfile.write(b"x")
        except OSError:
            self.client_left.set()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.owner.receive(Request(self.command, self.path, self.headers, body)).send(self)

    def do_POST(self):
        self.do_GET()


class _Listener(ThreadingHTTPServer):
    request_queue_size = 128


class TrackerServer:
    """A context manager that serves reports with numeric ids. Subclasses fill in `answer`."""

    def __init__(self, reports=(), *, token=None):
        self.token = token
        """If set, the reports are private to this token."""
        self.outage = None
        """While set, the answer to every request: `server.outage = Answer(503)`."""
        self.requests = []
        self.reports = {}
        self.closed = Event()
        self._script = deque()
        self._lock = RLock()
        for report in reports:
            self.put(report, at=report.updated or report.closed or report.created)

    def __enter__(self):
        self._listener = _Listener(("127.0.0.1", 0), _Handler)
        self._listener.owner = self
        self.url = f"http://127.0.0.1:{self._listener.server_port}"
        Thread(target=self._listener.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closed.set()
        self._listener.shutdown()
        self._listener.server_close()

    def put(self, report, *, at=None):
        """Add or edit a report. As on a real tracker, its update time becomes now (or `at`)."""
        updated = (at or datetime.now(UTC)).replace(microsecond=0)
        with self._lock:
            self.reports[int(report.id)] = replace(report, updated=updated)

    def delete(self, id):
        with self._lock:
            del self.reports[int(id)]

    def inject(self, answer, *, times=1, after=0):
        """Give `answer` to the next `times` requests, once `after` more were served normally."""
        with self._lock:
            self._script.extend([None] * after + [answer] * times)

    def receive(self, request):
        with self._lock:
            if self.closed.is_set():
                return Hangup()
            self.requests.append(request)
            scripted = self._script.popleft() if self._script else None
            return self.outage or scripted or self.answer(request)

    def answer(self, request):
        return Answer(404)


def stamp(moment):
    return moment and moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
