"""From a project's histories to its scopes: `all`, the configured ones and the automatic ones."""

from collections.abc import Sequence
from dataclasses import replace

from faultcast.config.project import ALL, ProjectConfig
from faultcast.config.targets import Targets
from faultcast.scoping.bugs import EARLIEST_DATE, find_bugs
from faultcast.scoping.patterns import matches
from faultcast.scoping.scopes import Scope, ScopedProject
from faultcast.scoping.slicer import Slicer
from faultcast.tracking.effort import Effort
from faultcast.tracking.history import History


def observation_end(histories: Sequence[History], as_of: float | None = None) -> float:
    """Up to when every tracker is complete. Only for a saved copy may `as_of` be later."""
    ends = []
    for history in histories:
        if history.observed_until is None:
            raise ValueError("a history is incomplete until its first sync has finished")
        if as_of is None or not history.is_snapshot:
            ends.append(history.observed_until)
    return min(ends if as_of is None else [*ends, as_of])


def scope_project(
    project: ProjectConfig,
    histories: Sequence[History],
    *,
    effort: Effort | None = None,
    as_of: float | None = None,
    release: str | None = None,
) -> ScopedProject:
    """Every scope of the project, or only that of `release`."""
    end = observation_end(histories, as_of)
    bugs = find_bugs(project, histories, end, rewind=as_of is not None)
    release_dates = _release_dates(histories, end)
    slicer = Slicer(bugs, end, effort.before(end) if effort else None, release_dates)
    if release is not None:
        scopes = [replace(slicer.release(release), targets=_release_targets(project, release))]
    else:
        scopes = [
            Scope(ALL, "all", slicer.whole(), project.targets),
            *map(slicer.configured, project.scopes),
            *slicer.newest_releases(project.auto_scopes.releases),
            *slicer.largest_components(project.auto_scopes.components),
        ]
    return ScopedProject(
        name=project.name,
        end=end,
        scopes=scopes,
        excluded=dict(sorted(bugs.excluded.items())),
        notes=bugs.notes,
        created=bugs.created,
        releases={name: bugs.created[rows] for name, rows in slicer.releases.items()},
        release_dates=release_dates,
    )


def _release_targets(project: ProjectConfig, release: str) -> Targets:
    """Those of a configured scope that is just this release, else the project's."""
    for scope in project.scopes:
        narrower = scope.severity or scope.label or scope.component or scope.since
        if matches((release,), scope.release) and not narrower:
            return scope.targets
    return project.targets


def _release_dates(histories: Sequence[History], end: float) -> dict[str, float]:
    dated = sorted((r.date.timestamp(), r.name) for history in histories for r in history.releases)
    return {name: date for date, name in dated if EARLIEST_DATE <= date < end}
