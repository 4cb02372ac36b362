"""Plans the impact scores, so that they are sampled and swept like any result."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

from engine.expressions.tree import Bound, walk
from engine.impacts.section import WORD, Section, score_name
from engine.kernel.graph import Value, ValueGraph
from engine.model.diagram import Address
from engine.planner.expressions import ExpressionPlanner
from engine.planner.factor_choice import templates_around
from engine.planner.factor_values import BookingGroup, reader_inside, scored_group
from engine.planner.gaps import NOTHING, Lack, joined
from engine.planner.record import Booking, Check, Passes, Record
from engine.planner.state import Instance
from engine.problems import TOP, Problem
from engine.program import Formula


@dataclass
class Scoring:
    """The planned scores, and the bookings behind them, of the process and of its counterfactual."""

    section: Section
    scores: Mapping[str, Value]  # by score_name
    process: Sequence[BookingGroup]
    counterfactual: Sequence[BookingGroup]
    reference: Value | None
    reference_lack: Lack
    missed: list[Problem] | None = None  # found by the first run, and the same in every other


def plan_impacts(section: Section, reader: ExpressionPlanner) -> Scoring:
    graph = reader.graph
    process = _groups(section, reader.frame.record.bookings, reader)
    counterfactual = _groups(section, list(_counterfactual(section, reader)), reader)
    reference = None
    reference_lack = NOTHING
    if section.reference:
        reference = _reference(section.reference.amount, reader)
        reference_lack = reader.lack
    scores = {}
    for category in section.categories:
        total = _score(process, category, graph)
        otherwise = _score(counterfactual, category, graph)
        measures = {"": total, "counterfactual": otherwise, "net": graph.subtract(total, otherwise)}
        if reference is not None:
            measures["per_unit"] = graph.divide(total, reference)
            measures["net_per_unit"] = graph.divide(measures["net"], reference)
        for measure in ("", *section.measures):
            scores[score_name(category, measure)] = reader.finite(
                measures[measure],
                graph.yes,
                TOP / "impacts",
                f"'{category}' is too large",
                span=None,
                per_row=False,
            )
    return Scoring(section, scores, process, counterfactual, reference, reference_lack)


def absent_scores(formula: Formula, scores: Mapping[str, Value], graph: ValueGraph) -> list[Check]:
    """A test that names a category which is not scored fails, but it does not stop a run."""
    read = (each.parts[0] for each in walk(formula.tree) if isinstance(each, Bound) and each.kind == "local")
    absent = [name for name in read if name.startswith(f"{WORD}.") and name not in scores]
    return [Check(graph.yes, formula.place, f"The diagram does not score '{name}'") for name in absent]


def _reference(formula: Formula, reader: ExpressionPlanner) -> Value:
    graph = reader.graph
    amount = reader.number(formula)
    positive = graph.compare(">", amount, graph.zero)

    def message(value: float) -> str:
        return f"The run delivers {value:.10g} functional units, but must deliver more than 0"

    reader.check(graph.negation(positive), formula.place, message, amount)
    return graph.where(positive, amount, graph.one)


def _counterfactual(section: Section, reader: ExpressionPlanner) -> Iterator[Booking]:
    graph = reader.graph
    record = reader.frame.record
    for each in section.counterfactual:
        amount = reader.number(each.amount)
        place = each.amount.place
        yield Booking((), each.flow, each.compartment, each.unit, amount, graph.yes, place, reader.lack)
    for address in section.counterfactual_templates:
        if address not in record.templates:
            continue
        instance = record.templates[address]
        streams = record.node(address) or record.inside(instance)
        ran = reduce(graph.either, (stream.reached for stream in streams), graph.no)
        doubt = joined(*(stream.doubt for stream in streams))
        inside = reader_inside(instance, ran, reader)
        for each in section.templates[address].counterfactual:
            amount = graph.multiply(inside.number(each.amount), graph.numeric(ran))
            place = instance.place(each.amount.place)
            lack = joined(inside.lack, doubt)
            yield Booking(
                address, each.flow, each.compartment, each.unit, amount, ran, place, lack, bool(doubt)
            )


def _groups(section: Section, bookings: Sequence[Booking], reader: ExpressionPlanner) -> list[BookingGroup]:
    record = reader.frame.record
    passes = _passes_around(record) if section.templates else {}
    alike: dict[object, tuple[list[Booking], dict[Address, Instance]]] = {}
    for booking in bookings:
        # In an iteration a template's parameters may differ from pass to pass, and its factors with them.
        records = [*passes.get(id(booking), ()), record]
        instances: dict[Address, Instance] = {(): reader.frame.instance}
        for address in templates_around(section, booking.node):
            instances[address] = next(
                each.templates[address] for each in records if address in each.templates
            )
        key = (booking.flow, booking.compartment, booking.unit, *map(id, instances.values()))
        members, _ = alike.setdefault(key, ([], instances))
        members.append(booking)
    return [scored_group(section, members, instances, reader) for members, instances in alike.values()]


def _passes_around(record: Record) -> dict[int, list[Record]]:
    """By the id of a booking, the passes of loops that it was made in, innermost first."""
    around: dict[int, list[Record]] = {}
    for loop in record.loops:
        for _, one_pass in loop.passes if isinstance(loop, Passes) else ():
            for booking in one_pass.bookings:
                around.setdefault(id(booking), []).append(one_pass)
    return around


def _score(groups: Sequence[BookingGroup], category: str, graph: ValueGraph) -> Value:
    terms = []
    for group in groups:
        if category in group.factors:
            amount = graph.sum([booking.amount for booking in group.bookings])
            terms.append(graph.multiply(amount, group.factors[category].value))
    return graph.sum(terms)
