"""The plugin: it searches as the tracker's own site does, and gently."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any, Self
from urllib.parse import unquote_plus

from pydantic import Field, model_validator

from faultcast.plugin import (
    CredentialError,
    Cursor,
    HttpSettings,
    HttpTracker,
    InputError,
    NotFoundError,
    Page,
    Reply,
    TrackerError,
)
from faultcast_plugins.trackers.android.replies import Results, search_results

_PAGE_SIZE = 250
_WESTERNMOST_OFFSET = timedelta(hours=-12)
_SHORTFALL_RATIO = 0.1
"""How far the issues delivered may fall short of the stated total, which is approximate."""
_SHORTFALL_ISSUES = 5
_BROWSER_URL = re.compile(r"(?:https?://)?issuetracker\.google\.com([/?#].*)?", re.IGNORECASE)
_COMPONENT = re.compile(
    r"(?:(?<![-\w])(?:componentid|c):|[?&]component=|/components/)([0-9]+)", re.IGNORECASE
)
_ADVICE = "if this lasts, save the search as CSV and read that with {kind: file, path: issues.csv}"


class AndroidSettings(HttpSettings):
    url: str = "https://issuetracker.google.com"
    component: int = Field(gt=0)
    pause_seconds: float = Field(1.0, ge=0, le=60)

    @model_validator(mode="after")
    def _refuse_token(self) -> Self:
        if self.token_env or self.token_file:
            raise ValueError("takes no token; for private issues, read a saved CSV export")
        return self

    def identity(self) -> dict[str, Any]:
        return {key: value for key, value in super().identity().items() if key != "pause_seconds"}

    def subject(self) -> str:
        return f"android-{self.component}"


class AndroidTracker(HttpTracker[AndroidSettings]):
    """Issues of a component of Google's issue tracker (experimental)."""

    kind = "android"
    settings_class = AndroidSettings
    overlap = timedelta(hours=1)

    def pages(self, since: datetime | None, cursor: Cursor | None) -> Iterator[Page]:
        token, seen = (cursor["token"], cursor["seen"]) if cursor else (None, 0)
        followed = {token}
        while True:
            results = self._search(since, token)
            reports = [issue.to_report() for issue in results.issues]
            token, seen = results.next_token, seen + len(reports)
            if not token:
                self._require_complete(since, seen, results.approximate_total)
                yield Page(reports=reports)
                return
            if token in followed:
                raise TrackerError(f"{self.settings.url} links its pages in a circle; {_ADVICE}")
            followed.add(token)
            yield Page(reports=reports, cursor={"token": token, "seen": seen})
            if self.context.stop.wait(self.settings.pause_seconds):
                return

    def explain(self, reply: Reply) -> TrackerError | None:
        if reply.status in (401, 403):
            return CredentialError(
                f"{self.settings.url} does not show component {self.settings.component} without "
                f"a login (HTTP {reply.status}); {_ADVICE}"
            )
        return super().explain(reply)

    @classmethod
    def settings_from(cls, source: str) -> dict[str, Any] | None:
        if source.startswith("android:"):
            return {"component": source.removeprefix("android:")}
        if not (match := _BROWSER_URL.fullmatch(source)):
            return None
        components = set(_COMPONENT.findall(unquote_plus(match[1] or "")))
        if len(components) != 1:
            raise InputError(
                "an address of Google's issue tracker must name one component: "
                "issues?q=componentid:NUMBER"
            )
        return {"component": components.pop()}

    def _search(self, since: datetime | None, token: str | None) -> Results:
        query = f"componentid:{self.settings.component}+"
        if since:  # Early enough in whatever zone the server reads the date.
            query += f" modified>={since.astimezone(UTC) + _WESTERNMOST_OFFSET:%Y-%m-%d}"
        search = [query, None, _PAGE_SIZE, *([token] if token else [])]
        reply = self.http.post("/action/issues/list", [*[None] * 6, search])
        try:
            results = search_results(reply)
        except TrackerError as error:
            raise TrackerError(f"{error}; {_ADVICE}") from None
        if token and not (results and results.model_fields_set):
            raise TrackerError(f"{self.settings.url} left out a page that it had promised")
        return results or Results.model_validate([])

    def _require_complete(self, since: datetime | None, seen: int, total: int) -> None:
        url, component = self.settings.url, self.settings.component
        if total - seen > max(_SHORTFALL_ISSUES, _SHORTFALL_RATIO * total):
            raise TrackerError(
                f"{url} stopped after {seen:,} of about {total:,} issues; choose a smaller "
                f"component than {component}, or {_ADVICE}"
            )
        if since is None and not seen:
            raise NotFoundError(
                f"component {component} not found at {url}, or it has no public issues; check "
                "the number"
            )
