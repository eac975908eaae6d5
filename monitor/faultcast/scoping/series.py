"""One scope's reports in time, and the forms in which models take them."""

import hashlib
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from faultcast.fitting.data import Counts, Times
from faultcast.timescale import WEEK

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Series:
    """Reports seen from `start` up to `end`, in seconds since the epoch."""

    created: Floats
    """Sorted."""
    closed: Floats
    is_closed: NDArray[np.bool_]
    start: float
    end: float
    has_exact_times: bool = True

    def __len__(self) -> int:
        return len(self.created)

    @property
    def weeks(self) -> float:
        """The length of observation. Weeks are the time unit of every fit to a series."""
        return (self.end - self.start) / WEEK

    def weekly_counts(self) -> Counts:
        """Weeks run from `start`, so that past periods stay as they are; the last may be short."""
        ends = np.minimum(np.arange(1.0, math.ceil(self.weeks) + 1), self.weeks)
        before = np.searchsorted(self.created, self.start + ends[:-1] * WEEK)
        return Counts(np.diff(before, prepend=0, append=len(self)), ends=ends)

    def failure_times(self) -> Times:
        return Times((self.created - self.start) / WEEK, end=self.weeks)

    def digest(self) -> str:
        """Changes with the reports, but not with the end of observation."""
        closings = np.sort(np.nan_to_num(self.closed[self.is_closed]))
        content = self.created.tobytes() + closings.tobytes() + repr(self.start).encode()
        return hashlib.sha256(content).hexdigest()
