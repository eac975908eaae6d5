"""Measures the remaining faults of whole projects: when they are given, and how often they hold.

python -m tests.benchmarks.growth_remaining FOLDER

FOLDER holds the real histories, each of which is judged once a year and at its end.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np

from faultcast.forecasting.imports import without_imports
from faultcast.forecasting.remaining.growth import growth_remaining, has_fallen
from faultcast.timescale import YEAR
from tests.support.histories import real_series
from tests.support.maturing import SHAPES, headline_of, maturing, unending

FIRST_SEED = 10_000
BURSTS = (1, 4)


def remaining(series):
    return growth_remaining(headline_of(series)) if has_fallen(without_imports(series)[0]) else None


def measure_maturing():
    for faults, burst in product((100, 400, 3000), BURSTS):
        cases = product(SHAPES, (0.95, 0.99), (200, 365, 1460))
        runs = [
            maturing(seed + faults + burst * 100, faults, shape, burst, found, days)
            for seed, (shape, found, days) in enumerate(cases, FIRST_SEED)
        ]
        given = [(limits, left) for series, left in runs if (limits := remaining(series))]
        held = sum(lower <= left <= upper for (_, lower, upper), left in given)
        print(f"{faults} faults, bursts of {burst}: {len(given)} of {len(runs)} given, {held} held")


def measure_unending():
    for course in ("steady", "rising", "drifting"):
        cases = list(enumerate(product((30, 100, 400, 3000), BURSTS, range(50)), FIRST_SEED))
        given = [
            (reports, burst)
            for seed, (reports, burst, _) in cases
            if remaining(unending(seed, reports, course, burst))
        ]
        print(f"{course}: {len(given)} of {len(cases)} given, with (reports, burst) {given}")


def measure_real(folder):
    dates = given = followed = exceeded = 0
    for path in sorted(folder.glob("*-*.csv")):
        whole = real_series(path)
        for end in [*np.arange(whole.start + YEAR, whole.end, YEAR), whole.end]:
            dates += 1
            if limits := remaining(past := whole.before(end)):
                later, years = len(whole) - len(past), (whole.end - end) / YEAR
                given, followed = given + 1, followed + (years >= 1)
                exceeded += years >= 1 and later > limits[2]
                print(f"  {path.stem}: {np.round(limits)}, then {later} in {years:.1f} years")
    print(f"real: {given} of {dates} given; {exceeded} of {followed} followed a year were exceeded")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    measure_maturing()
    measure_unending()
    measure_real(folder)


if __name__ == "__main__":
    main()
