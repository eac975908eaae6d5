"""Issues and releases of a repository on Gitea or Forgejo, which Codeberg runs."""

import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, AwareDatetime, BaseModel

from faultcast.plugin import (
    PULL_REQUEST,
    Cursor,
    HttpSettings,
    HttpTracker,
    Page,
    Release,
    Reply,
    Report,
    TrackerError,
)
from faultcast_plugins.trackers._creation_order import CreationWalk, Rows, Window
from faultcast_plugins.trackers._forges import (
    hidden_or_missing,
    owner_and_name,
    until_empty,
    utc_stamp,
)

_PAGE_SIZE = 50
_CODEBERG = "https://codeberg.org"
_ON_CODEBERG = re.compile(r"^(?:https?://)?(?:www\.)?codeberg\.org(?=/)", re.IGNORECASE)
_BROWSER_URL = re.compile(
    r"(?P<url>https://codeberg\.org|https?://(?:gitea|forgejo)\.[^/?#]+)"
    r"/(?P<repo>[^/?#]+/[^/?#]+?)(?:\.git)?(?:[/?#].*)?"
)


class GiteaSettings(HttpSettings):
    repo: Annotated[str, AfterValidator(owner_and_name)]

    def subject(self) -> str:
        return self.repo


class _Label(BaseModel):
    name: str


class _Issue(BaseModel):
    number: int
    state: Literal["open", "closed"]
    created_at: AwareDatetime
    updated_at: AwareDatetime
    closed_at: AwareDatetime | None = None
    labels: list[_Label] | None = None
    pull_request: dict[str, Any] | None = None

    def to_report(self) -> Report:
        is_closed = self.state == "closed"
        return Report(
            id=str(self.number),
            created=self.created_at,
            updated=self.updated_at,
            closed=self.closed_at if is_closed else None,
            is_closed=is_closed,
            type="" if self.pull_request is None else PULL_REQUEST,
            labels=tuple(label.name for label in self.labels or ()),
        )


class _Release(BaseModel):
    tag_name: str
    draft: bool
    prerelease: bool
    published_at: AwareDatetime


class GiteaTracker(HttpTracker[GiteaSettings]):
    """Issues of a repository on Gitea, Forgejo or Codeberg."""

    kind = "gitea"
    settings_class = GiteaSettings

    def pages(self, since: datetime | None, cursor: Cursor | None) -> Iterator[Page]:
        # Newest first is the one order that both Gitea and Forgejo offer.
        walk = CreationWalk(partial(self._issues, since), _PAGE_SIZE, newest_first=True)
        return walk.pages(cursor)

    def releases(self) -> Iterator[Release]:
        for release in until_empty(self._releases):
            if not (release.draft or release.prerelease):
                yield Release(release.tag_name, release.published_at)

    def explain(self, reply: Reply) -> TrackerError | None:
        if reply.status == 404:
            return hidden_or_missing("repository", self.settings)
        return super().explain(reply)

    @classmethod
    def settings_from(cls, source: str) -> dict[str, Any] | None:
        if source.startswith("codeberg:"):
            return {"url": _CODEBERG, "repo": source.removeprefix("codeberg:")}
        match = _BROWSER_URL.fullmatch(_ON_CODEBERG.sub(_CODEBERG, source))
        return match.groupdict() if match else None

    def _issues(self, since: datetime | None, window: Window) -> Rows:
        reply = self._get(
            "issues",
            state="all",
            type="issues",
            since=utc_stamp(since),
            page=window.page,
            limit=window.size,
        )
        reports = [issue.to_report() for issue in reply.parse(list[_Issue])]
        # The server trims pages to a size that it does not state, so a short one is not the end.
        is_whole_list = reply.headers.get("X-Total-Count") == str(len(reports))
        return Rows(reports, has_more=bool(reports) and not is_whole_list)

    def _releases(self, page: int) -> list[_Release]:
        return self._get("releases", page=page, limit=_PAGE_SIZE).parse(list[_Release])

    def _get(self, listing: str, **params: Any) -> Reply:
        return self.http.get(f"/api/v1/repos/{self.settings.repo}/{listing}", params)
