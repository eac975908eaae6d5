"""The log-normal model: an early peak, and a long tail of faults that are hard to find."""

import numpy as np
from scipy.special import log_ndtr

from faultcast.plugin import Array
from faultcast_plugins.models.growth.log_time import LogTimeModel

_FARTHEST = 35.5


class LogNormal(LogTimeModel):
    """The log of the time to find a fault is normal."""

    name = "log-normal"

    def log_found(self, z: Array) -> Array:
        logs: Array = log_ndtr(z)
        return logs

    def position(self, x: Array) -> tuple[Array, Array]:
        progress = np.hypot(x, 1 / _FARTHEST)
        return progress - 1 / progress, 1 / np.tanh(progress)
