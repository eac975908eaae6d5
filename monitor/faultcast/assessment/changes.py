"""Finds a series' change points, by whichever rule the settings give, and fits their alphas."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from faultcast.assessment.results import ChangePoint
from faultcast.assessment.settings import Settings
from faultcast.fitting.change_points.clock import with_change_points
from faultcast.fitting.change_points.search import find_change_points
from faultcast.fitting.data import Data
from faultcast.fitting.model import fit_safely
from faultcast.fitting.result import Fit, State
from faultcast.scoping.series import Series
from faultcast.timescale import WEEK, to_moment

# Up to this many release dates are all taken. Among more, the search chooses.
_MOST_RELEASES_TAKEN = 8


class Changes(NamedTuple):
    points: Sequence[ChangePoint] = ()
    fit: Fit | None = None


def changes_in_series(
    series: Series,
    settings: Settings,
    release_dates: Mapping[str, float],
    start: State | None,
) -> Changes:
    def inside(moment: float) -> bool:
        return series.start < moment < series.end

    releases = {
        (date - series.start) / WEEK: name for name, date in release_dates.items() if inside(date)
    }
    rule, counts = settings.change_points, series.weekly_counts
    if rule == "releases":
        times = sorted(releases)
        if len(times) > _MOST_RELEASES_TAKEN:
            times = find_change_points(counts, times, _MOST_RELEASES_TAKEN)
    elif isinstance(rule, tuple):
        times = [(moment - series.start) / WEEK for moment in rule if inside(moment)]
    else:
        times = find_change_points(counts) if rule == "auto" else []
    points, fit = _fitted(counts, times, settings, start)
    dated = [
        point.model_copy(
            update={
                "date": to_moment(round(series.start + point.time * WEEK)),
                "release": releases.get(point.time),
            }
        )
        for point in points
    ]
    return Changes(dated, fit)


def changes_in_table(data: Data, settings: Settings) -> Changes:
    rule = settings.change_points
    if isinstance(rule, tuple):
        return _fitted(data, rule, settings, None)
    return _fitted(data, find_change_points(data) if rule == "auto" else [], settings, None)


def _fitted(data: Data, times: Sequence[float], settings: Settings, start: State | None) -> Changes:
    if not times:
        return Changes()
    fit = fit_safely(with_change_points(settings.change_point_model, times), data, start)
    if not fit.has_curve:
        return Changes(fit=fit)
    alphas = (fit.parameters[f"alpha_{index}"] for index in range(1, len(times) + 1))
    return Changes([ChangePoint(time=t, alpha=a) for t, a in zip(times, alphas, strict=True)], fit)
