"""The whole config, from the top down to projects and scopes."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from faultcast.config.rules import Rules
from faultcast.config.targets import Targets
from faultcast.config.trackers import TrackerConfig, with_names
from faultcast.config.values import (
    Address,
    Duration,
    Moment,
    Name,
    OneOrMore,
    Patterns,
    Section,
    parse_address,
)
from faultcast.timescale import DAY, MINUTE, YEAR

ALL = "all"
MAX_TRACKERS = 20
MAX_SCOPES = 20
MAX_AUTO_SCOPES = 10
MAX_HORIZONS = 6
_SQLITE = "sqlite:///"


class ScopeConfig(Section):
    """A slice of a project's reports. A report must match every key that is given."""

    name: Name
    """The `scope` label."""
    severity: Patterns = ()
    """Reports of any of these severities."""
    label: Patterns = ()
    """Reports with any of these labels."""
    component: Patterns = ()
    """Reports in any of these components."""
    release: Patterns = ()
    """Reports that name any of these releases."""
    since: Moment | None = None
    """Reports created on or after this date."""
    targets: Targets = Targets()
    """This scope's goals."""

    @field_validator("name")
    @classmethod
    def _not_automatic(cls, name: str) -> str:
        if name == ALL or ":" in name:
            raise ValueError("'all' and names with a colon are automatic scopes; choose another")
        return name


class AutoScopes(Section):
    releases: int = Field(3, ge=0, le=MAX_AUTO_SCOPES)
    """How many of the newest releases get a scope."""
    components: int = Field(5, ge=0, le=MAX_AUTO_SCOPES)
    """How many of the largest components get a scope."""


class ProjectConfig(Section):
    name: Name
    """The `project` label, and the key of its stored reports."""
    interval: Duration = 15 * MINUTE
    """The time between syncs."""
    trackers: tuple[TrackerConfig, ...] = Field(min_length=1, max_length=MAX_TRACKERS)
    """Where its reports come from. Several make a composite project."""
    rules: Rules = Rules()
    """What counts as a bug."""
    scopes: tuple[ScopeConfig, ...] = Field((), max_length=MAX_SCOPES)
    """Slices to assess beside the scope `all`."""
    auto_scopes: AutoScopes = AutoScopes()
    """Scopes made from the data."""
    targets: Targets = Targets()
    """The goals of the scope `all`."""
    horizons: Annotated[tuple[Duration, ...], OneOrMore] = Field(
        (7 * DAY, 28 * DAY, 91 * DAY), min_length=1, max_length=MAX_HORIZONS
    )
    """How far ahead to forecast."""
    models: Annotated[tuple[str, ...], OneOrMore] = ()
    """The models to fit. By default, all that are installed."""

    @field_validator("trackers")
    @classmethod
    def _distinct_trackers(cls, trackers: tuple[TrackerConfig, ...]) -> tuple[TrackerConfig, ...]:
        named = with_names(trackers)
        _refuse_repeats("trackers", (tracker.name for tracker in named))
        sources = [tracker.source for tracker in named if tracker.settings]
        if len(set(sources)) < len(sources):
            raise ValueError("two trackers read the same reports; remove one")
        return named

    @field_validator("scopes")
    @classmethod
    def _distinct_scopes(cls, scopes: tuple[ScopeConfig, ...]) -> tuple[ScopeConfig, ...]:
        _refuse_repeats("scopes", (scope.name for scope in scopes))
        return scopes

    @field_validator("horizons")
    @classmethod
    def _within_reach(cls, horizons: tuple[float, ...]) -> tuple[float, ...]:
        if max(horizons) > 2 * YEAR:
            raise ValueError("forecasts reach two years at most; give a shorter horizon")
        return tuple(sorted(set(horizons)))

    @field_validator("models")
    @classmethod
    def _known_models(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        registry = (info.context or {})["registry"]
        return tuple(dict.fromkeys(registry.model(name).name for name in names))


class Config(Section):
    listen: Annotated[Address, BeforeValidator(parse_address)] = Address("127.0.0.1", 10470)
    """The address to serve on."""
    storage: str = Field(f"{_SQLITE}faultcast.db", validate_default=True, repr=False)
    """The database's URL. A relative SQLite path starts at the config file's folder."""
    projects: tuple[ProjectConfig, ...] = ()
    """What to watch."""

    @field_validator("storage")
    @classmethod
    def _anchored(cls, url: str, info: ValidationInfo) -> str:
        path = url.removeprefix(_SQLITE)
        if url.startswith(_SQLITE) and path not in ("", ":memory:"):
            return f"{_SQLITE}{(info.context or {})['folder'] / path}"
        if not url.startswith(("postgresql://", "postgresql+psycopg://")):
            raise ValueError("write sqlite:///FILE or postgresql://USER@HOST/DATABASE")
        return url

    @field_validator("projects")
    @classmethod
    def _distinct_projects(cls, projects: tuple[ProjectConfig, ...]) -> tuple[ProjectConfig, ...]:
        _refuse_repeats("projects", (project.name for project in projects))
        return projects


def _refuse_repeats(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{count} {what} are called {name!r}; give each its own name")
