"""The Weibull model: the rate at which a fault is found grows or fades as a power of time."""

from typing import ClassVar

import numpy as np

from faultcast.plugin import Array, DistributionModel, Parameter, Values


class Weibull(DistributionModel):
    """Λ(t) = omega (1 − exp(−(t / scale)^shape))."""

    name = "weibull"
    parameters: ClassVar = {"scale": Parameter.TIME_SCALE, "shape": Parameter.SHAPE}

    def log_survival(self, t: Array, scale: Array, shape: Array) -> Array:
        hazard: Array = np.exp(shape * (np.log(t) - np.log(scale)))
        return -hazard

    def decode(self, x: Array, span: float) -> Values:
        # Searching (span / scale)^shape makes the power-law limit one point for every shape.
        hazard, shape = Parameter.RATE.decode(x[0], 1.0), np.exp(x[1])
        return {"scale": span * hazard ** (-1 / shape), "shape": shape}
