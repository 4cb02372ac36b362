"""Cells from CSV, TSV, xlsx and pasted text."""

from dataclasses import replace
from pathlib import Path

from engine import limits
from engine.formats.files import read_bytes
from engine.formats.sheets.encodings import decode_table
from engine.formats.sheets.sheet import ZIP_SIGNATURE, Sheet
from engine.formats.sheets.text import text_sheet
from engine.problems import MatterflowError, error, listing

__all__ = [
    "TABLE_SUFFIXES",
    "Sheet",
    "named_sheet",
    "pasted_cells",
    "pasted_sheet",
    "read_cells",
    "read_sheets",
]

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"  # how an .xls file, or an encrypted .xlsx file, begins


def read_sheets(path: Path, encoding: str = "", most_cells: int = limits.SHEET_CELLS) -> list[Sheet]:
    """The sheets that hold anything, at least one. The content decides the format, not the ending."""
    content = read_bytes(path)
    if content.startswith(_OLD_EXCEL):
        message = "This is an old or password-protected Excel file. Save it as .xlsx, without a password."
        raise MatterflowError(error(path.name, message))
    if content.startswith(ZIP_SIGNATURE):
        from engine.formats.sheets.workbook import workbook_sheets  # most runs read no workbook

        sheets = workbook_sheets(content, path.name, most_cells)
    else:
        text, notes = decode_table(content, path.name, encoding)
        sheets = [replace(text_sheet(text, path.name, most_cells), notes=notes)]
    if filled := [sheet for sheet in sheets if any(map(any, sheet.rows))]:
        return filled
    raise MatterflowError(error(path.name, "The file is empty."))


def pasted_sheet(text: str) -> Sheet:
    return text_sheet(text, "pasted cells")


def named_sheet(sheets: list[Sheet], name: str) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return sheet
    names = listing(sheet.name for sheet in sheets if sheet.name)
    advice = f"There are {names}." if names else "Only a workbook has sheets."
    raise MatterflowError(error(sheets[0].file, f"There is no sheet '{name}'. {advice}"))


def read_cells(path: Path, sheet: str = "") -> list[list[str]]:
    """One sheet as text, with every number in it written with a decimal point."""
    sheets = read_sheets(path)
    if not sheet and len(sheets) > 1:
        names = listing(each.name for each in sheets)
        message = f"The workbook has the sheets {names}. Name one, as in {path.name}#{sheets[0].name}"
        raise MatterflowError(error(path.name, message))
    return (named_sheet(sheets, sheet) if sheet else sheets[0]).plain_cells()


def pasted_cells(text: str) -> list[list[str]]:
    """As `read_cells`, for the clipboard."""
    return pasted_sheet(text).plain_cells()
