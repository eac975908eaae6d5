"""Tables of the present. A column's unit is worked out in its query, and named in its title."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import NamedTuple

from grafana_foundation_sdk.builders import common, table
from grafana_foundation_sdk.models.common import TableColorTextCellOptions
from grafana_foundation_sdk.models.dashboard import DataTransformerConfig
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

from .panels import COUNT, DATASOURCE, Words, coloured, nth_query, value_mappings


class Unit(NamedTuple):
    suffix: str = ""
    conversion: str = "{}"


PLAIN = Unit()
SECONDS = Unit(" (s)")
MINUTES = Unit(" (min)", "({}) / 60")
DAYS = Unit(" (days)", "({}) / 86400")
PERCENT = Unit(" (%)", "({}) * 100")
DATE = Unit("", "({}) * 1000")


class Column(NamedTuple):
    title: str
    query: str
    unit: Unit = PLAIN
    words: Words | None = None


def listing(
    title: str,
    description: str,
    labels: Sequence[str],
    columns: Sequence[Column],
    *,
    largest_first: str,
) -> table.Panel:
    """A row for each set of `labels`."""
    words = {word[0]: word for column in columns for word in (column.words or {}).values()}
    panel = (
        table.Panel()
        .title(title)
        .description(description)
        .datasource(DATASOURCE)
        .transformations(_transformations(labels, columns))
        .sort_by([common.TableSortByFieldState().display_name(largest_first).desc(True)])
        .cell_options(TableColorTextCellOptions())
        .thresholds(coloured("text"))
        .mappings(value_mappings(words))
        .unit(COUNT)
        .span(24)
        .height(8)
    )
    for index, column in enumerate(columns):
        query = nth_query(index, _expression(column, f"word{index}"))
        panel.with_target(query.instant().format(PromQueryFormat.TABLE))
    return panel


def _expression(column: Column, label: str) -> str:
    """A column of words is a label, since a table's value mappings apply to all its numbers."""
    if not column.words:
        return column.unit.conversion.format(column.query)
    return " or ".join(
        f'label_replace({column.query} == {value}, "{label}", "{text}", "", "")'
        for value, (text, _) in column.words.items()
    )


def _transformations(
    labels: Sequence[str], columns: Sequence[Column]
) -> list[DataTransformerConfig]:
    values = [f"Value #{letter}" for letter in ascii_uppercase[: len(columns)]]
    if len(columns) == 1:
        values = ["Value"]
    shown = {
        f"word{index}" if column.words else values[index]: column
        for index, column in enumerate(columns)
    }
    order = [*labels, *shown]
    dates = [
        {"targetField": field, "destinationType": "time"}
        for field, column in shown.items()
        if column.unit == DATE
    ]
    layout = {
        "excludeByName": {name: True for name in ("Time", "project", *values) if name not in order},
        "indexByName": {name: index for index, name in enumerate(order)},
        "renameByName": {name: column.title + column.unit.suffix for name, column in shown.items()},
    }
    steps = {"merge": {}, "convertFieldType": {"conversions": dates}, "organize": layout}
    return [DataTransformerConfig(id_val=name, options=options) for name, options in steps.items()]
