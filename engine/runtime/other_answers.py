"""Warns where other values would meet a diagram's specifications as well as those that the run gives."""

import math
from collections.abc import Iterator

from engine.planner.plan import Plan
from engine.planner.state import Instance, variable_name
from engine.problems import Problem, listing, warning
from engine.runtime.contents import Contents


def other_answer_warnings(plan: Plan, contents: Contents) -> Iterator[Problem]:
    """One for the diagram and one for each template node, since each solves its specifications together."""
    for instance in (plan.instance, *plan.record.templates.values()):
        if instance.solved:
            yield from _warnings(instance, contents)


def _warnings(instance: Instance, contents: Contents) -> Iterator[Problem]:
    specifications = []
    used = []
    others = []
    for specification in instance.module.specifications:
        solved = instance.solved.get(variable_name(instance.address, specification.vary))
        if solved is None or solved.other is None or not contents.arrays[solved.active].any():
            continue
        other = contents.number(solved.other)
        if math.isnan(other):
            return
        specifications.append(specification)
        used.append(
            f"{specification.vary} = {contents.number(solved.value):.6g} {specification.unit}".strip()
        )
        others.append(f"{specification.vary} = {other:.6g} {specification.unit}".strip())
    if not specifications:
        return
    targets = listing(each.equation.source.strip() for each in specifications)
    message = (
        f"There is more than one way to meet {targets}. The run uses {', '.join(used)}, "
        f"but {', '.join(others)} would do as well. Narrow the min and max to choose."
    )
    yield warning(instance.place(specifications[0].equation.place), message)
