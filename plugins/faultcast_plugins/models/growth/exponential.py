"""The Goel-Okumoto model: every fault left is found at the same constant rate."""

from typing import ClassVar

from faultcast.plugin import Array, DistributionModel, Parameter


class Exponential(DistributionModel):
    """Λ(t) = omega (1 − exp(−b t))."""

    name = "exponential"
    aliases = ("goel-okumoto",)
    parameters: ClassVar = {"b": Parameter.RATE}

    def log_survival(self, t: Array, b: Array) -> Array:
        return -b * t
