"""The sheets of an xlsx workbook, as the user sees them: 70 % is not 0.7, and an error is not empty."""

import io
import math
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from engine import limits
from engine.formats.sheets.merging import merged_ranges, unmerged
from engine.formats.sheets.numbers import Exact
from engine.formats.sheets.sheet import NOT_CALCULATED, ZIP_SIGNATURE, Sheet, Verbatim, check_size, tidy
from engine.problems import MatterflowError, error

# The end of a formula (<f>) that no value (<v>) follows.
_UNSAVED_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)(?!\s*<(?:\w+:)?v>[^<])")
# Quoted or escaped text in a number format, where a % does not scale the number.
_LITERAL = re.compile(r'"[^"]*"|\\.')
# A closing tag, or the tag of a cell, a value, a formula or a row.
_CELL_TAGS = re.compile(rb"<(?:/|(?:\w+:)?(?:c|v|f|row)[ >/])")
_MOST_SHEETS = 500
_SLOW_TAG = 10  # openpyxl spends about this much longer on a string or a style than on a cell's tag


class _Findings(NamedTuple):
    has_unsaved_results: bool  # some formula was never calculated
    merged: dict[str, list[str]]  # the merged ranges in each part of the archive


class _ReadOnce(io.BytesIO):
    """Stops a workbook whose many sheets all point at one large part."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self._visits: Counter[int] = Counter()

    def read(self, size: int | None = -1, /) -> bytes:
        place = self.tell()
        content = super().read(size)
        if content.startswith(ZIP_SIGNATURE):
            self._visits[place] += 1
        if self._visits[place] > 4:
            raise ValueError(place)
        return content


def workbook_sheets(content: bytes, origin: str, most_cells: int = limits.SHEET_CELLS) -> list[Sheet]:
    """Hidden sheets are left out."""
    try:
        with warnings.catch_warnings(action="ignore"):
            inspection = _inspect(content, origin, most_cells)
            sheets = _sheets(content, origin, most_cells, results=True)
            if inspection.has_unsaved_results:
                formulas = _sheets(content, origin, most_cells, results=False)
                sheets = {
                    part: _with_uncalculated_marked(sheet, formulas[part]) for part, sheet in sheets.items()
                }
            return [unmerged(sheet, inspection.merged.get(part, ())) for part, sheet in sheets.items()]
    except MatterflowError:
        raise
    except Exception:  # openpyxl raises nearly anything for a damaged file
        message = "This is not an .xlsx workbook, or it is damaged. Open it and save it as .xlsx or CSV."
        raise MatterflowError(error(origin, message)) from None


def _inspect(content: bytes, origin: str, most_cells: int) -> _Findings:
    """Refuses what would take too long to read, and finds what openpyxl does not tell."""
    scale = math.ceil(most_cells / limits.SHEET_CELLS)
    most_bytes = scale * limits.UNPACKED_BYTES
    most_tags = scale * limits.WORKBOOK_TAGS
    merged = {}
    too_large = error(origin, "The workbook is too large. Copy the part that you need to a new file.")
    size = 0
    tags = 0
    unsaved = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if len(archive.infolist()) > limits.SHEET_COLUMNS:
            raise MatterflowError(too_large)
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError(member.filename)
            with archive.open(member) as file:
                part = file.read(most_bytes - size + 1)
            size += len(part)
            if part.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
                count = part.count(b"<")
                if count <= most_tags:
                    count += _SLOW_TAG * (count - len(_CELL_TAGS.findall(part)))
                tags += count
                if b"<!DOCTYPE" in part.replace(b"\0", b""):  # entities would multiply the size
                    raise ValueError(member.filename)
            sheets = len(re.findall(rb"<(?:\w+:)?sheet\s", part[: limits.FILE_BYTES]))
            if sheets > _MOST_SHEETS or size > most_bytes or tags > most_tags:
                raise MatterflowError(too_large)
            unsaved = unsaved or _UNSAVED_RESULT.search(part) is not None
            merged[member.filename] = merged_ranges(part)
    return _Findings(unsaved, merged)


def _sheets(content: bytes, origin: str, most_cells: int, results: bool) -> dict[str, Sheet]:
    """By the name of each sheet's part in the archive. Without `results`, cells only mark formulas."""
    from openpyxl import load_workbook

    book = load_workbook(_ReadOnce(content), read_only=True, data_only=results, keep_links=False)
    sheets = {}
    seen = 0
    for worksheet in book.worksheets:
        if worksheet.sheet_state != "visible":
            continue
        rows: list[list[str]] = []
        width = 0
        blank = 0  # empty rows since the last filled one; those at the end are dropped
        for row, scanned in _rows(worksheet, results):
            seen += 4 + scanned
            if seen > 10 * most_cells:  # formatted but empty cells are cheap, though not free
                check_size(origin, seen, 1, most_cells)
            if not row:
                blank += 1
                continue
            width = max(width, len(row))
            check_size(f"{origin}, sheet '{worksheet.title}'", len(rows) + blank + 1, width, most_cells)
            rows += [[] for _ in range(blank)]
            rows.append(row)
            blank = 0
        sheets[worksheet._worksheet_path] = Sheet(origin, rows, name=worksheet.title)
    return sheets


def _rows(worksheet: Any, results: bool) -> Iterator[tuple[list[str], int]]:
    """Each row without its empty end, and how many cells were scanned for it."""
    worksheet.reset_dimensions()  # the stated size is often wrong
    for cells in worksheet.iter_rows():
        if results:
            row = ["" if cell.value is None else _text(cell) for cell in cells]
            # A formula whose result is empty text has been calculated.
            row = [
                (text or Verbatim()) if cell.data_type == "str" else text
                for text, cell in zip(row, cells, strict=True)
            ]
        else:
            row = [NOT_CALCULATED if cell.data_type == "f" else "" for cell in cells]
        while row and not row[-1] and not isinstance(row[-1], Verbatim):
            row.pop()
        yield row, len(cells)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if "%" in _LITERAL.sub("", cell.number_format):
            return Exact(f"{value * 100:.15g}%")
        return Exact(repr(value).removesuffix(".0"))
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    text = tidy(str(value))
    return Verbatim(text) if cell.number_format == "@" else text


def _with_uncalculated_marked(results: Sheet, formulas: Sheet) -> Sheet:
    """A program that writes formulas without calculating them leaves cells that only look empty."""
    rows = [list(row) for row in results.rows]
    rows += [[] for _ in range(len(formulas.rows) - len(rows))]
    for row, marks in zip(rows, formulas.rows, strict=False):
        row += [""] * (len(marks) - len(row))
        for column, mark in enumerate(marks):
            if mark and not row[column] and not isinstance(row[column], Verbatim):
                row[column] = mark
    return Sheet(results.file, rows, name=results.name)
