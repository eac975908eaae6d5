"""BusyBox's own Bugzilla, with no settings needed."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from pydantic import Field

from faultcast.plugin import Cursor, Page, QuotaError, TrackerError
from faultcast_plugins.trackers.bugzilla import BugzillaSettings, BugzillaTracker

_ADVICE = (
    "if BusyBox's Bugzilla stays out of reach, set url to a mirror of it, or read a saved CSV "
    "export with {kind: file, path: busybox.csv}"
)


class BusyBoxSettings(BugzillaSettings):
    url: str = "https://bugs.busybox.net"
    product: str = Field("Busybox", min_length=1)


class BusyBoxTracker(BugzillaTracker):
    """Bugs of BusyBox, from its Bugzilla or a mirror."""

    kind = "busybox"
    settings_class = BusyBoxSettings

    def pages(self, since: datetime | None, cursor: Cursor | None) -> Iterator[Page]:
        try:
            yield from super().pages(since, cursor)
        except QuotaError:
            raise  # The server is there, and has said when to come back.
        except TrackerError as error:
            error.args = (f"{error}; {_ADVICE}",)
            raise

    @classmethod
    def settings_from(cls, source: str) -> dict[str, Any] | None:
        kind, _, product = source.partition(":")
        if kind == cls.kind:
            return {"product": product} if product else {}
        site = source.lower().removeprefix("https://").removeprefix("http://")
        return {} if site.removesuffix("index.cgi").rstrip("/") == "bugs.busybox.net" else None
