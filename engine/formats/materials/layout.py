"""Finds which way a sheet runs, and where its headings are."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from itertools import pairwise

from engine.formats.materials.column_units import Basis, parse_column_unit, split_period
from engine.formats.materials.headers import ENERGIES, parse_heading
from engine.formats.materials.options import NAMES, SKIP, ImportOptions, Orientation
from engine.formats.sheets.numbers import is_number
from engine.formats.sheets.sheet import Sheet, count_filled, is_comment, padded
from engine.frozen import frozen
from engine.model.distributions import is_distribution
from engine.model.substances import ELEMENTS

Lines = Sequence[Sequence[str]]
# The headings over the names of the properties and over their values, in long form.
PROPERTY = re.compile(
    r"(?i)(propert(y|ies)|parameter|substance|analyte|component|variable|element|attribute)( name)?"
)
VALUE = re.compile(r"(?i)(values?|results?|amount|content|concentration|mean|average)( ?[\[(].*)?")
# A quick test that spares prose the unit parser.
_UNIT_START = re.compile(
    r"(?i)(?!\d)"  # no digit first
    r"(?=.*[%‰€]|[^0-9]*(m3|100|-1|$))"  # a share or a price, or no digit before those of m3, 100 g or kg-1
    r"(?=.)"  # not empty
)
_DEPTH = 100  # the headings are looked for in this many lines
_BREADTH = 60  # and are judged by this many cells


@frozen
class OrientedSheet:
    """A sheet turned, if need be, so that the headings are one of its lines.

    A line is a row of the sheet, or a column in the layout "columns". A position counts along a line.
    """

    sheet: Sheet
    layout: Orientation
    lines: Lines  # all of one length
    top: int  # the index of the line of headings
    evidence: int = 0  # how much that line looks like properties; 0 if not at all
    is_ambiguous: bool = False  # the other direction looks nearly as good
    bases: Mapping[Basis, int] = field(default_factory=dict)  # where a certificate has a column for each

    def place(self, line: int, position: int) -> str:
        if self.layout == "columns":
            return self.sheet.place(row=position, column=line)
        return self.sheet.place(row=line, column=position)

    def heading_at(self, position: int) -> str:
        """An empty heading is named by its place, as in "(cell C1)"."""
        if heading := self.lines[self.top][position]:
            return heading
        _, _, cell = self.place(self.top, position).rpartition(", ")
        return f"({cell})"


def orient(sheet: Sheet, options: ImportOptions) -> OrientedSheet:
    width = max([1, *map(len, sheet.rows)])
    rows = [padded(row, width) for row in sheet.rows] or [[""]]
    first = next((index for index, row in enumerate(rows) if not is_comment(row)), 0)
    if options.layout is None and _is_plain(rows[first]):
        return OrientedSheet(sheet, "rows", rows, first, evidence=1)
    if options.layout in (None, "long"):
        for top in range(min(len(rows), _DEPTH)):
            if bases := _basis_columns(rows, top):
                return OrientedSheet(sheet, "long", rows, top, evidence=1, bases=bases)
        for top in range(min(len(rows), _DEPTH)):
            if _heads_long_form(rows, top, options):
                return OrientedSheet(sheet, "long", rows, top, evidence=1)
    if options.layout == "long":
        return OrientedSheet(sheet, "long", rows, _first_wide_line(rows))
    across = _with_likeliest_headings(sheet, "rows", _unstacked(rows), options)
    uncommented = [[""] * width if is_comment(row) else row for row in rows]
    down = _with_likeliest_headings(sheet, "columns", list(zip(*uncommented, strict=True)), options)
    if options.layout:
        return across if options.layout == "rows" else down
    other, best = sorted([down, across], key=lambda grid: grid.evidence)  # in a tie, rows win
    is_ambiguous = other.evidence > 1 and 2 * other.evidence > best.evidence
    return replace(best, is_ambiguous=is_ambiguous)


def is_unit(cell: str) -> bool:
    """Such as "% TS". "TS (%)" is a heading."""
    column_unit = parse_column_unit(split_period(cell)[0]) if _UNIT_START.match(cell) else None
    if column_unit is None or not column_unit.amount:
        return False
    return not (cell[0].isalpha() and cell.endswith((")", "]")) and parse_heading(cell).known)


def shared_unit(unit: str, heading: str) -> str:
    """What a unit over a group means for one of its headings. Moisture stands under "dry" and is not."""
    column_unit = parse_column_unit(unit)
    own = parse_heading(heading)
    if column_unit is None or not column_unit.amount or own.unit:
        return ""
    if own.substance in ("Water", "TS") and column_unit.basis not in ("wet", "ad"):
        return str(replace(column_unit, basis=None))
    is_energy = own.substance in ENERGIES
    if own.known and is_energy != (column_unit.unit == "MJ"):
        return ""
    return unit


def is_basis(cell: str) -> bool:
    """Such as "dry" or "ar" alone. "Dry matter" and "Ar" are properties."""
    column_unit = parse_column_unit(cell) if len(cell) < 20 else None
    stated = column_unit is not None and column_unit.basis is not None and not column_unit.amount
    return stated and (cell == "ar" or not parse_heading(cell).known)


def _is_plain(first: Sequence[str]) -> bool:
    """Whether these are the headings of the plain form, which Matterflow writes itself."""
    return (
        first[0] == NAMES and len(first) > 1 and all(is_unit(parse_heading(text).unit) for text in first[1:])
    )


def _basis_columns(rows: Lines, top: int) -> dict[Basis, int]:
    """Of a fuel's certificate, which gives each property as received, dry, and dry and ash-free."""
    column_units = {
        position: parse_column_unit(cell)
        for position, cell in enumerate(rows[top][:_BREADTH])
        if is_basis(cell)
    }
    bases = {
        column_unit.basis: position
        for position, column_unit in column_units.items()
        if column_unit and column_unit.basis
    }
    if len(bases) < 2 or len(bases) < len(column_units):
        return {}
    below = rows[top + 1 : top + 30]
    names = (cell for row in below for cell in row[: min(bases.values())] if not is_unit(cell))
    above = (row[position] for row in rows[max(0, top - 2) : top] for position in bases.values())
    # Under headings of their own, these are the bases of different properties.
    has_headings = any(parse_heading(cell).known and not VALUE.fullmatch(cell) for cell in above)
    return bases if not has_headings and any(parse_heading(name).known for name in names) else {}


def _unstacked(rows: Lines) -> Lines:
    """Joins two rows of headings, where the upper names groups such as "Ultimate analysis (% daf)"."""
    for top, (upper, lower) in enumerate(pairwise(rows[:_DEPTH])):
        groups = _group_units(upper, lower)
        if not groups or any(map(is_number, (*upper, *lower))):
            continue
        joined = []
        group_unit = ""
        for position, (above, below) in enumerate(zip(upper, lower, strict=True)):
            if above:
                group_unit = groups.get(position, "")
            if above and position not in groups and is_unit(below):
                joined.append(f"{above} [{below}]")  # a heading of its own, over its unit
                continue
            unit = shared_unit(group_unit, below) if below else ""
            joined.append(f"{below} [{unit}]" if unit else below or above)
        return [*rows[:top], [""] * len(upper), joined, *rows[top + 2 :]]
    return rows


def _group_units(upper: Sequence[str], lower: Sequence[str]) -> dict[int, str]:
    """The unit of each heading that spans several properties, by the position at which it starts."""
    units = {}
    for position in range(1, min(len(upper) - 1, _BREADTH)):
        if not upper[position] or upper[position + 1]:
            continue
        group = parse_heading(upper[position])
        if (
            is_unit(group.unit)
            and not group.known
            and parse_heading(lower[position]).known
            and not is_unit(lower[position])
        ):
            units[position] = group.unit
    return units


def _with_likeliest_headings(
    sheet: Sheet, layout: Orientation, lines: Lines, options: ImportOptions
) -> OrientedSheet:
    """The sheet in this direction, with the line that looks most like properties as its headings."""

    def evidence(top: int) -> int:
        line = lines[top]
        below = lines[top + 1 : top + 30]
        filled = [position for position, cell in enumerate(line) if cell][:_BREADTH]
        # Headings are words with numbers under them, which a title or a row of data is not.
        if 2 * sum(is_number(line[position]) for position in filled) >= len(filled):
            return 0
        if not any(is_number(cell) or is_distribution(cell) for later in below for cell in later[:_BREADTH]):
            return 0
        units = {
            position
            for later in below[:3]
            for position in filled
            if is_unit(later[position]) and later[position] not in ELEMENTS
        }
        return sum(_heading_score(line[position], position in units, options) for position in filled)

    scores = [evidence(top) for top in range(min(len(lines), _DEPTH))]
    top = max(range(len(scores)), key=lambda line: (scores[line], not is_comment(lines[line])))
    return OrientedSheet(sheet, layout, lines, top if scores[top] else _first_wide_line(lines), scores[top])


def _heading_score(cell: str, unit_below: bool, options: ImportOptions) -> int:
    """How much a cell looks like the heading of a property.

    A unit counts for much: fractions may well be called Fe, Al or Ash, but not Ash [%TS].
    """
    if cell[0:1].isdigit() and options.meaning(cell) is None:
        return 0
    if options.meaning(cell) not in (None, NAMES, SKIP):
        return 20
    heading = parse_heading(cell)
    if (is_unit(cell) and cell not in ELEMENTS) or is_basis(cell):  # %TS is a unit, not the dry matter
        may_be_either = heading.known and cell[0].isalpha() and cell.endswith("%")  # as TS% is
        return 4 if may_be_either else 0
    has_unit = is_unit(heading.unit) or unit_below
    if not heading.known:
        return 2 if has_unit else 0
    if heading.column_unit is None:  # a description, such as "Water (by oven)"
        return 1
    if has_unit:
        return 20
    return 4 if heading.substance in ("Mass", "Water", "TS", "VS") else 1


def _heads_long_form(rows: Lines, top: int, options: ImportOptions) -> bool:
    row = rows[top]
    column = next((index for index, cell in enumerate(row) if PROPERTY.fullmatch(cell)), None)
    if column is None or not any(map(VALUE.fullmatch, row)):
        return False
    if options.layout == "long":
        return True
    wide = any(parse_heading(cell).known for cell in row if cell and not VALUE.fullmatch(cell))
    has_units = any(cell.lower() in ("unit", "units") for cell in row)
    return not wide and any(
        has_units or _heading_score(line[column], False, options) for line in rows[top + 1 : top + _BREADTH]
    )


def _first_wide_line(lines: Lines) -> int:
    """The index of the first line that is more than half as full as the fullest."""
    counts = [0 if is_comment(line) else count_filled(line) for line in lines[:_DEPTH]]
    return next(index for index, count in enumerate(counts) if 2 * count > max(counts) or not max(counts))
