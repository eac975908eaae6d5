import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import faultcast
from faultcast.plugin import Counts, FitStatus, InputError, Times
from faultcast_plugins.models.hazard import JelinskiMoranda, Moranda, PortingHazard
from tests.support.shared import shared_data

pytestmark = pytest.mark.filterwarnings("error")

LINEAR, GEOMETRIC, PORTING = MODELS = JelinskiMoranda(), Moranda(), PortingHazard()
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)


def simulate(rates, seed=0, **labels):
    return Times(np.cumsum(np.random.default_rng(seed).exponential(1 / rates)), **labels)


def porting_terms(size, alpha, beta, N, phi0, phi1, p0):  # noqa: N803
    k = np.arange(1, size + 1)
    return p0 * phi0 * (alpha * np.exp(beta * k) - (k - 1)), (1 - p0) * phi1 * (N - (k - 1))


def log_likelihood(data, rates):
    gaps = np.diff(data.times, prepend=0, append=data.end)
    return np.log(rates[:-1]).sum() - rates @ gaps


def bursty(rng, weeks=200, growth=1.0):
    """Five reports a week at first, with a weekly rate that is noisy and remembers its past."""
    mood = np.zeros(weeks)
    for week in range(1, weeks):
        mood[week] = 0.5 * mood[week - 1] + rng.normal(0, 0.6)
    counts = rng.poisson(5 * np.exp(mood - 0.24) * growth ** np.linspace(0, 1, weeks))
    return Times(np.sort(np.repeat(np.arange(weeks), counts) + rng.random(counts.sum())), end=weeks)


def until(data, end):
    return Times(data.times[data.times <= end], end=end)


def assert_sound(fit):
    json.dumps([fit.state, fit.parameters, fit.details, fit.log_likelihood], allow_nan=False)
    if not fit.has_curve:
        assert fit.status is FitStatus.INSUFFICIENT_DATA and fit.message
        return
    moments = fit.end * np.array([0, 0.5, 1, 1.1, 2, 1e3])
    faults, rates = fit.mean_value(moments), fit.intensity(moments)
    assert np.isfinite([faults, rates]).all() and (rates >= 0).all()
    assert (np.diff(faults) >= -1e-6).all()
    assert faults[2] == pytest.approx(fit.observations, rel=0.02)
    if interval := fit.remaining_interval():
        assert interval[0] <= fit.remaining_faults <= (interval[1] or math.inf)


def assert_nested(data):
    *simpler, porting = fits = [model.fit(data) for model in MODELS]
    for fit in fits:
        assert_sound(fit)
    if porting.has_curve:
        assert porting.log_likelihood >= max(fit.log_likelihood for fit in simpler) - 1e-6
    return porting


@pytest.fixture(scope="module")
def sys1():
    table = pd.read_csv(shared_data("classic/sys1.csv"))
    return Times(table.time[table.failure == 1])


def test_jelinski_moranda_check_values(sys1):
    fit = faultcast.fit("jelinski-moranda", sys1)
    assert fit.parameters == pytest.approx({"N": 141.903, "phi": 3.4967e-5}, rel=2e-5)
    assert fit.log_likelihood == pytest.approx(-973.267, abs=1e-3)
    left, phi = fit.parameters["N"] - 136, fit.parameters["phi"]
    assert fit.remaining_faults == pytest.approx(left)
    assert fit.mtbf == pytest.approx(1 / (phi * left))
    assert fit.reliability(5000) == pytest.approx(math.exp(-5000 / fit.mtbf))
    for horizon in (10, 5e4, 1e9):
        assert fit.expected(horizon) == pytest.approx(-left * math.expm1(-phi * horizon))


def test_moranda_check_values(sys1):
    fit = faultcast.fit("moranda", sys1)
    assert fit.parameters == pytest.approx({"D": 0.010630, "c": 0.977115}, abs=1e-6)
    assert fit.log_likelihood == pytest.approx(-966.517, abs=1e-3)
    decay = -math.log(fit.parameters["c"])
    assert 1 / fit.mtbf == pytest.approx(fit.parameters["D"] * math.exp(-decay * 136))
    assert fit.expected(1e5) == pytest.approx(math.log1p(decay * 1e5 / fit.mtbf) / decay, rel=1e-3)


def test_the_interval_ends_where_the_profile_likelihood_has_fallen(sys1):
    fit = LINEAR.fit(sys1)
    for left in fit.remaining_interval(0.9):
        shape = 136 + left - np.arange(137)
        rates = shape * 136 / (shape[:-1] @ np.diff(sys1.times, prepend=0))
        assert fit.log_likelihood - log_likelihood(sys1, rates) == pytest.approx(1.35277, abs=1e-4)


@every_model
def test_a_quiet_stretch_is_evidence(model, sys1):
    assert model.fit(Times(sys1.times, end=95000)).mtbf > model.fit(sys1).mtbf


def test_the_simple_models_recover_their_parameters():
    found = np.arange(4000)
    fit = LINEAR.fit(simulate(0.01 * (5000 - found)))
    assert fit.parameters == pytest.approx({"N": 5000, "phi": 0.01}, rel=0.08)
    fit = GEOMETRIC.fit(simulate(3 * 0.999**found))
    assert fit.parameters["D"] == pytest.approx(3, rel=0.08)
    assert 1 - fit.parameters["c"] == pytest.approx(0.001, rel=0.05)


def test_porting_recovers_its_parameters_without_labels():
    truth = {"alpha": 8e4, "beta": 6e-6, "N": 3e5, "phi0": 1e-3, "phi1": 1e-3, "p0": 0.3}
    data = simulate(sum(porting_terms(500_000, **truth)))
    fit = PORTING.with_options(p0=0.3).fit(data)
    assert fit.parameters == pytest.approx(truth, rel=0.1)
    assert "phi0 = phi1 and p0 = 0.3" in fit.message
    rates = sum(porting_terms(data.total + 1, **fit.parameters))
    assert fit.log_likelihood == pytest.approx(log_likelihood(data, rates))
    assert fit.mtbf == pytest.approx(1 / rates[-1])
    latent = 8e4 * math.exp(3) + 3e5
    assert fit.details["latent_faults"] == pytest.approx(latent, rel=0.1)
    assert fit.remaining_faults == pytest.approx(fit.details["latent_faults"] - data.total)


def test_porting_recovers_its_parameters_from_labels():
    truth = {"alpha": 2e4, "beta": 3e-5, "N": 6e4, "phi0": 4e-3, "phi1": 1e-3, "p0": 0.5}
    upstream, own = porting_terms(50_000, **truth)
    labels = np.random.default_rng(1).random(50_000) < upstream / (upstream + own)
    data = simulate(upstream + own, upstream=labels)
    fit = PORTING.fit(data)
    found = fit.parameters
    assert [found[name] for name in ("alpha", "beta", "N")] == pytest.approx([2e4, 3e-5, 6e4], 0.1)
    assert found["p0"] * found["phi0"] == pytest.approx(2e-3, rel=0.1)
    assert (1 - found["p0"]) * found["phi1"] == pytest.approx(5e-4, rel=0.1)
    assert fit.log_likelihood > LINEAR.fit(data).log_likelihood


@pytest.mark.parametrize("seed", range(3))
def test_a_general_optimiser_cannot_improve_on_porting(seed):
    data = simulate(sum(porting_terms(400, 100, 0.006, 400, 0.01, 0.01, 0.5)), seed)

    def loss(x):
        alpha, content, phi = np.exp(x[:3])
        rates = sum(porting_terms(401, alpha, x[3] / 400, content, phi, phi, 0.5))
        return -log_likelihood(data, rates) if rates.min() > 0 else 1e12

    rival = minimize(loss, [*np.log([100, 400, 0.01]), 2.4], method="Nelder-Mead")
    assert PORTING.fit(data).log_likelihood > -rival.fun - 0.01


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.just(0.0) | st.floats(1e-6, 1e3), st.booleans()), max_size=60),
    st.sampled_from([0, 1, 1e4]),
)
def test_any_history_is_sound_and_porting_is_never_below_the_others(failures, quiet):
    times = np.cumsum([gap for gap, _ in failures])
    end = times.max(initial=0) + quiet
    assert_nested(Times(times, end=end))
    assert_sound(PORTING.fit(Times(times, end=end, upstream=[label for _, label in failures])))


def test_real_histories_nest_and_warm_equals_cold():
    paths = sorted(shared_data("trackers").glob("*-*.csv"))
    assert paths
    for path in paths:
        created = pd.to_datetime(pd.read_csv(path, usecols=["created"]).created, format="ISO8601")
        data = Times(np.sort((created - created.min()).dt.total_seconds()) / 604800)
        assert assert_nested(data).has_curve, path.name
        for model in MODELS:
            state = json.loads(json.dumps(model.fit(until(data, 0.9 * data.end)).state))
            cold = model.fit(data).log_likelihood
            assert model.fit(data, state).log_likelihood == pytest.approx(cold, abs=0.01), path.name


@every_model
@pytest.mark.parametrize("junk", ["text", 1e300, -5.0, [[1], []], [[1e5] * 4] * 18])
def test_a_broken_state_changes_nothing(model, junk, sys1):
    cold = model.fit(sys1)
    warm = model.fit(sys1, dict.fromkeys(cold.state, junk))
    assert warm.log_likelihood == pytest.approx(cold.log_likelihood, abs=0.01)


@every_model
@pytest.mark.parametrize("times", [[], [3], [0] * 9, [4] * 3000])
def test_too_little_data_says_so(model, times):
    assert model.fit(Times(times, end=5)).status is FitStatus.INSUFFICIENT_DATA


@pytest.mark.parametrize("day", [0, 50.5, 100])
@pytest.mark.parametrize("size", [30, 3000])
def test_a_bulk_import_gives_no_nonsense(day, size):
    porting = assert_nested(Times(np.sort(np.append(np.arange(1.0, 100), [day] * size)), end=100))
    assert porting.mtbf is None or 1e-3 < porting.mtbf < 1e3


def test_a_rising_rate_is_unbounded_and_its_forecast_is_finite():
    data = simulate(1.005 ** np.arange(500))
    fit = LINEAR.fit(data)
    assert (fit.status, fit.remaining_faults) == (FitStatus.UNBOUNDED, None)
    assert fit.mtbf == pytest.approx(data.end / 500)
    for model in MODELS:
        fit = model.fit(data)
        assert fit.expected(1e4) == pytest.approx(1e4 / fit.mtbf)
    assert PORTING.fit(data).details["regressing"] == 1


def test_the_verdict_needs_more_than_bursts():
    rng = np.random.default_rng(0)

    def alarms(growth):
        return sum(PORTING.fit(bursty(rng, growth=growth)).details["regressing"] for _ in range(60))

    assert alarms(1) <= 1
    assert alarms(0.2) <= 1
    assert alarms(10) >= 45


def test_labels_of_one_kind_are_no_labels(sys1):
    fit = PORTING.fit(Times(sys1.times, upstream=[True] * sys1.total))
    assert fit.parameters == PORTING.fit(sys1).parameters
    assert "fewer than 3" in fit.message


@every_model
def test_counts_cannot_feed_a_hazard(model):
    assert model.fit(Counts([5, 4, 3])).status is FitStatus.NOT_APPLICABLE


@pytest.mark.parametrize("p0", [0, 1, math.nan])
def test_p0_is_a_probability(p0):
    with pytest.raises(InputError, match="p0"):
        PORTING.with_options(p0=p0)


def test_the_porting_interval_holds_the_truth():
    rates = sum(porting_terms(400, 300, 0.001, 600, 0.01, 0.01, 0.5))
    left = 300 * math.exp(0.4) + 600 - 400
    fits = [PORTING.fit(simulate(rates, seed)) for seed in range(20)]
    intervals = [fit.remaining_interval() for fit in fits if fit.remaining_faults is not None]
    assert sum(lower <= left <= (upper or math.inf) for lower, upper in intervals) >= 15
    assert min(lower for lower, _ in intervals) > left / 10
