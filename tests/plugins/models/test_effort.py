import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import poisson

from faultcast.errors import InputError
from faultcast.plugin import Counts, FitStatus, Times
from faultcast_plugins.models.effort import Ces, CobbDouglas, likelihood
from faultcast_plugins.models.effort.regression import from_coefficients
from tests.support.shared import shared_data

both_models = pytest.mark.parametrize("model", [Ces(), CobbDouglas()], ids=lambda model: model.name)

S = np.arange(1, 61) / 60
# Effort comes in waves, so that it both leads and trails time.
U = np.cumsum(1.02 + np.sin(14 * S + 3.5))
U /= U[-1]
REAL = [(f"coverage-{n}", column) for n in (1, 2, 3) for column in ("coverage", "test_cases")]
REAL += [(f"covariates-ds{n}", column) for n in (1, 2) for column in "EFC"]


def real(name):
    rows = np.genfromtxt(
        shared_data(f"classic/{name}.csv"), delimiter=",", names=True, encoding="utf-8-sig"
    )
    _, count, *columns = rows.dtype.names
    return Counts(rows[count], effort={column: rows[column] for column in columns})


def height(s, u, alpha, beta, delta):
    if delta == 0:
        return (s**alpha * u ** (1 - alpha)) ** beta
    return (alpha * s**-delta + (1 - alpha) * u**-delta) ** (-beta / delta)


def simulated(alpha, beta, delta, total=50_000):
    means = total * np.diff(height(S, U, alpha, beta, delta), prepend=0)
    return Counts(np.random.default_rng(1).poisson(means), effort={"hours": 400 * U})


@pytest.mark.parametrize(
    ("coefficients", "expected"),
    [
        ((0.09, 0.18, 0.78, 0.055), (1.094, 0.188, 0.96, -0.752, 4.03)),
        ((0.058, 0.40, 0.56, -0.066), (1.060, 0.417, 0.96, 0.566, 0.639)),
    ],
)
def test_published_coefficients_give_the_published_parameters(coefficients, expected):
    surface = from_coefficients(*coefficients)
    assert surface == pytest.approx(expected[:4], abs=6e-4)
    assert surface.sigma == pytest.approx(expected[4], rel=2e-3)


@pytest.mark.parametrize(
    ("model", "truth"),
    [(Ces(), (0.2, 0.96, -0.75)), (Ces(), (0.42, 0.7, 0.56)), (CobbDouglas(), (0.4, 1.3, 0))],
)
def test_likelihood_recovers_simulated_parameters(model, truth):
    fit = model.fit(simulated(*truth))
    assert fit.parameters["alpha"] == pytest.approx(truth[0], abs=0.02)
    assert fit.parameters["beta"] == pytest.approx(truth[1], abs=0.02)
    assert fit.parameters["delta"] == pytest.approx(truth[2], abs=0.15)


@pytest.mark.parametrize(("model", "delta"), [(Ces(), -0.2), (CobbDouglas(), 0)])
def test_regression_recovers_simulated_parameters(model, delta):
    fit = model.with_options(method="regression").fit(simulated(0.4, 0.8, delta, total=1e7))
    truth = {"c": 1, "alpha": 0.4, "beta": 0.8, "delta": delta}
    assert fit.parameters == pytest.approx(truth, abs=0.03)


@pytest.mark.parametrize(("name", "column"), REAL)
def test_no_other_optimiser_or_estimator_does_better_on_real_data(name, column):
    data = real(name)
    s, u = data.ends / data.end, data.effort[column] / data.effort[column][-1]

    def loss(x):
        means = data.total * np.diff(height(s, u, *x), prepend=0)
        return -(data.counts @ np.log(np.maximum(means, 1e-300)))

    def peak(delta):
        bounds = [(1e-5, 1 - 1e-5), (0.1, 9), (-0.999, 20)]
        x = minimize(loss, [0.5, 1, delta], bounds=bounds, method="Nelder-Mead").x
        return poisson.logpmf(data.counts, data.total * np.diff(height(s, u, *x), prepend=0)).sum()

    model = Ces().with_options(effort=column)
    rivals = [model.with_options(method="regression"), CobbDouglas().with_options(effort=column)]
    heights = [rival.fit(data).log_likelihood or -math.inf for rival in rivals]
    fit = model.fit(data)
    assert fit.log_likelihood >= max(*heights, *map(peak, (-0.6, 0.7, 8))) - 1e-3
    means = np.diff(fit.mean_value(data.ends), prepend=0)
    assert fit.log_likelihood == pytest.approx(poisson.logpmf(data.counts, means).sum())
    assert means.sum() == pytest.approx(data.total)


def test_a_regression_out_of_range_says_so():
    fit = Ces().with_options(method="regression").fit(real("coverage-3"))
    assert fit.status is FitStatus.FAILED
    assert "method: likelihood" in fit.message


def test_coverage_is_the_default_column_as_a_fraction_or_a_percentage():
    data = real("coverage-1")
    fraction = Ces().fit(data)
    percent = Ces().fit(Counts(data.counts, effort={"coverage": 100 * data.effort["coverage"]}))
    assert percent.parameters == pytest.approx(fraction.parameters, abs=1e-3)
    assert (fraction.details["effort_limit"], percent.details["effort_limit"]) == (1, 100)


def test_effort_goes_on_at_its_recent_pace_and_coverage_stops_at_all():
    data = real("coverage-1")
    fit = Ces().fit(data)
    c, *shape = fit.parameters.values()
    pace = (data.effort["coverage"][19] - data.effort["coverage"][14]) / 5
    soon = data.effort["coverage"][19] + 2 * pace
    assert fit.mean_value(22.0) == pytest.approx(data.total * c * height(1.1, soon, *shape))
    assert fit.mean_value(200.0) == pytest.approx(data.total * c * height(10, 1, *shape))
    assert fit.intensity(20.0) == pytest.approx(fit.expected(1e-3) / 1e-3, rel=1e-3)


@both_models
def test_a_refit_resumes_without_a_search(model, monkeypatch):
    data = simulated(0.3, 0.9, 0.5, total=500)
    earlier = model.fit(Counts(data.counts[:-1], effort={"hours": data.effort["hours"][:-1]}))
    cold = model.fit(data)
    monkeypatch.delattr(likelihood, "search")
    warm = model.fit(data, json.loads(json.dumps(earlier.state)))
    assert warm.log_likelihood == pytest.approx(cold.log_likelihood, abs=1e-3)


@both_models
@pytest.mark.parametrize("peaks", ["x", [], [[1.0]], [[math.nan] * 6], None])
def test_a_useless_state_is_ignored(model, peaks):
    data = simulated(0.3, 0.9, 0.5, total=500)
    cold = model.fit(data)
    assert model.fit(data, cold.state | {"peaks": peaks}) == cold


@both_models
@pytest.mark.parametrize(("early", "is_filled"), [([0, 0], False), ([2, 1], True)])
def test_effort_may_start_late_and_pause(model, early, is_filled):
    effort = [0, 0, 5, 9, 9, 9, 20, 22]
    fit = model.fit(Counts([*early, 6, 4, 1, 1, 7, 2], effort={"hours": effort}))
    assert fit.status is FitStatus.OK
    assert ("filled in" in fit.message) == is_filled


@both_models
@pytest.mark.parametrize("data", [Times([1, 2, 3, 5, 8]), Counts([5, 4, 3, 2, 1])])
def test_without_effort_the_model_stays_out(model, data):
    fit = model.fit(data)
    assert fit.status is FitStatus.NOT_APPLICABLE
    assert "effort" in fit.message


def test_an_unknown_column_names_the_known_ones():
    fit = Ces().with_options(effort="cpu").fit(simulated(0.3, 1, 0))
    assert fit.status is FitStatus.NOT_APPLICABLE
    assert "hours" in fit.message


@both_models
@pytest.mark.parametrize(
    ("counts", "effort"),
    [
        ([], []),
        ([1], [1]),
        ([0, 0, 0, 0], [1, 4, 5, 6]),
        ([0, 3000, 0, 0], [1, 4, 5, 6]),
        ([4, 3, 2, 1], [0, 0, 0, 0]),
        ([4, 3, 2, 1], [7, 7, 7, 7]),
        ([4, 3, 2, 1], [2, 4, 6, 8]),
    ],
)
def test_too_little_data_is_named(model, counts, effort):
    fit = model.fit(Counts(counts, effort={"hours": effort}))
    assert fit.status is FitStatus.INSUFFICIENT_DATA


@both_models
@pytest.mark.parametrize("counts", [[1, 2, 4, 8, 16, 32], [2, 1, 3000, 1, 0, 2]])
def test_a_rising_rate_and_a_bulk_import_keep_their_total(model, counts):
    fit = model.fit(Counts(counts, effort={"hours": [1, 4, 5, 9, 10, 12]}))
    assert fit.mean_value(6.0) == pytest.approx(sum(counts))
    assert fit.remaining_faults is None


@pytest.mark.parametrize("bad", [-1, math.nan, math.inf])
def test_impossible_effort_is_refused(bad):
    with pytest.raises(InputError, match="hours"):
        Counts([1, 2], effort={"hours": [1, bad]})


@both_models
@given(
    st.lists(st.tuples(st.integers(0, 3000), st.integers(0, 10**6)), min_size=5, max_size=30),
    st.sampled_from(["likelihood", "regression"]),
)
def test_any_data_gives_a_sound_curve_or_a_reason(model, periods, method):
    counts, spent = zip(*periods, strict=True)
    data = Counts(counts, effort={"hours": spent}, effort_per_period=True)
    fit = model.with_options(method=method).fit(data)
    if not fit.has_curve:
        assert fit.message
        assert method == "regression" or fit.status is FitStatus.INSUFFICIENT_DATA
        return
    curve = fit.mean_value(np.linspace(0, 2 * data.end, 50))
    assert np.isfinite([*curve, fit.log_likelihood, fit.intensity(data.end)]).all()
    assert (np.diff(curve) >= -1e-9 * curve[1:]).all()
