"""One rectangle of cells, wherever it came from."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import chain

from engine import limits
from engine.formats.sheets.numbers import AmbiguousNumber, decimal_marks, plain_number, readings
from engine.frozen import frozen
from engine.problems import MatterflowError, Problem, error, warning

NOT_CALCULATED = "#NOT CALCULATED"  # stands for a workbook's formula that has no saved result
ZIP_SIGNATURE = b"PK\x03\x04"  # how each part of an .xlsx archive begins

# A terminal's colour codes, control characters, soft hyphens, and marks of no width.
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x01-\x08\x0e-\x1b\x7f-\x9f\xad\u200b\u200e\u200f\u2060\ufeff]")
_COMMENT = re.compile(r"#(?![0-9])|//|```")  # "#1 PET" is a name

# What a row or a column is called that holds no data of its own.
UNIT = re.compile(r"(?i)\[?(units?|uom|unit of measure(ment)?)\]?:?")
BASIS = re.compile(r"(?i)(reference )?basis:?")
REMARK = re.compile(
    r"(?i)(sources?|references?|notes?|comments?|remarks?|descriptions?|methods?|symbol|date|year|lo[dq]|"
    r"detection limit)( ?:.*)?"
)
TOTAL = re.compile(r"(?i)((sub|grand )?totals?|sum):?")


class Verbatim(str):
    """A workbook's cell that is formatted as text, so 007 is not 7."""


@frozen
class Sheet:
    """The cells of a text file, of the clipboard, or of one sheet in a workbook, all as text."""

    file: str  # its name, for messages
    rows: Sequence[Sequence[str]]  # of any lengths; blank rows stay, so that row numbers are the file's
    name: str = ""  # the sheet's name, in a workbook
    separator: str = ""  # between the cells, in a text file
    decimal: str = ""  # the decimal mark, if the user has chosen one
    notes: tuple[Problem, ...] = ()  # what had to be guessed to read the cells

    @property
    def origin(self) -> str:
        return f"{self.file}, sheet '{self.name}'" if self.name else self.file

    def place(self, row: int, column: int) -> str:
        """For a message. Row 0 and column 0 is cell A1."""
        letters = ""
        rest = column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{self.origin}, cell {letters}{row + 1}"

    @cached_property
    def mark(self) -> str:
        """The decimal mark, or nothing where the cells do not prove one."""
        if self.decimal:
            return self.decimal
        proven = decimal_marks(set(chain.from_iterable(self.rows)))
        return proven.pop() if len(proven) == 1 else ""

    def number(self, cell: str) -> str | None:
        """The cell's digits with a decimal point, or None. Raises ValueError if it is ambiguous."""
        # Where nothing speaks for a comma, a point between commas or in a lone cell is a decimal point.
        usual = "." if self.separator == "," and "," not in cell else ""
        try:
            return plain_number(cell, self.mark or usual)
        except AmbiguousNumber as fault:
            advice = "Choose the decimal mark (--decimal), or type the number without grouping."
            raise AmbiguousNumber(f"{fault} {advice}") from None

    def plain_cells(self) -> list[list[str]]:
        """The rows, with every number written with a decimal point."""

        def plain(row: int, column: int, cell: str) -> str:
            if not cell:
                return ""
            try:
                return str(self.number(cell) or cell)
            except ValueError as fault:
                raise MatterflowError(error(self.place(row, column), str(fault))) from None

        return [[plain(r, c, cell) for c, cell in enumerate(row)] for r, row in enumerate(self.rows)]


def tidy(cell: str) -> str:
    """Without invisible characters, and with single plain spaces."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    return " ".join(cell.split())


def first_filled(cells: Sequence[str]) -> str:
    return next(filter(None, cells), "")


def count_filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def padded(row: Sequence[str], width: int) -> list[str]:
    return [*row, *[""] * (width - len(row))]


def is_comment(row: Sequence[str]) -> bool:
    return _COMMENT.match(first_filled(row)) is not None


def numbered(names: Sequence[str]) -> list[str]:
    """The names made distinct: bark, bark (2), bark (3). No name that stands only once is changed."""
    taken = set(names)
    counts: Counter[str] = Counter()
    distinct = []
    for name in names:
        counts[name] += 1
        if counts[name] == 1:
            distinct.append(name)
            continue
        while f"{name} ({counts[name]})" in taken:
            counts[name] += 1
        distinct.append(f"{name} ({counts[name]})")
    return distinct


def check_size(origin: str, rows: int, columns: int, most_cells: int = limits.SHEET_CELLS) -> None:
    if columns > limits.SHEET_COLUMNS or rows * max(columns, 1) > most_cells:
        message = (
            f"The table is too large: the limits are {most_cells:,} cells and "
            f"{limits.SHEET_COLUMNS:,} columns, counting the empty ones in between. "
            "Copy the part that you need to a new file."
        )
        raise MatterflowError(error(origin, message))


def check_lengths(sheet: Sheet, top: int, headings: Sequence[str], body: list[int]) -> list[Problem]:
    """In text, one separator too many or too few moves every later value to the wrong column.

    `top` is the index of the row of headings, and `body` has those of the rows of data.
    """
    if not sheet.separator or not body:
        return []
    rows = sheet.rows
    width = len(rows[top])
    named = max((position + 1 for position, cell in enumerate(headings) if cell), default=0)
    with_numbers = [index for index in body if any(map(readings, rows[index]))]
    for index in with_numbers:
        row = rows[index]
        # In a comma file a cell under no heading may be the decimals of the cell before it.
        may_be_decimals = sheet.separator == "," and row[-1].isdigit()
        surplus = row[named:] if may_be_decimals else row[width:]
        if any(surplus):
            message = f"This row has {len(row)} cells, but there are {named} headings."
            if sheet.separator == ",":
                message += " Put quotes around a name or number with a comma in it."
            raise MatterflowError(error(f"{sheet.origin}, row {index + 1}", message))
    notes = []
    short = [index for index in with_numbers if len(rows[index]) < named]
    if short:
        notes.append(_length_warning(sheet, short, "fewer"))
    long = [index for index in with_numbers if len(rows[index]) > width]
    lengths_vary = len({len(rows[index]) for index in with_numbers}) > 1
    if long and lengths_vary:
        notes.append(_length_warning(sheet, long, "more"))
    return notes


def _length_warning(sheet: Sheet, indices: list[int], comparison: str) -> Problem:
    others = f", as have {len(indices) - 1} more rows" if len(indices) > 1 else ""
    message = f"This row has {comparison} cells than headings{others}. Check that no value has slipped."
    return warning(f"{sheet.origin}, row {indices[0] + 1}", message)
