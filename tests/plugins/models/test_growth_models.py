"""What every built-in growth model must do."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultcast.plugin import Counts, FitStatus, GrowthModel, Times
from faultcast_plugins.models import MODELS
from tests.support.shared import shared_data

GROWTH = {model.name: model for model in MODELS if isinstance(model, GrowthModel)}
every_model = pytest.mark.parametrize("model", GROWTH.values(), ids=GROWTH)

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
}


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


def test_the_best_known_likelihoods_are_reached():
    cases = pd.read_csv(shared_data("classic/best_fits.csv"))
    cases = cases[cases["model"].isin(GROWTH)]
    reached = [GROWTH[c.model].fit(classic(c.data)).log_likelihood for c in cases.itertuples()]
    assert len(cases) >= 66
    assert cases[~(cases["best_known"] - 0.02 <= reached)].to_dict("records") == []


@pytest.mark.parametrize("name", FORMULAS)
def test_parameters_are_recovered_from_simulated_counts(name):
    formula, truth = FORMULAS[name]
    edges = np.arange(101.0)
    counts = np.random.default_rng(3).poisson(np.diff(formula(edges, **truth)))
    fit = GROWTH[name].fit(Counts(counts))
    assert fit.parameters == pytest.approx(truth, rel=0.05)
    assert fit.mean_value(edges) == pytest.approx(formula(edges, **fit.parameters))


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
    state = None
    for length in range(10, len(counts)):
        data = Counts(counts[:length])
        warm = model.fit(data, state)
        assert warm.log_likelihood == pytest.approx(model.fit(data).log_likelihood, abs=0.01)
        state = warm.state


bursty_counts = st.lists(st.sampled_from([0, 0, 0, 1, 2, 7, 3000]), max_size=60).map(Counts)
tied_times = st.lists(st.integers(0, 20) | st.integers(0, 10**9), max_size=30).map(
    lambda times: Times(sorted(times))
)


@every_model
@settings(max_examples=40, deadline=None, derandomize=True)
@given(data=bursty_counts | tied_times)
def test_any_data_gives_finite_figures_or_a_reason(model, data):
    fit = model.fit(data)
    if not fit.has_curve:
        assert fit.status is FitStatus.INSUFFICIENT_DATA
        return
    assert all(map(math.isfinite, [fit.aic, fit.expected(1), *fit.parameters.values()]))
    assert fit.mean_value(data.end) == pytest.approx(data.total)
    assert 0 <= fit.reliability(1) <= 1
