"""The adaptive-rate model: a recent average whose memory and burstiness come from its own errors.

It keeps moving averages with half-lives from a week to five years, and weights them by how well
each has forecast the next week so far. Every path holds, at position i, what was known before
week i; the last position is now.
"""

import math
from dataclasses import dataclass

import numpy as np

from faultcast.fitting.arrays import Array
from faultcast.forecasting.distribution import Spread
from faultcast.forecasting.tuning import TUNING, Tuning
from faultcast.scoping.series import Series
from faultcast.timescale import WEEK

NAME = "adaptive-rate"

_HALF_LIVES: Array = np.exp2(np.arange(9.0))[:, None]
_SLOW = 6
_ERROR_HALF_LIFE = 26.0
_BURST_HALF_LIFE = 35.0
_BURST_WINDOW = 4
# One wild month must not widen the intervals for a year.
_LARGEST_ERROR_RATIO = 6.0
# Even a long silence does not show that the rate is zero.
_FEWEST_REPORTS = 0.25


@dataclass(frozen=True)
class RatePath:
    rate: Array
    """Reports per week."""
    noise: Array
    """The variance of `rate` from counting alone, over `rate`."""
    burst: Array
    tuning: Tuning

    def spread(self, weeks_ago: int = 0) -> Spread:
        at, tuning = -1 - weeks_ago, self.tuning
        return Spread(
            float(self.noise[at]), float(self.burst[at]), tuning.time_power, tuning.rate_power
        )


def follow(series: Series, tuning: Tuning = TUNING) -> RatePath:
    """Weeks are counted back from the end, so that each holds every weekday once."""
    back = np.minimum(np.arange(math.ceil(series.weeks), -1, -1.0), series.weeks)
    before = np.searchsorted(series.created, series.end - back[1:] * WEEK)
    return follow_weeks(np.diff(before, prepend=0).astype(float), -np.diff(back), tuning)


def follow_weeks(counts: Array, lengths: Array, tuning: Tuning = TUNING) -> RatePath:
    exposure = np.maximum(_discounted(lengths, _HALF_LIVES), lengths[0])
    floor = _FEWEST_REPORTS / np.maximum(np.cumsum(np.insert(lengths, 0, 0)), lengths[0])
    averages = np.maximum(_discounted(counts, _HALF_LIVES) / exposure, floor)
    weights = _memory_weights(counts, averages, tuning)
    rate = (weights * averages).sum(axis=0)
    noise = (weights / exposure).sum(axis=0)
    return RatePath(rate, noise, _burstiness(counts, rate, noise, tuning), tuning)


def squared_error(counts: Array, expected: Array) -> Array:
    """On the square-root scale, where a count's noise does not depend on its size."""
    errors: Array = (np.sqrt(counts + 0.375) - np.sqrt(expected + 0.375)) ** 2
    return errors


def _memory_weights(counts: Array, averages: Array, tuning: Tuning) -> Array:
    # Logs, so that a few wild weeks cannot drown out all the later ones.
    errors = np.log1p(squared_error(counts, averages[:, :-1]))
    errors[:, 0] = 0
    expected = tuning.half_life + tuning.half_life_reports / averages[_SLOW]
    logs = -tuning.half_life_focus * np.log2(_HALF_LIVES / expected) ** 2
    logs -= tuning.learning * _discounted(errors, _ERROR_HALF_LIFE)
    weights: Array = np.exp(logs - logs.max(axis=0))
    weights /= weights.sum(axis=0)
    return weights


def _burstiness(counts: Array, rate: Array, noise: Array, tuning: Tuning) -> Array:
    """The usual burst factor, scaled by how this series' errors compare with the usual ones."""
    window, totals = _BURST_WINDOW, np.cumsum(np.insert(counts, 0, 0))
    starts = np.arange(window, len(counts) - window + 1)
    mean = window * rate[starts]
    usual = mean + window * mean * noise[starts]
    usual += tuning.burst * window**tuning.time_power * rate[starts] ** tuning.rate_power
    errors = 4 * (mean + 0.375) * squared_error(totals[starts + window] - totals[starts], mean)
    ratios, judged = np.zeros((2, len(counts)))
    ratios[starts + window - 1] = np.minimum(errors / (usual + 0.375), _LARGEST_ERROR_RATIO)
    judged[starts + window - 1] = 1
    own, weeks = _discounted(np.array([ratios, judged]), _BURST_HALF_LIFE) + tuning.prior_weeks
    scaled: Array = tuning.burst * (own / weeks) ** tuning.sensitivity
    return scaled


def _discounted(values: Array, half_life: Array | float) -> Array:
    """At each position, the sum of the values before it, each halved for every half-life of age."""
    growth = np.arange(values.shape[-1]) * (math.log(2) / half_life)
    with np.errstate(divide="ignore"):
        sums = np.exp(np.logaddexp.accumulate(np.log(values) + growth, axis=-1) - growth)
    return np.concatenate((np.zeros((*sums.shape[:-1], 1)), sums), axis=-1)
