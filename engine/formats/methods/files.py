"""The cells of a method's file: a text table, a workbook, or an export of openLCA or SimaPro."""

from codecs import BOM_UTF8
from pathlib import Path

from engine import limits
from engine.formats.cache import cached
from engine.formats.files import read_bytes
from engine.formats.methods import simapro
from engine.formats.methods.category_sheets import ALL_SHEETS, joined_sheets, recipe_methods
from engine.formats.methods.ecoinvent import ecoinvent_methods
from engine.formats.methods.headings import header_row
from engine.formats.methods.jrc import jrc_methods
from engine.formats.methods.questions import Cells, MethodQuestionError, split_answers, with_answers
from engine.formats.sheets import TABLE_SUFFIXES, Sheet, named_sheet, read_sheets
from engine.formats.sheets.encodings import decode_table
from engine.problems import MatterflowError, error, listing

METHOD_SUFFIXES = (*TABLE_SUFFIXES, ".zip")
_WORKBOOK_FORMS = (jrc_methods, ecoinvent_methods, recipe_methods)


def method_cells(path: Path, suffix: str = "", name: str = "") -> Cells:
    """`suffix` is what follows the first # of the method's name. Raises MatterflowError."""
    wanted, answers = split_answers(suffix)
    methods, sheets = cached(_content, path)
    names_a_sheet = wanted and wanted not in methods and any(sheet.name == wanted for sheet in sheets)
    if methods and not names_a_sheet:
        return with_answers(_chosen_method(methods, wanted, name or path.name, path.name), answers)
    if not wanted and len(tables := _with_factors(sheets)) > 1:
        text = "The file holds several sheets of factors. Which is meant?"
        choices = [*(sheet.name for sheet in tables), ALL_SHEETS]
        raise MethodQuestionError(name or path.name, text, "", choices)
    return with_answers(cached(_sheet_cells, path, wanted), answers)


def _content(path: Path) -> tuple[dict[str, Cells], list[Sheet]]:
    """The methods, by name, of a file in a published form, and the sheets of any table."""
    if path.suffix.lower() == ".zip":
        from engine.formats.methods.package import package_methods  # most runs read no package

        return package_methods(path), []
    content = read_bytes(path)
    if content.removeprefix(BOM_UTF8).lstrip(b'"').startswith(simapro.SIGNATURE):
        text, _ = decode_table(content, path.name, "")
        return simapro.simapro_methods(text, path.name, limits.METHOD_CELLS), []
    sheets = read_sheets(path, most_cells=limits.METHOD_CELLS)
    for form in _WORKBOOK_FORMS:
        if methods := form(sheets):
            return methods, sheets
    return {}, sheets


def _chosen_method(methods: dict[str, Cells], wanted: str, name: str, file: str) -> Cells:
    for title, cells in methods.items():
        if title.casefold() == wanted.casefold():
            return cells
    if wanted:
        raise MatterflowError(error(file, f"There is no method '{wanted}', but {listing(methods, 60)}."))
    if len(methods) > 1:
        raise MethodQuestionError(name, "The file holds several methods. Which is meant?", "", methods)
    return next(iter(methods.values()))


def _with_factors(sheets: list[Sheet]) -> list[Sheet]:
    if len(sheets) == 1:
        return sheets
    return [sheet for sheet in sheets if header_row(sheet.rows) is not None] or sheets[:1]


def _sheet_cells(path: Path, wanted: str) -> Cells:
    _, sheets = cached(_content, path)
    if not wanted:
        return _with_factors(sheets)[0].plain_cells()
    if wanted.casefold() == ALL_SHEETS.casefold() and all(sheet.name != wanted for sheet in sheets):
        return joined_sheets(path.name, {sheet.name: sheet.plain_cells() for sheet in _with_factors(sheets)})
    return named_sheet(sheets, wanted).plain_cells()
