"""An assessment for a maintainer to read in a terminal."""

from collections.abc import Iterator

from rich.table import Table

from faultcast.assessment.results import (
    Assessment,
    ChangePoint,
    Estimate,
    ModelResult,
    ScopeAssessment,
)
from faultcast.cli.terminal import results_console, table
from faultcast.timescale import describe_duration


def print_summary(assessment: Assessment, *, with_details: bool) -> None:
    console, scope = results_console(), assessment.scopes[0]
    moment = f", as of {assessment.as_of:%Y-%m-%d %H:%M} UTC" if assessment.as_of else ""
    console.print(f"{assessment.project}{moment}", style="bold")
    for line in (*_counts(assessment), *_headline(scope), *assessment.notes, *scope.notes):
        console.print(line)
    for each in _tables(scope):
        console.print()
        console.print(each)
    if with_details:
        for model in filter(None, (*scope.models, scope.change_point_model)):
            console.print("\n".join(_details(model)))


def _counts(assessment: Assessment) -> Iterator[str]:
    scope = assessment.scopes[0]
    yield f"{scope.reports:,} bug reports" + (f", {scope.open:,} open" if assessment.as_of else "")
    for reason, count in assessment.excluded.items():
        yield f"Excluded as {reason.replace('_', ' ')}: {count:,}"


def _headline(scope: ScopeAssessment) -> Iterator[str]:
    if scope.mtbf_seconds:
        yield f"Mean time between reports: {describe_duration(scope.mtbf_seconds)}"
    for forecast in scope.forecast:
        low, high = forecast.quantiles["0.05"], forecast.quantiles["0.95"]
        yield f"Next {forecast.days:g} days: {forecast.mean:,.1f} reports ({low:,} to {high:,})"
    if scope.remaining_faults:
        yield f"Remaining faults: {_ranged(scope.remaining_faults)}"
    if scope.port:
        yield f"The port is {'regressing' if scope.port.regressing else 'not regressing'}."
    yield from map(_change, scope.change_points)


def _change(point: ChangePoint) -> str:
    when = f"{point.date:%Y-%m-%d}" if point.date else f"time {point.time:g}"
    release = f" (release {point.release})" if point.release else ""
    pace = (
        f"{1 / point.alpha:.1f} times faster"
        if point.alpha < 1
        else f"{point.alpha:.1f} times slower"
    )
    return f"Change on {when}{release}: reports came {pace} (α = {point.alpha:.3g})"


def _ranged(value: Estimate, form: str = ",.0f") -> str:
    upper = "or more" if value.upper is None else f"to {value.upper:{form}}"
    return f"{value.estimate:{form}} ({value.lower:{form}} {upper})"


def _tables(scope: ScopeAssessment) -> Iterator[Table]:
    if scope.components:
        rows = (
            (
                str(rank),
                part.component,
                _ranged(part.share, ".0%"),
                f"{part.probability_largest:.0%}",
            )
            for rank, part in enumerate(scope.components, start=1)
        )
        yield table(
            "Components",
            ("", "Component", "Share of reports now", "Chance it is the largest"),
            rows,
        )
    if scope.models:
        headers = ("Model", "Status", "Fitted to", "AIC", "Remaining", "Note")
        yield table("Models", headers, map(_model_row, scope.models))


def _model_row(model: ModelResult) -> tuple[str, ...]:
    numbers = (
        "" if value is None else f"{value:,.1f}" for value in (model.aic, model.remaining_faults)
    )
    if model.log_likelihood is None:
        return (model.name, model.status.replace("_", " "), "", *numbers, model.message)
    return (model.name, model.status, model.fitted_to, *numbers, "")


def _details(model: ModelResult) -> Iterator[str]:
    changed = " with change points" if "alpha_1" in model.parameters else ""
    yield f"{model.name}{changed}: {model.message or model.status}"
    lower, upper = model.remaining_interval or (None, None)
    groups = (
        model.parameters,
        model.details,
        {"log_likelihood": model.log_likelihood, "aic": model.aic, "bic": model.bic},
        {
            "mtbf": model.mtbf,
            "cumulative_mtbf": model.cumulative_mtbf,
            "reliability": model.reliability,
        },
        {"remaining_faults": model.remaining_faults, "lower": lower, "upper": upper},
        model.diagnostics or {},
    )
    for group in groups:
        figures = [
            f"{name} {value:.6g}" for name, value in group.items() if isinstance(value, int | float)
        ]
        if figures:
            yield "  " + ", ".join(figures)
