"""Turns a project's stored reports into a stored assessment, when they call for a new one."""

import hashlib
import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from faultcast.assessment.memory import Memory
from faultcast.assessment.project import assess
from faultcast.assessment.settings import Settings
from faultcast.config.schema import ProjectConfig
from faultcast.errors import InputError
from faultcast.files.effort import read_effort
from faultcast.scoping.scopes import ScopedProject, scope_project
from faultcast.store.database import Store, StoredResult
from faultcast.timescale import DAY, start_of_day
from faultcast.tracking.history import History
from faultcast.version import VERSION

log = logging.getLogger(__name__)

ParsedT = TypeVar("ParsedT", bound=BaseModel)


class Validity(BaseModel):
    """An assessment stands while its inputs are the same and observation has not passed `until`."""

    inputs: str
    until: float

    def covers(self, inputs: str, end: float) -> bool:
        return inputs == self.inputs and end <= self.until


def inputs_digest(project: ProjectConfig, settings: Settings, revisions: Sequence[int]) -> str:
    parts = (
        VERSION,
        project.model_dump_json(exclude={"interval", "trackers"}),
        [(tracker.name, tracker.origin, tracker.source) for tracker in project.trackers],
        [model.name for model in settings.models],
        revisions,
        project.effort and _fingerprint(project.effort),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _fingerprint(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _scoped(project: ProjectConfig, histories: Sequence[History]) -> ScopedProject:
    """A broken effort file costs only the models that need it."""
    try:
        effort = read_effort(project.effort) if project.effort else None
    except InputError as error:
        log.warning("%s: %s", project.name, error)
        scoped = scope_project(project, histories)
        return replace(scoped, notes=[*scoped.notes, f"Test effort is left out: {error}"])
    return scope_project(project, histories, effort=effort)


def refit(store: Store, project: ProjectConfig, settings: Settings, inputs: str) -> StoredResult:
    histories = [
        store.ledger(project.name, tracker.source).history() for tracker in project.trackers
    ]
    scoped = _scoped(project, histories)
    stored = store.load_result(project.name)
    assessment, memory = assess(
        scoped, settings, parse(Memory, stored.fit_state) if stored else None
    )
    # Quiet time is evidence too, so an unchanged project is assessed again each day.
    next_report = min(h.created[h.created >= scoped.end].min(initial=math.inf) for h in histories)
    validity = Validity(inputs=inputs, until=min(start_of_day(scoped.end) + DAY, next_report))
    return StoredResult(
        validity.model_dump_json(), assessment.model_dump_json(), memory.model_dump_json()
    )


def parse(shape: type[ParsedT], text: str) -> ParsedT | None:
    """Results can be computed again, so one that another version stored differently is ignored."""
    try:
        return shape.model_validate_json(text)
    except ValidationError:
        return None
