"""Chooses how a scope's remaining faults are estimated, and says why where they cannot be."""

from faultcast.assessment.results import Estimate
from faultcast.forecasting.headline import Headline
from faultcast.forecasting.remaining.growth import growth_remaining
from faultcast.forecasting.remaining.release import release_remaining
from faultcast.scoping.scopes import Scope, ScopedProject

_SINCE_A_DATE = (
    "No report names its release, so this scope holds every report since the release's date. "
    "That includes faults of older and of later code, so it does not run dry as a release does."
)


def remaining_faults(
    scope: Scope, project: ScopedProject, headline: Headline | None
) -> tuple[Estimate | None, list[str]]:
    """The estimate, and the notes that go with it."""
    if scope.release is not None:
        found = release_remaining(
            scope.release, scope.series.created, project.releases, project.created, project.end
        )
        return _estimate(found), [] if found else [
            "Too few reports name this release to estimate its remaining faults."
        ]
    notes = [_SINCE_A_DATE] if scope.kind == "release" else []
    left = _estimate(growth_remaining(headline)) if headline else None
    if left is None and headline:
        pointer = (
            " See the figures for each release." if scope.kind == "all" and project.releases else ""
        )
        notes.append(f"No estimate of remaining faults: no reliability growth yet.{pointer}")
    return left, notes


def _estimate(found: tuple[float, float, float | None] | None) -> Estimate | None:
    return None if found is None else Estimate(estimate=found[0], lower=found[1], upper=found[2])
