"""What an assessment finds. Metrics, pages and JSON are all views of these."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict

from faultcast.fitting.result import FitStatus
from faultcast.scoping.scopes import ScopeKind


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Estimate(Result):
    """A value and its 90% interval. An `upper` of None means that the data sets no bound."""

    estimate: float
    lower: float
    upper: float | None


class Reliability(Result):
    """The chance of no new report within the horizon."""

    horizon_seconds: float
    estimate: float


class Forecast(Result):
    """The number of reports to come within `days`."""

    days: int | float
    mean: float
    quantiles: dict[str, int]


class ModelResult(Result):
    name: str
    status: FitStatus
    message: str = ""
    parameters: dict[str, float] = {}
    log_likelihood: float | None = None
    aic: float | None = None
    mtbf_seconds: float | None = None
    remaining_faults: float | None = None


class ScopeAssessment(Result):
    scope: str
    kind: ScopeKind
    reports: int
    open: int
    first_report: datetime | None = None
    mtbf_seconds: float | None = None
    reliability: list[Reliability] = []
    remaining_faults: Estimate | None = None
    forecast: list[Forecast] = []
    models: list[ModelResult] = []
    notes: list[str] = []


class Assessment(Result):
    """The results for one project, as of the end of its observation."""

    project: str
    as_of: datetime
    excluded: dict[str, int]
    notes: list[str]
    scopes: list[ScopeAssessment]
    """The first is the one asked for: `all`, or a release."""

    def to_dict(self) -> dict[str, Any]:
        """What `faultcast analyze --json` prints: the first scope, with the rest under `scopes`."""
        whole = self.model_dump(mode="json")
        first, *others = whole["scopes"]
        return {**whole, **first, "notes": whole["notes"] + first["notes"], "scopes": others}
