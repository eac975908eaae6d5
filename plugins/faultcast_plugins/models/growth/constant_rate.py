"""The homogeneous Poisson process: no growth, and the baseline that other models must beat."""

from faultcast.plugin import Array, GrowthModel


class ConstantRate(GrowthModel):
    """Λ(t) = a t."""

    name = "constant-rate"
    finite = False

    def curve(self, t: Array) -> Array:
        return t
