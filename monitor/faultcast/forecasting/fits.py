"""Fits every model to a series, each in the form that it needs."""

from collections.abc import Mapping, Sequence

from faultcast.fitting.data import Data
from faultcast.fitting.model import Model, fit_safely
from faultcast.fitting.result import Fit, State
from faultcast.scoping.series import Series


def data_for(model: Model, series: Series) -> Data:
    return (
        series.failure_times
        if model.needs_times and series.has_exact_times
        else series.weekly_counts
    )


def fit_series(models: Sequence[Model], series: Series, states: Mapping[str, State]) -> list[Fit]:
    return [fit_safely(model, data_for(model, series), states.get(model.name)) for model in models]
