"""Rows from text with commas, semicolons, tabs or bars between the cells."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

from faultcast.errors import InputError
from faultcast.files.grid import Dialect, Row, Rows
from faultcast.files.header import find_header
from faultcast.files.limits import MAX_LINE_LENGTH, MAX_ROWS, MAX_TITLE_ROWS

# The first wins a tie, so that a lone column of `Jan 5, 2024` is not split.
_SEPARATORS = "\t;,|"


def delimited_rows(content: bytes, overrides: Mapping[str, str]) -> tuple[Rows, Dialect]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))
    if content[:100].lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml")):
        raise InputError("it is a web page or XML; export CSV or JSON instead")
    # Without quotes a line is a row, so too many show before any is parsed.
    if b'"' not in content and content.count(b"\n") > MAX_ROWS + MAX_TITLE_ROWS:
        raise InputError(f"it has more than the limit of {MAX_ROWS:,} rows")
    start = content[:65536]
    present = [each for each in _SEPARATORS if each == "\t" or each.encode() in start]
    separator = max(present, key=lambda each: _merit(content, each, overrides))
    return _rows(content, separator), Dialect("line", dot_is_decimal=separator != ";")


def _merit(content: bytes, separator: str, overrides: Mapping[str, str]) -> tuple[int, int]:
    """How many fields the header names when split this way, and then how many cells it has."""
    top: list[Row] = []
    with suppress(InputError):  # The wrong separator may well break the quoting.
        top.extend(islice(_rows(content, separator), MAX_TITLE_ROWS))
    header = find_header(top, overrides)
    return (header.score, len(header.names)) if header else (-1, max(map(_width, top), default=0))


def _width(row: Row) -> int:
    return len(row[1])


def _rows(content: bytes, separator: str) -> Rows:
    lines = _lines(content, separator)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield line, cells
            line = reader.line_num + 1
            if line > 20 * MAX_ROWS:
                raise InputError(f"it has more than the limit of {20 * MAX_ROWS:,} lines")
    except csv.Error as error:
        raise InputError(f"line {line}: {_explained(error)}") from None


def _lines(content: bytes, separator: str) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    padded_quote = re.compile(f'" +(?=[{separator}\r\n]|$)')
    number = 0
    while line := text.readline(MAX_LINE_LENGTH + 1):
        number += 1
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(f"line {number} is over the limit of {MAX_LINE_LENGTH:,} characters")
        yield padded_quote.sub('"', line) if '" ' in line else line


def _explained(error: csv.Error) -> str:
    if "end of data" in str(error):
        return "a quote opens here and never closes; the file may be cut short"
    if "field limit" in str(error):
        return f"a cell is over the limit of {MAX_LINE_LENGTH:,} characters"
    return "text follows a closing quote; a quote inside a quoted cell must be doubled"
