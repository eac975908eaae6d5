"""Cumulative Bernoulli trials in which a fault is found on its second success."""

from typing import ClassVar

from faultcast.plugin import Array, BernoulliModel, Parameter


class BernoulliNegativeBinomial(BernoulliModel):
    """p_i = i c² / (1 + c (i − 1)), which rises from c² towards c."""

    name = "bernoulli-negative-binomial"
    parameters: ClassVar = {"c": Parameter.FRACTION}

    def probability(self, i: Array, c: Array) -> Array:
        return i * c**2 / (1 + c * (i - 1))
