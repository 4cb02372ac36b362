"""A diagram's data table from a sheet: wide, in long form, or with a sheet for each column."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from engine.formats.sheets import Sheet, named_sheet, pasted_sheet
from engine.formats.sheets.columns import SheetColumn, has_numbers, sheet_columns
from engine.formats.sheets.sheet import check_size, numbered
from engine.frozen import frozen
from engine.model.diagram import Expression, Table
from engine.problems import MatterflowError, Problem, error, listing, suggestion, warning

ALL_SHEETS = "*"
_VALUE = re.compile(r"(?i)values?|amount|result|share|factor|coefficient")  # heads the numbers in long form


@frozen
class TableChoices:
    """What the user can say about a table that does not speak for itself."""

    sheet: str = ""  # ALL_SHEETS joins them by their keys
    key: tuple[str, ...] = ()  # several columns make keys such as "cars / steel"
    across: str = ""  # in long form: the column whose texts become the columns
    transpose: bool = False  # the headings run down the first column
    decimal: str = ""  # the decimal mark
    number_repeats: bool = False  # a key that comes again becomes "bark (2)"


@dataclass
class TableReading:
    """`table` is there if no problem is an error."""

    headings: list[str] = field(default_factory=list)  # of the sheet, to choose from
    problems: list[Problem] = field(default_factory=list)
    table: Table | None = None

    def result(self) -> tuple[Table, tuple[Problem, ...]]:
        if self.table is None:
            raise MatterflowError(*self.problems)
        return self.table, tuple(self.problems)


def pasted_table(text: str) -> tuple[Table, tuple[Problem, ...]]:
    return interpret_table([pasted_sheet(text)], TableChoices()).result()


def interpret_table(sheets: list[Sheet], choices: TableChoices) -> TableReading:
    """Never raises: what is wrong or open is in `problems`."""
    reading = TableReading()
    try:
        chosen = _chosen_sheets(sheets, choices, reading)
        tables = [_keyed_columns(sheet, choices, reading) for sheet in chosen]
        columns = tables[0] if len(tables) == 1 else _outer_join(chosen, tables)
        gaps = {
            column.name: column.cells.count("") for column in columns if column.numeric and "" in column.cells
        }
        if gaps:
            message = (
                f"{sum(gaps.values())} cell(s) are empty, and are not taken as 0: in {listing(gaps, 4)}."
            )
            reading.problems.append(warning(sheets[0].file, message))
        reading.table = Table(
            columns=tuple(column.name for column in columns),
            types={column.name: "text" for column in columns if column.looks_numeric},
            units={column.name: column.unit for column in columns if column.unit},
            rows=tuple(zip(*(column.cells for column in columns), strict=True)),
        )
    except MatterflowError as fault:
        reading.problems += fault.problems
    return reading


def _chosen_sheets(sheets: list[Sheet], choices: TableChoices, reading: TableReading) -> list[Sheet]:
    if choices.sheet not in ("", ALL_SHEETS):
        return [named_sheet(sheets, choices.sheet)]
    with_numbers = list(filter(has_numbers, sheets))
    if len(with_numbers) == 1 and len(sheets) > 1:
        message = f"Only the sheet '{with_numbers[0].name}' holds numbers, and is read."
        reading.problems.append(warning(sheets[0].file, message))
        return with_numbers
    if len(sheets) > 1 and not choices.sheet:
        names = listing(sheet.name for sheet in sheets)
        message = (
            f"The workbook has the sheets {names}. Choose one (--sheet), or {ALL_SHEETS} to join them all."
        )
        raise MatterflowError(error(sheets[0].file, message))
    return sheets


def _keyed_columns(sheet: Sheet, choices: TableChoices, reading: TableReading) -> list[SheetColumn]:
    """The sheet's columns, the first being keys that do not repeat."""
    columns = sheet_columns(replace(sheet, decimal=choices.decimal), choices.transpose, reading.problems)
    named = {column.name: column for column in columns}
    reading.headings = list(named)
    for name in filter(None, (*choices.key, choices.across)):
        if name not in named:
            raise MatterflowError(
                error(sheet.origin, f"There is no column '{name}'.{suggestion(name, named)}")
            )
    across = named.get(choices.across)
    keys = [named[name] for name in choices.key]
    if not keys:
        first_column_will_do = choices.number_repeats and across is None
        keys = columns[:1] if first_column_will_do else _likely_keys(columns, across)
    rest = [column for column in columns if all(column is not other for other in (*keys, across))]
    values = [column for column in rest if column.numeric]
    values = [column for column in values if _VALUE.fullmatch(column.name)] or values
    if not choices.key and across is None and len(keys) > 1:
        if len(keys) == 2 and len(values) == 1 and not keys[1].numeric:
            across = keys.pop()
        how = (
            f"the texts of '{across.name}' become columns"
            if across
            else f"the key is {_combined_key(keys).name}"
        )
        message = f"'{keys[0].name}' repeats, so this is read as long form: {how}."
        reading.problems.append(warning(sheet.origin, message))
    if across is None:
        key = _numbered(_combined_key(keys)) if choices.number_repeats else _combined_key(keys)
        return [_checked_key(key, sheet), *rest]
    if len(values) != 1:
        raise MatterflowError(
            error(sheet.origin, "In long form, one column must hold the numbers. Call it 'value'.")
        )
    _checked_key(_combined_key([*keys, across]), sheet)
    if dropped := [column.name for column in rest if column is not values[0]]:
        reading.problems.append(warning(sheet.origin, f"Left out, as beside the values: {listing(dropped)}."))
    return _pivot(_combined_key(keys), across, values[0], sheet)


def _likely_keys(columns: list[SheetColumn], across: SheetColumn | None) -> list[SheetColumn]:
    """As many of the first columns as tell the rows apart, going no further than the texts do."""
    keys: list[SheetColumn] = []
    for column in [column for column in columns[:8] if column is not across]:
        if keys and column.numeric:
            break
        keys.append(column)
        identifying = keys if across is None else [*keys, across]
        rows = list(zip(*(column.cells for column in identifying), strict=True))
        if len(set(rows)) == len(rows):
            break
    return keys or columns[:1]


def _combined_key(columns: list[SheetColumn]) -> SheetColumn:
    if len(columns) == 1:
        return columns[0]
    rows = zip(*(column.cells for column in columns), strict=True)
    name = " / ".join(column.name for column in columns)
    return SheetColumn(name, "", [" / ".join(map(str, row)) for row in rows])


def _numbered(key: SheetColumn) -> SheetColumn:
    if len(set(key.cells)) == len(key.cells) or "" in key.cells:
        return key
    return replace(key, cells=list(numbered([str(cell) for cell in key.cells])), numeric=False)


def _checked_key(key: SheetColumn, sheet: Sheet) -> SheetColumn:
    if "" in key.cells:
        raise MatterflowError(
            error(sheet.origin, f"A row has no '{key.name}', which is the key. Fill it in.")
        )
    repeated = [str(cell) for cell, count in Counter(key.cells).items() if count > 1]
    if repeated:
        message = (
            f"'{key.name}' has {listing(repeated, 3)} more than once. "
            "Choose another key (--key), or number the repeats (--number-repeats)."
        )
        raise MatterflowError(error(sheet.origin, message))
    return key


def _pivot(key: SheetColumn, across: SheetColumn, values: SheetColumn, sheet: Sheet) -> list[SheetColumn]:
    """From long form to wide: each text in `across` becomes a column of `values`."""
    cells: dict[str, dict[Expression, Expression]] = {}
    for row, name, value in zip(key.cells, across.cells, values.cells, strict=True):
        if name in ("", key.name):
            raise MatterflowError(error(sheet.origin, f"'{name}' in '{across.name}' cannot name a column."))
        cells.setdefault(str(name), {})[row] = value
    rows = list(dict.fromkeys(key.cells))
    check_size(sheet.origin, len(rows), len(cells))
    pivoted = [
        SheetColumn(name, values.unit, [found.get(row, "") for row in rows], numeric=True)
        for name, found in cells.items()
    ]
    return [replace(key, cells=rows), *pivoted]


def _outer_join(sheets: list[Sheet], tables: list[list[SheetColumn]]) -> list[SheetColumn]:
    """One table with the keys of all the sheets. A sheet's only column takes the sheet's name."""
    keys = [table[0] for table in tables]
    rows = list(dict.fromkeys(cell for key in keys for cell in key.cells))
    check_size(sheets[0].file, len(rows), sum(map(len, tables)))
    numeric = all(key.numeric for key in keys)
    joined = [replace(keys[0], cells=rows if numeric else list(map(str, rows)), numeric=numeric)]
    for sheet, (key, *columns) in zip(sheets, tables, strict=True):
        for column in columns:
            by_key = dict(zip(key.cells, column.cells, strict=True))
            name = sheet.name if len(columns) == 1 else f"{sheet.name} {column.name}"
            joined.append(replace(column, name=name, cells=[by_key.get(row, "") for row in rows]))
    return joined
