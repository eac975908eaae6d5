"""The keys that decide which reports are bugs, and how labels stand in for fields."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from faultcast.config.values import OneOrMore, Patterns, Section


def _one_star(pattern: str) -> str:
    if pattern.count("*") != 1:
        raise ValueError(f"{pattern!r} needs one * where the value stands, like 'area/*'")
    return pattern


LabelPatterns = Annotated[tuple[Annotated[str, AfterValidator(_one_star)], ...], OneOrMore]


def _prefixed(*prefixes: str) -> tuple[str, ...]:
    return tuple(f"{prefix}{separator}*" for prefix in prefixes for separator in ":/")


class Match(Section):
    """Holds for a report that matches any one of the patterns."""

    type: Patterns = ()
    """Issue types."""
    label: Patterns = ()
    """Labels or keywords."""
    severity: Patterns = ()
    """Severities."""
    component: Patterns = ()
    """Components."""
    resolution: Patterns = ()
    """Resolutions."""


class Rules(Section):
    include: Match | None = None
    """What marks a bug, in place of the usual types and labels. `{type: "*"}` takes everything."""
    exclude: Match = Match()
    """Reports that never count."""
    keep: Annotated[
        tuple[Literal["duplicate", "invalid", "moved", "feature_request"], ...], OneOrMore
    ] = ()
    """Default exclusions to turn off: `duplicate`, `invalid`, `moved`, `feature_request`."""
    severity_labels: LabelPatterns = _prefixed("severity", "sev", "priority")
    """Labels that give the severity where the tracker has no such field."""
    component_labels: LabelPatterns = _prefixed("component", "comp", "area", "module")
    """Labels that give the components where the tracker has no such field."""
    release_labels: LabelPatterns = _prefixed("version", "affects", "found in")
    """Labels that give the affected releases where the tracker has no such field."""
