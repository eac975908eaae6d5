"""The components' shares: the sampler against exact answers, resuming, and bad data."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm, t

from faultcast import fit
from faultcast.plugin import Counts, FitStatus, InputError, Times
from faultcast_plugins.models.component_shares import sampler
from faultcast_plugins.models.component_shares.belief import Mixture
from faultcast_plugins.models.component_shares.model import ComponentShares

NAME = "component-shares"


def counts_of(parts, **more):
    parts = np.asarray(parts)
    return Counts(parts.sum(axis=1), components=dict(zip("abcd", parts.T, strict=False)), **more)


def simulated(shares, periods=100, rate=20, seed=0):
    return np.random.default_rng(seed).poisson(np.multiply(shares, rate), (periods, len(shares)))


def by_name(result):
    return {share.component: share for share in result.shares}


def kalman(data, component, noise, drift):
    mean, variance = 0.5, 1e6
    lengths = np.diff(data.ends, prepend=0)
    for part, reports, length in zip(data.components[component], data.counts, lengths, strict=True):
        variance += drift**2 * length
        if reports:
            gain = variance / (variance + noise**2 / reports)
            mean, variance = mean + gain * (part / reports - mean), variance * (1 - gain)
    return norm(mean, variance**0.5)


def test_with_both_variances_fixed_the_sampler_agrees_with_the_kalman_filter():
    parts = simulated([0.36, 0.34, 0.3], rate=3)
    data = counts_of(parts, ends=np.minimum(np.arange(1, 101), 99.3))
    shares = by_name(fit(NAME, data, noise=0.5, drift=0.01))
    exact = {name: kalman(data, name, 0.5, 0.01) for name in shares}
    grid = np.linspace(0, 1, 2001)
    for name, share in shares.items():
        truth = exact[name]
        assert share.mean == pytest.approx(truth.mean(), abs=0.1 * truth.std())
        assert (share.lower, share.upper) == pytest.approx(
            truth.interval(0.9), abs=0.2 * truth.std()
        )
        assert np.cumsum(share.density) / 50 == pytest.approx(
            truth.cdf(np.arange(1, 51) / 50), abs=0.05
        )
        others_below = np.prod([exact[other].cdf(grid) for other in exact if other != name], axis=0)
        largest = np.trapezoid(truth.pdf(grid) * others_below, grid)
        assert share.probability_largest == pytest.approx(largest, abs=0.05)


def test_the_sampler_draws_from_a_mixture_cut_to_the_unit_interval():
    target = Mixture(np.array([[0.7, 0.3]]), np.array([[0.0, 0.6]]), np.array([[0.05, 0.3]]), 4.0)
    draws = np.concatenate([sampler.sample(target, seed).ravel() for seed in range(20)])
    grid = np.linspace(0, 1, 21)
    mass = 0.7 * t.cdf(grid, 4, 0.0, 0.05) + 0.3 * t.cdf(grid, 4, 0.6, 0.3)
    exact = (mass - mass[0]) / (mass[-1] - mass[0])
    assert (draws[:, None] <= grid).mean(axis=0) == pytest.approx(exact, abs=0.01)


def test_the_diagnostics_tell_good_chains_from_bad():
    good = np.random.default_rng(0).normal(size=(1, 128, 64))
    assert sampler.r_hat(good) == pytest.approx(1, abs=0.01)
    assert sampler.r_hat(good + np.arange(64) % 2) > 1.1
    assert sampler.effective_size(good) == pytest.approx(good.size, rel=0.25)
    sticky = good[:, :16].repeat(8, axis=1)
    assert sampler.effective_size(sticky) == pytest.approx(good.size / 8, rel=0.25)


def test_recovers_simulated_shares_largest_first():
    result = fit(NAME, counts_of(simulated([0.1, 0.6, 0.3])))
    assert [share.component for share in result.shares] == ["b", "c", "a"]
    assert [share.mean for share in result.shares] == pytest.approx([0.6, 0.3, 0.1], abs=0.04)
    assert result.shares[0].probability_largest > 0.99
    assert result.details["r_hat"] < 1.03
    assert result.details["effective_sample_size"] > 600
    assert not result.has_curve


def test_follows_a_change_of_leader():
    parts = np.vstack((simulated([0.8, 0.2]), simulated([0.3, 0.7], periods=8)))
    leader = fit(NAME, counts_of(parts)).shares[0]
    assert (leader.component, leader.mean) == ("b", pytest.approx(0.7, abs=0.1))


def test_intervals_hold_a_simulated_drifting_share():
    random, held = np.random.default_rng(5), []
    for _ in range(200):
        truth = np.clip(0.5 + random.normal(0, 0.015, 80).cumsum(), 0, 1)
        reports = random.poisson(10, 80)
        part = random.binomial(reports, truth)
        share = by_name(fit(NAME, counts_of(np.column_stack((part, reports - part)))))["a"]
        held.append(share.lower < truth[-1] < share.upper)
    assert 0.84 < np.mean(held) < 0.96


def test_a_resumed_result_equals_a_cold_one_as_the_last_period_fills():
    parts = simulated([0.5, 0.3, 0.2])
    early = np.vstack((parts[:89], [[1, 0, 0]]))
    first = fit(NAME, counts_of(early, ends=np.minimum(np.arange(1, 91), 89.1)))
    state = json.loads(json.dumps(first.state))
    cold = fit(NAME, counts_of(parts))
    assert ComponentShares().fit(counts_of(parts), state) == cold
    # A belief that was tampered with shows, so the stored one really is what it goes on from.
    state["belief"][0][0] = [0.9] * 13
    assert ComponentShares().fit(counts_of(parts), state) != cold


def test_an_edit_to_the_past_or_to_the_options_is_noticed():
    parts = simulated([0.5, 0.3, 0.2])
    before = fit(NAME, counts_of(parts))
    edited = parts.copy()
    edited[90] = edited[90, ::-1]
    for data in map(counts_of, (edited, parts[:50], parts[:, :2])):
        assert fit(NAME, data, start=before) == fit(NAME, data) != before
    fixed = {"noise": 0.4, "drift": 0.01}
    assert fit(NAME, counts_of(parts), start=before, **fixed) == fit(
        NAME, counts_of(parts), **fixed
    )


@pytest.mark.parametrize("state", [{}, {"periods": "x"}, {"periods": 1, "belief": [[1]]}])
def test_a_useless_state_is_ignored(state):
    data = counts_of(simulated([0.5, 0.5]))
    assert ComponentShares().fit(data, state) == fit(NAME, data)


def test_the_seed_decides_the_draws():
    data = counts_of(simulated([0.5, 0.5]))
    assert fit(NAME, data, seed=1) == fit(NAME, data, seed=1) != fit(NAME, data, seed=2)


def test_a_report_may_be_in_several_components():
    data = Counts([10] * 30, components={"a": [10] * 30, "b": [8] * 30})
    assert [share.mean for share in fit(NAME, data).shares] == pytest.approx([1, 0.8], abs=0.02)


@pytest.mark.parametrize("data", [Times([1, 2]), Counts([]), counts_of([[3], [4]])])
def test_fewer_than_two_components_is_not_applicable(data):
    result = fit(NAME, data)
    assert result.status is FitStatus.NOT_APPLICABLE
    assert "two components" in result.message


def test_no_reports_is_insufficient():
    assert fit(NAME, counts_of([[0, 0], [0, 0]])).status is FitStatus.INSUFFICIENT_DATA


def test_one_variance_alone_is_refused():
    with pytest.raises(InputError, match="both noise and drift"):
        fit(NAME, counts_of([[1, 2]]), noise=0.5)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(*[st.sampled_from([0, 0, 1, 5, 3000])] * 3), min_size=1, max_size=30).filter(
        np.any
    )
)
def test_any_counts_give_shares_within_bounds(parts):
    result = fit(NAME, counts_of(parts))
    assert result.status is FitStatus.OK, result.message
    assert result.details["r_hat"] < 1.05
    assert sum(share.probability_largest for share in result.shares) == pytest.approx(1)
    for share in result.shares:
        assert 0 <= share.lower < share.upper <= 1
        assert np.mean(share.density) == pytest.approx(1)
