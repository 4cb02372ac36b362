"""Characterisation factors, and which of them applies to an exchange."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import field
from functools import cached_property

from engine import units
from engine.expressions.formula import Formula
from engine.frozen import frozen
from engine.impacts.names import FlowName, catalogue_name, compartment_path, flow_name, ion_of
from engine.model.elementary_flows import find_flow, standard_compartment

EMITTED = ("air", "water", "soil")
# Biogenic carbon dioxide counts as 0 in some methods and as 1 in others, so it needs a factor of its own.
BIOGENIC_CO2 = FlowName("carbondioxide", "biogenic")


@frozen
class Factor:
    """What one unit of a flow to a compartment scores in a category."""

    flow: str
    compartment: tuple[str, ...]  # empty: any emission
    unit: str  # of the flow
    category: str
    value: float | Formula
    origin: str  # where it was written, for messages
    cas: str = ""
    sold: Formula | None = None  # the price that counts where more is delivered than used


class Factors:
    """Factors indexed by flow, so that a method of any size is searched at once."""

    def __init__(self, factors: Iterable[Factor] = ()) -> None:
        self._all = list(factors)
        self._by_name: dict[FlowName, list[Factor]] = {}
        # Every plan and every run asks the same again.
        self._found: dict[tuple[str, str, str, bool], list[Factor]] = {}
        self._found_anywhere: dict[str, list[Factor]] = {}
        self._near_misses: dict[str, str] = {}
        for factor in self._all:
            self._by_name.setdefault(flow_name(factor.flow), []).append(factor)

    def __iter__(self) -> Iterator[Factor]:
        return iter(self._all)

    @cached_property
    def flows(self) -> dict[str, str]:
        """The name of each flow, with its main compartment."""
        firsts = (factors[0] for factors in self._by_name.values())
        return {factor.flow: "".join(factor.compartment[:1]) for factor in firsts}

    @cached_property
    def elementary_categories(self) -> set[str]:
        """Those in which an emission or a resource has a factor."""
        return {factor.category for factor in self._all if factor.compartment[:1] != ("technosphere",)}

    def find(self, category: str, flow: str, compartment: str, any_origin: bool = False) -> list[Factor]:
        """Those of the nearest compartment. With `any_origin`, "Methane" serves for fossil and biogenic."""
        question = (category, flow, compartment, any_origin)
        if question not in self._found:
            self._found[question] = self._search(*question)
        return list(self._found[question])

    def _search(self, category: str, flow: str, compartment: str, any_origin: bool) -> list[Factor]:
        path = compartment_path(compartment)
        if "technosphere" in path[:1]:
            searches: Iterable[Sequence[Factor]] = [self._by_name.get(flow_name(flow), ())]
        else:
            searches = self._under_each_name(flow, any_origin)
        for known in searches:
            if found := _nearest([factor for factor in known if factor.category == category], path):
                return [factor for factor in found if factor.flow == flow] or found
        return []

    def anywhere(self, category: str, flow: str) -> list[Factor]:
        """A flow's factors in all compartments."""
        if flow not in self._found_anywhere:
            searches = (*self._under_each_name(flow, False), *self._under_each_name(flow, True))
            self._found_anywhere[flow] = [factor for known in searches for factor in known]
        return [factor for factor in self._found_anywhere[flow] if factor.category == category]

    def origins(self, category: str, substance: str) -> list[str]:
        """The names under which the fossil and the biogenic kind of a gas have a factor."""
        kinds = (self._by_name.get(FlowName(substance, origin), ()) for origin in ("fossil", "biogenic"))
        return list(
            dict.fromkeys(
                factor.flow for factors in kinds for factor in factors if factor.category == category
            )
        )

    def ions(self, flow: str) -> dict[str, list[Factor]]:
        """The factors of a metal's oxidation states, by state. Empty if the flow names a state itself."""
        ion = ion_of(flow)
        element = find_flow(ion.element if ion else flow)
        if element is None or (ion and ion.state):
            return {}
        return self._by_element.get(element.name, {})

    def near_miss(self, flow: str) -> str:
        """The name that this one is probably a slip for; empty if there is none."""
        if flow not in self._near_misses:
            self._near_misses[flow] = self._nearest_name(flow)
        return self._near_misses[flow]

    def _nearest_name(self, flow: str) -> str:
        name = flow_name(flow)
        if name in self._by_name:
            return ""
        stem = stem_of(flow)
        spellings = {stem, *slips(name)}
        length = len("".join(name))
        for other in self._by_initial.get(name.substance[:1], ()):
            is_near = len(other.substance) <= length + 1
            is_twin = name.origin and other.origin and name.origin != other.origin
            if is_near and not is_twin and not spellings.isdisjoint(slips(other)):
                return self._by_name[other][0].flow
        return next(
            (factor.flow for factor in self._by_name.get(FlowName(stem, ""), ()) if not name.origin), ""
        )

    def _under_each_name(self, flow: str, any_origin: bool) -> Iterator[Sequence[Factor]]:
        """The name as written comes first, so that a table which tells two synonyms apart is followed."""
        written = flow_name(flow)
        catalogued = catalogue_name(flow)
        if any_origin and catalogued != BIOGENIC_CO2:
            written = FlowName(written.substance, "")
            catalogued = FlowName(catalogued.substance, "")
        yield self._by_name.get(written, ())
        ions = self.ions(flow)
        if len(ions) > 1:  # chromium is not to be taken for either of its two ions
            return
        yield self._by_catalogue_name.get(catalogued, ())
        for factors in ions.values():
            if not find_flow(factors[0].flow):  # the catalogue keeps chromium VI apart from chromium
                yield factors
        yield self._by_cas.get(catalogued, ())

    @cached_property
    def _by_initial(self) -> dict[str, list[FlowName]]:
        index: dict[str, list[FlowName]] = {}
        for name in self._by_name:
            index.setdefault(name.substance[:1], []).append(name)
        return index

    @cached_property
    def _by_catalogue_name(self) -> dict[FlowName, list[Factor]]:
        index: dict[FlowName, list[Factor]] = {}
        for factors in self._by_name.values():
            index.setdefault(catalogue_name(factors[0].flow), []).extend(factors)
        return index

    @cached_property
    def _by_element(self) -> dict[str, dict[str, list[Factor]]]:
        index: dict[str, dict[str, list[Factor]]] = {}
        for factors in self._by_name.values():
            ion = ion_of(factors[0].flow)
            if ion and ion.state:
                index.setdefault(ion.element, {}).setdefault(ion.state, []).extend(factors)
        return index

    @cached_property
    def _by_cas(self) -> dict[FlowName, list[Factor]]:
        """Without the numbers that several flows share, or whose flow is just one kind of its substance."""
        claims: dict[FlowName, list[list[Factor]]] = {}
        for name, factors in self._by_name.items():
            flow = factors[0].flow
            number = next((factor.cas for factor in factors if factor.cas), "")
            if not number:
                continue
            substance = catalogue_name(number)
            is_a_kind = name.origin or stem_of(flow) == substance.substance or ion_of(flow)
            if not is_a_kind and not find_flow(flow):
                claims.setdefault(substance, []).append(factors)
        return {substance: flows[0] for substance, flows in claims.items() if len(flows) == 1}


def _nearest(factors: Sequence[Factor], path: tuple[str, ...]) -> list[Factor]:
    """air/urban, then air, then those that name no compartment."""
    shallowest = 0 if path and path[0] in EMITTED else 1
    for depth in range(len(path), shallowest - 1, -1):
        wanted = path[:depth]
        found = [factor for factor in factors if factor.compartment == wanted]
        standard = standard_compartment(wanted)
        found = found or [
            factor for factor in factors if standard_compartment(factor.compartment) == standard
        ]
        if found:
            return found
    return []


def stem_of(flow: str) -> str:
    """The substance of "Methane, landfill" or "Nitrous oxide (indirect)"."""
    return catalogue_name(re.split("[,(]", flow)[0]).substance


def slips(name: FlowName) -> list[str]:
    """The name whole and with each letter left out. Two names that share a slip differ by one letter.

    The first letter is never left out, since ethane is no slip for methane.
    """
    spellings = (name.substance + name.origin, name.substance)
    words = [word for word in spellings if 6 <= len(word) <= 40 and word.isalpha()]
    return [word[:at] + word[at + 1 :] for word in words for at in range(len(word), 0, -1)]


def applicable(candidates: Sequence[Factor], unit: str) -> tuple[Factor, float]:
    """The factor that suits this unit, and the conversion to the factor's. Raises ValueError for the user."""
    suited = []
    refusal = ""
    # A table that gives a factor both per km and per mile rounds each on its own.
    for factor in [each for each in candidates if each.unit == unit] or candidates:
        try:
            suited.append((factor, units.factor(unit, factor.unit)))
        except ValueError as fault:
            refusal = f"Its factor ({factor.origin}) is per {factor.unit}, and {fault}"
    if not suited:
        raise ValueError(refusal)
    (first, scale), *others = suited
    for other, other_scale in others:
        if (
            isinstance(first.value, Formula)
            or isinstance(other.value, Formula)
            or not math.isclose(first.value * scale, other.value * other_scale)
        ):
            raise ValueError(f"It has two factors, at {first.origin} and at {other.origin}. Keep one.")
    return first, scale


@frozen
class Method:
    """A characterisation method: a table of factors for one or more impact categories."""

    name: str
    categories: Mapping[str, str]  # with the unit of each
    factors: Factors
    notes: tuple[str, ...] = ()  # the table's remarks: its title and sources
    normalisation: Mapping[str, float] = field(default_factory=dict)  # by category, a person's in a year
    weights: Mapping[str, float] = field(default_factory=dict)  # by category, for each person-equivalent
