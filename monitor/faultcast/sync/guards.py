"""Refuses a pass that would never end, or whose end would erase a history."""

from faultcast.errors import TrackerError
from faultcast.store.rows import weight
from faultcast.store.state import Pass, SyncState
from faultcast.sync.source import CheckedPage

MAX_REPORTS = 5_000_000
MAX_STALE_PAGES = 100
FREE_REMOVALS = 5
"""So many may always go, or a small project could never delete its spam."""


class RefusedPassError(TrackerError):
    """The pass cannot be trusted, so the next sync starts it again."""


class PagingGuard:
    """Watches one attempt at a pass."""

    def __init__(self, current: Pass) -> None:
        self._cursors = {hash(current.cursor)}

    def check_page(self, page: CheckedPage) -> None:
        """Before the page is stored."""
        if page.cursor is not None and hash(page.cursor) in self._cursors:
            raise RefusedPassError("the tracker repeated a cursor, so its pages would never end")
        self._cursors.add(hash(page.cursor))
        _require_within_limit(sum(map(weight, page.rows["counts"].values())))

    def check_progress(self, current: Pass) -> None:
        """After the page is stored."""
        _require_within_limit(current.seen)
        if current.stale_pages >= MAX_STALE_PAGES:
            raise RefusedPassError(f"the tracker sent {MAX_STALE_PAGES} pages with nothing new")


def check_removal(state: SyncState, current: Pass, known: int, missing: int, ratio: float) -> None:
    """`missing` of the `known` reports of earlier complete passes were not in this full one."""
    if ratio >= 1:
        return
    if _is_tally(current):
        # A period whose bounds moved is stored as a new one, so only the net loss is a loss.
        missing -= state.stored - known
    loss = f"{missing:,} of the {known:,} stored reports"
    if known and not current.seen:
        problem = f"the tracker returned nothing, but {known:,} reports are stored"
    elif missing > max(FREE_REMOVALS, ratio * known):
        problem = f"the tracker no longer lists {loss}, more than {ratio * 100:g}%"
    elif missing > FREE_REMOVALS and _ends_earlier(state, current):
        problem = f"the source ends earlier than before and lacks {loss}; it may be half-written"
    else:
        return
    raise RefusedPassError(
        f"{problem}. Nothing was removed. If they are really gone, "
        "set the tracker's `max_removed_ratio` to 1, which allows anything"
    )


def _is_tally(current: Pass) -> bool:
    """Whether this is a saved copy of dated counts, which unlike reports have no time of edit."""
    return current.snapshot_end is not None and not current.newest_updates


def _ends_earlier(state: SyncState, current: Pass) -> bool:
    if current.snapshot_end is None or state.observed_until is None:
        return False
    return current.snapshot_end < state.observed_until


def _require_within_limit(reports: int) -> None:
    if reports > MAX_REPORTS:
        raise RefusedPassError(f"the tracker sent more than the limit of {MAX_REPORTS:,} reports")
