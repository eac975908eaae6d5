"""Finding the maximum of a likelihood: from a grid of starts, or from an earlier fit."""

import math
from typing import NamedTuple

import numpy as np

from faultcast.fitting.cells import Cells
from faultcast.fitting.family import Family
from faultcast.fitting.likelihood import Likelihood
from faultcast.fitting.newton import Peak, follow, highest, maximise
from faultcast.fitting.result import State

_COLD_TOLERANCE = 1e-6
_WARM_TOLERANCE = 3e-4
# Once the data's length or total has changed by this factor, a new peak may have risen far
# from the old one, so the grid is searched again.
_STALE = 1.25


class Extent(NamedTuple):
    """How much data there is."""

    span: float
    """The time of the last fault: the scale of the curve, however long the quiet since."""
    end: float
    total: float

    def resembles(self, other: "Extent") -> bool:
        return all(b / _STALE <= a <= b * _STALE for a, b in zip(self, other, strict=True))


class Solution(NamedTuple):
    likelihood: Likelihood
    peak: Peak
    searched: Extent
    """The data as it was when the grid was last searched."""

    @property
    def state(self) -> State:
        return {"point": self.peak.point.tolist(), "searched": list(self.searched)}


def solve(family: Family, cells: Cells, start: State | None) -> Solution:
    """The best curve of `family`. A `start` that is of no use is ignored."""
    extent = Extent(cells.points.item(cells.upper[-2]), cells.points.item(-1), cells.total)
    likelihood = Likelihood(family, cells, extent.span)
    if not family.starts.size:
        return Solution(likelihood, highest(likelihood, family.starts), extent)
    resumed = None if start is None else _resume(family, cells, extent, start)
    return resumed or Solution(likelihood, _search_grid(likelihood), extent)


def _resume(family: Family, cells: Cells, extent: Extent, start: State) -> Solution | None:
    try:
        point = np.array(start["point"], dtype=float).reshape(family.starts.shape[1])
        searched = Extent(*map(float, start["searched"]))
    except (LookupError, TypeError, ValueError, OverflowError):
        return None
    if not searched.resembles(extent):
        return None
    # With the earlier span, the earlier coordinates still mean the same curve.
    likelihood = Likelihood(family, cells, searched.span)
    peak = follow(likelihood, point, _WARM_TOLERANCE)
    return Solution(likelihood, peak, searched) if peak.is_top else None


def _search_grid(likelihood: Likelihood) -> Peak:
    family = likelihood.family
    coarse = Likelihood(family, likelihood.cells.coarsened(), likelihood.span)
    first = highest(coarse, family.starts)
    peak = maximise(likelihood, first.point, _COLD_TOLERANCE)
    if math.isfinite(peak.height):
        return peak
    # Merging can hide a late straggler that the chosen start gives no chance at all.
    return maximise(likelihood, highest(likelihood, family.starts).point, _COLD_TOLERANCE)
