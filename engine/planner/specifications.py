"""Plans a diagram's specifications: the diagram once at unknown values, a search, and once at the answer.

Only the second time is recorded, so nothing on the way to the answer can be an error.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from engine.kernel import operations as op
from engine.kernel.goal_seek import Verdict
from engine.kernel.graph import Value
from engine.planner.expression_walk import PlannedExpression
from engine.planner.expressions import ExpressionPlanner
from engine.planner.record import Check
from engine.planner.state import Frame, Solved, variable_name
from engine.planner.streams import Stream
from engine.planner.trials import Trials
from engine.problems import listing
from engine.program import CompiledSpecification

Ports = dict[str, Stream]
PlanOnce = Callable[[Frame], Ports]  # sets the parameters of the frame's diagram, and plans its graph


class _Sides(NamedTuple):
    left: Value
    right: Value


def plan_to_specification(frame: Frame, plan_once: PlanOnce, settings: Sequence[str] = ()) -> Ports:
    """A specification is off if the run, an outer one or a template node's `settings` give its parameter."""
    planning = frame.planning
    instance = frame.instance
    in_force = {}
    for specification in instance.module.specifications:
        name = variable_name(instance.address, specification.vary)
        if specification.vary not in settings and not planning.is_given(name):
            in_force[name] = specification
    if not in_force:
        return plan_once(frame)

    specifications = list(in_force.values())
    graph = planning.graph
    unknowns = [graph.placeholder((each.low, each.high)) for each in specifications]
    planning.sought.update(zip(in_force, unknowns, strict=True))
    trial = replace(frame.for_pass(), instance=replace(instance, parameters={}, lacks=dict(instance.lacks)))
    plan_once(trial)
    equations = [_sides(each, trial) for each in specifications]
    trials = Trials(
        unknowns,
        [each.guess for each in specifications],
        [*(sides.left for sides in equations), *(sides.right for sides in equations)],
        trial.record.checks,
        graph.row_count,
    )
    size = len(unknowns)
    flag = Value(op.UNBOUNDED, graph.all_rows, wide=False)
    operation = op.Operation("specifications", trials, mixes_rows=True)
    forms = [*unknowns, *[flag] * (size + len(trials.sites))]
    found = graph.call(operation, [frame.sources, *trials.captured], forms)
    answers = found[:size]
    verdicts = found[size : 2 * size]

    for site, fell_short in zip(trials.sites, found[2 * size :], strict=True):
        frame.check(Check(graph.truth(fell_short), specifications[0].equation.place, "", site=site))
    planning.sought.update(zip(in_force, answers, strict=True))
    ports = plan_once(frame)
    others: Sequence[Value | None] = [None] * size
    if planning.request.plain:
        look = op.Operation("other answers", trials.another, mixes_rows=True)
        others = graph.call(look, [*answers, *trials.captured], [flag] * size)
    for name, answer, other in zip(in_force, answers, others, strict=True):
        del planning.sought[name]
        instance.solved[name] = Solved(answer, frame.sources, other)
    reached = [_sides(each, frame) for each in specifications]
    for index, specification in enumerate(specifications):
        message = partial(_failure, specifications, index)
        figures = (*reached[index], *verdicts)
        test = graph.truth(verdicts[index])
        frame.check(Check(test, specification.equation.place, message, answers[index], figures=figures))
    return ports


def _sides(specification: CompiledSpecification, frame: Frame) -> _Sides:
    """A target that rests on something never given would settle the parameter wrongly, so the run asks."""
    reader = ExpressionPlanner(frame, frame.planning.streams.empty, frame.sources)
    reading = PlannedExpression(reader, specification.equation, per_row=False)
    left, right = (reading.number(side, frame.sources) for side in specification.sides)
    frame.ask(reader.lack, frame.sources)
    return _Sides(left, right)


def _failure(
    specifications: Sequence[CompiledSpecification],
    index: int,
    value: float,
    left: float,
    right: float,
    *verdicts: float,
) -> str:
    own = specifications[index]
    target = own.equation.source.strip()
    if verdicts[index] == Verdict.NO_EFFECT:
        return (
            f"Changing '{own.vary}' has no effect on '{target}': it gives {left:.6g} against {right:.6g}. "
            "Vary a parameter that the target depends on, or choose another target"
        )
    if verdicts[index] == Verdict.REDUNDANT:
        alike = [each for each, verdict in zip(specifications, verdicts, strict=True) if verdict]
        return (
            f"The targets {listing(each.equation.source.strip() for each in alike)} cannot be met one by one "
            f"by varying {listing(each.vary for each in alike)}: they say the same or contradict each other, "
            "or the parameters act alike. Remove one, or give it another target or parameter"
        )
    nearest = f"{own.vary} = {value:.6g} {own.unit}".strip()
    advice = "Change the target, or vary another parameter"
    if value <= own.low or value >= own.high:
        limit = "min" if value <= own.low else "max"
        nearest += f", its {limit}"
        advice = f"Change the target, or the {limit} of '{own.vary}'"
    elif verdicts[index] == Verdict.BLOCKED:
        advice = f"In part of that range the diagram stops with an error. {advice}"
    digits = 6 if f"{left:.6g}" != f"{right:.6g}" else 12
    return (
        f"The target '{target}' is out of reach for '{own.vary}' from {own.low:g} to {own.high:g}. "
        f"The nearest found is {left:.{digits}g} instead of {right:.{digits}g}, at {nearest}. {advice}"
    )
