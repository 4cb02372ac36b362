"""Marks the report's figures that rest on something which the material never gave."""

from editor.drawing import incomplete
from editor.report.markup import figure
from engine.export.run_data import RunData
from engine.export.tables import Cell, ResultTable, lacking_by_cell, result_table
from engine.export.traces import with_readable_traces
from engine.model.exchange import Lacking


def marked_cell(number: Cell, lacking: Lacking, digits: int = 5) -> Cell:
    if not lacking or not isinstance(number, int | float):
        return number
    return incomplete.marked(figure(number, digits), number, lacking)


def marked_table(run_data: RunData, name: str) -> ResultTable:
    """The result table of that name, with the marks in its cells."""
    table = result_table(run_data, name)
    if name == "inventory":
        table = with_readable_traces(table)
    rows = []
    for row, marks in zip(table.rows, lacking_by_cell(run_data, name, table), strict=True):
        cells = zip(table.columns, row, strict=True)
        rows.append([marked_cell(cell, marks.get(column, ())) for column, cell in cells])
    return ResultTable(table.columns, rows)
