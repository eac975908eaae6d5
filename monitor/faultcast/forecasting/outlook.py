"""When a figure will reach a goal, and the chance that it will not have by a date."""

import math
from typing import NamedTuple

import numpy as np

from faultcast.forecasting.headline import Headline
from faultcast.forecasting.trend import Trend

_FURTHEST_WEEKS = 20 * 52
_DRIFT_STEP = 13
_DRIFT_WEEKS = 156
# Stands in for a quarter-year of the series' own drift while that is all there is.
_USUAL_DRIFT = 0.01


class Outlook(NamedTuple):
    """The log of a figure that should be low: a straight line, with a widening normal band."""

    slope: float
    """Per week."""
    spread: float
    """The standard deviation now."""
    drift: float
    """The variance that each week adds."""

    def chance_above(self, margin: float, weeks: float = 0.0) -> float:
        """`margin` is the log of the goal over the figure: positive while the goal is met."""
        change = self.slope * weeks
        # A trend may well end halfway or run half as fast again.
        variance = self.spread**2 + self.drift * weeks + (change / 2) ** 2
        return math.erfc((margin - change) / math.sqrt(2 * variance + 1e-12)) / 2

    def weeks_until(self, margin: float) -> float | None:
        """None if the goal is already met, or is not being approached."""
        if margin >= 0 or self.slope * _FURTHEST_WEEKS > margin:
            return None
        return margin / self.slope


def rate_outlook(headline: Headline, trend: Trend | None) -> Outlook:
    logs = np.log(headline.path.rate[1:][-_DRIFT_WEEKS:])
    steps = logs[_DRIFT_STEP:] - logs[:-_DRIFT_STEP]
    own = float(steps.var()) * len(steps) / _DRIFT_STEP if len(steps) else 0.0
    return Outlook(
        slope=trend.slope if trend and trend.direction != "steady" else 0.0,
        spread=headline.predictive.rate_log_spread,
        drift=(own + _USUAL_DRIFT * _DRIFT_STEP) / (len(steps) + _DRIFT_STEP),
    )
