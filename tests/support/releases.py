"""Real histories by release, the cases asked of them, and how answers are scored."""

import csv
from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

import numpy as np

from faultcast.timescale import parse_moment


class Project(NamedTuple):
    created: np.ndarray
    releases: dict[str, np.ndarray]

    def before(self, end):
        releases = {name: times[times < end] for name, times in self.releases.items()}
        return Project(
            self.created[self.created < end],
            {name: times for name, times in releases.items() if len(times)},
        )


class Case(NamedTuple):
    file: str
    release: str
    end: float
    actual: int


class Score(NamedTuple):
    factor: float
    wild: float
    covered: float

    def __str__(self):
        return f"factor {self.factor:.2f}, over 10x {self.wild:5.1%}, covered {self.covered:.1%}"


def read_rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def project_of(rows, stretch=1):
    created, releases = [], defaultdict(list)
    for row in rows:
        created.append(datetime.fromisoformat(row["created"]).timestamp() * stretch)
        for name in filter(None, row["version"].split(";")):
            releases[name].append(created[-1])
    return Project(np.sort(created), {name: np.sort(times) for name, times in releases.items()})


def read_cases(path):
    return [
        Case(
            row["file"], row["release"], parse_moment(row["as_of"]).timestamp(), int(row["actual"])
        )
        for row in read_rows(path)
    ]


def score(answers, actual):
    """The median error factor, the share off by over ten times, and the intervals' coverage."""
    (estimate, lower, upper), actual = np.transpose(answers), np.asarray(actual)
    factors = np.exp(np.abs(np.log1p(estimate) - np.log1p(actual)))
    covered = (lower <= actual) & (actual <= upper)
    return Score(np.median(factors), np.mean(factors > 10), np.mean(covered))
