import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from faultcast.extensions.registry import installed
from faultcast.fitting.result import Curve
from faultcast.forecasting.remaining.growth import growth_remaining
from tests.support.histories import real_series, series_on
from tests.support.maturing import headline_of, maturing, unending
from tests.support.shared import shared_data


def few_models(*names):
    names = names or ("exponential", "delayed-s", "weibull", "power-law")
    return [installed().model(name) for name in names]


@pytest.fixture(scope="module")
def mature():
    return headline_of(maturing(1, 1000, "s-shaped", days=1460)[0], few_models())


@pytest.mark.parametrize("shape", ["exponential", "s-shaped"])
@pytest.mark.parametrize(("faults", "burst"), [(100, 1), (400, 4), (3000, 1), (3000, 4)])
def test_a_maturing_project_gets_an_interval_that_mostly_holds(shape, faults, burst):
    held = 0
    for seed in range(5):
        series, left = maturing(seed, faults, shape, burst, found=0.98)
        _, lower, upper = growth_remaining(headline_of(series, few_models()))
        assert upper < faults / 2
        held += lower <= left <= upper
    assert held >= 4


@pytest.mark.parametrize("course", ["steady", "rising", "drifting"])
@pytest.mark.parametrize(("reports", "burst"), [(100, 1), (400, 4), (3000, 4)])
def test_a_project_that_goes_on_gets_none(course, reports, burst):
    for seed in range(3):
        series = unending(seed, reports, course, burst)
        assert growth_remaining(headline_of(series, few_models())) is None


@pytest.mark.parametrize("period_days", [1, 7])
def test_tohma_on_dates_is_nearly_done(period_days):
    with shared_data("classic/tohma.csv").open() as file:
        counts = [int(row["count"]) for row in csv.DictReader(file)]
    days = (np.repeat(np.arange(len(counts)), counts) + 0.5) * period_days
    headline = headline_of(series_on(days, len(counts) * period_days))
    estimate, lower, upper = growth_remaining(headline)
    assert lower <= estimate < 0.15 * sum(counts)
    assert upper > 497.29 - sum(counts)


def test_a_live_project_gets_none():
    series = real_series(shared_data("trackers/jira-avro.csv"))
    assert growth_remaining(headline_of(series)) is None


def test_a_long_tail_is_no_end():
    days = 1000 * np.linspace(0.01, 1, 3000) ** 4
    models = few_models("exponential", "power-law")
    assert growth_remaining(headline_of(series_on(days, 1001), models)) is None


def test_unending_models_alone_give_none(mature):
    assert growth_remaining(replace(mature, fits=mature.fits[-1:])) is None


def test_curves_far_from_the_current_rate_are_no_evidence(mature):
    busier = replace(mature.path, rate=mature.path.rate * 20)
    assert growth_remaining(replace(mature, path=busier)) is None


def test_equally_good_models_share_the_estimate_whatever_their_names(mature):
    low, high = (
        replace(mature.fits[1], model=f"plugin-{n}", remaining_faults=n) for n in (39, 159)
    )
    for fits in ([low, high], [high, low]):
        assert growth_remaining(replace(mature, fits=fits))[0] == pytest.approx(79)


@pytest.mark.parametrize("between", [lambda t: 1 / 0, lambda t: t * np.nan, lambda t: -t - 1, len])
def test_a_broken_curve_is_ignored(mature, between):
    class Broken(Curve):
        def between(self, start, stop):
            return between(start)

        def intensity(self, t):
            return t

    fits = [*mature.fits, replace(mature.fits[0], curve=Broken())]
    assert growth_remaining(replace(mature, fits=fits)) == growth_remaining(mature)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(200, 2000), st.integers(1, 4), st.integers(60, 2000))
def test_it_leaves_room_for_the_next_quarters_forecast(seed, faults, burst, days):
    series, _ = maturing(seed, faults, burst=burst, found=0.99, days=days)
    headline = headline_of(series, few_models())
    found = growth_remaining(headline)
    assume(found)
    estimate, lower, upper = found
    least, _, median, _, most = headline.predictive.within(13).quantiles()
    assert least <= lower <= estimate <= upper < np.inf
    assert estimate >= median and upper >= most
