"""A diagram's [impacts] section, compiled."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import field
from functools import cached_property, wraps
from itertools import product
from typing import Any, TypeVar, TypeVarTuple

from engine.expressions.formula import Formula
from engine.frozen import frozen
from engine.impacts.background import Background, BackgroundTable
from engine.impacts.categories import same_category, unit_ratio
from engine.impacts.cost import COST
from engine.impacts.factors import Factor, Factors, Method
from engine.model.diagram import Address

WORD = "impacts"  # starts the names of the scores in a test, and their quantities in an analysis

T = TypeVar("T")
Question = TypeVarTuple("Question")


def remembered(function: Callable[[Section, *Question], T]) -> Callable[[Section, *Question], T]:
    """Keeps the answers with the section, since each plan asks the same. A template's outlives edits."""

    @wraps(function)
    def answer(section: Section, *question: *Question) -> T:
        key = (function, question)
        if key not in section.answers:
            section.answers[key] = function(section, *question)
        found: T = section.answers[key]
        return found

    return answer


@frozen
class Reference:
    """How many functional units a run delivers."""

    amount: Formula
    unit: str
    description: str
    result_units: Mapping[str, str]


@frozen
class Alternative:
    """An exchange that would take place without the process."""

    flow: str
    compartment: str
    unit: str
    amount: Formula


@frozen
class Section:
    """How a diagram scores. One without [impacts] has a section too, if a template inside it does."""

    method: Method
    categories: Mapping[str, str]  # with the unit of each
    factors: Factors  # the diagram's own, which win over the method's
    reference: Reference | None
    counterfactual: tuple[Alternative, ...]
    # The sections of the templates inside, at any depth, by the address of their node.
    templates: Mapping[Address, Section] = field(default_factory=dict)
    # What the templates call a category, where they call it otherwise.
    template_categories: Mapping[str, str] = field(default_factory=dict)
    # For a diagram that names no method: by category, the one that its templates agree on.
    borrowed: Mapping[str, Method] = field(default_factory=dict)
    # The templates whose counterfactuals stand in for the one that this diagram does not give.
    counterfactual_templates: tuple[Address, ...] = ()
    background: Background | None = None
    currency: str = ""  # empty where no cost is counted
    exchange_rates: Mapping[str, float] = field(default_factory=dict)  # what one of each other is worth

    @property
    def measures(self) -> tuple[str, ...]:
        """What there is to report of each category, beside its total."""
        measures = ["per_unit"] if self.reference else []
        if self.counterfactual or self.counterfactual_templates:
            measures += ["counterfactual", "net"]
            if self.reference:
                measures.append("net_per_unit")
        return tuple(measures)

    @property
    def background_tables(self) -> Sequence[BackgroundTable]:
        return self.background.tables if self.background else ()

    def is_cost(self, category: str) -> bool:
        return category == COST and bool(self.currency)

    def rate_of(self, currency: str) -> float | None:
        """What one unit of that currency is in this section's."""
        return 1.0 if currency == self.currency else self.exchange_rates.get(currency)

    def method_of(self, category: str) -> Method | None:
        return self.method if category in self.method.categories else self.borrowed.get(category)

    @remembered
    def find(self, category: str, flow: str, compartment: str) -> Sequence[Factor]:
        """A factor that names the flow's origin wins over one that does not, wherever it stands."""
        return first_found((self.factors, self.method.factors), category, flow, compartment)

    @cached_property
    def answers(self) -> dict[Hashable, Any]:
        """Of the `remembered` functions."""
        return {}

    def counterpart(self, category: str, unit: str) -> tuple[str, float] | None:
        """This section's name for an outer diagram's category, and the ratio from its unit to that one."""
        for name, own_unit in self.categories.items():
            ratio = unit_ratio(own_unit, unit) if own_unit and unit else 1.0
            if ratio and same_category(name, category):
                return name, ratio
        return None


def first_found(tables: Sequence[Factors], category: str, flow: str, compartment: str) -> list[Factor]:
    for any_origin, factors in product((False, True), tables):
        if found := factors.find(category, flow, compartment, any_origin):
            return found
    return []


def score_name(category: str, measure: str = "") -> str:
    return f"{category}.{measure}" if measure else category
