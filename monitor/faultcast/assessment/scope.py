"""Assesses one scope."""

import math
from collections.abc import Sequence

from scipy.special import pdtrik

from faultcast.assessment.memory import ScopeMemory
from faultcast.assessment.results import (
    Estimate,
    Forecast,
    ModelResult,
    Reliability,
    ScopeAssessment,
)
from faultcast.fitting.model import Model, fit_safely
from faultcast.fitting.result import Fit
from faultcast.scoping.scopes import Scope
from faultcast.timescale import DAY, WEEK, to_moment

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)


def assess_scope(
    scope: Scope, models: Sequence[Model], horizons: Sequence[float], memory: ScopeMemory
) -> tuple[ScopeAssessment, ScopeMemory]:
    series = scope.series
    result = ScopeAssessment(
        scope=scope.name, kind=scope.kind, reports=len(series), open=int((~series.is_closed).sum())
    )
    if not len(series):
        return result.model_copy(update={"notes": ["No reports yet."]}), ScopeMemory()
    counts = series.weekly_counts()
    fits = [fit_safely(model, counts, memory.fits.get(model.name)) for model in models]
    update = {
        "first_report": to_moment(series.created[0]),
        "models": [_model_result(fit) for fit in fits],
    }
    usable = [fit for fit in fits if fit.has_curve and fit.mtbf]
    headline = _headline(min(usable, key=lambda fit: fit.aic or 0), horizons) if usable else {}
    remembered = ScopeMemory(fits={fit.model: fit.state for fit in fits if fit.has_curve})
    return result.model_copy(update=update | headline), remembered


def _headline(fit: Fit, horizons: Sequence[float]) -> dict[str, object]:
    interval = fit.remaining_interval()
    return {
        "mtbf_seconds": fit.mtbf and fit.mtbf * WEEK,
        "reliability": [
            Reliability(horizon_seconds=horizon, estimate=fit.reliability(horizon / WEEK))
            for horizon in (DAY, *horizons)
        ],
        "forecast": [_forecast(horizon, fit.expected(horizon / WEEK)) for horizon in horizons],
        "remaining_faults": interval
        and Estimate(estimate=fit.remaining_faults or 0, lower=interval[0], upper=interval[1]),
    }


def _forecast(horizon: float, mean: float) -> Forecast:
    quantiles = {str(level): math.ceil(pdtrik(level, mean)) for level in LEVELS}
    return Forecast(days=horizon / DAY, mean=mean, quantiles=quantiles)


def _model_result(fit: Fit) -> ModelResult:
    return ModelResult(
        name=fit.model,
        status=fit.status,
        message=fit.message,
        parameters=dict(fit.parameters),
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
        mtbf_seconds=fit.mtbf and fit.mtbf * WEEK,
        remaining_faults=fit.remaining_faults,
    )
