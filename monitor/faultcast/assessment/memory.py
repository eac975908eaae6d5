"""What one assessment leaves for the next, to save it work. Losing it costs only time."""

from typing import Any

from pydantic import BaseModel

from faultcast.forecasting.record import PastForecast


class ScopeMemory(BaseModel):
    fits: dict[str, Any] = {}
    """Each model's state, to start its next fit from."""
    record: list[PastForecast] = []
    change_point_fit: dict[str, Any] | None = None


class Memory(BaseModel):
    scopes: dict[str, ScopeMemory] = {}
