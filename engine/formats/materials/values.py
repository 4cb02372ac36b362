"""What a lab writes in a cell: 12,5 or 70 %, a dash, <0.01, 3.1 ± 0.2, or a distribution."""

import re

from engine.formats.materials.column_units import ColumnUnit, parse_column_unit
from engine.formats.materials.fields import SourceProperty
from engine.formats.materials.layout import is_unit
from engine.formats.sheets.numbers import is_blank, is_number, plain_distribution, readings, without_percent
from engine.formats.sheets.sheet import NOT_CALCULATED, Sheet
from engine.model.distributions import is_distribution, is_plus_minus, parse_distribution

# "70 %", "12.5 mg/kg"
_WITH_UNIT = re.compile(
    r"(?P<number>[+-]?[0-9.,][0-9.,' ]{0,40}?(?:[eE][+-]?[0-9]+)?) ?(?P<unit>[%‰]|[%‰]? ?[^\W\d].{0,30})"
)
# "<0.01", "< LOD", "trace"
_BELOW_LIMIT = re.compile(r"(?i)[<≤] ?([0-9.,]+(e-?[0-9]+)? ?%?|lo[dq]|[dr]l)|traces?")
# "3.1 ± 0.2"
_SPREAD = re.compile(r"(?P<mean>.{1,40}?) ?(?:±|\+/-) ?[0-9.,]+ ?%?")
# A number with a footnote's mark or a remark: "3.1*", "3.1 (n=4)"
_ASIDE = re.compile(r"(?P<number>[0-9.,]{1,40}) ?(?:[*†‡ᵃᵇᶜᵈᵉ]{1,3}|\([^()]{1,20}\))")
# "5-7", "5 to 7"
_RANGE = re.compile(r"(?P<low>[0-9.]{1,20}) ?(?:-|–|to) ?(?P<high>[0-9.]{1,20})")


def holds_numbers(source: SourceProperty) -> bool:
    texts = (cell.text for cell in source.cells.values())
    return any(
        is_number(text) or is_distribution(text) or _SPREAD.fullmatch(text) or _unit_of(text)
        for text in texts
    )


def unit_in_cells(source: SourceProperty) -> str:
    """The unit of a column whose every number carries the same one."""
    texts = (cell.text for cell in source.cells.values())
    units = {_unit_of(text) for text in texts if not is_blank(text) and text != "0"}
    return units.pop() if len(units) == 1 else ""


def read_value(text: str, column_unit: ColumnUnit, sheet: Sheet) -> tuple[str, str]:
    """The cell in the plain form, and what was set aside to get it. Raises ValueError for the user."""
    if number := sheet.number(text):
        if len(set(readings(text).values())) > 1 and "." not in number:
            return number, f"read with grouped thousands, as the decimal mark elsewhere is '{sheet.mark}'"
        return str(number), ""
    if is_blank(text):
        return "", ""
    distribution = plain_distribution(text)
    if distribution and not is_plus_minus(text):  # a lab's ± may be an interval, and not an sd
        parse_distribution(distribution)
        return distribution, ""
    if _BELOW_LIMIT.fullmatch(text):
        return "0", "below a detection limit and taken as 0"
    if spread := _SPREAD.fullmatch(text):
        value, _ = read_value(spread["mean"], column_unit, sheet)
        return value, "read without the ± part; write ND(mean, sd) to sample it"
    aside = _ASIDE.fullmatch(text)
    if aside and not is_unit(text[aside.end("number") :].strip(" ()") or "-"):
        value, _ = read_value(aside["number"], column_unit, sheet)
        return value, "read without what follows the number"
    if unit := _unit_of(text):
        digits = without_percent(text) if unit == "%" else text.removesuffix(unit).strip()
        return _converted(str(sheet.number(digits)), unit, column_unit), ""
    raise ValueError(_why_not(text))


def _unit_of(text: str) -> str:
    if text.endswith("%") and is_number(text):
        return "%"
    parts = _WITH_UNIT.fullmatch(text)
    return parts["unit"].strip() if parts and readings(parts["number"]) and is_unit(parts["unit"]) else ""


def _converted(number: str, unit: str, column_unit: ColumnUnit) -> str:
    """A number that carries its own unit, in the unit of its column."""
    own = parse_column_unit(unit) or ColumnUnit()
    alike = column_unit.amount and (own.unit, own.relative) == (column_unit.unit, column_unit.relative)
    if not alike or (own.relative and own.basis not in (None, column_unit.basis)):
        raise ValueError(f"This value is in {unit}, but its column is in {str(column_unit) or 'no unit'}.")
    return (
        number if own.scale == column_unit.scale else f"{float(number) * own.scale / column_unit.scale:.15g}"
    )


def _why_not(text: str) -> str:
    if text == NOT_CALCULATED:
        return "This formula was never calculated. Open the workbook in a spreadsheet program and save it."
    if ends := _RANGE.fullmatch(text):
        return f"'{text}' is a range. Type one number, or UD({ends['low']}, {ends['high']}) to sample it."
    return f"'{text[:60]}' is not a number. Type one, or leave the cell empty."
