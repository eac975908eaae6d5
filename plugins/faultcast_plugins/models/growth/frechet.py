"""The Fréchet model: a quiet start, a sharp rise and the heaviest tail of the finite models."""

import numpy as np

from faultcast.plugin import Array
from faultcast_plugins.models.growth.log_time import LogTimeModel

_DEEPEST = 640.0


class Frechet(LogTimeModel):
    """The log of the time to find a fault is Gumbel: F(z) = exp(−exp(−z))."""

    name = "frechet"

    def log_found(self, z: Array) -> Array:
        return -np.exp(-z)

    def position(self, x: Array) -> tuple[Array, Array]:
        progress = np.sinh(x) ** 2 + 1 / _DEEPEST
        return np.log(progress), 1 + 1 / progress
