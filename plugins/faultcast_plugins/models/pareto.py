"""The Pareto model, type II: some faults are much harder to find than others."""

from typing import ClassVar

import numpy as np

from faultcast.plugin import Array, DistributionModel, Parameter, Values


class Pareto(DistributionModel):
    """Λ(t) = omega (1 − (1 + t / scale)^−shape)."""

    name = "pareto"
    parameters: ClassVar = {"shape": Parameter.SHAPE, "scale": Parameter.TIME_SCALE}
    coordinates = (Parameter.RATE, Parameter.RATE)

    def log_survival(self, t: Array, shape: Array, scale: Array) -> Array:
        return -shape * np.log1p(t / scale)

    def decode(self, x: Array, span: float) -> Values:
        # The curve is Musa-Okumoto's with no hazard, and the exponential with no bend.
        hazard, bend = Parameter.RATE.decode(x, 1.0)
        return {"shape": hazard / np.log1p(bend), "scale": span / bend}
