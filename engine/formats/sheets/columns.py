"""A sheet as named columns of numbers or texts, past its titles, comments and footnotes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from engine.formats.sheets.numbers import is_blank, is_number, plain_distribution, without_percent
from engine.formats.sheets.sheet import (
    BASIS,
    REMARK,
    TOTAL,
    UNIT,
    Sheet,
    Verbatim,
    check_lengths,
    count_filled,
    first_filled,
    is_comment,
    padded,
)
from engine.frozen import frozen
from engine.model.diagram import Expression
from engine.model.distributions import is_distribution
from engine.problems import MatterflowError, Problem, error, listing, warning

_BRACKETED_UNIT = re.compile(r"(?P<name>.*\S) *\[(?P<unit>[^\[\]]*)\]")
# Parentheses also hold remarks, so only what looks like a unit counts: (% dry), (MJ/kg), (t).
_PARENTHESISED_UNIT = re.compile(r"(?P<name>.*\S) *\((?P<unit>%[^()]*|[^() ]+/[^()]+|kg|t|MJ|kWh)\)")
_STARTS_LIKE_A_VALUE = re.compile(r"[<>~]? ?[-0-9]|#")  # "<0.1", "5 to 7", "#DIV/0!"
_LEADING_ZERO = re.compile("0[0-9]")  # 007 is a code
_SPREADSHEET_ERROR = re.compile(r"#[A-Z][A-Z/0 ]+[!?]|#NOT CALCULATED")


@frozen
class SheetColumn:
    """One column of a table: all numbers and distributions if `numeric`, and all texts otherwise."""

    name: str
    unit: str
    cells: list[Expression]  # "" where empty
    numeric: bool = False

    @property
    def looks_numeric(self) -> bool:
        """Texts such as 007, which would be taken for numbers unless their type is stated."""
        return not self.numeric and any(_is_numeric(str(cell)) for cell in self.cells)


def has_numbers(sheet: Sheet) -> bool:
    return any(_is_numeric(cell) for row in sheet.rows for cell in row)


def sheet_columns(sheet: Sheet, transpose: bool, notes: list[Problem]) -> list[SheetColumn]:
    """The sheet's columns, or its rows with `transpose`. Adds to `notes` what it leaves out."""
    notes += sheet.notes
    width = max(map(len, sheet.rows), default=0)
    lines: list[Sequence[str]] = [padded([] if is_comment(row) else row, width) for row in sheet.rows]
    if transpose:
        lines = list(zip(*lines, strict=True))
    top = _heading_line(lines, sheet)
    headings = lines[top]
    body = _body(lines, top, sheet, notes)
    units, body = _units_and_data(lines, top, body, sheet, notes)
    if not transpose:
        notes += check_lengths(sheet, top, headings, body)
    columns: list[SheetColumn] = []
    for position, heading in enumerate(headings):
        cells = [lines[index][position] for index in body]
        if heading or any(cells):
            places = [(position, index) if transpose else (index, position) for index in body]
            name = heading.removeprefix("'") or (f"column {position + 1}" if columns else "name")
            columns.append(_column(name, units[position], cells, places, sheet, notes, is_key=not columns))
    counts = Counter(column.name for column in columns)
    repeated = [name for name, count in counts.items() if count > 1]
    if repeated:
        raise MatterflowError(error(sheet.origin, f"More than one column is called {listing(repeated)}."))
    return columns


def _body(lines: list[Sequence[str]], top: int, sheet: Sheet, notes: list[Problem]) -> list[int]:
    """The indices of the lines under the headings, without footnotes and a closing total."""
    headings = lines[top]
    body = [index for index in range(top + 1, len(lines)) if any(lines[index]) and lines[index] != headings]
    left_out = [index for index in range(top) if sum(map(_is_numeric, lines[index])) > 1]
    while len(body) > 1 and count_filled(headings) > 1 and _is_footnote(lines[body[-1]]):
        left_out.append(body.pop())
    if len(body) > 1 and TOTAL.fullmatch(first_filled(lines[body[-1]])):
        left_out.append(body.pop())  # a sum over the rows would count it twice
    if left_out:
        texts = (first_filled(lines[index])[:40] for index in sorted(left_out))
        notes.append(warning(sheet.origin, f"Left out, as above or below the table: {listing(texts)}."))
    return body


def _units_and_data(
    lines: list[Sequence[str]], top: int, body: list[int], sheet: Sheet, notes: list[Problem]
) -> tuple[list[str], list[int]]:
    """Each column's unit, and the body without the lines that describe the columns."""
    margin = min(lines[index].index(first_filled(lines[index])) for index in (top, *body))
    without_margin = [line[margin:] for line in lines]
    annotations = _annotations(without_margin, body)
    units_line = _units_line(without_margin, annotations)
    units = [""] * len(lines[top])
    if units_line is not None:
        units = ["" if UNIT.fullmatch(cell) else cell for cell in lines[units_line]]
    labels = [first_filled(lines[index]) for index in annotations if index != units_line]
    if labels:
        notes.append(warning(sheet.origin, f"Left out, as describing the columns: {listing(labels)}."))
    return units, [index for index in body if index not in annotations]


def _heading_line(lines: list[Sequence[str]], sheet: Sheet) -> int:
    """The first line that is about as wide as the table. A corner cell may be empty."""
    counts = [count_filled(line) for line in lines[:200]]
    if not any(counts):
        raise MatterflowError(error(sheet.origin, "There is no table here."))
    widest = max(counts)
    for index, count in enumerate(counts):
        first, *rest = lines[index]
        lacks_corner = count == 1 and widest == 2 and not first
        if 2 * count > widest or lacks_corner:
            # Whole numbers, such as years, may be headings.
            if first and rest and all(_is_numeric(cell) and not cell.isdigit() for cell in rest):
                message = "The first row holds numbers. Add a row of headings."
                raise MatterflowError(error(sheet.origin, message))
            return index + 1 if _groups_headings(lines[index], lines[index + 1 : index + 3]) else index
    return 0


def _groups_headings(line: Sequence[str], below: list[Sequence[str]]) -> bool:
    """Whether this line only groups the real headings, which have numbers under them."""
    if len(below) < 2:
        return False
    headings, data = below
    if _is_annotation_label(headings[0]) or any(map(_is_numeric, headings)):
        return False
    return count_filled(headings) > count_filled(line) and bool(line[0]) and any(map(_is_numeric, data))


def _column(
    heading: str,
    unit: str,
    cells: list[str],
    places: list[tuple[int, int]],
    sheet: Sheet,
    notes: list[Problem],
    is_key: bool,
) -> SheetColumn:
    """One column, as numbers if every filled cell is one. `places` has each cell's row and column."""
    split = _BRACKETED_UNIT.fullmatch(heading[:200]) or _PARENTHESISED_UNIT.fullmatch(heading[:200])
    if split:
        heading = split["name"]
        unit = split["unit"]
    unit = "" if is_blank(unit.strip("[]()")) else unit.strip("[]")
    for cell, place in zip(cells, places, strict=True):
        if cell.startswith("#") and _SPREADSHEET_ERROR.fullmatch(cell):
            message = f"The spreadsheet shows {cell} here, not a value."
            raise MatterflowError(error(sheet.place(*place), message))

    filled = [cell for cell in cells if not is_blank(cell)]
    texts = [
        cell
        for cell in filled
        if not _is_numeric(cell) or isinstance(cell, Verbatim) or _LEADING_ZERO.match(cell)
    ]
    if texts or not filled or (is_key and len(filled) < len(cells)):
        if texts and not is_key and 2 * len(texts) <= len(filled):
            message = f"'{heading}' is read as text, because '{texts[0]}' is not a number."
            place = places[cells.index(texts[0])]
            notes.append(warning(sheet.place(*place), message))
        return SheetColumn(heading, unit, [str(cell).removeprefix("'") for cell in cells])

    if any(cell.endswith("%") for cell in filled) and not unit.startswith("%"):
        if unit or any(not cell.endswith("%") and cell != "0" for cell in filled):
            message = f"'{heading}' mixes percentages with other numbers or another unit."
            raise MatterflowError(error(sheet.origin, message))
        unit = "%"
    values = [_value(cell, place, sheet) for cell, place in zip(cells, places, strict=True)]
    return SheetColumn(heading, unit, values, numeric=True)


def _value(cell: str, place: tuple[int, int], sheet: Sheet) -> Expression:
    """A number, a distribution, or "" for a blank cell."""
    try:
        digits = sheet.number(without_percent(cell))
    except ValueError as fault:
        raise MatterflowError(error(sheet.place(*place), str(fault))) from None
    if digits is None:
        return str(plain_distribution(cell) or "")
    return int(digits) if re.fullmatch("-?[0-9]{1,15}", digits) else float(digits)


def _is_numeric(cell: str) -> bool:
    return is_number(cell) or is_distribution(cell)


def _is_footnote(line: Sequence[str]) -> bool:
    first, *rest = filter(None, line)
    return not rest and (len(first.split()) > 3 or ":" in first or first.startswith("*"))


def _is_annotation_label(cell: str) -> bool:
    return not cell or any(label.fullmatch(cell) for label in (UNIT, BASIS, REMARK))


def _annotations(lines: list[Sequence[str]], body: list[int]) -> list[int]:
    """Lines such as Unit, Description or Source, which have only words in the columns of numbers."""
    if len(body) < 2:
        return []
    numeric = [
        position
        for position in range(1, len(lines[0]))
        if any(
            _is_numeric(lines[index][position]) and not isinstance(lines[index][position], Verbatim)
            for index in body[:50]
        )
    ]
    found = []
    data_began = False
    for index in body:
        label = lines[index][0]
        cells = [lines[index][position] for position in numeric]
        words = [cell for cell in cells if not is_blank(cell) and not _STARTS_LIKE_A_VALUE.match(cell)]
        if UNIT.fullmatch(label):
            describes = any(not _is_numeric(cell) for cell in cells if cell)
        elif any(map(_is_numeric, cells)):
            describes = False
        elif not label:
            describes = any(cells) and not data_began  # further down, a blank label is a missing key
        elif _is_annotation_label(label):
            describes = bool(words)
        else:  # perhaps in another language
            describes = len(words) == len(cells) > 1 and not data_began
        if describes:
            found.append(index)
        else:
            data_began = True
    return found


def _units_line(lines: list[Sequence[str]], annotations: list[int]) -> int | None:
    """The one called Unit, or else the one with no label and the shortest texts."""
    labels = {index: lines[index][0] for index in annotations}
    called_unit = [index for index, label in labels.items() if UNIT.fullmatch(label)]
    unlabelled = [index for index, label in labels.items() if not label]
    return min(called_unit or unlabelled, key=lambda index: len("".join(lines[index])), default=None)
