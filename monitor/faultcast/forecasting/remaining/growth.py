"""The faults left in a scope that is no release, where its reports have been dying away."""

import logging
import math
from typing import NamedTuple

import numpy as np
from scipy.special import kl_div

from faultcast.fitting.arrays import Array
from faultcast.fitting.result import Fit
from faultcast.forecasting.distribution import Z_90
from faultcast.forecasting.headline import Headline
from faultcast.scoping.series import Series

log = logging.getLogger(__name__)

_BLOCKS = 16
_QUARTER = _BLOCKS // 4
_FEWEST_REPORTS = 20
_FEWEST_WEEKS = 4
_FALL = 3.0
"""The busiest quarter of the history must hold this many times the reports of the last."""
_CONVINCING = 3.0
"""In standard errors."""
_FURTHEST = 2.0
"""A curve this many times above or below the adaptive rate has lost 40% of its weight."""
_TAIL_ERROR = 0.3
"""The least error of a log count: no data shows the shape of the tail that is still to come."""
_QUARTER_AHEAD = 13


class _Candidate(NamedTuple):
    remaining: float | None
    deviance: float
    parameters: int
    rate_gap: float
    """The log of its recent rate over the adaptive rate."""


def growth_remaining(headline: Headline) -> tuple[float, float, float | None] | None:
    """The reports still to come, with a 90% interval; None without growth that bounds them."""
    counts = _block_counts(headline.series)
    if not has_fallen(headline.series):
        return None
    candidates = [found for fit in headline.fits if (found := _judge(fit, headline, counts))]
    if not (finite := [each for each in candidates if each.remaining is not None]):
        return None
    dispersion = max(1.0, min(each.deviance / max(_BLOCKS - each.parameters, 1) for each in finite))
    if _fall_score(counts) < _CONVINCING * math.sqrt(dispersion):
        return None
    scores = np.array([_log_weight(each, dispersion) for each in finite])
    # An unending curve that fits clearly better means a long tail, not an end.
    rival = max(_log_weight(each, dispersion) for each in candidates) - scores.max()
    if rival > _CONVINCING**2 / 2:
        return None
    weights = np.exp(scores - scores.max())
    weights /= weights.sum()
    if weights @ np.abs([each.rate_gap for each in finite]) > 2 * math.log(_FURTHEST):
        return None
    logs = np.log1p([each.remaining or 0.0 for each in finite])
    centre = float(weights @ logs)
    variance = float(weights @ (logs - centre) ** 2) + _TAIL_ERROR**2
    variance += dispersion / (counts[-_QUARTER:].sum() + dispersion)
    return _limits(math.expm1(centre), variance, dispersion, headline)


def has_fallen(series: Series) -> bool:
    """Whether the last quarter of the history is far quieter than its busiest."""
    if len(series) < _FEWEST_REPORTS or series.weeks < _FEWEST_WEEKS:
        return False
    quarters = _quarters(_block_counts(series))
    return bool(quarters.max() >= _FALL * quarters[-1])


def _block_counts(series: Series) -> Array:
    edges = np.linspace(series.start, series.end, _BLOCKS + 1)[1:-1]
    before = np.searchsorted(series.created, edges)
    return np.diff(before, prepend=0, append=len(series)).astype(float)


def _quarters(counts: Array) -> Array:
    return np.convolve(counts, np.ones(_QUARTER), "valid")


def _fall_score(counts: Array) -> float:
    """From the busiest quarter to the last, in Poisson standard errors."""
    roots = np.sqrt(_quarters(counts))
    return math.sqrt(2) * float(roots.max() - roots[-1])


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
            deviance = 2 * float(kl_div(counts, expected[:-1] + 1e-9).sum())
            gap = math.log((expected[-1] + 1) / (headline.path.rate[-1] * memory + 1))
    except Exception:
        log.debug("the curve of %s failed", fit.model, exc_info=True)
        return None
    usable = math.isfinite(deviance + gap)
    return _Candidate(fit.remaining_faults, deviance, fit.free_parameters, gap) if usable else None


def _log_weight(candidate: _Candidate, dispersion: float) -> float:
    """Akaike's weight for bursty counts, less for a curve that misses the present."""
    misfit = candidate.deviance / dispersion + (candidate.rate_gap / math.log(_FURTHEST)) ** 2
    return -misfit / 2 - candidate.parameters


def _limits(
    estimate: float, log_variance: float, dispersion: float, headline: Headline
) -> tuple[float, float, float]:
    """Adds the chance in the reports themselves, and leaves room for the headline's forecast."""
    soon = headline.predictive.within(_QUARTER_AHEAD).quantiles()
    margin = Z_90 * math.sqrt(log_variance + dispersion / (estimate + dispersion))
    lower, upper = (math.expm1(math.log1p(estimate) + side * margin) for side in (-1, 1))
    return (
        max(estimate, float(soon[2])),
        float(max(math.floor(lower), 0)),
        float(max(math.ceil(upper), soon[-1])),
    )
