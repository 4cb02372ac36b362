"""Numbers as people type them: with either decimal mark, and perhaps with grouped thousands."""

import math
import re
from collections.abc import Iterable

from engine.model.distributions import is_distribution, is_plus_minus


class Exact(str):
    """A workbook's number, whose point is a decimal point whatever the text around it uses."""


class AmbiguousNumber(ValueError):
    """Only the decimal mark can tell what the digits mean, as with 1,234."""


# Typographic, raised and full-width characters, as plain ones.
_SIGNS = str.maketrans("−–’⁰¹²³⁴⁵⁶⁷⁸⁹⁻０１２３４５６７８９．，－", "--'0123456789-0123456789.,-")
_NUMBER = re.compile(
    r"([+-]?)"  # the sign
    r"([0-9.,][0-9.,' ]{0,400}?)"  # digits, with any decimal or grouping marks
    r"(?:(?:[eE]| ?[x×·*] ?10(?:\^|(?=-)))([+-]?[0-9]{1,4}))?"  # the power of ten: e-3, x 10^3, ×10-3
)
# Most cells: a whole number, or one whose point cannot be grouping thousands.
_SIMPLE = re.compile(r"[0-9]{1,20}(\.([0-9]{1,2}|[0-9]{4,20}))?|0\.[0-9]{3}")
_RAISED = re.compile(r"10(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])")
# The digits of a number, for each decimal mark. The other mark, an apostrophe or a space may group them.
_DIGITS = {
    mark: re.compile(
        rf"[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+"  # 1234.5 or .5
        rf"|[1-9][0-9]{{0,2}}(?P<grouping>[{other_mark}' ])[0-9]{{3}}(?:(?P=grouping)[0-9]{{3}})*"  # 1,234
        rf"(?:[{mark}][0-9]*)?"  # and its decimals
    )
    for mark, other_mark in ((".", ","), (",", "."))
}
# Dashes or dots; n/a, n.d. and n.m.; b.d.l. (below the detection limit); and what programs write for nothing.
_BLANK = re.compile(r"[-‐‑‒–—−.]{0,3}|n[./]? ?[adm]\.?|#n/a|b\.?d\.?l?\.?|nan|null|none|<NA>", re.IGNORECASE)


def is_blank(cell: str) -> bool:
    """Empty, a dash, or a word for "not measured"."""
    return _BLANK.fullmatch(cell) is not None


def readings(cell: str) -> dict[str, str]:
    """The number in plain digits, for each decimal mark under which the cell is one."""
    if isinstance(cell, Exact):
        return {} if cell.endswith("%") else {".": cell, ",": cell}
    if _SIMPLE.fullmatch(cell):
        return {".": cell, ",": cell} if cell.isdigit() else {".": cell}
    if cell[:1].isalpha():
        return {}
    number = _NUMBER.fullmatch(cell if cell.isascii() else _RAISED.sub("10^", cell).translate(_SIGNS))
    if number is None:
        return {}
    sign, digits, power = number.groups()
    found = {}
    for mark, form in _DIGITS.items():
        fits = form.fullmatch(digits)
        if not fits or (fits["grouping"] and power):
            continue
        ungrouped = digits.replace(fits["grouping"], "") if fits["grouping"] else digits
        exponent = f"e{power}" if power else ""
        found[mark] = sign.strip("+") + ungrouped.replace(mark, ".") + exponent
    return found


def without_percent(cell: str) -> str:
    """Keeps the cell's type, such as Exact."""
    return type(cell)(cell.removesuffix("%").rstrip())


def is_number(cell: str) -> bool:
    """Under either decimal mark, and with or without a percent sign."""
    return bool(readings(without_percent(cell)))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell proves to be in use."""
    marks: set[str] = set()
    for cell in cells:
        if "." in cell or "," in cell:
            found = readings(without_percent(cell))
            if len(found) == 1:
                marks.update(found)
    return marks


def plain_number(cell: str, mark: str = "") -> str | None:
    """The digits as typed, with a decimal point. Raises ValueError, such as AmbiguousNumber."""
    found = readings(cell)
    if not found:
        return None
    if len(set(found.values())) > 1 and not mark:
        small, large = sorted(found.values(), key=lambda digits: abs(float(digits)))
        raise AmbiguousNumber(f"'{cell}' may mean {small} or {large}.")
    plain = found.get(mark) or next(iter(found.values()))
    if not math.isfinite(float(plain)):
        raise ValueError(f"'{cell}' is too large a number.")
    return plain


def plain_distribution(cell: str) -> str | None:
    """ND(70,5; 2) and 70,5 ± 2 have decimal commas. In 1,234 ± 5 the comma is left, since it may group."""
    if not is_distribution(cell):
        return None
    if is_plus_minus(cell):
        return cell if re.search(r"[1-9][0-9]*,[0-9]{3}(?![0-9])", cell) else cell.replace(",", ".")
    return cell.replace(",", ".").replace(";", ",") if ";" in cell else cell


def typed_number(text: str) -> float | None:
    """One field of a form: 6,25 is 6.25, and 1,234 raises ValueError. None if it is no number."""
    plain = plain_number(text.strip(), "" if "," in text else ".")
    return None if plain is None else float(plain)
