"""Finds the background process that provides a product, and what one unit of that product scores."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

from engine.frozen import frozen
from engine.impacts.background import BackgroundProcess, Provider, is_equivalent
from engine.impacts.categories import is_climate, unit_ratio
from engine.impacts.factors import BIOGENIC_CO2, Factor, Factors, applicable
from engine.impacts.names import catalogue_name, flow_name
from engine.impacts.section import Section, first_found
from engine.model.diagram import Address
from engine.planner.factor_choice import levels
from engine.program import Formula, Label

_FOSSIL_CO2 = "Carbon dioxide, fossil"


@frozen
class FormulaTerm:
    """An amount of a flow whose factor was written in [impacts], and so may differ between samples."""

    owner: Address
    factor: Formula
    amount: float


@frozen
class UnitScore:
    """What one unit of a background process scores in one category.

    Attributes:
        constant: The part that the methods' factors give.
        terms: The part that the diagrams' own factors give.
        scored: How many of its flows have a factor.
        missed: The flows that should count and do not.
        is_covered: Whether the process has data for such a category at all.
    """

    constant: float
    terms: tuple[FormulaTerm, ...]
    scored: int
    missed: tuple[str, ...]
    is_covered: bool


class _FactorTables(NamedTuple):
    """Those of one diagram or template."""

    owner: Address
    category: str
    ratio: float
    tables: tuple[Factors, ...]


def provider_of(section: Section, flow: str, text_of: Callable[[Label], str]) -> Provider | None:
    """By this section alone. Raises ValueError for the user."""
    background = section.background
    if background is None:
        return None
    if link := background.links.get(flow_name(flow)):
        return background.provider(
            text_of(link.process), text_of(link.location), text_of(background.location)
        )
    if not background.providers(flow) or lacks_location(section, flow):
        return None
    return background.provider(flow, "", text_of(background.location))


def lacks_location(section: Section, flow: str) -> bool:
    """Whether several processes bear the product's name, and nothing says which is meant."""
    background = section.background
    if background is None or background.location or flow_name(flow) in background.links:
        return False
    first = next(filter(None, (table.named(flow) for table in background.tables)), ())
    return len(first) > 1 and all(process.location for process in first)


def unit_score(process: BackgroundProcess, section: Section, node: Address, category: str) -> UnitScore:
    """Its flows are scored as if the node had emitted them."""
    around = list(levels(section, node, category))
    searched = []
    for level in around:
        tables = tuple(_for_emissions((level.section.factors, level.section.method.factors), level.category))
        searched.append(_FactorTables(level.address, level.category, level.ratio, tables))
    for level in reversed(around):
        if method := level.section.borrowed.get(level.category):
            searched.append(_FactorTables(level.address, level.category, level.ratio, (method.factors,)))
    with_factors = tuple(each for each in searched if each.tables)
    return _unit_score(process, with_factors, category, section.categories[category])


def _for_emissions(tables: Iterable[Factors], category: str) -> Iterable[Factors]:
    """A diagram's factors are new after each edit. Where they play no part, earlier scores serve again."""
    return (factors for factors in tables if category in factors.elementary_categories)


@lru_cache(maxsize=2048)
def _unit_score(
    process: BackgroundProcess, searched: tuple[_FactorTables, ...], category: str, unit: str
) -> UnitScore:
    is_warming = is_climate(f"{category} {unit}")
    constants = []
    terms = []
    missed = []
    for line in process.inventory:
        try:
            found = _factor_of(line.flow, line.compartment, line.unit, searched)
        except ValueError:
            missed.append(f"{line.flow} in {line.unit}")
            continue
        if found is None:
            # A category that has no factors at all can still count equivalents, if that is its unit.
            ratio = None if searched else unit_ratio(f"{line.unit} CO2-eq", unit)
            if ratio and is_equivalent(line.flow):
                constants.append(line.amount * ratio)
            elif is_warming and line.is_greenhouse_gas and catalogue_name(line.flow) != BIOGENIC_CO2:
                missed.append(line.flow)
            continue
        owner, factor, scale = found
        if isinstance(factor.value, Formula):
            terms.append(FormulaTerm(owner, factor.value, line.amount * scale))
        else:
            constants.append(line.amount * scale * factor.value)
    scored = len(constants) + len(terms)
    is_covered = bool(searched or scored) and (is_warming or not process.covers_climate_only)
    return UnitScore(math.fsum(constants), tuple(terms), scored, tuple(dict.fromkeys(missed)), is_covered)


@lru_cache(maxsize=100_000)  # the processes of one database have the same few thousand flows
def _factor_of(
    flow: str, compartment: str, unit: str, searched: tuple[_FactorTables, ...]
) -> tuple[Address, Factor, float] | None:
    """With its owner, and what the flow's amount is multiplied by. Raises ValueError if none suits."""
    names = (flow, _FOSSIL_CO2) if is_equivalent(flow) else (flow,)
    for name in names:
        for level in searched:
            if candidates := first_found(level.tables, level.category, name, compartment):
                factor, scale = applicable(candidates, unit)
                return level.owner, factor, scale * level.ratio
    return None
