"""Decides whether a stored assessment still stands."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from faultcast.config.project import ProjectConfig
from faultcast.extensions.registry import Registry
from faultcast.version import VERSION

ParsedT = TypeVar("ParsedT", bound=BaseModel)


class Validity(BaseModel):
    """An assessment stands while its inputs are the same and observation has not passed `until`."""

    inputs: str
    until: float
    lacks_models: bool = False
    """True if a model was in quarantine. A restart gives it another chance."""

    def covers(self, inputs: str, end: float) -> bool:
        return inputs == self.inputs and end <= self.until


def settings_digest(project: ProjectConfig, registry: Registry) -> str:
    parts = (
        VERSION,
        project.model_dump_json(exclude={"interval", "trackers"}),
        [(tracker.name, tracker.origin, tracker.source) for tracker in project.trackers],
        project.models or list(registry.models),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def inputs_key(settings: str, revisions: Sequence[int], effort: Path | None) -> str:
    return f"{settings} {revisions} {effort and _fingerprint(effort)}"


def parse(shape: type[ParsedT], text: str) -> ParsedT | None:
    """Results can be computed again, so one that another version stored differently is ignored."""
    try:
        return shape.model_validate_json(text)
    except ValidationError:
        return None


def _fingerprint(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
