"""The four distributions, as written in a parameter, a cell or an expression. 60 ± 5 is ND(60, 5)."""

from __future__ import annotations

import math
import re

from engine.frozen import frozen

ARGUMENTS = {
    "ND": ("mean", "sd"),
    "UD": ("lower", "upper"),
    "TD": ("lower", "upper", "mode"),
    "LD": ("median", "geometric sd"),
}
_FAR = 4  # standard deviations
_CALL = re.compile(r"\s*(ND|UD|TD|LD)\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
# Commas and % signs are let in here, so that they get advice when the numbers are read.
_SIDE = r"[+-]?[0-9.,]{1,40}(?:[eE][+-]?[0-9]+)?(?: ?%)?"
_PLUS_MINUS = re.compile(rf"\s*(?P<mean>{_SIDE})\s*(?:±|\+/-)\s*(?P<sd>{_SIDE})\s*")


@frozen
class Distribution:
    """Normal (ND), uniform (UD), triangular (TD) or lognormal (LD), cut off at `min` and `max`."""

    kind: str
    arguments: tuple[float, ...]  # as ARGUMENTS names them
    min: float | None = None
    max: float | None = None

    @property
    def nominal(self) -> float:
        """What a plain run uses: the mean (ND, UD), the mode (TD) or the median (LD)."""
        if self.kind == "UD":
            return (self.arguments[0] + self.arguments[1]) / 2
        return self.arguments[2 if self.kind == "TD" else 0]

    def reaches(self, value: float) -> bool:
        """Whether the value is within the range, or within four standard deviations where there is none."""
        first, second = self.arguments[:2]
        if self.kind == "ND":
            return abs(value - first) <= _FAR * second
        if self.kind == "LD":
            return value > 0 and abs(math.log(value) - math.log(first)) <= _FAR * math.log(second)
        return first <= value <= second

    def __str__(self) -> str:
        return f"{self.kind}({', '.join(f'{number:.15g}' for number in self.arguments)})"


def is_distribution(cell: object) -> bool:
    return is_plus_minus(cell) or (isinstance(cell, str) and _CALL.fullmatch(cell) is not None)


def is_plus_minus(cell: object) -> bool:
    return isinstance(cell, str) and _PLUS_MINUS.fullmatch(cell) is not None


def shows_plus_minus(value: object, distribution: str) -> bool:
    """Whether the distribution is written as this value ± something, and so says both."""
    try:
        return is_plus_minus(distribution) and parse_distribution(distribution).nominal == value
    except ValueError:
        return False


def parse_distribution(text: str, low: float | None = None, high: float | None = None) -> Distribution:
    """Raises ValueError with a message for the user."""
    kind, numbers = _plus_minus(text) or _call(text)
    if fault := _fault(kind, numbers, low, high):
        raise ValueError(f"In '{text}', {fault}.")
    return Distribution(kind, numbers, low, high)


def _plus_minus(text: str) -> tuple[str, tuple[float, ...]] | None:
    sides = _PLUS_MINUS.fullmatch(text)
    if sides is None:
        return None
    if "%" in text:
        raise ValueError(
            f"In '{text}', the % could mean points or a share of the value. "
            "Write the standard deviation in the value's own unit, as in 300 ± 30."
        )
    if not all(map(_NUMBER.fullmatch, sides.groups())):
        raise ValueError(f"'{text}' must be mean ± sd, with plain numbers and a decimal point.")
    return "ND", (float(sides["mean"]), float(sides["sd"]))


def _call(text: str) -> tuple[str, tuple[float, ...]]:
    call = _CALL.fullmatch(text)
    if call is None:
        forms = ", ".join(f"{kind}({', '.join(names)})" for kind, names in ARGUMENTS.items())
        raise ValueError(f"'{text}' is not a distribution. Write one of {forms}, or mean ± sd.")
    kind = call[1].upper()
    inside = call[2]
    separator = ";" if ";" in inside else ","
    words = [word.strip() for word in inside.split(separator)]
    if len(words) != len(ARGUMENTS[kind]) or not all(map(_NUMBER.fullmatch, words)):
        form = f"{kind}({', '.join(ARGUMENTS[kind])})"
        raise ValueError(f"'{text}' must be {form}, with plain numbers and a decimal point.")
    return kind, tuple(map(float, words))


def _fault(kind: str, numbers: tuple[float, ...], low: float | None, high: float | None) -> str:
    first, second = numbers[:2]
    if not all(map(math.isfinite, numbers)):
        return "a number is too large"
    if kind == "ND" and second < 0:
        return "the standard deviation cannot be negative"
    if kind == "LD" and (first <= 0 or second < 1):
        return "the median must be above 0 and the geometric standard deviation at least 1"
    if kind in ("UD", "TD") and first > second:
        return "the lower end is above the upper end"
    if kind == "TD" and not first <= numbers[2] <= second:
        return "the mode must lie between the lower and the upper end"
    start, end = {"ND": (-math.inf, math.inf), "LD": (0, math.inf)}.get(kind, (first, second))
    if (low is not None and low > end) or (high is not None and high < start):
        return "no value lies between the parameter's min and max"
    return ""
