"""Reads tables of counts or failure times, whose time is a plain number and not a date."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from faultcast.errors import InputError
from faultcast.fitting.arrays import Array
from faultcast.fitting.data import Counts, Data, Times

Rows = Sequence[Mapping[str, str]]


class UndatedTableError(InputError):
    """The file is a table, where dated reports were wanted. Commands that can, use `data`."""

    def __init__(self, path: Path, data: Data) -> None:
        super().__init__(f"{path} has no dates, so it cannot be watched; use `faultcast analyze`")
        self.data = data


def read_table(path: Path, rows: Rows) -> Data:
    names = set(rows[0]) if rows else set()
    if {"time", "failure"} <= names:
        times = numbers(path, rows, "time")
        return Times(times[numbers(path, rows, "failure") > 0], end=times[-1])
    for period, count in (("period", "count"), ("T", "FC")):
        if {period, count} <= names:
            effort = {
                name: numbers(path, rows, name) for name in rows[0] if name not in (period, count)
            }
            return Counts(
                numbers(path, rows, count), ends=numbers(path, rows, period), effort=effort
            )
    raise InputError(f"{path}: expected a column `created`, or `period,count`, or `time,failure`")


def numbers(path: Path, rows: Rows, column: str) -> Array:
    values = []
    for line, row in enumerate(rows, start=2):
        try:
            values.append(float(row[column]))
        except (TypeError, ValueError):
            values.append(math.nan)
        if not 0 <= values[-1] < math.inf:
            raise InputError(
                f"{path}, line {line}: {column} is {row[column]!r}; expected 0 or more"
            )
    return np.array(values)
