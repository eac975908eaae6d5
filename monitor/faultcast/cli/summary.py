"""An assessment for a maintainer to read in a terminal."""

from faultcast.assessment.results import Assessment, ModelResult
from faultcast.cli.terminal import results_console, table
from faultcast.timescale import describe_duration


def print_summary(assessment: Assessment) -> None:
    console, scope = results_console(), assessment.scopes[0]
    console.print(
        f"{assessment.project}, as of {assessment.as_of:%Y-%m-%d %H:%M} UTC", style="bold"
    )
    console.print(f"{scope.reports:,} bug reports, {scope.open:,} open")
    for reason, count in assessment.excluded.items():
        console.print(f"Excluded as {reason.replace('_', ' ')}: {count:,}")
    if scope.mtbf_seconds:
        console.print(f"Mean time between reports: {describe_duration(scope.mtbf_seconds)}")
    for forecast in scope.forecast:
        low, high = forecast.quantiles["0.05"], forecast.quantiles["0.95"]
        console.print(
            f"Next {forecast.days:g} days: {forecast.mean:,.1f} reports ({low:,} to {high:,})"
        )
    for note in assessment.notes + scope.notes:
        console.print(note)
    console.print(
        table("Models", ("Model", "Status", "AIC", "Remaining"), map(_model_row, scope.models))
    )


def _model_row(model: ModelResult) -> tuple[str, ...]:
    numbers = (
        "" if value is None else f"{value:,.1f}" for value in (model.aic, model.remaining_faults)
    )
    return (model.name, model.status.value, *numbers)
