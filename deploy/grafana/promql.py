"""The two ways in which a panel reads a metric: as it is now, and as it has been."""

from dataclasses import dataclass, replace
from typing import Self


def is_chosen(label: str) -> str:
    """Backticks make a raw string. Grafana's own escaping lets a double quote end the string."""
    return f"{label}=`${{{label}:raw}}`"


def is_among_chosen(label: str) -> str:
    return f"{label}=~`${{{label}:regex}}`"


@dataclass(frozen=True)
class Selection:
    """Some series. Only the labels in `by` are kept, so `job` and `instance` never split one."""

    project: str
    matchers: tuple[str, ...] = ()
    by: tuple[str, ...] = ("project",)

    def where(self, *matchers: str) -> Self:
        return replace(self, matchers=(*self.matchers, *matchers))

    def per(self, *labels: str) -> Self:
        return replace(self, by=(*self.by, *labels))

    def series(self, metric: str) -> str:
        return f"faultcast_{metric}{{{', '.join((self.project, *self.matchers))}}}"

    def now(self, metric: str) -> str:
        """A series that the daemon has dropped is gone at the next scrape."""
        return self.merged(self.series(metric))

    def past(self, metric: str, modifier: str = "") -> str:
        """The sample of the moment or, if the project has none at all, its last within a day.

        Prometheus looks back five minutes, which would miss nearly every daily, backfilled sample.
        """
        series, shift = self.series(metric), f" {modifier}".rstrip()
        held = self.merged(f"last_over_time({series}[1d]{shift})")
        assessed = Selection(self.project).series("observation_end_timestamp_seconds")
        return f"({self.merged(series + shift)} or ({held} unless on (project) {assessed}{shift}))"

    def merged(self, expression: str) -> str:
        return f"max by ({', '.join(self.by)}) ({expression})"
