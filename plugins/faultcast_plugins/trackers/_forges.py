"""What several trackers have in common, code forges above all."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from typing import TypeVar

from faultcast.plugin import HttpSettings, NotFoundError, TrackerError

T = TypeVar("T")

_MOST_PAGES = 1000


def owner_and_name(repo: str) -> str:
    if not re.fullmatch(r"\w[\w.-]*/(?!\.\.?$)[\w.-]+", repo, re.ASCII):
        raise ValueError("must be written owner/name, like acme/widget")
    return repo


def utc_stamp(moment: datetime | None) -> str | None:
    return None if moment is None else f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def hidden_or_missing(noun: str, settings: HttpSettings) -> NotFoundError:
    """A forge answers 404 for what is private, too."""
    return NotFoundError(
        f"{noun} {settings.subject()} not found at {settings.url}; check the name, and if it is "
        "private, give a token that may read it"
    )


def until_empty(read: Callable[[int], list[T]]) -> Iterator[T]:
    """The rows of pages 1, 2 and so on. Links are no help: they name the server's own host."""
    previous: list[T] = []
    for page in range(1, _MOST_PAGES + 1):
        rows = read(page)
        if not rows:
            return
        if rows == previous:
            raise TrackerError("the tracker repeated a page, so its pages would never end")
        yield from rows
        previous = rows
    raise TrackerError(f"the tracker's list is longer than the limit of {_MOST_PAGES:,} pages")
