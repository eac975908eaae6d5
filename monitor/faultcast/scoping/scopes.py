"""Slices a project's bugs into its scopes: `all`, the configured ones and the automatic ones."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from faultcast.config.schema import ALL, ProjectConfig, ScopeConfig
from faultcast.config.targets import Targets
from faultcast.config.values import LONGEST_NAME
from faultcast.errors import InputError, did_you_mean
from faultcast.scoping.bugs import Bugs, Rows, find_bugs
from faultcast.scoping.patterns import matches
from faultcast.scoping.series import Floats, Series
from faultcast.timescale import start_of_day
from faultcast.tracking.effort import Effort
from faultcast.tracking.history import Facets, History

ScopeKind = Literal["all", "configured", "release", "component"]

MOST_RANKED_COMPONENTS = 10

# A stray report or two may name any version; a release has begun with its third.
_REPORTS_OF_A_BEGUN_RELEASE = 3


@dataclass(frozen=True)
class Scope:
    name: str
    kind: ScopeKind
    series: Series
    targets: Targets = field(default_factory=Targets)
    release: str | None = None
    """The release that its reports name. None if it holds the reports since a release's date."""


@dataclass(frozen=True)
class ScopedProject:
    """All that an assessment reads."""

    name: str
    end: float
    scopes: Sequence[Scope]
    excluded: Mapping[str, int]
    notes: Sequence[str]
    created: Floats
    """Of all its bugs, sorted."""
    releases: Mapping[str, Floats]
    """The creation times of the bugs that name each release."""
    release_dates: Mapping[str, float]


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
    slicer = _Slicer(bugs, end, effort.before(end) if effort else None, release_dates)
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
    return {name: date for date, name in dated if date < end}


class _Slicer:
    def __init__(
        self, bugs: Bugs, end: float, effort: Effort | None, release_dates: Mapping[str, float]
    ) -> None:
        self.release_dates = release_dates
        self.effort = effort
        self.bugs = bugs
        self.end = end
        self.releases = bugs.grouped(lambda facets: facets.releases)
        self.components = bugs.grouped(lambda facets: facets.components)

    def series(self, rows: Rows, start: float | None = None) -> Series:
        """Unless told otherwise, observation starts on the day of the first report."""
        created, upstream = self.bugs.created[rows], self.bugs.is_upstream[rows]
        if start is None:
            start = start_of_day(created[0]) if len(rows) else self.end
        return Series(
            created=created,
            closed=self.bugs.closed[rows],
            is_closed=self.bugs.is_closed[rows],
            start=min(start, self.end),
            end=self.end,
            has_exact_times=not self.bugs.is_counted_only[rows].any(),
            is_upstream=upstream if upstream.any() and not upstream.all() else None,
            effort=self.effort,
        )

    def whole(self) -> Series:
        rows = np.arange(len(self.bugs.created))
        components = {
            short_name(name): np.isin(rows, self.components[name], kind="table")
            for name in self._by_size()[:MOST_RANKED_COMPONENTS]
        }
        return replace(self.series(rows), components=components)

    def configured(self, scope: ScopeConfig) -> Scope:
        chosen = self.bugs.where(lambda facets: _belongs(facets, scope))
        # A release or component may be young; for the rest, the quiet since the start is evidence.
        start = None
        if len(self.bugs.created) and not (scope.release or scope.component):
            start = start_of_day(self.bugs.created[0])
        if scope.since is not None:
            chosen &= self.bugs.created >= scope.since
            start = scope.since if start is None else max(start, scope.since)
        named = [name for name in self.releases if matches((name,), scope.release)]
        release = max(named, key=lambda name: len(self.releases[name]), default=None)
        series = self.series(np.flatnonzero(chosen), start)
        return Scope(scope.name, "configured", series, scope.targets, release)

    def release(self, name: str) -> Scope:
        if name in self.releases:
            series = self.series(self.releases[name])
            return Scope(scope_name("release", name), "release", series, release=name)
        if name in self.release_dates and not self._begun():
            return self.since_release(name)
        known = did_you_mean(name, self.releases or self.release_dates)
        raise InputError(f"no report names the release {name!r}; {known}")

    def since_release(self, name: str) -> Scope:
        date = self.release_dates[name]
        series = self.series(np.flatnonzero(self.bugs.created >= date), date)
        return Scope(scope_name("release", name), "release", series)

    def newest_releases(self, count: int) -> list[Scope]:
        if begun := self._begun():
            return [
                self.release(name) for name in sorted(begun, key=lambda name: -begun[name])[:count]
            ]
        return [self.since_release(name) for name in list(self.release_dates)[::-1][:count]]

    def _begun(self) -> dict[str, float]:
        return {
            name: self.bugs.created[rows[_REPORTS_OF_A_BEGUN_RELEASE - 1]]
            for name, rows in self.releases.items()
            if len(rows) >= _REPORTS_OF_A_BEGUN_RELEASE
        }

    def largest_components(self, count: int) -> list[Scope]:
        return [
            Scope(scope_name("component", name), "component", self.series(self.components[name]))
            for name in self._by_size()[:count]
        ]

    def _by_size(self) -> list[str]:
        return sorted(self.components, key=lambda name: -len(self.components[name]))


def _belongs(facets: Facets, scope: ScopeConfig) -> bool:
    fields = (
        ((facets.severity,), scope.severity),
        (facets.labels, scope.label),
        (facets.components, scope.component),
        (facets.releases, scope.release),
    )
    return all(matches(values, patterns) for values, patterns in fields if patterns)


def scope_name(kind: str, text: str) -> str:
    return f"{kind}:{short_name(text)}"


def short_name(text: str) -> str:
    """A tracker's text, made short and printable. Different texts keep different names."""
    if len(text) <= LONGEST_NAME and text.isprintable():
        return text
    printable = "".join(character if character.isprintable() else " " for character in text)
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
    return f"{printable[: LONGEST_NAME - 9]}~{digest}"
