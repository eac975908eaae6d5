"""Turns a project's stored reports into a stored assessment, when they call for a new one."""

import hashlib
import math
from collections.abc import Sequence
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from faultcast.assessment.memory import Memory
from faultcast.assessment.project import assess
from faultcast.config.schema import ProjectConfig
from faultcast.fitting.model import Model
from faultcast.scoping.scopes import scope_project
from faultcast.store.database import Store, StoredResult
from faultcast.timescale import DAY, start_of_day
from faultcast.version import VERSION

ParsedT = TypeVar("ParsedT", bound=BaseModel)


class Validity(BaseModel):
    """An assessment stands while its inputs are the same and observation has not passed `until`."""

    inputs: str
    until: float

    def covers(self, inputs: str, end: float) -> bool:
        return inputs == self.inputs and end <= self.until


def inputs_digest(project: ProjectConfig, models: Sequence[Model], revisions: Sequence[int]) -> str:
    parts = (
        VERSION,
        project.model_dump_json(exclude={"interval", "trackers"}),
        [(tracker.name, tracker.origin, tracker.source) for tracker in project.trackers],
        [model.name for model in models],
        revisions,
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def refit(
    store: Store, project: ProjectConfig, models: Sequence[Model], inputs: str
) -> StoredResult:
    histories = [
        store.ledger(project.name, tracker.source).history() for tracker in project.trackers
    ]
    scoped = scope_project(project, histories)
    stored = store.load_result(project.name)
    assessment, memory = assess(
        scoped, project, models, parse(Memory, stored.fit_state) if stored else None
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
