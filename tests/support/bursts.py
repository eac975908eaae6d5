"""Simulated weekly counts, with several kinds of burstiness around a given mean."""

import numpy as np


def poisson(rng, means):
    return rng.poisson(means)


def clustered(dispersion):
    """Negative binomial, with a variance of `dispersion` times the mean."""
    return lambda rng, means: rng.poisson(rng.gamma(means / (dispersion - 1), dispersion - 1))


def busy_weeks(shape):
    """Negative binomial, with a variance of mean + mean² / shape."""
    return lambda rng, means: rng.poisson(means * rng.gamma(shape, 1 / shape, len(means)))


def busy_spells(memory, spread):
    """A log-normal rate, whose logarithm is a first-order autoregression."""

    def draw(rng, means):
        logs = rng.normal(0, spread, len(means))
        for week in range(1, len(means)):
            logs[week] = memory * logs[week - 1] + np.sqrt(1 - memory**2) * logs[week]
        return rng.poisson(means * np.exp(logs - spread**2 / 2))

    return draw


def spikes(rng, means):
    """One week in 25 has six times the rate."""
    return rng.poisson(means * np.where(rng.random(len(means)) < 0.04, 6, 1) / 1.2)


NOISES = {
    "poisson": poisson,
    "clustered 1.5": clustered(1.5),
    "clustered 2": clustered(2),
    "clustered 5": clustered(5),
    "busy weeks 10": busy_weeks(10),
    "busy weeks 5": busy_weeks(5),
    "busy weeks 1": busy_weeks(1),
    "spikes": spikes,
    "spells 0.5": busy_spells(0.5, 0.5),
    "spells 0.8": busy_spells(0.8, 0.5),
}

TRENDS = {
    "flat": np.ones_like,
    "growth": lambda x: np.exp(1.5 * x),
    "decay": lambda x: np.exp(-3 * x),
    "hump": lambda x: x * np.exp(-6 * x),
    "dying": lambda x: np.exp(-10 * x),
    "power": lambda x: x**-0.5,
}


def smooth_means(trend, weeks, rate):
    shape = TRENDS[trend]((np.arange(weeks) + 0.5) / weeks)
    return rate * shape / shape.mean()
