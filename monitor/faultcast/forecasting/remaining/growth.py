"""The faults left in a scope that is no release, where its reports have been dying away."""

import logging
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import kl_div, softmax

from faultcast.fitting.arrays import Array
from faultcast.fitting.result import Fit
from faultcast.forecasting.distribution import Z_90
from faultcast.forecasting.headline import Headline
from faultcast.scoping.series import Series

log = logging.getLogger(__name__)

_BLOCKS = 16
_RECENT = 3
"""Blocks."""
_FEWEST_REPORTS = 20
_FEWEST_WEEKS = 4
_SHARE_OF_PEAK = 0.4
_SHARE_OF_MEAN = 0.7
_CONVINCING = 14.0
"""The deviance, in units of the dispersion, by which one curve clearly beats another."""
_MOST_LEFT = 0.4
"""As a share of the reports so far. More is extrapolation, not evidence."""
_FAR = math.log(2)
"""The scale on which a curve's recent rate is compared with the adaptive rate."""
_QUARTER_WEEKS = 13


class _Candidate(NamedTuple):
    remaining: float | None
    deviance: float
    parameters: int
    rate_gap: float
    """The log of its recent rate over the adaptive rate."""


def growth_remaining(headline: Headline) -> tuple[float, float, float | None] | None:
    """The reports still to come, with a 90% interval; None without growth that bounds them."""
    if not has_fallen(headline.series):
        return None
    counts = _block_counts(headline.series)
    candidates = [found for fit in headline.fits if (found := _judge(fit, headline, counts))]
    if not (finite := [each for each in candidates if each.remaining is not None]):
        return None
    dispersion = max(1.0, min(each.deviance / max(_BLOCKS - each.parameters, 1) for each in finite))
    if not _has_an_end(counts, finite, candidates, dispersion):
        return None
    weights = softmax([_log_weight(each, dispersion) for each in finite])
    logs = np.log1p([each.remaining or 0.0 for each in finite])
    centre = float(weights @ logs)
    misses_the_present = weights @ np.abs([each.rate_gap for each in finite]) > 2 * _FAR
    if misses_the_present or centre > math.log1p(_MOST_LEFT * counts.sum()):
        return None
    # The models differ, and each rests its tail on the bursts of the last few blocks.
    variance = weights @ (logs - centre) ** 2 + dispersion / (counts[-_RECENT:].sum() + dispersion)
    return _limits(math.expm1(centre), float(variance), dispersion, headline)


def has_fallen(series: Series) -> bool:
    """Whether the recent rate lies well below both the peak and the mean."""
    if len(series) < _FEWEST_REPORTS or series.weeks < _FEWEST_WEEKS:
        return False
    counts = _block_counts(series)
    rates = np.convolve(counts, np.ones(_RECENT) / _RECENT, "valid")
    return bool(rates[-1] <= min(_SHARE_OF_PEAK * rates.max(), _SHARE_OF_MEAN * counts.mean()))


def _block_counts(series: Series) -> Array:
    edges = np.linspace(series.start, series.end, _BLOCKS + 1)[1:-1]
    before = np.searchsorted(series.created, edges)
    return np.diff(before, prepend=0, append=len(series)).astype(float)


def _has_an_end(
    counts: Array, finite: Sequence[_Candidate], everyone: Sequence[_Candidate], dispersion: float
) -> bool:
    """A finite curve clearly beats a steady rate, and no unending curve clearly beats it."""
    best, margin = min(each.deviance for each in finite), _CONVINCING * dispersion
    steady = _deviance(counts, np.full(_BLOCKS, counts.mean()))
    return steady - margin > best and best < min(each.deviance for each in everyone) + margin


def _deviance(counts: Array, expected: Array) -> float:
    return 2 * float(kl_div(counts, expected + 1e-9).sum())


def _judge(fit: Fit, headline: Headline, counts: Array) -> _Candidate | None:
    """By the curve alone, since likelihoods of counts and of times do not compare."""
    if fit.curve is None or (fit.remaining_faults or 0) < 0:
        return None
    edges = np.linspace(0, fit.end, _BLOCKS + 1)
    # The adaptive rate lags a fall, so the curve is averaged over as long as it remembers.
    memory = min(2 / float(headline.path.noise[-1]), fit.end)
    starts, stops = np.append(edges[:-1], fit.end - memory), np.append(edges[1:], fit.end)
    try:
        with np.errstate(all="ignore"):
            expected = fit.curve.between(starts, stops)
            deviance = _deviance(counts, expected[:-1])
            gap = math.log((expected[-1] + 1) / (headline.path.rate[-1] * memory + 1))
    except Exception:
        log.debug("the curve of %s failed", fit.model, exc_info=True)
        return None
    usable = math.isfinite(deviance + gap)
    return _Candidate(fit.remaining_faults, deviance, fit.free_parameters, gap) if usable else None


def _log_weight(candidate: _Candidate, dispersion: float) -> float:
    """Akaike's weight for bursty counts, less for a curve that misses the present."""
    misfit = candidate.deviance / dispersion + (candidate.rate_gap / _FAR) ** 2
    return -misfit / 2 - candidate.parameters


def _limits(
    estimate: float, log_variance: float, dispersion: float, headline: Headline
) -> tuple[float, float, float]:
    """Adds the chance in the reports themselves, and leaves room for the headline's forecast."""
    soon = headline.predictive.within(_QUARTER_WEEKS).quantiles()
    margin = Z_90 * math.sqrt(log_variance + dispersion / (estimate + dispersion))
    lower, upper = (math.expm1(math.log1p(estimate) + side * margin) for side in (-1, 1))
    return (
        max(estimate, float(soon[2])),
        float(max(math.floor(lower), soon[0])),
        float(max(math.ceil(upper), soon[-1])),
    )
