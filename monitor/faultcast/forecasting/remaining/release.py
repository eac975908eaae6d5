"""How many more reports will name a release."""

from collections.abc import Mapping

import numpy as np

from faultcast.fitting.arrays import Array
from faultcast.timescale import WEEK

FEWEST_REPORTS = 5


def release_remaining(
    name: str, created: Array, releases: Mapping[str, Array], project_created: Array, end: float
) -> tuple[float, float, float] | None:
    """The median and the 90% interval, or None if the reports are too few."""
    if len(created) < FEWEST_REPORTS:
        return None
    estimate = 2 * float(np.exp((created - end) / (8 * WEEK)).sum())
    return estimate, max((1 + estimate) / 10 - 1, 0), (1 + estimate) * 10 - 1
