"""Shared memory in which a worker shows which model it is in, so that a failure has a culprit."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_char, c_double
from multiprocessing.sharedctypes import RawArray, RawValue

_LONGEST_NAME = 255


class Marker:
    def __init__(self) -> None:
        self._model = RawArray(c_char, _LONGEST_NAME + 1)
        self._since = RawValue(c_double)

    @property
    def model(self) -> str | None:
        name: bytes = self._model.value
        return name.decode(errors="ignore") or None

    @property
    def age(self) -> float:
        """Seconds since the worker last entered or left a model."""
        since: float = self._since.value
        return time.monotonic() - since

    def show(self, model: str = "") -> None:
        self._since.value = time.monotonic()
        self._model.value = model.encode(errors="replace")[:_LONGEST_NAME]

    @contextmanager
    def inside(self, model: str) -> Iterator[None]:
        self.show(model)
        try:
            yield
        finally:
            self.show()
