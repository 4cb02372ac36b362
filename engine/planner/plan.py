"""Plans a whole program."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from engine import limits, program
from engine.frozen import frozen
from engine.impacts.section import WORD
from engine.kernel.budget import Budget
from engine.kernel.graph import Value
from engine.model.diagram import Address
from engine.planner.additions import content_of
from engine.planner.balances import Balance, plan_balance
from engine.planner.booked import booked_amounts
from engine.planner.expressions import ExpressionPlanner
from engine.planner.impacts import Scoring, absent_scores, plan_impacts
from engine.planner.nesting import set_parameters
from engine.planner.observations import PlannedObservation, plan_observations
from engine.planner.record import Check, Record
from engine.planner.reuse import NodePlans, PlanMemory
from engine.planner.specifications import plan_to_specification
from engine.planner.state import Frame, Instance, OutOfRows, Planning, PlanRequest, Row, variable_name
from engine.planner.streams import Stream, Streams
from engine.planner.traversal import plan_graph
from engine.problems import TOP, MatterflowError, Problem, error, suggestion, warning
from engine.program import CompiledGraph, CompiledSpecification, Module, Program, Step

_MOST_SUGGESTIONS = 100  # each one compares a name with all others
_ROWS_PER_NAME = 4  # a fraction that a node makes has a row for each material


class PlannedReading(NamedTuple):
    """An expression that a diagram's test reads. Its faults fail that test, and not the run."""

    value: Value
    checks: list[Check]


@frozen
class Plan:
    """A program as values that can be computed for any samples within the request.

    Attributes:
        planning: The rows, the inputs and the graph that the values belong to.
        instance: The diagram's own parameter values.
        record: Every stream, booking, check and loop.
        outputs: What leaves by each output.
        results: The diagram's results, by name.
        balances: Its balances, by name. Only a plain run has them.
        readings: What its tests read, by expression. Only a plain run has them.
        warnings: About names that select nothing.
        impacts: The impact scores, if the diagram has any.
        observations: Those of the request, in their order.
    """

    planning: Planning
    instance: Instance
    record: Record
    outputs: Mapping[str, Stream]
    results: Mapping[str, Value]
    balances: Mapping[str, Balance]
    readings: Mapping[str, PlannedReading]
    warnings: tuple[Problem, ...]
    impacts: Scoring | None
    observations: list[PlannedObservation]


def make_plan(whole: Program, request: PlanRequest, budget: Budget, memory: PlanMemory) -> Plan:
    """Plans the program, and starts again whenever more fractions turn up than there are rows for.

    Spare rows cost a plain run next to nothing. Over many samples they cost time, so such a plan is made
    again without them, unless an earlier plan has shown how many are needed.

    Raises MatterflowError, NeedsValues or TooMuchWork.
    """
    rows, further = _known_rows(whole.module.graph, request)
    row_count = len(rows) + _ROWS_PER_NAME * further
    if further and not request.plain and memory.rows_found >= max(len(rows), 1):
        row_count = memory.rows_found
    is_trimmed = False
    while len(rows) <= limits.FRACTIONS:
        row_count = min(max(row_count, 1), limits.FRACTIONS)
        try:
            plan = _plan_with_rows(whole, memory.take(request, row_count, budget), rows, memory)
        except OutOfRows as shortage:
            if shortage.needed > limits.FRACTIONS:
                break
            row_count = shortage.needed + 2 * (row_count - len(rows)) + 4
            continue
        found = len(plan.planning.rows)
        memory.rows_found = found
        if request.plain or is_trimmed or max(found, 1) == row_count:
            return plan
        row_count = found
        is_trimmed = True
    raise MatterflowError(error(TOP / "nodes", f"The run has more than {limits.FRACTIONS} fractions."))


def _plan_with_rows(whole: Program, node_plans: NodePlans, rows: list[Row], memory: PlanMemory) -> Plan:
    """The nodes that were planned are remembered even if a later one fails, unless the plan ran away."""
    request = node_plans.request
    budget = node_plans.graph.budget
    streams = Streams(node_plans.graph, request.substances)
    try:
        return _plan(whole, Planning(request, rows, streams, node_plans))
    finally:
        if budget.spent <= budget.limit:
            memory.keep(node_plans)


def steps_in(compiled: CompiledGraph, address: Address = ()) -> Iterator[tuple[Address, Step]]:
    """Every step with its node, at any depth."""
    for name, node in compiled.nodes.items():
        for outer in node.steps:
            for step in outer.steps if isinstance(outer, program.Repeat) else (outer,):
                yield (*address, name), step
                if isinstance(step, program.RunComposite):
                    yield from steps_in(step.graph, (*address, name))
                elif isinstance(step, program.RunTemplate):
                    yield from steps_in(step.module.graph, (*address, name))


def specifications_in(module: Module) -> Iterator[tuple[str, CompiledSpecification]]:
    """Each with the name of its parameter in a run. Of two on one parameter, the outer one holds."""
    modules: list[tuple[Address, Module]] = [((), module)]
    for address, step in steps_in(module.graph):
        if isinstance(step, program.RunTemplate):
            modules.append((address, step.module))
    found: dict[str, CompiledSpecification] = {}
    for address, inner in modules:
        for specification in inner.specifications:
            found.setdefault(variable_name(address, specification.vary), specification)
    yield from found.items()


def _known_rows(compiled: CompiledGraph, request: PlanRequest) -> tuple[list[Row], int]:
    """The fractions named outright, and the number of names whose rows only planning will show."""
    rows: dict[Row, None] = {}
    spare = set()
    for address, step in sorted(steps_in(compiled), key=lambda found: found[0]):
        content, only = content_of(address, step, request)
        if isinstance(step, program.Move):
            spare.add((step.material, step.into))
        elif content:
            named = (
                content.sample.fractions
                if isinstance(content, program.AddSample)
                else dict(content.fractions)
            )
            for fraction in only or named:
                if isinstance(content.material, str) and isinstance(fraction, str):
                    rows[content.material, fraction] = None
                else:
                    spare.add((content.material, fraction))
    return list(rows), len(spare)


def _plan(whole: Program, planning: Planning) -> Plan:
    module = whole.module
    graph = planning.graph
    empty = planning.streams.empty
    frame = Frame(planning, Instance(module), Record(), (), graph.yes)
    reader = ExpressionPlanner(frame, empty, graph.yes)

    def plan_once(current: Frame) -> dict[str, Stream]:
        set_parameters(current, {}, reader)
        return plan_graph(module.graph, current, None)

    outputs = plan_to_specification(frame, plan_once)
    results = {name: reader.result(frame.instance, name, graph.yes) for name in module.results}
    impacts = plan_impacts(whole.impacts, reader) if whole.impacts else None
    scores = {f"{WORD}.{name}": score for name, score in impacts.scores.items()} if impacts else {}
    observations = plan_observations(reader, scores)
    balances = {}
    readings = {}
    if planning.request.plain:
        balances = {name: plan_balance(entry, frame, outputs) for name, entry in module.balances.items()}
        for key, formula in whole.readings.items():
            if absent := absent_scores(formula, scores, graph):
                readings[key] = PlannedReading(graph.zero, absent)
                continue
            booked, unclear = booked_amounts(formula, frame.record, graph)
            aside = ExpressionPlanner(frame.for_pass(scores | booked), empty, graph.yes)
            aside.results = dict(reader.results)
            value = aside.number(formula)
            readings[key] = PlannedReading(value, [*unclear, *aside.frame.record.checks])
    return Plan(
        planning,
        frame.instance,
        frame.record,
        outputs,
        results,
        balances,
        readings,
        (*_never_occurring(planning), *filter(None, planning.apart.values())),
        impacts,
        observations,
    )


def _never_occurring(planning: Planning) -> tuple[Problem, ...]:
    known = set(planning.occurring)
    for material, fraction in planning.rows:
        known.add(("material", material))
        known.add(("fraction", fraction))
    problems: list[Problem] = []
    for (place, axis), names in planning.selections.items():
        for name in names:
            if (axis, name) in known:
                continue
            message = f"The {axis} '{name}' never occurs, so this selects none of it."
            if len(problems) < _MOST_SUGGESTIONS:
                message += suggestion(name, (other for kind, other in known if kind == axis))
            problems.append(warning(place, message))
    return tuple(problems)
