"""A column's unit as labs write it: %ww, % of VS, mg/kg dry, MJ/dry kg, t."""

from __future__ import annotations

import re
import unicodedata
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from engine.frozen import frozen
from engine.units import KILOGRAMS, MEGAJOULES

Basis = Literal["wet", "dry", "VS", "ash", "ad", "C", "C_bio"]
BASES: dict[Basis, str] = {
    "wet": "wet weight",
    "dry": "dry matter",
    "VS": "volatile solids",
    "ash": "ash",
    "ad": "air-dried sample",
    "C": "carbon",
    "C_bio": "biogenic carbon",
}
# How the plain form writes each basis.
_TAGS = {
    "wet": "ww", "dry": "TS", "VS": "VS", "ash": "Ash", "ad": "ad", "C": "of C", "C_bio": "of C_bio",
    None: "",
}  # fmt: skip
# The moisture of the air-dried sample that a laboratory analyses. It converts the values on that basis.
SAMPLE_WATER = "Water_ad"


class _Conversion(NamedTuple):
    unit: str  # in which the amount is kept
    size: float  # how many of those it is


# Each unit that adds up in a mixture.
_CONVERSIONS: dict[str, tuple[str, float]] = {
    **{name: ("kg", size) for name, size in KILOGRAMS.items()},
    "lb": ("kg", 0.45359237), "short_ton": ("kg", 907.18474),
    **{name: ("MJ", size) for name, size in MEGAJOULES.items()},
    "Wh": ("MJ", 3.6e-3), "kcal": ("MJ", 4.1868e-3), "cal": ("MJ", 4.1868e-6),
    "Btu": ("MJ", 1.05505585262e-3), "MMBtu": ("MJ", 1055.05585262),
    "Mcal": ("MJ", 4.1868), "Gcal": ("MJ", 4186.8),
    "m3": ("m3", 1.0), "L": ("m3", 1e-3), "mL": ("m3", 1e-6),
    "Nm3": ("Nm3", 1.0), "NL": ("Nm3", 1e-3), "NmL": ("Nm3", 1e-6),
    "kmol": ("kmol", 1.0), "mol": ("kmol", 1e-3), "mmol": ("kmol", 1e-6),
    "Bq": ("Bq", 1.0), "kBq": ("Bq", 1e3),
    **{name: (name, 1.0) for name in ("EUR", "USD", "GBP", "DKK", "items")},
}  # fmt: skip
_AMOUNTS = {name: _Conversion(unit, size) for name, (unit, size) in _CONVERSIONS.items()}
_SHARES = {"%": 1e-2, "‰": 1e-3, "ppm": 1e-6, "ppb": 1e-9}
_SPELLINGS = {
    **{name.lower(): name for name in (*_AMOUNTS, *_SHARES) if name != "Mg"},
    "μg": "µg", "ug": "µg", "tonne": "t", "tonnes": "t", "kilogram": "kg", "kilograms": "kg", "lbs": "lb",
    "megagram": "Mg", "percent": "%", "pct": "%", "ppmw": "ppm", "€": "EUR", "100g": "100g",
    "short ton": "short_ton", "short tons": "short_ton", "ppbw": "ppb",
}  # fmt: skip
# The ways to write each basis, in lower case. Where two match at one place, the first wins.
_BASIS_WORDS: dict[Basis, str] = {
    "ad": r"air[ -]?dr(?:y|ied)|as[ -](?:determined|analy[sz]ed)|adb?",
    "C_bio": r"of (?:the )?(?:c ?bio|biogenic c(?:arbon)?)",
    "C": r"of (?:the )?(?:total )?(?:t?c|carbon)|(?<=% )tc",
    "VS": r"(?:dry|moisture),? (?:and )?ash[ -]free|daf|dafb|maf"
    r"|vs|volatile solids|o[dt]m|ots|organic matter",
    "dry": r"(?:oven[ -])?dry|total solids|ts|dm|dw|db|ds|dwt|tm|moisture[ -]free|mf|(?<=% )d",
    "wet": r"wet|fresh|as[ -]received|as[ -]is|as[ -]f(?:ed|ired)|ww|wb|arb?|fm|fw",
    "ash": r"ash",
}
_BASIS = re.compile("|".join(rf"(?P<{basis}>\b(?:{words})\b)" for basis, words in _BASIS_WORDS.items()))
# Words that add nothing once the basis is known, as in "% by weight on a dry basis".
_FILLER = re.compile(r"\b(?:w/w|m/m|wt/wt|wt|weight|mass|matter|solids|basis|base|by|of|on|in|an?|the|ch4)\b")
# A unit and a basis with no space between them, such as kgTS.
_GLUED = re.compile(
    r"(?<![a-z])(kg|g|t|tonne|megagram|wt)(ts|dm|dw|ds|ww|fm|vs|daf|ash|dry|wet|db|ar|adb?)\b"
)
_PER_TIME = re.compile(
    r"(?i)(?P<amount>.{1,20}?) ?(?:/| per ) ?(?P<period>s|min|h|hr|hour|d|day|week|month|a|y|yr|year)"
)
_PERIODS = {
    "s": "second",
    "min": "minute",
    "h": "hour",
    "hr": "hour",
    "d": "day",
    "a": "year",
    "y": "year",
    "yr": "year",
}


@frozen
class ColumnUnit:
    """A unit such as mg/kg dry, which is ColumnUnit("mg", "kg", "dry").

    A share such as % has no `per`, and a plain amount such as kg has no basis either.
    """

    amount: str = ""  # the numerator; empty where only the basis is stated
    per: str = ""  # the denominator, which is a weight
    basis: Basis | None = None  # what that is the weight of
    net: bool = False  # a heating value from which the heat to evaporate the moisture has been deducted

    @cached_property
    def relative(self) -> bool:
        """Whether it is a share or a concentration, and so needs a basis."""
        return self.amount in _SHARES or bool(self.per)

    @property
    def complete(self) -> bool:
        return bool(self.amount) and (self.basis is not None or not self.relative)

    @property
    def unit(self) -> str:
        """What the amounts come out in."""
        return _AMOUNTS[self.amount].unit if self.amount in _AMOUNTS else "kg"

    @cached_property
    def scale(self) -> float:
        """From the typed number to `unit`, or to `unit` per kg of the basis."""
        size = _SHARES.get(self.amount) or _AMOUNTS[self.amount].size
        if not self.per:
            return size
        kilograms = 0.1 if self.per == "100g" else _AMOUNTS[self.per].size
        return size / kilograms

    def __str__(self) -> str:
        quantity = f"{self.amount}/{self.per}" if self.per else self.amount
        tight = (self.amount == "%" or self.per == "kg") and self.basis not in ("C", "C_bio")
        return f"{quantity}{'' if tight else ' '}{_TAGS[self.basis]}".strip()


def split_period(unit: str) -> tuple[str, str]:
    """("t", "year") for t/yr. The period is empty unless the unit is a plain amount per time."""
    parts = _PER_TIME.fullmatch(unit)
    if parts is None:
        return unit, ""
    column_unit = parse_column_unit(parts["amount"])
    if column_unit is None or not column_unit.amount or column_unit.relative:
        return unit, ""
    period = parts["period"].lower()
    return parts["amount"], _PERIODS.get(period, period)


@lru_cache(maxsize=4096)
def parse_column_unit(text: str) -> ColumnUnit | None:
    """None for a unit that is unknown or does not add up in a mixture, such as kg/m3 or 1/year."""
    if len(text) > 80:
        return None
    plain = _normalised(text)
    bases = {found.lastgroup for found in _BASIS.finditer(plain)}
    plain = _BASIS.sub(" ", plain)
    plain = _FILLER.sub(" ", plain)
    plain = re.sub(r"[ ·*]+(\w+) *\^?-1", r"/\1", plain)  # mg kg-1 is mg/kg
    plain = plain.replace(" per ", "/")
    words = [word.strip(" -") for word in plain.split("/")]
    if len(bases) > 1 or len(words) > 2:
        return None
    basis = next((known for known in BASES if known in bases), None)
    if words == [""]:
        return ColumnUnit(basis=basis)
    amount = _SPELLINGS.get(words[0], "")
    if amount in ("", "100g"):
        return None
    if len(words) == 1:
        return ColumnUnit(amount, "", basis)
    per = _SPELLINGS.get(words[1], "")
    is_per_weight = per == "100g" or (per in _AMOUNTS and _AMOUNTS[per].unit == "kg")
    if amount in _SHARES or not is_per_weight:
        return None
    return ColumnUnit(amount, per, basis)


def _normalised(text: str) -> str:
    """In lower case, without punctuation, and with one space between words."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("_", " ").replace("m^3", "m3")
    # Unless it is per something, Mg is a tonne, and MG could be either that or a milligram.
    plain = re.sub(r"(?<![A-Za-z])Mg(?![a-z])(?![A-Za-z ]*(/|per|kg))", "megagram", plain)
    plain = re.sub(r"\bMG\b(?![A-Z ]*(/|PER|KG))", "?", plain)
    plain = plain.lower().replace(".", "").replace("-%", "%")
    plain = re.sub(r"[()\[\]{},;:]", " ", plain)
    plain = _GLUED.sub(r"\1 \2", plain)
    plain = plain.replace("%", " % ").replace("per cent", "%").replace("100 g", "100g")
    return " ".join(plain.split())
