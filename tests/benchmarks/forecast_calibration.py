"""Learns the adaptive rate's constants, and scores them on projects that were left out.

python -m tests.benchmarks.forecast_calibration FOLDER

FOLDER holds the histories and forecast_cases.csv. Constants are learned from every week of each
history, and of a random tenth of its reports, which stands for a quiet scope.
"""

import argparse
import math
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import gammaln

from faultcast.forecasting.adaptive import follow, follow_weeks
from faultcast.forecasting.distribution import LEVELS
from faultcast.forecasting.imports import without_imports
from faultcast.forecasting.tuning import TUNING, Tuning
from faultcast.timescale import WEEK
from tests.support.histories import real_series

FAMILIES = {
    "hadoop": "hadoop",
    "hdfs": "hadoop",
    "mapreduce": "hadoop",
    "yarn": "hadoop",
    "titanium": "titanium",
}
FIRST_WEEK = 8
WORST_LOG_SCORE = -11


def group_of(name):
    return next((group for word, group in FAMILIES.items() if word in name), name)


def weekly(created, start):
    return np.bincount(((created - start) // WEEK).astype(int))[:-1].astype(float)


def log_loss(tuning, counts):
    path, totals, loss = (
        follow_weeks(counts, np.ones(len(counts)), tuning),
        np.cumsum([0, *counts]),
        0,
    )
    for weeks in (1, 4, 13):
        at = np.arange(FIRST_WEEK, len(counts) - weeks + 1)
        seen, mean = totals[at + weeks] - totals[at], weeks * path.rate[at]
        shape = (
            path.spread()
            ._replace(noise=path.noise[at], burst=path.burst[at])
            .around(mean, weeks)
            .shape
        )
        scores = gammaln(seen + shape) - gammaln(shape) - gammaln(seen + 1)
        scores += seen * np.log(mean / (mean + shape)) - shape * np.log1p(mean / shape)
        loss -= np.logaddexp(scores, WORST_LOG_SCORE - 0.5 * np.log(mean + 1)).mean()
    return loss


def learn(histories, start):
    def loss(logs):
        tuning = Tuning(*np.exp(logs))
        return np.mean([log_loss(tuning, counts) for pair in histories for counts in pair])

    found = minimize(loss, np.log(start), method="L-BFGS-B", options={"maxiter": 20, "ftol": 1e-6})
    return Tuning(*np.exp(found.x).round(2).tolist())


def judge(series, case, tuning):
    path = follow(
        without_imports(series.before(pd.Timestamp(case.as_of, tz="UTC").timestamp()))[0], tuning
    )
    weeks = case.days / 7
    misses = case.actual - np.array(path.spread().around(path.rate[-1] * weeks, weeks).quantiles())
    levels = np.array(LEVELS)
    return np.maximum(levels * misses, (levels - 1) * misses).mean(), misses[0] >= 0 >= misses[-1]


def report(title, cases, series, tuning_of):
    judged = [judge(series[case.file], case, tuning_of(case.file)) for case in cases.itertuples()]
    cases = cases.assign(loss=[loss for loss, _ in judged], held=[held for _, held in judged])
    for days, part in cases.groupby("days"):
        sums = part.groupby("file")[["loss", "textbook_loss"]].sum()
        loss = math.exp(np.log(sums["loss"] / sums["textbook_loss"]).mean())
        print(f"{title}, {days} days: loss {loss:.3f}, held {part['held'].mean():.1%}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    cases = pd.read_csv(folder / "forecast_cases.csv")
    series = {name: real_series(folder / name) for name in cases["file"].unique()}
    random, training = np.random.default_rng(0), {}
    for name, each in series.items():
        created = without_imports(each)[0].created
        tenth = created[random.random(len(created)) < 0.1]
        training[name] = (weekly(created, each.start), weekly(tenth, tenth[0]))
    report("As shipped", cases, series, lambda _: TUNING)
    print("Learned from all:", learn(list(training.values()), TUNING), flush=True)
    groups = sorted({group_of(name) for name in series})
    without = {
        group: learn([pair for name, pair in training.items() if group_of(name) != group], TUNING)
        for group in groups
    }
    report(
        f"Each of {len(groups)} groups left out",
        cases,
        series,
        lambda name: without[group_of(name)],
    )


if __name__ == "__main__":
    main()
