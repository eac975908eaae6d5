"""The class that a model plugin fills in."""

from abc import ABC, abstractmethod


class Model(ABC):
    """A way to fit a series of faults."""

    name: str
    aliases: tuple[str, ...] = ()
