"""Driving a tracker against a test server, without the sync engine."""

from contextlib import closing
from datetime import UTC, datetime, timedelta
from threading import Event

from faultcast.plugin import Report, SyncContext

START = datetime(2024, 1, 1, tzinfo=UTC)


class SkippedSleeps(Event):
    """A stop event that notes each sleep instead of taking it."""

    def __init__(self):
        super().__init__()
        self.sleeps = []

    def wait(self, timeout=None):
        self.sleeps.append(timeout)
        return self.is_set()


def day(number):
    return START + timedelta(days=number)


def report(number, **fields):
    return Report(id=str(number), **{"created": day(number), "updated": day(number)} | fields)


def opened(tracker_class, entry, **overrides):
    """A tracker for the config `entry`, to be used in a `with` block."""
    keys = {key: value for key, value in (entry | overrides).items() if key != "kind"}
    context = SyncContext(stop=SkippedSleeps())
    return closing(tracker_class(tracker_class.settings_class(**keys), context))


def reports_of(pages):
    return [item for page in pages for item in page.reports]


def numbers_of(pages):
    return [int(item.id) for item in reports_of(pages)]
