"""Learns the rules for a release's remaining faults, and scores them on projects left out.

python -m tests.benchmarks.release_calibration FOLDER

FOLDER holds the histories and release_cases.csv. More cases are made from the same histories: at
other ages, and from copies that are thinned or slowed, which stand for smaller and slower projects.
"""

import argparse
import math
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

from faultcast.forecasting.remaining.release import FEWEST_REPORTS, NUMBERED, UNNUMBERED, Rule
from faultcast.forecasting.remaining.signs import read_signs
from faultcast.timescale import HOUR, WEEK, YEAR
from tests.benchmarks.forecast_calibration import group_of
from tests.support.releases import Case, project_of, read_cases, read_rows, score

LISTED = "listed cases"
# The share of reports kept, the slowing, the report that starts the clock, and weeks from it.
VARIANTS = {
    "fifth report": (1, 1, FEWEST_REPORTS, (0,)),
    "0 to 4 weeks": (1, 1, 10, (0, 2, 4)),
    "2 and 4 years": (1, 1, 10, (104, 208)),
    "thinned": (0.25, 1, 10, (8, 26, 52)),
    "slowed": (1, 2.5, 10, (8, 26, 52)),
    "thinned and slowed": (0.3, 2.5, 10, (8, 26, 52)),
}
LISTED_WEIGHT = 3


def made_cases(file, project, stretch, nth, ages):
    last_end = project.created[-1] - 2 * YEAR * stretch
    for name, times in project.releases.items():
        ends = times[nth - 1] + HOUR + np.array(ages) * WEEK if len(times) >= nth else ()
        yield from (Case(file, name, end, np.sum(times >= end)) for end in ends if end < last_end)


def measured(kind, project, cases):
    for case in cases:
        releases = project.before(case.end).releases
        signs = read_signs(case.release, releases[case.release], releases, case.end)
        yield {"kind": kind, "group": group_of(case.file), "actual": case.actual, **signs}


def measure_all(folder):
    listed, table = read_cases(folder / "release_cases.csv"), []
    for file in sorted({case.file for case in listed}):
        rows = read_rows(folder / file)
        table += measured(LISTED, project_of(rows), [c for c in listed if c.file == file])
        draws = np.random.default_rng(0).random(len(rows))
        for kind, (share, stretch, nth, ages) in VARIANTS.items():
            project = project_of(np.array(rows)[draws < share], stretch)
            table += measured(kind, project, made_cases(file, project, stretch, nth, ages))
    return pd.DataFrame(table)


def learn(signs, table):
    """By maximum likelihood of the rounded count. Every group of projects weighs the same."""
    table = table.dropna(subset=signs)
    weights = np.where(table["kind"] == LISTED, LISTED_WEIGHT, 1)
    weights = weights / table.groupby(["group", "kind"])["actual"].transform("size").to_numpy()
    values, actual = table[signs].to_numpy(), table["actual"].to_numpy()
    edges = np.log(np.maximum(actual + np.array([[-0.5], [0.5]]), 1e-300))

    def loss(x):
        below, above = expit((edges - x[0] - values @ x[1:-1]) / np.exp(x[-1]))
        return -weights @ np.log(above - below + 1e-12)

    base, *slopes, _ = np.round(minimize(loss, np.zeros(len(signs) + 2)).x, 2).tolist()
    below, above = edges - base - values @ slopes
    needed = np.quantile(np.maximum(below, -above), 0.9, weights=weights, method="inverted_cdf")
    return Rule(base, dict(zip(signs, slopes, strict=True)), round(math.exp(needed), 1))


def print_scores(title, table, rule_of_group):
    answers = np.array([rule_of_group[row["group"]].apply(row) for row in table.to_dict("records")])
    parts = {kind: table["kind"] == kind for kind in (LISTED, *VARIANTS)}
    parts |= {f"{LISTED}, {g}": parts[LISTED] & (table["group"] == g) for g in rule_of_group}
    print(f"  {title}")
    for name, rows in parts.items():
        print(f"    {name:24}{rows.sum():5}  {score(answers[rows], table['actual'][rows])}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    everything = measure_all(parser.parse_args().folder)
    for name, shipped in (("NUMBERED", NUMBERED), ("UNNUMBERED", UNNUMBERED)):
        signs = list(shipped.weights)
        table = everything.dropna(subset=signs)
        groups = sorted(set(table["group"]))
        print(f"{name} = {learn(signs, table)}")
        print_scores("as shipped", table, dict.fromkeys(groups, shipped))
        left_out = {group: learn(signs, table[table["group"] != group]) for group in groups}
        print_scores("each group left out", table, left_out)


if __name__ == "__main__":
    main()
