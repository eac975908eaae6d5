"""Finding the maximum of a likelihood: from a grid of starts, or from an earlier fit."""

import math
from typing import NamedTuple

import numpy as np

from faultcast.fitting.arrays import Array
from faultcast.fitting.cells import Cells
from faultcast.fitting.family import Family
from faultcast.fitting.likelihood import Likelihood
from faultcast.fitting.newton import Peak, highest, maximise
from faultcast.fitting.result import State

_COLD_TOLERANCE = 1e-6
_WARM_TOLERANCE = 3e-4
# Once the data's length or total has changed by this factor, a new peak may have risen far
# from the old one, so the grid is searched again.
_STALE = 1.25


class Solution(NamedTuple):
    likelihood: Likelihood
    peak: Peak
    searched_total: float
    """The faults there were when the grid was last searched."""

    @property
    def state(self) -> State:
        point = self.peak.point.tolist()
        return {"point": point, "span": self.likelihood.span, "total": self.searched_total}


def solve(family: Family, cells: Cells, start: State | None) -> Solution:
    """The best curve of `family`. A `start` that is of no use is ignored."""
    end, total = float(cells.points[-1]), -float(cells.weights[-1])
    if not family.starts.size:
        likelihood = Likelihood(family, cells, end)
        return Solution(likelihood, highest(likelihood, family.starts), total)
    earlier = _read(start, family.starts.shape[1])
    if earlier and _is_close(earlier.span, end) and _is_close(earlier.total, total):
        # With the earlier span, the earlier coordinates still mean the same curve.
        likelihood = Likelihood(family, cells, earlier.span)
        peak = maximise(likelihood, earlier.point, _WARM_TOLERANCE)
        if math.isfinite(peak.height):
            return Solution(likelihood, peak, earlier.total)
    likelihood = Likelihood(family, cells, end)
    return Solution(likelihood, _search_grid(likelihood), total)


def _search_grid(likelihood: Likelihood) -> Peak:
    family, cells, span = likelihood
    first = highest(Likelihood(family, cells.coarsened(), span), family.starts)
    peak = maximise(likelihood, first.point, _COLD_TOLERANCE)
    if math.isfinite(peak.height):
        return peak
    # Merging can hide a late straggler that the chosen start gives no chance at all.
    return maximise(likelihood, highest(likelihood, family.starts).point, _COLD_TOLERANCE)


class _Earlier(NamedTuple):
    point: Array
    span: float
    total: float


def _read(start: State | None, size: int) -> _Earlier | None:
    if start is None:
        return None
    try:
        point = np.array(start["point"], dtype=float).reshape(size)
        return _Earlier(point, float(start["span"]), float(start["total"]))
    except (LookupError, TypeError, ValueError, OverflowError):
        return None


def _is_close(earlier: float, now: float) -> bool:
    return now / _STALE <= earlier <= now * _STALE
