"""Times the growth-model fits beside pysrat's, and fails if a speed target is missed.

python -m tests.benchmarks.fits [--histories FOLDER] [--sample N]
"""

import argparse
import sys
import time
import warnings
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
from pysrat.data import NHPPData
from pysrat.nhpp import models as peer

import faultcast

PEERS = {
    "exponential": peer.ExponentialNHPP,
    "gamma": peer.GammaNHPP,
    "pareto": peer.Pareto2NHPP,
    "truncated-normal": peer.TruncatedNormalNHPP,
    "truncated-logistic": peer.TruncatedLogisticNHPP,
    "truncated-gumbel": peer.TruncatedExtremeValueMaxNHPP,
    "gompertz": peer.TruncatedExtremeValueMinNHPP,
    "log-normal": peer.LogNormalNHPP,
    "log-logistic": peer.LogLogisticNHPP,
    "frechet": peer.LogExtremeValueMaxNHPP,
    "weibull": peer.LogExtremeValueMinNHPP,
}
REPEATS = 5
REFITS = 10
LIKELIHOOD_TOLERANCE = 0.01


def musa_counts():
    paths = sorted(files("pysrat").joinpath("datasets", "musa").iterdir(), key=str)
    return [pd.read_csv(p)["fault"].to_numpy() for p in paths if p.name.endswith("g.csv")]


def weekly_counts(folder):
    series = []
    for path in sorted(folder.glob("*.csv")):
        table = pd.read_csv(path, usecols=lambda column: column == "created")
        if "created" in table:
            created = pd.to_datetime(table["created"], utc=True, format="ISO8601")
            series.append(np.bincount((created - created.min()).dt.days // 7))
    return series


def timed(function, *args, **kwargs):
    began = time.process_time()
    result = function(*args, **kwargs)
    return result, time.process_time() - began


def fit_all(counts, starts=None):
    """Each family's fit to new data, in a row as the daemon does it, and the seconds of each."""
    data = faultcast.Counts(counts)
    starts = starts or [None] * len(PEERS)
    runs = [timed(faultcast.fit, n, data, start=s) for n, s in zip(PEERS, starts, strict=True)]
    return [fit for fit, _ in runs], np.array([seconds for _, seconds in runs])


def fit_all_repeatedly(counts):
    runs = [fit_all(counts) for _ in range(REPEATS)]
    return runs[0][0], np.mean([seconds for _, seconds in runs], axis=0)


def verdict(holds, text):
    print(f"{'ok' if holds else 'MISSED'}: {text}")
    return holds


def beside_pysrat(title, series, target):
    rows = []
    for counts in series:
        data = NHPPData.from_intervals(counts=counts)
        for fit, seconds in zip(*fit_all_repeatedly(counts), strict=True):
            model = PEERS[fit.model]()
            with warnings.catch_warnings(action="ignore"):
                _, theirs = timed(model.fit, data)
            lower = fit.log_likelihood < model.llf_ - LIKELIHOOD_TOLERANCE
            rows.append((fit.model, 1e3 * seconds, 1e3 * theirs, lower))
    cases = pd.DataFrame(rows, columns=["family", "faultcast ms", "pysrat ms", "lower"])
    table = cases.groupby("family", sort=False)[["faultcast ms", "pysrat ms"]].mean()
    table.loc["all"] = table.mean()
    table["ratio"] = ratios = table["pysrat ms"] / table["faultcast ms"]
    print(f"\n{title}, {len(series)} series\n{table.round(2).to_string()}")
    print(f"a likelihood below pysrat's in {cases['lower'].sum()} of {len(cases)} fits")
    holds = ratios["all"] >= target and ratios.min() > 1
    return verdict(holds, f"{ratios['all']:.0f} times as fast; the target is {target}")


def refits(title, series):
    """Add the last few periods one at a time, each refit resuming from the one before."""
    warm_seconds = cold_seconds = worst = 0.0
    for counts in series:
        warm, _ = fit_all(counts[:-REFITS])
        for length in range(len(counts) - REFITS + 1, len(counts) + 1):
            cold, seconds = fit_all(counts[:length])
            cold_seconds += seconds.sum()
            warm, seconds = fit_all(counts[:length], warm)
            warm_seconds += seconds.sum()
            for a, b in zip(warm, cold, strict=True):
                worst = max(worst, abs(a.log_likelihood - b.log_likelihood))
    share = warm_seconds / cold_seconds
    return verdict(
        share <= 0.4 and worst <= LIKELIHOOD_TOLERANCE,
        f"{title}: a refit takes {share:.2f} of a cold fit; likelihoods differ by {worst:.4f}",
    )


def scaling():
    """Simulated Weibull counts, about 20 a period, so that hardly a period is empty."""
    random, seconds = np.random.default_rng(0), {}
    for periods in (100, 1_000, 10_000):
        curve = -np.expm1(-(np.linspace(0, 1.5, periods + 1) ** 1.5))
        counts = random.poisson(24 * periods * np.diff(curve))
        seconds[periods] = fit_all_repeatedly(counts)[1].sum()
    growth = [seconds[10 * periods] / seconds[periods] for periods in (100, 1_000)]
    return verdict(
        max(growth) <= 12,
        "100 to 1,000 periods takes {:.1f} times as long; to 10,000, {:.1f}".format(*growth),
    )


def sampled(series, size):
    chosen = np.random.default_rng(0).permutation(len(series))[:size]
    return [series[index] for index in sorted(chosen)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--histories", type=Path, help="a folder of CSV files with `created`")
    parser.add_argument("--sample", type=int, help="give pysrat only this many of the histories")
    arguments = parser.parse_args()
    if arguments.sample is not None and arguments.sample < 1:
        parser.error("--sample must be at least 1")
    weekly = weekly_counts(arguments.histories) if arguments.histories else []
    if arguments.histories and not weekly:
        parser.error(f"{arguments.histories} has no CSV file with a column `created`")
    musa = musa_counts()
    fit_all(musa[0])  # Loads the plugins.
    results = [scaling(), refits("Musa", musa)]
    if weekly:
        results.append(refits("Trackers", weekly))
        results.append(beside_pysrat("Trackers", sampled(weekly, arguments.sample), target=100))
    results.append(beside_pysrat("Musa", musa, target=150))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
