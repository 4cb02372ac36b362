"""The units in which people read a stream. A run and its exports keep the declared units."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field
from typing import NamedTuple

from engine import units
from engine.frozen import frozen
from engine.model.diagram import Raw, Substance
from engine.model.substances import CATALOGUE

_STEPS = ("t", "kg", "g", "mg", "µg", "ng")
_SMALL = 0.01  # less than this of a unit of mass is shown in a smaller one
_SHARE = re.compile(r"(?P<unit>%|ppm|[^/]+/[^/ ]+) +(?P<basis>dry|wet)")
_BASES = {"dry": "TS", "wet": "Mass"}
_PARTS = {"%": 100.0, "ppm": 1e6}
Amounts = Mapping[str, float]


class ShownUnit(NamedTuple):
    """`factor` multiplies an amount, or its ratio to the `basis` if there is one, as for mg/kg dry."""

    name: str
    factor: float = 1.0
    basis: str = ""

    def of(self, amounts: Amounts, substance: str) -> float | None:
        """None for a share of nothing."""
        amount = amounts.get(substance, 0.0) * self.factor
        if not self.basis:
            return amount
        whole = amounts.get(self.basis)
        return amount / whole if whole else None


def shown_unit(own: str, wanted: str) -> ShownUnit:
    """For a substance that is measured in `own`. Raises ValueError for the user."""
    share = _SHARE.fullmatch(wanted.strip())
    if share is None:
        if "/" in wanted or wanted.strip() in _PARTS:
            raise ValueError(f"Say what it is a share of, as in '{wanted} dry' or '{wanted} wet'.")
        return ShownUnit(wanted, units.factor(own, wanted))
    basis = _BASES[share["basis"]]
    if share["unit"] in _PARTS:
        return ShownUnit(wanted, units.factor(own, "kg") * _PARTS[share["unit"]], basis)
    above, below = share["unit"].split("/")
    return ShownUnit(wanted, units.factor(own, above) / units.factor("kg", below), basis)


@frozen
class DisplayUnits:
    """A diagram's `[display]`: a unit by substance. Mass speaks for all in kg, and Energy for all in MJ."""

    chosen: Raw = field(default_factory=dict)
    substances: Mapping[str, Substance] = field(default_factory=dict)

    def own(self, substance: str) -> str:
        return self.substances[substance].unit if substance in self.substances else "kg"

    def for_amount(self, substance: str, size: float) -> ShownUnit:
        """Never a share. A trace gets a smaller unit, unless one was chosen for it."""
        own = self.own(substance)
        chosen = self._chosen(substance)
        if chosen and not chosen.basis and substance != "Mass":
            return chosen
        general = self._chosen({"kg": "Mass", "MJ": "Energy"}.get(own, substance))
        unit = general if general and not general.basis else ShownUnit(own)
        if own != "kg" or not 0 < abs(size) * unit.factor < _SMALL:
            return unit
        for name in _STEPS:
            if abs(size) >= units.KILOGRAMS[name]:
                return ShownUnit(name, units.factor("kg", name))
        return unit

    def for_streams(self, substance: str, streams: Iterable[Amounts]) -> ShownUnit:
        """One unit for a row or a column of a table."""
        chosen = self._chosen(substance)
        if chosen and chosen.basis:
            return chosen
        largest = max((abs(amounts.get(substance, 0.0)) for amounts in streams), default=0.0)
        return self.for_amount(substance, largest)

    def in_one_unit(self, substance: str, amounts: Sequence[float | None]) -> tuple[str, list[float | None]]:
        """The unit's name, and the amounts in it."""
        unit = self.for_amount(substance, max((abs(amount or 0.0) for amount in amounts), default=0.0))
        return unit.name, [None if amount is None else amount * unit.factor for amount in amounts]

    def _chosen(self, substance: str) -> ShownUnit | None:
        try:
            return shown_unit(self.own(substance), self.chosen[substance]) if self._has(substance) else None
        except ValueError:
            return None  # the compiler warns of it

    def _has(self, substance: str) -> bool:
        return isinstance(self.chosen.get(substance), str)


def unit_for_size(unit: str, amount: float) -> ShownUnit:
    """The unit itself, or a smaller one for a trace in kg."""
    return DisplayUnits().for_amount("Mass", amount) if unit == "kg" else ShownUnit(unit)


def main_substance(amounts: Amounts) -> str:
    """What best says how much there is: Mass, or else what a stream without weight holds, such as Energy."""
    held = sorted(name for name, amount in amounts.items() if amount)
    if amounts.get("Mass") or not held:
        return "Mass"
    return max(held, key=lambda name: (name not in CATALOGUE, name != "Energy", abs(amounts[name])))
