"""Forecasts of bug reports, and reliability metrics for Prometheus.

These names and those of `faultcast.plugin` are the public API. Other modules may change.
"""

from faultcast.api import analyze, fit
from faultcast.assessment.results import Assessment
from faultcast.errors import FaultcastError, InputError
from faultcast.fitting.data import Counts, Times
from faultcast.fitting.result import Fit, FitStatus
from faultcast.version import VERSION as __version__  # noqa: N811

__all__ = [
    "Assessment",
    "Counts",
    "FaultcastError",
    "Fit",
    "FitStatus",
    "InputError",
    "Times",
    "__version__",
    "analyze",
    "fit",
]
