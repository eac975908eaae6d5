"""Rows from one sheet of an Excel workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from faultcast.errors import InputError, did_you_mean
from faultcast.files.grid import Dialect, Rows
from faultcast.files.limits import MAX_BYTES, MAX_COMPRESSION, MAX_ROWS, MAX_WORKBOOK_CELLS

_SMALL_PART = 2**20


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_rows(content: bytes, sheet: str | None) -> tuple[Rows, Dialect]:
    with _contained():
        _require_modest(content)
    import openpyxl

    # It warns of styles and extensions that it would lose on saving.
    warnings.filterwarnings("ignore", module=r"openpyxl\.")
    with _contained():
        book = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        chosen = _choose({each.title: each for each in book.worksheets}, sheet)
        return _rows(chosen), Dialect("row", serial_epoch=book.epoch)


def _require_modest(content: bytes) -> None:
    """The stated sizes can be trusted, since `zipfile` unpacks no more than they say."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError("it is an archive but not an .xlsx workbook; unpack or convert it")
    limit = min(MAX_BYTES, max(_SMALL_PART, MAX_COMPRESSION * len(content)))
    if size > limit:
        raise InputError(
            f"it unpacks to {size:,} bytes; the limit is {MAX_COMPRESSION} times its own size, "
            f"and at most {MAX_BYTES:,}"
        )


def _choose(sheets: dict[str, Any], wanted: str | None) -> Any:
    if wanted is not None:
        for title, sheet in sheets.items():
            if title.strip().casefold() == wanted.strip().casefold():
                return sheet
        raise InputError(f"it has no sheet {wanted!r}; {did_you_mean(wanted, sheets)}")
    filled = [title for title, sheet in sheets.items() if next(_rows(sheet), None)]
    if not filled:
        raise InputError("it is empty")
    if len(filled) > 1:
        raise InputError(
            f"it has {len(filled)} sheets ({', '.join(filled[:40])}); "
            "choose one with --sheet, or `sheet` in the config"
        )
    return sheets[filled[0]]


def _rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # Some writers state too small a range, which would hide rows.
    size = 0
    with _contained():
        for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            size += len(values)
            if number > MAX_ROWS or size > MAX_WORKBOOK_CELLS:
                raise InputError(
                    f"it is over the limit of {MAX_ROWS:,} rows or {MAX_WORKBOOK_CELLS:,} cells"
                )
            if values.count(None) < len(values):
                cells = list(map(_text, values))
                if "".join(cells).strip():
                    yield number, cells


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


@contextmanager
def _contained() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook raises errors of nearly every class.
        raise InputError(
            f"the workbook is damaged or half-written ({type(error).__name__}: {error!s:.100})"
        ) from None
