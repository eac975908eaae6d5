"""Assesses a table of counts or failure times that has no dates, such as one test campaign's."""

from faultcast.assessment.changes import changes_in_table
from faultcast.assessment.fits import (
    best_fit,
    describe_fit,
    port_verdict,
    remaining_estimate,
)
from faultcast.assessment.results import Assessment, ScopeAssessment
from faultcast.assessment.settings import Settings
from faultcast.config.project import ALL
from faultcast.fitting.data import Data
from faultcast.fitting.model import fit_safely


def assess_table(name: str, data: Data, settings: Settings) -> Assessment:
    fits = [fit_safely(model, data) for model in settings.models]
    best = best_fit(fits)
    changes = changes_in_table(data, settings)
    scope = ScopeAssessment(
        scope=ALL,
        kind="all",
        reports=data.total,
        open=0,
        remaining_faults=best and remaining_estimate(best),
        models=[describe_fit(fit, data, unit_seconds=None, in_full=True) for fit in fits],
        change_points=list(changes.points),
        change_point_model=changes.fit
        and describe_fit(changes.fit, data, unit_seconds=None, in_full=True),
        port=port_verdict(fits, settings.port_judges),
    )
    notes = ["The table has no dates, so times are in its own unit and there is no forecast."]
    if best:
        notes.append(f"The model of lowest AIC is {best.model}; remaining faults are its estimate.")
    return Assessment(project=name, as_of=None, excluded={}, notes=notes, scopes=[scope])
