"""What the test servers share beyond the public kit."""

from dataclasses import dataclass, field
from datetime import UTC
from threading import Event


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


def stamp(moment):
    return moment and moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
