"""Splits CSV, TSV and pasted text into cells, and writes CSV."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from engine import limits
from engine.formats.sheets.numbers import is_number
from engine.formats.sheets.sheet import Sheet, check_size, is_comment, tidy
from engine.problems import MatterflowError, error

_SEPARATORS = "\t;|,"  # in a tie the first wins: the comma also serves as a decimal mark
# Excel's first line "sep=;", which names the separator.
_DECLARED = re.compile(r'"?sep=([^"\n])"?[ ,;\t]*\n', re.IGNORECASE)
# A distribution that a separator has cut short, such as "ND(70".
_OPEN_DISTRIBUTION = re.compile(r"(ND|UD|TD|LD) ?\( ?[-+.0-9][^)]*", re.IGNORECASE)
_END = "\x00"  # a last line, which an unclosed quote swallows
_SAMPLE = 100_000  # characters, from which the separator is found


def text_sheet(text: str, origin: str, most_cells: int = limits.SHEET_CELLS) -> Sheet:
    if len(text) > limits.FILE_BYTES:
        check_size(origin, len(text), 1)
    text = _with_plain_line_ends(text).rstrip("\n\x1a")  # DOS ends a file with \x1a
    declared = _DECLARED.match(text)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator(text[:_SAMPLE])
    if not separator:  # columns lined up with spaces, or a single column
        separator = "\t"
        text = "\n".join(re.sub("  +", separator, line.strip()) for line in _lines(text, origin))
    rows: list[list[str]] = []
    width = 0
    try:
        for row in _rows(chain(_lines(text, origin), [_END]), separator):
            rows.append(row)
            width = max(width, len(row))
            check_size(origin, len(rows) - 1, width, most_cells)
    except csv.Error:
        rows.append([])
    if rows.pop() != [_END]:
        message = "A quote opens here and is never closed, or a cell is far too long."
        raise MatterflowError(error(f"{origin}, row {len(rows) + 1}", message))
    return Sheet(origin, rows, separator=separator if width > 1 else ",")


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """With the byte-order mark that Excel needs to see UTF-8, where that matters."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def as_text(name: str, force: bool = False) -> str:
    """An apostrophe keeps a spreadsheet from taking a name for a formula, and our reader for a comment."""
    return f"'{name}" if force or name.startswith(("=", "+", "-", "@", "'", "#", "//", "`")) else name


def _with_plain_line_ends(text: str) -> str:
    if "\r" * 9 in text:  # on a long run of these, the pattern below would take quadratic time
        return text.replace("\r", "\n")
    return re.sub(r"\r*\n|\r", "\n", text.lstrip("\ufeff"))


def _lines(text: str, origin: str) -> Iterator[str]:
    check_size(origin, text.count("\n"), 1)
    for line in io.StringIO(text):
        if len(line) > 250 * limits.SHEET_COLUMNS:
            check_size(origin, 1, len(line))
        # A stray quote in a comment must not swallow the rows below.
        yield line.replace('"', "") if line.startswith("#") and line.count('"') % 2 else line


def _rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        cells: list[str] = []
        for cell in map(tidy, row):
            previous = cells[-1] if cells else ""
            if "(" in previous[:4] and len(previous) < 80 and _OPEN_DISTRIBUTION.fullmatch(previous):
                cells[-1] += f"{separator} {cell}"  # ND(70, 5) typed without quotes
            else:
                cells.append(cell)
        yield cells


def _separator(sample: str) -> str:
    """The one that splits the most rows alike; among equals, the one that yields the most numbers."""

    def merit(separator: str) -> tuple[int, int]:
        if separator not in sample:
            return 0, 0
        try:
            rows = [row for row in islice(_rows(io.StringIO(sample), separator), 300) if not is_comment(row)]
        except csv.Error:
            return 0, 0
        alike = Counter(len(row) for row in rows if len(row) > 1 and any(row))
        numbers = sum(is_number(cell) for row in rows if len(row) > 1 for cell in row)
        most = max(alike.values(), default=0)
        return most + numbers, most

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    best = max(merits, key=merits.__getitem__)
    if best == "," and _is_column_with_decimal_commas(sample):
        return ";"
    _, rows_alike = merits[best]
    return best if rows_alike else ""


def _is_column_with_decimal_commas(sample: str) -> bool:
    """Such as a copied column: every comma stands inside a number, and no line names two columns."""
    return all(is_number(tidy(line)) for line in sample.split("\n") if "," in line)
