"""Models of faults against both calendar time and test effort."""

from faultcast_plugins.models.effort.model import Ces, CobbDouglas

__all__ = ["Ces", "CobbDouglas"]
