"""Issues and releases of a project on gitlab.com or a self-managed GitLab."""

import os
import re
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import Any, Literal
from urllib.parse import quote

from pydantic import AwareDatetime, BaseModel, Field, field_validator

from faultcast.plugin import (
    Credentials,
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
from faultcast_plugins.trackers._forges import hidden_or_missing, until_empty, utc_stamp

_PAGE_SIZE = 100
_GITLAB_COM = "https://gitlab.com"
_HOSTED = re.compile(r"^(?:https?://)?(?:www\.)?gitlab\.com(?=/)", re.IGNORECASE)
_BROWSER_URL = re.compile(
    r"(?P<url>https?://(?P<host>[^/?#]+))/(?!groups/|-/)(?P<project>[^/?#]+/(?!-/)[^?#]+?)"
    r"(?:\.git|/issues(?:/\d+)?|/-/(?P<view>\w*)[^?#]*)?/?(?:[?#].*)?"
)
_GITLAB_VIEWS = ("issues", "work_items", "boards", "merge_requests", "milestones", "releases")


class GitLabSettings(HttpSettings):
    url: str = _GITLAB_COM
    project: str = Field(coerce_numbers_to_str=True)

    @field_validator("project")
    @classmethod
    def _require_path_or_id(cls, project: str) -> str:
        if not re.fullmatch(r"\d+|\w[\w.-]*(?:/(?!\.\.?(?:/|$))[\w.+-]+)+", project, re.ASCII):
            raise ValueError("must be the project's path, like acme/widget, or its numeric id")
        return project

    def subject(self) -> str:
        return self.project


class _Links(BaseModel):
    closed_as_duplicate_of: str | None = None


class _Issue(BaseModel):
    iid: int
    state: Literal["opened", "reopened", "closed"]
    created_at: AwareDatetime
    updated_at: AwareDatetime
    closed_at: AwareDatetime | None = None
    issue_type: str | None = None
    severity: str | None = None
    labels: list[str]
    moved_to_id: int | None = None
    links: _Links = Field(_Links(), alias="_links")

    def to_report(self) -> Report:
        is_closed = self.state == "closed"
        return Report(
            id=str(self.iid),
            created=self.created_at,
            updated=self.updated_at,
            closed=self.closed_at if is_closed else None,
            is_closed=is_closed,
            type=self.issue_type or "",
            resolution=self._resolution() if is_closed else "",
            # Only incidents have one. Left empty, it can be filled in from labels.
            severity="" if self.severity in (None, "UNKNOWN") else str(self.severity),
            labels=tuple(self.labels),
        )

    def _resolution(self) -> str:
        if self.moved_to_id is not None:
            return "moved"
        return "duplicate" if self.links.closed_as_duplicate_of else ""


class _Release(BaseModel):
    tag_name: str
    released_at: AwareDatetime | None = None
    upcoming_release: bool = False


class GitLabTracker(HttpTracker[GitLabSettings]):
    """Issues of a GitLab project."""

    kind = "gitlab"
    settings_class = GitLabSettings

    def pages(self, since: datetime | None, cursor: Cursor | None) -> Iterator[Page]:
        return CreationWalk(partial(self._issues, since), _PAGE_SIZE).pages(cursor)

    def releases(self) -> Iterator[Release]:
        for release in until_empty(self._releases):
            if release.released_at and not release.upcoming_release:
                yield Release(release.tag_name, release.released_at)

    def credentials(self, token: str) -> Credentials:
        return Credentials(headers={"PRIVATE-TOKEN": token})

    def explain(self, reply: Reply) -> TrackerError | None:
        if reply.status == 404:
            return hidden_or_missing("project", self.settings)
        return super().explain(reply)

    @classmethod
    def settings_from(cls, source: str) -> dict[str, Any] | None:
        if source.startswith("gitlab:"):
            return _on_gitlab_com(source.removeprefix("gitlab:"))
        match = _BROWSER_URL.fullmatch(_HOSTED.sub(_GITLAB_COM, source))
        if not match or not (match["host"].startswith("gitlab.") or match["view"] in _GITLAB_VIEWS):
            return None
        if match["url"] == _GITLAB_COM:
            return _on_gitlab_com(match["project"])
        return {"url": match["url"], "project": match["project"]}

    def _issues(self, since: datetime | None, window: Window) -> Rows:
        reply = self._get(
            "issues",
            state="all",
            order_by="created_at",
            sort="asc",
            updated_after=utc_stamp(since),
            created_after=utc_stamp(window.start),
            page=window.page,
            per_page=window.size,
        )
        reports = [issue.to_report() for issue in reply.parse(list[_Issue])]
        # The header is empty on the last page. If a proxy drops it, only an empty page is the end.
        return Rows(reports, has_more=bool(reply.headers.get("X-Next-Page", reports)))

    def _releases(self, page: int) -> list[_Release]:
        return self._get("releases", page=page, per_page=_PAGE_SIZE).parse(list[_Release])

    def _get(self, listing: str, **params: Any) -> Reply:
        project = quote(self.settings.project, safe="")
        return self.http.get(f"/api/v4/projects/{project}/{listing}", params)


def _on_gitlab_com(project: str) -> dict[str, Any]:
    token = {"token_env": "GITLAB_TOKEN"} if os.environ.get("GITLAB_TOKEN") else {}
    return {"project": project, **token}
