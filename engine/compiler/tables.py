"""Gives a data table's cells their types."""

from engine.compiler.context import Compilation
from engine.compiler.names import check_name
from engine.model.diagram import Expression, Table
from engine.model.distributions import Distribution, is_distribution, is_plus_minus, parse_distribution
from engine.problems import Place
from engine.program import DataTable

TYPES = ("number", "text")


def column_type(table: Table, index: int) -> str:
    """As declared. Otherwise any number makes it numeric, so that a mistyped cell shows as an error."""
    declared = table.types.get(table.columns[index])
    if declared in TYPES:
        return str(declared)
    cells = [row[index] for row in table.rows if index < len(row) and row[index] != ""]
    texts = [cell for cell in cells if isinstance(cell, str) and not is_distribution(cell)]
    if index == 0:
        return "text" if texts or not cells or any(map(is_plus_minus, cells)) else "number"
    return "text" if cells and len(texts) == len(cells) else "number"


def compile_table(name: str, table: Table, place: Place, compilation: Compilation) -> DataTable:
    check_name(name, place, compilation)
    compilation.extra(table, place)
    if not table.columns and "columns" not in table.extra:
        compilation.error(place / "columns", "A table needs at least one column, its key.")
    if len(set(table.columns)) < len(table.columns):
        compilation.error(place / "columns", "Two columns have the same name.")
    for key, described in (("types", table.types), ("units", table.units)):
        for column, value in described.items():
            if column not in table.columns:
                advice = compilation.suggest(column, table.columns)
                compilation.error(place / key / column, f"There is no column '{column}'.{advice}")
            elif key == "types" and value not in TYPES:
                compilation.error(place / key / column, 'A column\'s type is "number" or "text".')
    is_text = [column_type(table, index) == "text" for index in range(len(table.columns))]
    rows = []
    keys = set()
    rows_place = place / "rows"
    for number, row in enumerate(table.rows if table.columns else ()):
        here = rows_place / number
        if len(row) != len(table.columns):
            compilation.error(
                here, f"The row has {len(row)} cells, but the table {len(table.columns)} columns."
            )
            continue
        cells = tuple(
            _cell(cell, is_text[index], table, here, index, compilation) for index, cell in enumerate(row)
        )
        rows.append(cells)
        if cells[0] in keys:
            compilation.error(here, f"The key '{row[0]}' is in the table twice.")
        elif row[0] == "" or isinstance(cells[0], Distribution):
            compilation.error(here, "The row needs a name or a number in its first column.")
        keys.add(cells[0])
    text_columns = tuple(column for column, text in zip(table.columns, is_text, strict=True) if text)
    return DataTable(table.columns, text_columns, tuple(rows), table.default, table.ignore_case)


def _cell(
    cell: Expression, is_text: bool, table: Table, row: Place, index: int, compilation: Compilation
) -> float | str | Distribution | None:
    if is_text:
        return str(cell)
    if not isinstance(cell, str):
        return float(cell)
    if is_distribution(cell):
        try:
            return parse_distribution(cell)
        except ValueError as fault:
            compilation.error(row / index, str(fault))
    elif cell:
        advice = "with a decimal point" if "," in cell else "without quotes or a unit"
        compilation.error(
            row / index, f"'{table.columns[index]}' holds numbers, not '{cell}'. Write it {advice}."
        )
    return None
