"""A loopback GitHub for any number of simulated repositories, in a process of its own.

The repository `calm/SIZE-SEED` never changes. `busy/SIZE-SEED` gains a report every few seconds.
"""

import multiprocessing
import time
from contextlib import contextmanager
from datetime import datetime
from urllib.parse import urlencode

import numpy as np

from faultcast.testing import Answer, TrackerServer
from tests.benchmarks.fleet.simulation import Columns, history, stamps

PAGE = 100
SECONDS_BETWEEN_NEW_REPORTS = 4


class FleetServer(TrackerServer):
    def __init__(self, end):
        super().__init__()
        self.end = end
        self.started = round(time.time())

    def settings(self):
        return {"kind": "github", "url": self.url}

    def answer(self, request):
        self.requests.clear()
        _, _, owner, name, listing = request.path.split("/")
        if listing == "releases":
            return Answer(body=[])
        rows, query = self._history(owner, name), request.query
        after = int(query.get("after", 0))
        chosen = np.arange(after, min(after + PAGE + 1, len(rows.created)))
        if "since" in query:
            updated = np.where(np.isfinite(rows.closed), rows.closed, rows.created)
            since = datetime.fromisoformat(query["since"]).timestamp()
            chosen = after + np.flatnonzero(updated[after:] >= since)[: PAGE + 1]
        headers = {}
        if len(chosen) > PAGE:
            following = urlencode(query | {"after": chosen[PAGE]})
            headers["Link"] = f'<{self.url}{request.path}?{following}>; rel="next"'
        return Answer(body=issues(rows, chosen[:PAGE]), headers=headers)

    def _history(self, owner, name):
        rows = history(*map(int, name.split("-")), self.end)
        if owner == "calm":
            return rows
        new = np.arange(self.started, time.time() - 1, SECONDS_BETWEEN_NEW_REPORTS)
        added = (new, *(np.full(len(new), value) for value in (np.inf, -1, -1, False)))
        return Columns(*map(np.concatenate, zip(rows, added, strict=True)))


def issues(rows, chosen):
    created, closed = stamps(rows.created[chosen]), stamps(rows.closed[chosen])
    items = []
    for place, n in enumerate(chosen.tolist()):
        is_closed = rows.closed[n] < np.inf
        names = ["bug", *[f"area/c{rows.component[n]}"] * bool(rows.component[n] >= 0)]
        names += [f"version: 1.{rows.release[n]}"] * bool(rows.release[n] >= 0)
        items.append(
            {
                "number": n + 1,
                "state": "closed" if is_closed else "open",
                "state_reason": "duplicate" if rows.is_duplicate[n] else "completed",
                "created_at": created[place],
                "updated_at": (closed if is_closed else created)[place],
                "closed_at": closed[place] if is_closed else None,
                "labels": [{"name": name} for name in names],
            }
        )
    return items


def serve(end, pipe):
    with FleetServer(end) as server:
        pipe.send(server.settings())
        pipe.poll(None)


@contextmanager
def fleet_tracker(end):
    """Yields the tracker's settings, which lack only `repo`."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=serve, args=(end, theirs), daemon=True)
    process.start()
    try:
        yield ours.recv()
    finally:
        process.kill()
