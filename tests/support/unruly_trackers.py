"""A plugin whose tracker has 30 simulated reports, and misbehaves as its `fault` says."""

import sys
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path

from faultcast.plugin import (
    DatedCount,
    Page,
    QuotaError,
    Report,
    Tracker,
    TrackerSettings,
    hookimpl,
)

START = datetime(2020, 1, 6, tzinfo=UTC)
WEEK = timedelta(weeks=1)


class UnrulySettings(TrackerSettings):
    fault: str = ""
    tag: str = ""

    def identity(self):
        if self.fault == "identity raises":
            raise RuntimeError("no identity")
        return super().identity()


class Unruly(Tracker):
    kind = "unruly"
    settings_class = UnrulySettings

    def __init__(self, settings, context):
        super().__init__(settings, context)
        self._misbehave_in("constructor")

    def pages(self, since, cursor):
        print("noise in a sync")
        end = START + 30 * WEEK
        if self.settings.fault == "only counts":
            weeks = [START + n * WEEK for n in range(30)]
            yield Page(counts=[DatedCount(w, w + WEEK, 2) for w in weeks], observed_until=end)
            return
        reports = [
            Report(id=str(n), created=START + n * WEEK, severity="minor" if n % 3 else "major")
            for n in range(30)
        ]
        yield Page(reports=reports[:10], observed_until=end)
        self._misbehave_in("pages")
        if self.settings.fault == "garbage":
            yield {"reports": 7}
        yield Page(reports=reports[10:], observed_until=end)

    def releases(self):
        self._misbehave_in("releases")
        return [7] if self.settings.fault == "garbage releases" else []

    def _misbehave_in(self, place):
        match self.settings.fault.removeprefix(f"{place} "):
            case "raises":
                raise RuntimeError("out of order")
            case "exits":
                sys.exit(1)
            case "has a quota without a date":
                raise QuotaError("come back later", None)
            case "hangs":
                self._wait_at_gate()
            case "leaves a thread":
                threading.Thread(target=threading.Event().wait, daemon=False).start()

    def _wait_at_gate(self):
        with Path("hanging").open("a") as entries:
            entries.write(f"{self.settings.tag}\n")
        while not Path("open").exists():
            threading.Event().wait(0.1)


@hookimpl
def register_trackers(register):
    register(Unruly)
