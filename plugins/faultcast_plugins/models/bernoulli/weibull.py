"""Cumulative Bernoulli trials whose chance of detection grows or fades as a power of time."""

from typing import ClassVar

import numpy as np

from faultcast.plugin import Array, BernoulliModel, Parameter, Values


class BernoulliWeibull(BernoulliModel):
    """p_i = 1 − exp(((i − 1) / scale)^shape − (i / scale)^shape): the discrete Weibull."""

    name = "bernoulli-weibull"
    parameters: ClassVar = {"scale": Parameter.TIME_SCALE, "shape": Parameter.SHAPE}

    def probability(self, i: Array, scale: Array, shape: Array) -> Array:
        by_end = np.exp(shape * (np.log(i) - np.log(scale)))
        chance: Array = -np.expm1(by_end * np.expm1(shape * np.log1p(-1 / i)))
        return chance

    def decode(self, x: Array, periods: float) -> Values:
        # x[0] is the log of the total hazard, which then hardly depends on the shape.
        shape = np.exp(x[1])
        return {"scale": periods * np.exp(-x[0] / shape), "shape": shape}
