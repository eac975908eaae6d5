"""Simulated projects: five bursty years each, with releases, components and duplicates."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from faultcast.timescale import DAY, WEEK

WEEKS = 260
MEAN_SIZE = 2000
RELEASE_WEEKS = 17


class Columns(NamedTuple):
    created: np.ndarray
    closed: np.ndarray
    """Infinite while open."""
    component: np.ndarray
    release: np.ndarray
    is_duplicate: np.ndarray


def sizes(projects):
    """Log-normal, from about 15 to 35,000 reports. Each hundred projects has the same sizes."""
    shape = np.exp(1.5 * ndtri((np.arange(100) + 0.5) / 100))
    hundred = np.rint(shape * MEAN_SIZE / shape.mean()).astype(int)
    return np.resize(np.random.default_rng(0).permutation(hundred), projects).tolist()


@lru_cache(maxsize=64)
def history(size, seed, end):
    random = np.random.default_rng([size, seed])
    rates = np.exp(np.cumsum(random.normal(0, 0.06, WEEKS))) * random.gamma(5, size=WEEKS)
    weeks = np.sort(random.choice(WEEKS, size, p=rates / rates.sum()) + random.random(size))
    created = (end - (WEEKS - weeks) * WEEK).round()
    closed = (created + random.lognormal(2.5, 1.6, size) * DAY).round()
    # A project has more components the larger it is, and the smallest name none.
    components = int(np.sqrt(size) / 6)
    lag = random.exponential(RELEASE_WEEKS, size)
    return Columns(
        created=created,
        closed=np.where(closed < end, closed, np.inf),
        component=(components * random.random(size) ** 2).astype(int)
        if components > 1
        else np.full(size, -1),
        release=(np.maximum(weeks - lag, 0) // RELEASE_WEEKS).astype(int)
        if seed % 2
        else np.full(size, -1),
        is_duplicate=random.random(size) < 0.08,
    )


def stamps(seconds):
    finite = np.where(np.isfinite(seconds), seconds, 0).astype("datetime64[s]")
    return np.datetime_as_string(finite, timezone="UTC").tolist()


def write_csv(path, size, seed, end):
    rows = history(size, seed, end)
    with path.open("w") as file:
        file.write("id,created,closed,component,version,resolution\n")
        for n, (created, closed) in enumerate(
            zip(stamps(rows.created), stamps(rows.closed), strict=True)
        ):
            component = f"c{rows.component[n]}" * bool(rows.component[n] >= 0)
            release = f"1.{rows.release[n]}" * bool(rows.release[n] >= 0)
            resolution = "duplicate" if rows.is_duplicate[n] else "fixed"
            closing = (closed, resolution) if np.isfinite(rows.closed[n]) else ("", "")
            file.write(f"{n},{created},{closing[0]},{component},{release},{closing[1]}\n")
