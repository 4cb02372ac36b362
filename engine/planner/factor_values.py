"""Plans what one unit of a booked flow scores in each category: by a factor, a price or its background."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from functools import cache, partial, reduce

from engine import units
from engine.compiler.cost import missing_rate
from engine.frozen import frozen
from engine.impacts.background import Provider
from engine.impacts.cost import is_money, is_product
from engine.impacts.factors import applicable
from engine.impacts.section import Section
from engine.kernel.graph import Value
from engine.model.diagram import Address
from engine.planner.background import provider_of, unit_score
from engine.planner.expressions import ExpressionPlanner
from engine.planner.factor_choice import FactorChoice, choose, is_cut_off, levels
from engine.planner.gaps import NOTHING, Lack, joined
from engine.planner.record import Booking
from engine.planner.state import Instance
from engine.problems import listing
from engine.program import Formula, Label


@frozen
class Applied:
    choice: FactorChoice
    value: Value  # per unit of the exchange, in the unit of the outermost diagram's category
    lack: Lack  # what its formulas read but were never given


@frozen
class BookingGroup:
    """The bookings of one flow that the same factors score, as they are in the same run of a template."""

    bookings: Sequence[Booking]
    instances: Mapping[Address, Instance]  # the diagram and the templates around them, outermost first
    factors: Mapping[str, Applied]  # by category; absent where there is none
    # The categories in which a product should count and does not, or not fully. Each with the reason, if
    # that lies with its background process.
    gaps: Mapping[str, str]
    hints: dict[str, str] = field(default_factory=dict)  # by category; the same in every run


def reader_inside(instance: Instance, active: Value, outermost: ExpressionPlanner) -> ExpressionPlanner:
    if not instance.address:
        return outermost
    frame = replace(outermost.frame, instance=instance, address=instance.address)
    return ExpressionPlanner(frame, outermost.stream, active)


def scored_group(
    section: Section,
    bookings: Sequence[Booking],
    instances: Mapping[Address, Instance],
    reader: ExpressionPlanner,
) -> BookingGroup:
    planner = _GroupPlanner(section, bookings, instances, reader)
    for category in section.categories:
        reader.graph.spend(len(instances) + len(bookings) // 10)
        try:
            planner.score(category)
        except ValueError as refusal:
            for booking in bookings:
                reader.check(booking.active, booking.place, str(refusal).removesuffix("."))
    return BookingGroup(bookings, instances, planner.factors, planner.gaps())


class _GroupPlanner:
    def __init__(
        self,
        section: Section,
        bookings: Sequence[Booking],
        instances: Mapping[Address, Instance],
        reader: ExpressionPlanner,
    ) -> None:
        self.section = section
        self.bookings = bookings
        self.first = bookings[0]
        self.instances = instances
        self.reader = reader
        self.graph = reader.graph
        self.active = reduce(self.graph.either, (booking.active for booking in bookings))
        self.factors: dict[str, Applied] = {}
        self.background_gaps: dict[str, str] = {}
        self.provider_lack = NOTHING  # of the formulas that choose a background process
        self.provider_at = cache(self._provider_at)

    def score(self, category: str) -> None:
        """Raises ValueError for the user."""
        first = self.first
        is_cost = self.section.is_cost(category)
        if is_money(first.compartment):
            if is_cost:
                self.factors[category] = self._money(category)
            return
        choice = choose(self.section, first.node, category, first.flow, first.compartment)
        if is_product(first.compartment) and not is_cost:
            for owner in self.instances:
                if choice and _outranks(choice, owner):
                    break
                if provider := self.provider_at(owner):
                    self._by_background(provider, owner, category)
                    return
        if choice:
            self.factors[category] = self._by_factor(choice)

    def gaps(self) -> dict[str, str]:
        first = self.first
        if not is_product(first.compartment):
            return {}
        # A method that knows the product has its reasons to leave it out of a category.
        is_known = any(applied.choice.method for applied in self.factors.values())
        is_settled = is_known or is_cut_off(self.section, first.node, first.flow, first.compartment)
        unscored = (category for category in self.section.categories if category not in self.factors)
        lacking = [category for category in unscored if self.section.is_cost(category) or not is_settled]
        return dict.fromkeys(lacking, "") | self.background_gaps

    def _inside(self, owner: Address) -> ExpressionPlanner:
        return reader_inside(self.instances[owner], self.active, self.reader)

    def _provider_at(self, owner: Address) -> Provider | None:
        section = self.section.templates[owner] if owner else self.section
        return provider_of(section, self.first.flow, partial(self._provider_label, owner))

    def _provider_label(self, owner: Address, label: Label) -> str:
        inside = self._inside(owner)
        text = inside.label(label)
        self.provider_lack = joined(self.provider_lack, inside.lack)
        return text

    def _read(self, owner: Address, formula: Formula) -> tuple[Value, Lack]:
        inside = self._inside(owner)
        value = inside.number(formula)
        return value, inside.lack

    def _by_factor(self, choice: FactorChoice) -> Applied:
        graph = self.graph
        try:
            factor, scale = applicable(choice.candidates, self.first.unit)
        except ValueError as refusal:
            raise ValueError(f"'{self.first.flow}' is booked in {self.first.unit}. {refusal}") from None
        if isinstance(factor.value, Formula):
            value, lack = self._read(choice.owner, factor.value)
        else:
            value = graph.number(factor.value)
            lack = NOTHING
        if factor.sold is not None:
            net_amount = graph.sum([booking.amount for booking in self.bookings])
            is_sold = graph.compare("<", net_amount, graph.zero)
            sold, sold_lack = self._read(choice.owner, factor.sold)
            value = graph.where(is_sold, sold, value)
            lack = joined(lack, sold_lack, *(booking.lack for booking in self.bookings))
        value = graph.multiply(value, graph.number(scale * choice.ratio))
        return Applied(replace(choice, candidates=[factor]), value, lack)

    def _money(self, category: str) -> Applied:
        """It is changed into the currency of the template that books it, and then at each way out."""
        *_, innermost = levels(self.section, self.first.node, category)
        rate = innermost.section.rate_of(self.first.unit)
        if rate is None:
            raise ValueError(missing_rate(self.first.unit, innermost.section.currency))
        choice = FactorChoice([], innermost.address, innermost.ratio, None, "booked as money")
        return Applied(choice, self.graph.number(rate * innermost.ratio), NOTHING)

    def _by_background(self, provider: Provider, owner: Address, category: str) -> None:
        graph = self.graph
        first = self.first
        process = provider.process
        try:
            scale = units.factor(first.unit, process.unit)
        except ValueError as refusal:
            booked = f"'{first.flow}' is booked in {first.unit}."
            raise ValueError(
                f"{booked} Its background process is per {process.unit}, and {refusal}"
            ) from None
        score = unit_score(process, self.section, first.node, category)
        if not score.is_covered and process.covers_climate_only:
            self.background_gaps[category] = "the background covers climate only"
        elif not score.is_covered:
            self.background_gaps[category] = "no method scores the background"
        elif score.missed:
            self.background_gaps[category] = f"no factor suits {listing(score.missed, 4)} in the background"
        if not score.scored and category in self.background_gaps:
            return
        parts = [graph.number(score.constant)]
        lack = self.provider_lack
        for term in score.terms:
            factor, term_lack = self._read(term.owner, term.factor)
            lack = joined(lack, term_lack)
            parts.append(graph.multiply(factor, graph.number(term.amount)))
        facts = ", ".join(filter(None, (provider.table.title, process.year)))
        if not process.covers_climate_only:
            facts += f", {score.scored} of {len(process.inventory)} flows scored"
        choice = FactorChoice([], owner, 1.0, None, f"{process.title} ({facts})", provider)
        self.factors[category] = Applied(choice, graph.multiply(graph.sum(parts), graph.number(scale)), lack)


def _outranks(choice: FactorChoice, owner: Address) -> bool:
    """A diagram's own factor wins over its background, and that over its method and the templates inside."""
    return len(choice.owner) < len(owner) or (choice.owner == owner and choice.method is None)
