"""Whose factor scores an exchange: the outermost diagram's that has one, or else its template's own."""

from collections.abc import Sequence
from pathlib import PureWindowsPath

from engine.expressions.tree import Number
from engine.frozen import frozen
from engine.impacts.background import Provider
from engine.impacts.factors import Factor, Method
from engine.impacts.section import Section, first_found, remembered
from engine.model.diagram import Address
from engine.program import Formula


@frozen
class FactorLevel:
    """The diagram, or a template around an exchange, as far as one category goes."""

    address: Address
    section: Section
    category: str  # as this section calls it
    ratio: float  # from its unit to that of the outermost diagram


@frozen
class FactorChoice:
    candidates: Sequence[Factor]  # they may differ in their unit
    owner: Address  # the template node, or () for the diagram
    ratio: float
    method: Method | None  # None for a factor that was written in [impacts]
    basis: str = ""  # what scores the exchange where no factor does, in words
    provider: Provider | None = None  # the background process, if that is what scores it

    @property
    def source(self) -> str:
        owner = f"template {'.'.join(self.owner)}" if self.owner else "this diagram"
        if self.basis:
            return f"{owner}, by {self.basis}" if self.owner and self.provider else self.basis
        if self.method is None:
            return owner
        file, mark, answers = self.method.name.partition("#")
        method = PureWindowsPath(file).name + mark + answers  # which knows both kinds of slash
        return f"{owner}, by {method}" if self.owner else method


def templates_around(section: Section, node: Address) -> list[Address]:
    """Those that score, outermost first."""
    return [node[:depth] for depth in range(1, len(node) + 1) if node[:depth] in section.templates]


@remembered
def levels(section: Section, node: Address, category: str) -> Sequence[FactorLevel]:
    """Outermost first. A template that does not have the category is passed over."""
    level = FactorLevel((), section, category, 1.0)
    found = [level]
    for address in templates_around(section, node):
        inner = section.templates[address]
        unit = level.section.categories[level.category]
        called = level.section.template_categories.get(level.category, level.category)
        counterpart = inner.counterpart(called, unit) or inner.counterpart(level.category, unit)
        if level.section.is_cost(level.category) and inner.currency:
            rate = level.section.rate_of(inner.currency)
            counterpart = (level.category, rate) if rate else None
        if counterpart:
            name, ratio = counterpart
            level = FactorLevel(address, inner, name, level.ratio * ratio)
            found.append(level)
    return found


def is_cut_off(section: Section, node: Address, flow: str, compartment: str) -> bool:
    """Whether a template around the flow gives it no other factor than 0, and so means it not to count."""
    for address in templates_around(section, node):
        inner = section.templates[address]
        impacts = (category for category in inner.categories if not inner.is_cost(category))
        found = [factor for category in impacts for factor in inner.factors.find(category, flow, compartment)]
        if found:
            return all(_is_zero(factor.value) for factor in found)
    return False


def _is_zero(value: float | Formula) -> bool:
    return isinstance(value, Formula) and isinstance(value.tree, Number) and value.tree.value == 0


@remembered
def choose(
    section: Section, node: Address, category: str, flow: str, compartment: str
) -> FactorChoice | None:
    around = levels(section, node, category)
    for level in around:
        if found := level.section.find(level.category, flow, compartment):
            is_own = isinstance(found[0].value, Formula)
            return FactorChoice(found, level.address, level.ratio, None if is_own else level.section.method)
    # A method that a diagram only borrows comes last, so that it never overrides a template's own factor.
    for level in reversed(around):
        method = level.section.borrowed.get(level.category)
        if method and (found := first_found([method.factors], level.category, flow, compartment)):
            return FactorChoice(found, level.address, level.ratio, method)
    return None
