"""What one assessment leaves for the next, to save it work. Losing it costs only time."""

from typing import Any

from pydantic import BaseModel


class ScopeMemory(BaseModel):
    inputs: str = ""
    """A digest of all that the scope's result depends on."""
    fits: dict[str, Any] = {}
    """Each model's state, to start its next fit from."""


class Memory(BaseModel):
    scopes: dict[str, ScopeMemory] = {}
