"""Reads a CSV list of reports."""

import csv
from collections.abc import Mapping
from pathlib import Path

from faultcast.errors import InputError
from faultcast.files.tables import UndatedTableError, read_table
from faultcast.timescale import parse_moment
from faultcast.tracking.records import Report

# Some exports put the status in the resolution column.
_STILL_OPEN = {"", "new", "open", "assigned", "unassigned", "unresolved", "reopened"}


def read_reports(path: Path) -> list[Report]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = csv.DictReader(file, restval="")
            if "created" not in (rows.fieldnames or ()):
                raise UndatedTableError(path, read_table(path, list(rows)))
            return [_report(row, path, rows.line_num) for row in rows]
    except (OSError, UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"cannot read {path}: {error}") from None


def _report(row: Mapping[str, str], path: Path, line: int) -> Report:
    try:
        return Report(
            id=row.get("id") or f"row {line}",
            created=parse_moment(row["created"]),
            closed=parse_moment(row["closed"]) if row.get("closed") else None,
            is_closed=row.get("resolution", "").lower() not in _STILL_OPEN,
            resolution=row.get("resolution", ""),
            severity=row.get("severity", ""),
            components=tuple(filter(None, row.get("component", "").split(";"))),
            releases=tuple(filter(None, row.get("version", "").split(";"))),
        )
    except InputError as error:
        raise InputError(f"{path}, line {line}: {error}") from None
