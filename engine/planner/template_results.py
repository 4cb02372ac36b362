"""Plans the results of every template node, so that a plain run can show them beside the diagram's own."""

from functools import reduce
from typing import NamedTuple

from engine.kernel.graph import Value
from engine.model.diagram import Address
from engine.planner.expressions import ExpressionPlanner
from engine.planner.gaps import Lack
from engine.planner.plan import Plan
from engine.planner.record import Check
from engine.planner.state import Frame


class TemplateResult(NamedTuple):
    """Nothing in the diagram may read it, so a fault leaves it without a value and does not stop the run."""

    value: Value
    ran: Value  # whether anything reached the template node
    checks: list[Check]
    lack: Lack


TemplateResults = dict[Address, dict[str, TemplateResult]]


def plan_template_results(plan: Plan) -> TemplateResults:
    planning = plan.planning
    graph = planning.graph
    frame = Frame(planning, plan.instance, plan.record, (), graph.yes)
    spared = planning.spared
    planned: TemplateResults = {}
    for address, instance in frame.record.templates.items():
        ran = reduce(graph.either, (stream.reached for stream in frame.record.inside(instance)), graph.no)
        planned[address] = {}
        for name in instance.module.results:
            aside = frame.for_pass()
            value = ExpressionPlanner(aside, planning.streams.empty, ran).result(instance, name, ran)
            lack = planning.result_lacks[(*address, name)]
            planned[address][name] = TemplateResult(value, ran, aside.record.checks, lack)
            frame.record.shown.update(aside.record.shown)
    planning.spared = spared  # the notes on what was assumed are about the diagram's own figures
    return planned
