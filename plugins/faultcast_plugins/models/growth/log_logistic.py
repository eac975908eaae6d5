"""The log-logistic model: the odds that a fault has been found grow as a power of time."""

import numpy as np

from faultcast.plugin import Array, Parameter
from faultcast_plugins.models.growth.log_time import LogTimeModel


class LogLogistic(LogTimeModel):
    """The log of the time to find a fault is logistic: F(z) = 1 / (1 + exp(−z))."""

    name = "log-logistic"

    def log_found(self, z: Array) -> Array:
        return -np.log1p(np.exp(-z))

    def position(self, x: Array) -> tuple[Array, Array]:
        return np.log(Parameter.RATE.decode(x, 1.0)), np.ones(())
