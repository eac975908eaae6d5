"""How many more reports will name a release. docs/releases.md gives the method and its scores."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from faultcast.fitting.arrays import Array
from faultcast.forecasting.imports import without_imports
from faultcast.forecasting.remaining.signs import read_signs
from faultcast.scoping.series import Series
from faultcast.timescale import DAY

FEWEST_REPORTS = 5


class Rule(NamedTuple):
    """The log of the median is a weighted sum of the signs."""

    base: float
    weights: Mapping[str, float]
    down: float
    up: float
    """The factors from the median to each end of the interval."""

    def apply(self, signs: Mapping[str, float]) -> tuple[float, float, float]:
        median = math.exp(self.base + sum(signs[s] * weight for s, weight in self.weights.items()))
        lower, upper = float(round(median / self.down)), float(round(median * self.up))
        return median, min(lower, median), max(upper, median)


# Learned by tests/benchmarks/release_calibration.py.
NUMBERED = Rule(2.88, {"recent": 0.35, "age": 0.56, "silence": -0.8, "precedent": 0.39, "current": 1.65}, 7, 7)
UNNUMBERED = Rule(3.08, {"recent": 0.77, "age": 1.01, "silence": -1.72, "precedent": 0.77, "total": -0.58}, 9, 9)


def release_remaining(
    name: str, created: Array, releases: Mapping[str, Array], project_created: Array, end: float
) -> tuple[float, float, float] | None:
    """The median and the 90% interval, or None if the reports are too few.

    `created` holds the scope's reports: those of the release `name`, some of them, or those of
    several releases. All times are sorted, and before `end`.
    """
    if len(created) < FEWEST_REPORTS:
        return None
    if days := _import_days(project_created, end):
        created = _thinned(created, days)
        releases = {key: _thinned(times, days) for key, times in releases.items()}
    signs = read_signs(name, created, releases, end)
    return (NUMBERED if "current" in signs else UNNUMBERED).apply(signs)


def _import_days(created: Array, end: float) -> list[float]:
    is_closed = np.zeros(len(created), bool)
    series = Series(created, np.full(len(created), np.nan), is_closed, created[0], end)
    return [found.day for found in without_imports(series)[1]]


def _thinned(created: Array, days: list[float]) -> Array:
    """An import says that a release exists, but not how fast its reports come: keep a few."""
    if len(created) <= FEWEST_REPORTS:
        return created
    kept = np.ones(len(created), bool)
    for day in days:
        first, last = np.searchsorted(created, (day, day + DAY))
        kept[first + FEWEST_REPORTS : last] = False
    return created[kept]
