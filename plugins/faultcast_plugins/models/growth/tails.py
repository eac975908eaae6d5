"""Arithmetic that keeps its digits in both tails of a distribution."""

import numpy as np

from faultcast.plugin import Array


def log_complement(log_share: Array) -> Array:
    """ln(1 − p), from ln p."""
    return np.where(log_share < -1, np.log1p(-np.exp(log_share)), np.log(-np.expm1(log_share)))
