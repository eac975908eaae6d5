"""Figures and charts.

Grafana's published schema admits only objects as an override's value. That rules out a shaded
band here, and a unit for each column in tables.py.
"""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import NamedTuple

from grafana_foundation_sdk.builders import common, dashboard, prometheus, stat, timeseries
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model

DATASOURCE = options.DataSourceRef(type_val="prometheus", uid="${datasource}")

COUNT, SECONDS, RATIO = "short", "s", "percentunit"

Words = Mapping[int, tuple[str, str]]
"""The text and colour to show for each value."""

# Joins up the samples of `backfill --every 7d`.
_LONGEST_BRIDGED_MS = 8 * 24 * 3600 * 1000


class Figure(NamedTuple):
    title: str
    query: str
    unit: str = COUNT
    words: Words | None = None


class Line(NamedTuple):
    legend: str
    query: str
    colour: str | None = None
    dashes: Mapping[str, object] | None = None


def target(query: str) -> Line:
    return Line("Target", query, "red", {"fill": "dash", "dash": [10, 10]})


def band(lower: str, upper: str) -> list[Line]:
    dots = {"fill": "dot", "dash": [0, 6]}
    return [
        Line("5% bound", lower, "light-blue", dots),
        Line("95% bound", upper, "light-blue", dots),
    ]


def figure(shown: Figure, description: str, absent: str) -> stat.Panel:
    """One number, as it is now."""
    return (
        stat.Panel()
        .title(shown.title)
        .description(description)
        .datasource(DATASOURCE)
        .with_target(nth_query(0, shown.query).instant())
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
        .graph_mode(options.BigValueGraphMode.NONE)
        .thresholds(coloured("text"))
        .mappings(value_mappings({str(key): word for key, word in (shown.words or {}).items()}))
        .unit(shown.unit)
        .no_value(absent)
        .span(4)
        .height(4)
    )


def tally(title: str, flags: str, description: str, absent: str) -> stat.Panel:
    """How many of the flags are 1. No flags at all is not shown as a reassuring 0."""
    colours = coloured("green", model.Threshold(value=1, color="red"))
    return figure(Figure(title, f"sum({flags})"), description, absent).thresholds(colours)


def chart(title: str, description: str, unit: str, lines: Sequence[Line]) -> timeseries.Panel:
    legend = common.VizLegendOptions().show_legend(True).placement(options.LegendPlacement.BOTTOM)
    panel = (
        timeseries.Panel()
        .title(title)
        .description(description)
        .datasource(DATASOURCE)
        .legend(legend.display_mode(options.LegendDisplayMode.LIST))
        .tooltip(common.VizTooltipOptions().mode(options.TooltipDisplayMode.MULTI))
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .span_nulls(_LONGEST_BRIDGED_MS)
        .line_width(2)
        .unit(unit)
        .span(12)
        .height(9)
    )
    for index, line in enumerate(lines):
        panel.with_target(nth_query(index, line.query).range().legend_format(line.legend))
        if line.colour:
            named = model.MatcherConfig("byNames", {"mode": "include", "names": [line.legend]})
            panel.with_override(named, _style(line))
    return panel


def nth_query(index: int, expression: str) -> prometheus.Dataquery:
    query = prometheus.Dataquery().datasource(DATASOURCE)
    return query.ref_id(ascii_uppercase[index]).expr(expression)


def coloured(base: str, *steps: model.Threshold) -> dashboard.ThresholdsConfig:
    absolute = dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE)
    return absolute.steps([model.Threshold(color=base), *steps])


def value_mappings(words: Mapping[str, tuple[str, str]]) -> list[model.ValueMapping]:
    results = {
        value: model.ValueMappingResult(text=text, color=colour)
        for value, (text, colour) in words.items()
    }
    return [model.ValueMap(options=results)] if results else []


def _style(line: Line) -> list[model.DynamicConfigValue]:
    style = {"color": {"mode": "fixed", "fixedColor": line.colour}, "custom.lineStyle": line.dashes}
    return [model.DynamicConfigValue(key, value) for key, value in style.items() if value]
