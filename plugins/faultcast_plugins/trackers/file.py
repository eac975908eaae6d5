"""A saved history on disk."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from faultcast.plugin import (
    ConfigPath,
    Cursor,
    InputError,
    Page,
    Tracker,
    TrackerSettings,
    read_reports,
)

_PAGE_SIZE = 5000


class FileSettings(TrackerSettings):
    path: ConfigPath

    def subject(self) -> str:
        return self.path.stem


class FileTracker(Tracker[FileSettings]):
    """An export or a table of reports, read again whenever it changes."""

    kind = "file"
    settings_class = FileSettings

    @classmethod
    def settings_from(cls, source: str) -> dict[str, Any] | None:
        return {"path": source} if Path(source).exists() else None

    def fingerprint(self) -> str:
        try:
            status = self.settings.path.stat()
        except OSError as error:
            raise InputError(f"cannot read {self.settings.path}: {error.strerror}") from None
        return f"{status.st_ino}:{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"

    def pages(self, since: datetime | None, cursor: Cursor | None) -> Iterator[Page]:
        reports = read_reports(self.settings.path)
        now = datetime.now(UTC)
        # Closing times do not extend observation: an export may be cut by creation date.
        newest = max((report.created for report in reports if report.created <= now), default=now)
        for first in range(0, len(reports) or 1, _PAGE_SIZE):
            yield Page(
                reports=reports[first : first + _PAGE_SIZE],
                observed_until=newest + timedelta(seconds=1),
            )
