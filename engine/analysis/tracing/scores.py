"""Traces the inventory and the impact scores, to the nodes that book each flow and to its factor."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from engine.analysis.tracing.built_in import is_built_in
from engine.analysis.tracing.figures import WHOLE, BookedFigure, ScoreFigure, TraceStep
from engine.analysis.tracing.formulas import LAST_TIME, Surroundings
from engine.impacts.assessment import MEASURES, Contribution
from engine.model.addresses import node_location
from engine.model.exchange import Exchange
from engine.planner.factor_choice import choose
from engine.program import Book, Formula

if TYPE_CHECKING:
    from engine.analysis.tracing.tracer import Tracer


class ScoreTracer:
    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self._run = tracer.run
        self._unfolded = tracer.unfolded
        self._section = tracer.unfolded.top.compilation.impacts

    def booked(self, figure: BookedFigure) -> TraceStep:
        wanted = (figure.flow, figure.compartment, figure.unit, figure.node)
        depth = len(figure.node)
        exchanges = [
            each
            for each in self._run.exchanges
            if (each.flow, each.compartment, each.unit, each.node[:depth]) == wanted
        ]
        if len(exchanges) == 1:
            return self._exchange(exchanges[0])
        exchanges.sort(key=lambda each: -abs(each.amount))
        return TraceStep(
            f"{figure.flow} ({figure.compartment})",
            sum(each.amount for each in exchanges),
            figure.unit,
            remark="The sum over the nodes that book it.",
            incomplete=tuple(dict.fromkeys(name for each in exchanges for name in each.incomplete)),
            sources=lambda: map(self._exchange, exchanges),
        )

    def _exchange(self, exchange: Exchange) -> TraceStep:
        amounts = list(self._bookings(exchange))
        step = TraceStep(
            f"{exchange.flow} ({exchange.compartment}) at {self._unfolded.name(exchange.node)}",
            exchange.amount,
            exchange.unit,
            remark="The sum of what the node books. An iteration with many passes lists only a few of them.",
            location=node_location(exchange.node),
            incomplete=exchange.incomplete,
            sources=lambda: amounts,
        )
        if len(amounts) == 1 and not amounts[0].remark:  # with a remark, it stands for several
            return replace(step, formula=amounts[0].formula, remark="", sources=amounts[0].sources)
        return step

    def _bookings(self, exchange: Exchange) -> Iterator[TraceStep]:
        formulas = self._tracer.formulas
        steps = self._tracer.streams.steps_of(exchange.node)
        count = 0
        for index, step in enumerate(steps):
            if not isinstance(step, Book):
                continue
            around = self._tracer.streams.surroundings(exchange.node, steps[:index], WHOLE)
            amounts = formulas.workings(step.amount, around.level)
            names = []
            for label in (step.flow, step.compartment):
                if isinstance(label, Formula):
                    names.append([each.value for each in formulas.workings(label, around.level)])
                else:
                    names.append([label] * len(amounts))
            for amount, flow, compartment in zip(amounts, *names, strict=False):
                if (flow, compartment) == (exchange.flow, exchange.compartment):
                    count += 1
                    booking = formulas.working(f"Booking {count}", amount, around, exchange.unit)
                    if is_built_in(step.amount, self._unfolded.node(exchange.node)):
                        behind = partial(self._tracer.streams.behind, exchange.node, [step.amount], WHOLE)
                        booking = replace(booking, formula="", sources=behind)
                    yield replace(booking, remark=LAST_TIME) if amount.is_rolled else booking

    def score(self, figure: ScoreFigure) -> TraceStep:
        category = figure.category
        impact = self._run.impacts[category]
        lacking = self._run.incomplete_impacts.get(category, ())
        if figure.measure in ("", "counterfactual"):
            contributions = impact.counterfactual_contributions if figure.measure else impact.contributions
            within = [each for each in contributions if each.exchange.node[: len(figure.node)] == figure.node]
            within = [each for each in within if each.score or each.incomplete]
            within.sort(key=lambda each: -abs(each.score))
            subject = figure.measure or self._unfolded.name(figure.node)
            return TraceStep(
                f"{category}, {subject}" if subject else category,
                sum(each.score for each in within),
                impact.unit,
                remark="The sum of each flow times its factor. Those that add nothing are left out.",
                location=node_location(figure.node),
                incomplete=lacking,
                sources=lambda: (self._contribution(each, figure) for each in within),
            )
        title = f"{category}, {MEASURES[figure.measure].lower()}"
        step = TraceStep(title, impact.measures[figure.measure], impact.unit, incomplete=lacking)
        if figure.measure == "net":
            terms = [self.score(ScoreFigure(category, measure)) for measure in ("", "counterfactual")]
            return replace(step, remark="The total less the counterfactual.", sources=lambda: terms)
        assert self._section and self._section.reference and self._run.functional_unit
        reference = self._section.reference
        top = Surroundings(self._unfolded.top)
        units = self._tracer.formulas.formula("Functional units", reference.amount, top, reference.unit)
        terms = [
            self.score(ScoreFigure(category, "net" if figure.measure == "net_per_unit" else "")),
            replace(units, incomplete=self._run.functional_unit.incomplete),
        ]
        remark = "The score divided by the functional units that the run delivers."
        return replace(step, unit=f"{impact.unit}/{reference.unit}", remark=remark, sources=lambda: terms)

    def _contribution(self, contribution: Contribution, figure: ScoreFigure) -> TraceStep:
        exchange = contribution.exchange
        if figure.measure:
            amount = replace(self._alternative(exchange), incomplete=exchange.incomplete)
        else:
            amount = self._exchange(exchange)
        return TraceStep(
            amount.title,
            contribution.score,
            self._run.impacts[figure.category].unit,
            formula=f"{exchange.amount:.5g} {exchange.unit} × {contribution.factor:.5g}",
            location=amount.location,
            incomplete=contribution.incomplete,
            sources=lambda: (amount, self._factor(contribution, figure.category)),
        )

    def _alternative(self, exchange: Exchange) -> TraceStep:
        """An exchange of the counterfactual, which is the diagram's own or that of a template node."""
        assert self._section
        section = self._section.templates.get(exchange.node, self._section)
        around = Surroundings(self._unfolded.level(exchange.node))
        title = f"{exchange.flow} ({exchange.compartment}) in the counterfactual"
        amounts = [
            self._tracer.formulas.formula(title, each.amount, around, each.unit)
            for each in section.counterfactual
            if (each.flow, each.compartment) == (exchange.flow, exchange.compartment)
        ]
        if len(amounts) == 1:
            return amounts[0]
        return TraceStep(title, exchange.amount, exchange.unit, sources=lambda: amounts)

    def _factor(self, contribution: Contribution, category: str) -> TraceStep:
        assert self._section
        exchange = contribution.exchange
        unit = f"{self._run.impacts[category].unit}/{exchange.unit}"
        step = TraceStep(
            f"Factor for {exchange.flow}",
            contribution.factor,
            unit,
            remark=f"From {contribution.source}.",
            incomplete=contribution.incomplete_factor,
        )
        choice = choose(self._section, exchange.node, category, exchange.flow, exchange.compartment)
        candidates = choice.candidates if choice else []
        in_same_unit = [each for each in candidates if each.unit == exchange.unit]
        for factor in in_same_unit or candidates:
            if isinstance(factor.value, Formula):
                around = Surroundings(self._unfolded.level(contribution.owner))
                written = self._tracer.formulas.formula(step.title, factor.value, around)
                return replace(
                    step, formula=written.formula, location=written.location, sources=written.sources
                )
        return step
