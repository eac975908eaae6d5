"""What every built-in growth model must do."""

import json
import math
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import faultcast
from faultcast.plugin import Counts, FitStatus, GrowthModel, Times
from faultcast_plugins.models import MODELS
from tests.support.shared import shared_data

GROWTH = {model.name: model for model in MODELS if isinstance(model, GrowthModel)}
every_model = pytest.mark.parametrize("model", GROWTH.values(), ids=GROWTH)


def truncated(distribution):
    def formula(t, omega, mu, sigma):
        return omega * (1 - distribution.sf(t, mu, sigma) / distribution.sf(0, mu, sigma))

    return formula, {"omega": 4e4, "mu": 40, "sigma": 18}


def of_log_time(distribution):
    def formula(t, omega, mu, sigma):
        with np.errstate(divide="ignore"):
            return omega * distribution.cdf(np.log(t), mu, sigma)

    return formula, {"omega": 4e4, "mu": 3.3, "sigma": 0.7}


def yamada(clock, b):
    def formula(t, omega, a, r, b):
        return a * (1 - np.exp(-r * (1 - np.exp(-b * clock(t)))))

    return formula, {"omega": 1e7 * (1 - math.exp(-2)), "a": 1e7, "r": 2, "b": b}


FORMULAS = {
    "exponential": (lambda t, omega, b: omega * (1 - np.exp(-b * t)), {"omega": 4e4, "b": 0.03}),
    "delayed-s": (
        lambda t, omega, b: omega * (1 - (1 + b * t) * np.exp(-b * t)),
        {"omega": 4e4, "b": 0.05},
    ),
    "weibull": (
        lambda t, omega, scale, shape: omega * (1 - np.exp(-((t / scale) ** shape))),
        {"omega": 4e4, "scale": 50, "shape": 1.7},
    ),
    "power-law": (lambda t, rho, beta: (t / rho) ** beta, {"rho": 0.2, "beta": 2}),
    "constant-rate": (lambda t, a: a * t, {"a": 400}),
    "musa-okumoto": (lambda t, a, b: a * np.log(1 + b * t), {"a": 4e4, "b": 0.2}),
    "gamma": (
        lambda t, omega, rate, shape: omega * stats.gamma.cdf(rate * t, shape),
        {"omega": 4e4, "rate": 0.06, "shape": 2.5},
    ),
    "pareto": (
        lambda t, omega, shape, scale: omega * (1 - (1 + t / scale) ** -shape),
        {"omega": 4e5, "shape": 1.5, "scale": 20},
    ),
    "truncated-normal": truncated(stats.norm),
    "truncated-logistic": truncated(stats.logistic),
    "truncated-gumbel": truncated(stats.gumbel_r),
    "gompertz": truncated(stats.gumbel_l),
    "log-normal": of_log_time(stats.norm),
    "log-logistic": of_log_time(stats.logistic),
    "frechet": of_log_time(stats.gumbel_r),
    "yamada-exponential": yamada(lambda t: t, b=0.03),
    "yamada-rayleigh": yamada(lambda t: t * t / 2, b=0.001),
}


@cache
def classic(name):
    table = pd.read_csv(shared_data(f"classic/{name}.csv"))
    if "count" in table:
        return Counts(table["count"])
    return Times(table.loc[table["failure"] == 1, "time"], end=table["time"].max())


def test_published_fits_of_the_tohma_data():
    exponential, weibull = (GROWTH[n].fit(classic("tohma")) for n in ("exponential", "weibull"))
    assert exponential.parameters["omega"] == pytest.approx(497.29, abs=0.01)
    assert exponential.parameters["b"] == pytest.approx(0.0308, abs=5e-5)
    assert exponential.log_likelihood == pytest.approx(-359.8777, abs=1e-4)
    assert weibull.parameters["omega"] == pytest.approx(481.70, abs=0.01)
    assert weibull.log_likelihood == pytest.approx(-316.2599, abs=1e-4)
    gamma = GROWTH["gamma"].fit(classic("tohma"))
    assert gamma.log_likelihood == pytest.approx(-319.5695, abs=1e-4)


@pytest.mark.parametrize(
    ("alias", "name"),
    [
        ("goel-okumoto", "exponential"),
        ("inflection-s", "truncated-logistic"),
        ("duane", "power-law"),
    ],
)
def test_an_alias_fits_its_model(alias, name):
    assert faultcast.fit(alias, Counts([9, 6, 4, 1])).model == name


def likelihood_of_curve(fit, data):
    if isinstance(data, Times):
        return np.log(fit.intensity(data.times)).sum() - fit.mean_value(data.end)
    return stats.poisson.logpmf(data.counts, np.diff(fit.mean_value(data.ends), prepend=0)).sum()


def test_the_best_known_likelihoods_are_reached():
    cases = pd.read_csv(shared_data("classic/best_fits.csv"))
    assert len(cases) == 363
    for case in cases.itertuples():
        fit = faultcast.fit(case.model, classic(case.data))
        assert fit.log_likelihood >= case.best_known - 0.02, case
        recomputed = likelihood_of_curve(fit, classic(case.data))
        assert fit.log_likelihood == pytest.approx(recomputed, abs=0.005), case


EDGES = {"even": np.arange(101.0), "uneven": 100 * np.linspace(0, 1, 31) ** 2}


@pytest.mark.parametrize("edges", EDGES.values(), ids=EDGES)
@pytest.mark.parametrize("name", FORMULAS)
def test_parameters_are_recovered_from_simulated_counts(name, edges):
    formula, truth = FORMULAS[name]
    counts = np.random.default_rng(3).poisson(np.diff(formula(edges, **truth)))
    data = Counts(counts, ends=edges[1:])
    fit = GROWTH[name].fit(data)
    assert fit.parameters == pytest.approx(truth, rel=0.05)
    assert fit.mean_value(edges) == pytest.approx(formula(edges, **fit.parameters))
    assert fit.log_likelihood == pytest.approx(likelihood_of_curve(fit, data), abs=1e-3)


@pytest.mark.parametrize("name", FORMULAS)
def test_the_curve_is_recovered_from_simulated_times(name):
    formula, truth = FORMULAS[name]
    grid = np.linspace(0, 100, 5001)
    shares = formula(grid, **truth) / formula(100, **truth)
    times = np.interp(np.sort(np.random.default_rng(5).random(2000)), shares, grid)
    fit = GROWTH[name].fit(Times(times, end=100))
    assert fit.mean_value(grid) / 2000 == pytest.approx(shares, abs=0.025)


@pytest.mark.parametrize("name", [name for name in FORMULAS if GROWTH[name].finite])
def test_the_interval_holds_the_simulated_faults_left(name):
    formula, truth = FORMULAS[name]
    curve = formula(np.arange(81.0), **truth) * 3000 / truth["omega"]
    fit = GROWTH[name].fit(Counts(np.random.default_rng(6).poisson(np.diff(curve))))
    lower, upper = fit.remaining_interval(0.99)
    assert 0 < lower < fit.remaining_faults < upper
    assert lower < 3000 - curve[-1] < upper


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("pareto", "musa-okumoto"),
        ("pareto", "exponential"),
        ("gamma", "delayed-s"),
        ("gamma", "power-law"),
        ("gompertz", "exponential"),
        ("truncated-normal", "exponential"),
        ("truncated-logistic", "exponential"),
        ("truncated-gumbel", "exponential"),
        ("log-logistic", "power-law"),
        ("yamada-exponential", "exponential"),
    ],
)
def test_a_family_is_never_worse_than_its_limit(name, limit):
    # On these days the two limits of pareto are rival peaks, and change places.
    early = [Counts(classic("ss1bg").counts[:days]) for days in range(155, 166)]
    for data in [*early, classic("sys1g"), classic("sys40"), classic("tohma")]:
        wide, narrow = GROWTH[name].fit(data), GROWTH[limit].fit(data)
        assert wide.log_likelihood >= narrow.log_likelihood - 0.002


@every_model
def test_the_unit_of_time_changes_nothing(model):
    days = classic("tohma")
    seconds = Counts(days.counts, ends=days.ends * 86_400)
    assert model.fit(seconds).mtbf == pytest.approx(model.fit(days).mtbf * 86_400, rel=1e-3)


@every_model
def test_a_long_chain_of_refits_leaves_the_unbounded_plateau(model):
    weeks = np.arange(150)
    means = 3 * np.exp(np.minimum(weeks, 60) / 30 - np.maximum(weeks - 60, 0) / 15)
    counts = np.random.default_rng(4).poisson(means)
    assert_refits_equal_cold_fits(model, counts, range(10, len(counts), 2))


@every_model
@pytest.mark.parametrize(("name", "first"), [("tohma", 95), ("ss1bg", 154), ("ss4g", 420)])
def test_refits_of_real_data_equal_cold_fits(model, name, first):
    assert_refits_equal_cold_fits(model, classic(name).counts, range(first, first + 12))


def assert_refits_equal_cold_fits(model, counts, lengths):
    state = None
    for length in lengths:
        data = Counts(counts[:length])
        warm = model.fit(data, state)
        assert warm.log_likelihood == pytest.approx(model.fit(data).log_likelihood, abs=0.01)
        state = json.loads(json.dumps(warm.state))


TOO_LITTLE = {
    "no periods": Counts([]),
    "no failures": Times([], end=9),
    "all zero": Counts([0] * 30),
}
ONE_MOMENT = {
    "one report": Counts([0, 1, 0]),
    "one failure": Times([4], end=9),
    "all on one day": Counts([0, 0, 3000, 0]),
    "all at one time": Times([5] * 40, end=9),
}
QUIET = [1, 2, 0, 1] * 20
AWKWARD = {
    "rising": Counts(np.arange(50) ** 2),
    "import first": Counts([3000, *QUIET]),
    "import midway": Counts([*QUIET, 3000, *QUIET]),
    "import last": Counts([*QUIET, 3000]),
    "import of times": Times([1, 2, *[50] * 3000, 70, 99], end=100),
    "late": Counts([0] * 500 + [1, 5, 20, 90]),
    "long over": Counts([40, 20, 5, 1] + [0] * 2000),
}


@every_model
@pytest.mark.parametrize("data", TOO_LITTLE.values(), ids=TOO_LITTLE)
def test_no_faults_are_too_little(model, data):
    assert model.fit(data).status is FitStatus.INSUFFICIENT_DATA


@every_model
@pytest.mark.parametrize("data", ONE_MOMENT.values(), ids=ONE_MOMENT)
def test_faults_at_one_moment_give_only_a_constant_rate(model, data):
    expected = FitStatus.OK if model.name == "constant-rate" else FitStatus.INSUFFICIENT_DATA
    assert model.fit(data).status is expected


@every_model
@pytest.mark.parametrize("data", AWKWARD.values(), ids=AWKWARD)
def test_awkward_data_has_a_sound_curve(model, data):
    fit = model.fit(data)
    assert_sound(fit, data)
    if fit.remaining_faults is not None:
        lower, upper = fit.remaining_interval()
        assert lower <= fit.remaining_faults <= (math.inf if upper is None else upper)


@pytest.mark.parametrize("name", [name for name in FORMULAS if GROWTH[name].finite])
def test_a_rate_that_rises_ever_faster_gives_no_remaining_faults(name):
    fit = GROWTH[name].fit(Counts(np.rint(5 + 1.15 ** np.arange(40))))
    assert (fit.status, fit.remaining_faults) == (FitStatus.UNBOUNDED, None)


def assert_sound(fit, data):
    assert all(map(math.isfinite, [fit.aic, fit.expected(1), *fit.parameters.values()]))
    assert fit.mean_value(data.end) == pytest.approx(data.total)
    assert 0 <= fit.reliability(1) <= 1


bursty_counts = st.lists(st.sampled_from([0, 0, 0, 1, 2, 7, 3000]), max_size=60).map(Counts)
tied_times = st.lists(st.integers(0, 20) | st.integers(0, 10**9), max_size=30).map(
    lambda times: Times(sorted(times))
)


@every_model
@settings(max_examples=40, deadline=None, derandomize=True)
@given(data=bursty_counts | tied_times)
def test_any_data_gives_finite_figures_or_a_reason(model, data):
    fit = model.fit(data)
    if fit.has_curve:
        assert_sound(fit, data)
    else:
        assert fit.status is FitStatus.INSUFFICIENT_DATA
