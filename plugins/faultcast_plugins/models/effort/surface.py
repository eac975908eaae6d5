"""H(s, u) = c (α s^−δ + (1 − α) u^−δ)^(−β/δ), for scaled time s and scaled effort u."""

from typing import NamedTuple

import numpy as np

from faultcast.plugin import Array

# Stands in for δ = 0, where the formula is 0/0 and its limit is Cobb-Douglas.
_NEARLY_ZERO = 1e-100


class Surface(NamedTuple):
    c: float
    alpha: float
    beta: float
    delta: float

    @property
    def sigma(self) -> float:
        return 1 / (1 + self.delta)

    def height(self, s: Array, u: Array) -> Array:
        with np.errstate(all="ignore"):
            blend = log_blend(np.log(s), np.log(u), self.alpha, self.delta)
            return np.where(s > 0, self.c * np.exp(self.beta * blend), 0.0)


def log_blend(log_s: Array, log_u: Array, alpha: Array | float, delta: Array | float) -> Array:
    """ln H for c = β = 1, in a form that keeps its digits as δ nears 0."""
    power = np.where(delta == 0, _NEARLY_ZERO, delta)
    blend: Array = log_s - np.log1p((1 - alpha) * np.expm1(power * (log_s - log_u))) / power
    return blend
