"""Bugs of one product on Bugzilla 5.0 or later, through the REST API."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise
from typing import Annotated, Any, Literal
from urllib.parse import parse_qs

from pydantic import AwareDatetime, BaseModel, BeforeValidator, Field

from faultcast.plugin import (
    CredentialError,
    Credentials,
    Cursor,
    HttpSettings,
    HttpTracker,
    InputError,
    NotFoundError,
    Page,
    Reply,
    Report,
    TrackerError,
)

_PAGE_SIZE = 500
_HISTORY_BATCH = 100
_CLOSED_STATUSES = {"RESOLVED", "VERIFIED", "CLOSED"}
_NO_ROUTE = (404, 405, 501)
_NO_SUCH_BUG, _BAD_KEY, _LOGIN_REQUIRED = 101, 306, 410
_BROWSER_URL = re.compile(
    r"(https?://[^?#]+)/(?:buglist|describecomponents|enter_bug|query|show_bug)\.cgi\??([^#]*).*"
)

# Red Hat's Bugzilla sends a list where the others send one name.
_Names = Annotated[
    tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
]


class BugzillaSettings(HttpSettings):
    product: str = Field(min_length=1)
    token_style: Literal["parameter", "header", "bearer"] = "parameter"

    def subject(self) -> str:
        return self.product


class _Bug(BaseModel):
    id: int
    creation_time: AwareDatetime
    last_change_time: AwareDatetime
    resolution: str
    severity: str = ""
    type: str = ""
    component: _Names = ()
    version: _Names = ()
    keywords: tuple[str, ...] = ()
    cf_last_resolved: AwareDatetime | None = None

    def to_report(self, closed: datetime | None) -> Report:
        return Report(
            id=str(self.id),
            created=self.creation_time,
            updated=self.last_change_time,
            # cf_last_resolved outlives a reopening.
            closed=(self.cf_last_resolved or closed) if self.resolution else None,
            is_closed=bool(self.resolution),
            type=self.type,
            resolution=self.resolution,
            severity=self.severity,
            labels=self.keywords,
            components=self.component,
            releases=tuple(name for name in self.version if name.lower() != "unspecified"),
        )


class _Change(BaseModel):
    field_name: str
    removed: str | None = None
    added: str | None = None

    def closes(self) -> bool:
        if self.field_name == "status":
            return self.added in _CLOSED_STATUSES and self.removed not in _CLOSED_STATUSES
        return self.field_name == "resolution" and not self.removed


class _Edit(BaseModel):
    when: AwareDatetime
    changes: list[_Change]


class _History(BaseModel):
    id: int
    history: list[_Edit]

    def last_closed(self) -> datetime | None:
        closings = (edit.when for edit in self.history if any(map(_Change.closes, edit.changes)))
        return max(closings, default=None)


class _Search(BaseModel):
    bugs: list[_Bug]


class _Histories(BaseModel):
    bugs: list[_History]


class _Products(BaseModel):
    products: list[Any]


class _Outcome(BaseModel):
    error: bool = False
    code: int = 0


class BugzillaTracker(HttpTracker[BugzillaSettings]):
    """Bugs of a Bugzilla product."""

    kind = "bugzilla"
    settings_class = BugzillaSettings

    def pages(self, since: datetime | None, cursor: Cursor | None) -> Iterator[Page]:
        after = (cursor or {}).get("after", 0)
        # Servers trim replies without saying so: only an empty page is the end.
        while bugs := self._search(since, after):
            after = bugs[-1].id
            closed = self._closing_times(bugs)
            reports = [bug.to_report(closed.get(bug.id)) for bug in bugs]
            yield Page(reports=reports, cursor={"after": after})
        if since is None and not after:
            self._require_product()

    def credentials(self, token: str) -> Credentials:
        if self.settings.token_style == "parameter":
            return Credentials(params={"Bugzilla_api_key": token})
        if self.settings.token_style == "header":
            return Credentials(headers={"X-BUGZILLA-API-KEY": token})
        return super().credentials(token)

    def explain(self, reply: Reply) -> TrackerError | None:
        url, code = self.settings.url, _error_code(reply)
        if code == _BAD_KEY:
            return CredentialError(f"{url} rejected the token; is the API key wrong or revoked?")
        if code == _LOGIN_REQUIRED:
            return CredentialError(
                f"{url} wants a login; give an API key with token_env or token_file, and if you "
                "did, try another token_style"
            )
        if reply.status == 404 and code != _NO_SUCH_BUG:
            return NotFoundError(f"no REST API found at {url}; it needs Bugzilla 5.0 or later")
        if code is not None and reply.status in (200, 404):
            return TrackerError(f"{url} answered with error {code}: {reply.message}")
        return super().explain(reply)

    @classmethod
    def settings_from(cls, source: str) -> dict[str, Any] | None:
        if not (match := _BROWSER_URL.fullmatch(source)):
            return None
        products = set(parse_qs(match[2]).get("product", ()))
        if len(products) != 1:
            raise InputError("a Bugzilla address must name one product: buglist.cgi?product=NAME")
        return {"url": match[1], "product": products.pop()}

    def _search(self, since: datetime | None, after: int) -> list[_Bug]:
        params = {
            "product": self.settings.product,
            "include_fields": ",".join(_Bug.model_fields),
            # Without the Z, this would be read in the server's own zone.
            "last_change_time": since and f"{since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
            "order": "bug_id",
            "limit": _PAGE_SIZE,
        }
        keyset = {"f1": "bug_id", "o1": "greaterthan", "v1": after} if after else {}
        bugs = self.http.get("/rest/bug", params | keyset).parse(_Search).bugs
        if any(first >= second for first, second in pairwise([after, *(bug.id for bug in bugs)])):
            raise TrackerError(
                f"{self.settings.url} does not page by bug id, so bugs may be missed"
            )
        return bugs

    def _closing_times(self, bugs: list[_Bug]) -> dict[int, datetime | None]:
        """Stock Bugzilla has no field for when a bug was closed; its history tells."""
        ids = [bug.id for bug in bugs if bug.resolution and not bug.cf_last_resolved]
        times: dict[int, datetime | None] = {}
        for start in range(0, len(ids), _HISTORY_BATCH):
            batch = ids[start : start + _HISTORY_BATCH]
            path = f"/rest/bug/{batch[0]}/history"
            reply = self.http.get(path, {"ids": batch[1:]}, tolerate=_NO_ROUTE)
            if reply.status in _NO_ROUTE and _error_code(reply) != _NO_SUCH_BUG:
                break
            if error := self.explain(reply):
                raise error
            times |= {bug.id: bug.last_closed() for bug in reply.parse(_Histories).bugs}
        return times

    def _require_product(self) -> None:
        """A search for an unknown product succeeds, and finds nothing."""
        params = {"names": self.settings.product, "include_fields": "id,name"}
        if not self.http.get("/rest/product", params).parse(_Products).products:
            raise NotFoundError(
                f"product {self.settings.product} not found at {self.settings.url}; check the "
                "name, and if it is private, give a token that may read it"
            )


def _error_code(reply: Reply) -> int | None:
    try:
        outcome = reply.parse(_Outcome)
    except TrackerError:
        return None
    return outcome.code if outcome.error else None
