"""Reads an effort file: a date column, and a column of running totals for each kind of effort."""

import csv
from pathlib import Path

import numpy as np

from faultcast.errors import InputError
from faultcast.files.tables import numbers
from faultcast.timescale import parse_moment
from faultcast.tracking.effort import Effort


def read_effort(path: Path) -> Effort:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file, restval=""))
    except (OSError, UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"cannot read {path}: {error}") from None
    if not rows or "date" not in rows[0] or len(rows[0]) < 2:
        raise InputError(f"{path}: expected a `date` column and one of effort, such as `coverage`")
    moments = np.array([parse_moment(row["date"]).timestamp() for row in rows])
    order = np.argsort(moments, kind="stable")
    return Effort(
        moments[order],
        {name: numbers(path, rows, name)[order] for name in rows[0] if name != "date"},
    )
