"""Table cells as planned values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from engine.expressions.tree import Bound, TableCell
from engine.kernel import operations as op
from engine.kernel import series
from engine.kernel.graph import Value, ValueGraph
from engine.model.distributions import Distribution
from engine.planner.state import Frame, Lookup, TableRow, cell_name
from engine.problems import suggestion

if TYPE_CHECKING:
    from engine.planner.expression_walk import PlannedExpression

_MOST_COMPARED = 16  # rows that a key is compared with one by one; a longer table is searched


def in_row(reading: PlannedExpression, tree: Bound, row: TableRow, mask: Value) -> Value:
    """`row.column`, where the row is that of an iteration or a sum over the table."""
    frame = reading.reader.frame
    graph = reading.graph
    column = tree.parts[1]
    value, missing = cell_of_row(frame, row, column)

    def message(index: float) -> str:
        key = frame.instance.module.tables[row.table].rows[int(index)][0]
        return f"Table '{row.table}' has no '{column}' for '{key}', and no default"

    if missing is not graph.no:
        if isinstance(row.index, int):
            reading.fault(mask, message(row.index), tree)
        else:
            reading.fault(graph.both(missing, mask), message, tree, row.index)
    return value


def cell_of_row(frame: Frame, row: TableRow, column: str) -> Lookup:
    planning = frame.planning
    graph = planning.graph
    if isinstance(row.index, int):
        cell = _cell(frame, row.table, row.index, column)
        return Lookup(cell or graph.zero, graph.no if cell else graph.yes)
    known = (frame.instance.address, row, column)
    if known not in planning.lookups:
        count = len(frame.instance.module.tables[row.table].rows)
        cells = {float(index): _cell(frame, row.table, index, column) for index in range(count)}
        planning.lookups[known] = _picked(cells, row.index, graph)
    return planning.lookups[known]


def _picked(cells: Mapping[float, Value | None], key: Value, graph: ValueGraph) -> Lookup:
    """The cell with this key, which is the same in all fractions. It is zero where there is none.

    The cells are searched when the plan runs, so a pass of a long loop costs the same for any number of them.
    """
    graph.spend(len(cells))
    entries = [part for code, cell in cells.items() if cell for part in (graph.number(code), cell, graph.yes)]
    found = graph.apply(series.AT, graph.apply(series.FROM_PASSES, *entries), key)
    value = graph.repair(op.FINITE, found)
    return Lookup(value, graph.repaired(found, value, graph.yes))


def by_key(reading: PlannedExpression, tree: TableCell, key: Value, mask: Value) -> Value:
    """`table[key].column`, where the key may differ between fractions and samples."""
    frame = reading.reader.frame
    planning = reading.reader.planning
    table = frame.instance.module.tables[tree.table]
    known = (frame.instance.address, tree.table, tree.column, key)
    if known not in planning.lookups:
        planning.lookups[known] = _look_up(frame, tree, key)
    value, missing = planning.lookups[known]

    def message(found: float) -> str:
        is_text = table.columns[0] in table.text_columns
        name = planning.texts[int(found)] if is_text else f"{found:g}"
        advice = suggestion(name, [str(row[0]) for row in table.rows]) if is_text else ""
        return f"Table '{tree.table}' has no '{tree.column}' for '{name}', and no default.{advice}"

    reading.fault(reading.graph.both(missing, mask), message, tree, key)
    return value


def _cell(frame: Frame, name: str, index: int | None, column: str) -> Value | None:
    """The cell, or else the table's default if that is of the column's type, or else None."""
    cells = frame.planning.cells
    key = (frame.instance.address, name, index, column)
    if key not in cells:
        cells[key] = _read_cell(frame, name, index, column)
    return cells[key]


def _read_cell(frame: Frame, name: str, index: int | None, column: str) -> Value | None:
    table = frame.instance.module.tables[name]
    planning = frame.planning
    if index is not None:
        row = table.rows[index]
        cell = row[table.columns.index(column)]
        variable = cell_name(*frame.instance.home_of(name), row[0], column)
        if isinstance(cell, Distribution):
            return planning.variable(variable, cell.nominal)
        if isinstance(cell, int | float):
            return planning.variable(variable, cell)
        if cell is not None:
            return planning.literal(cell)
    if table.default is None or isinstance(table.default, str) != (column in table.text_columns):
        return None
    return planning.literal(table.default)


def _in_any_case(indices: dict[float, int], texts: list[str]) -> dict[float, int]:
    """The rows by the code of each text in the run that spells their key. An exact spelling wins."""
    by_spelling = {texts[int(code)].casefold(): index for code, index in indices.items()}
    alike: dict[float, int] = {
        code: by_spelling[text.casefold()]
        for code, text in enumerate(texts)
        if text.casefold() in by_spelling
    }
    return alike | indices


def _look_up(frame: Frame, tree: TableCell, key: Value) -> Lookup:
    planning = frame.planning
    graph = frame.planning.graph
    table = frame.instance.module.tables[tree.table]
    if id(table.rows) not in planning.row_indices:
        keys = (planning.code(row[0]) if isinstance(row[0], str) else row[0] for row in table.rows)
        planning.row_indices[id(table.rows)] = {
            code: index for index, code in enumerate(keys) if isinstance(code, int | float)
        }
    indices = planning.row_indices[id(table.rows)]
    if table.ignore_case and table.columns[0] in table.text_columns:
        indices = _in_any_case(indices, planning.texts)
    if key.constant is None:
        default = _cell(frame, tree.table, None, tree.column)
        if not key.wide and len(indices) > _MOST_COMPARED:
            listed = {code: _cell(frame, tree.table, index, tree.column) for code, index in indices.items()}
            picked = _picked(listed, key, graph)
            return Lookup(graph.where(picked.missing, default, picked.cells), graph.no) if default else picked
        value = default or graph.zero
        found = graph.no if default is None else graph.yes
        for code, index in indices.items():
            cell = _cell(frame, tree.table, index, tree.column)
            if cell:
                here = graph.compare("==", key, graph.number(code))
                value = graph.where(here, cell, value)
                found = graph.either(found, here)
        return Lookup(value, graph.negation(found))
    cells = [_cell(frame, tree.table, indices.get(code), tree.column) for code in key.constant[:, 0].tolist()]
    graph.spend(len(cells))
    if len(cells) == 1:
        return Lookup(cells[0] or graph.zero, graph.no if cells[0] else graph.yes)
    missing = graph.constant(np.array([[cell is None] for cell in cells]))
    return Lookup(graph.column(dict(enumerate(cell or graph.zero for cell in cells))), missing)
