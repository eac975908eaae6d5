"""Issues and releases of a repository on GitHub or GitHub Enterprise Server."""

import os
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel, field_validator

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
from faultcast_plugins.trackers._forges import hidden_or_missing, owner_and_name, utc_stamp

_PAGE_SIZE = 100
_STALE_LINK = (400, 404, 410, 422)
_BROWSER_URL = re.compile(
    r"(?:https?://)?(?:www\.)?github\.com/([^/?#]+/[^/?#]+?)(?:\.git)?(?:[/?#].*)?", re.IGNORECASE
)


class GitHubSettings(HttpSettings):
    url: str = "https://api.github.com"
    repo: str

    @field_validator("repo")
    @classmethod
    def _require_owner_and_name(cls, repo: str) -> str:
        return owner_and_name(repo)

    def subject(self) -> str:
        return self.repo


class _Named(BaseModel):
    name: str


class _Issue(BaseModel):
    number: int
    state: Literal["open", "closed"]
    state_reason: str | None = None
    created_at: AwareDatetime
    updated_at: AwareDatetime
    closed_at: AwareDatetime | None = None
    type: _Named | None = None
    labels: list[_Named | str] = []
    pull_request: dict[str, Any] | None = None

    def to_report(self) -> Report:
        is_closed = self.state == "closed"
        issue_type = self.type.name if self.type else ""
        return Report(
            id=str(self.number),
            created=self.created_at,
            updated=self.updated_at,
            closed=self.closed_at if is_closed else None,
            is_closed=is_closed,
            type=issue_type if self.pull_request is None else PULL_REQUEST,
            resolution=(self.state_reason or "") if is_closed else "",
            labels=tuple(label if isinstance(label, str) else label.name for label in self.labels),
        )


class _Release(BaseModel):
    tag_name: str
    draft: bool = False
    prerelease: bool = False
    published_at: AwareDatetime | None = None


class GitHubTracker(HttpTracker[GitHubSettings]):
    """Issues of a GitHub repository."""

    kind = "github"
    settings_class = GitHubSettings

    def pages(self, since: datetime | None, cursor: Cursor | None) -> Iterator[Page]:
        for reply, link in self.http.walk(self._resume(cursor) or self._start(since)):
            reports = [issue.to_report() for issue in reply.parse(list[_Issue])]
            yield Page(reports=reports, cursor={"next": link} if link else None)

    def releases(self) -> Iterator[Release]:
        first = self.http.get(f"/repos/{self.settings.repo}/releases", {"per_page": _PAGE_SIZE})
        for reply, _ in self.http.walk(first):
            for release in reply.parse(list[_Release]):
                if release.published_at and not (release.draft or release.prerelease):
                    yield Release(release.tag_name, release.published_at)

    def explain(self, reply: Reply) -> TrackerError | None:
        if reply.status == 404:
            return hidden_or_missing("repository", self.settings)
        return super().explain(reply)

    @classmethod
    def settings_from(cls, source: str) -> dict[str, Any] | None:
        if source.startswith("github:"):
            repo = source.removeprefix("github:")
        elif match := _BROWSER_URL.fullmatch(source):
            repo = match[1]
        else:
            return None
        token = {"token_env": "GITHUB_TOKEN"} if os.environ.get("GITHUB_TOKEN") else {}
        return {"repo": repo, **token}

    def _start(self, since: datetime | None) -> Reply:
        # In order of creation an edit moves no row. In order of update it would shift numbered
        # pages, and hide a row at the boundary.
        params = {
            "state": "all",
            "sort": "created",
            "direction": "asc",
            "per_page": _PAGE_SIZE,
            "since": utc_stamp(since),
        }
        return self.http.get(f"/repos/{self.settings.repo}/issues", params)

    def _resume(self, cursor: Cursor | None) -> Reply | None:
        """The page that an interrupted pass was about to read, unless its link has gone stale."""
        link = str((cursor or {}).get("next"))
        if not link.startswith(f"{self.settings.url}/"):
            return None
        reply = self.http.get(link, tolerate=_STALE_LINK)
        # The link promised more rows, so an empty page is stale too, and not the end.
        return reply if reply.status == 200 and reply.parse(list[Any]) else None
