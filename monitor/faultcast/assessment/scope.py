"""Assesses one scope."""

import math
from collections.abc import Sequence

from scipy.special import pdtrik

from faultcast.assessment.changes import Changes, changes_in_series
from faultcast.assessment.fits import (
    best_fit,
    component_shares,
    describe_fit,
    fit_models,
    port_verdict,
)
from faultcast.assessment.memory import ScopeMemory
from faultcast.assessment.results import (
    Estimate,
    Forecast,
    Reliability,
    ScopeAssessment,
)
from faultcast.assessment.settings import Settings
from faultcast.fitting.result import Fit
from faultcast.scoping.scopes import Scope, ScopedProject
from faultcast.timescale import DAY, WEEK, to_moment

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)


def assess_scope(
    scope: Scope, project: ScopedProject, settings: Settings, memory: ScopeMemory
) -> tuple[ScopeAssessment, ScopeMemory]:
    series = scope.series
    result = ScopeAssessment(
        scope=scope.name, kind=scope.kind, reports=len(series), open=int((~series.is_closed).sum())
    )
    if not len(series):
        return result.model_copy(update={"notes": ["No reports yet."]}), ScopeMemory()
    counts = series.weekly_counts()
    times = series.failure_times() if series.has_exact_times else counts
    fits = fit_models(settings.models, counts, times, memory.fits)
    best = best_fit(fits)
    changes = Changes()
    if scope.kind == "configured" or scope is project.scopes[0]:
        changes = changes_in_series(
            series, counts, settings, project.release_dates, memory.change_point_fit
        )
    update = {
        "first_report": to_moment(series.created[0]),
        "models": [
            describe_fit(
                fit,
                times if model.needs_times else counts,
                unit_seconds=WEEK,
                in_full=settings.in_full,
            )
            for model, fit in zip(settings.models, fits, strict=True)
        ],
        "change_points": list(changes.points),
        "change_point_model": changes.fit
        and describe_fit(changes.fit, counts, unit_seconds=WEEK, in_full=settings.in_full),
        "components": component_shares(fits),
        "port": port_verdict(fits) if settings.is_port else None,
    }
    headline = _headline(best, settings.horizons) if best else {}
    remembered = ScopeMemory(
        fits={fit.model: fit.state for fit in fits if fit.state},
        change_point_fit=changes.fit.state if changes.fit else None,
    )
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
