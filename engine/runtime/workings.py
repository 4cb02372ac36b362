"""Reads off a plain run what each formula came to, and what happened inside each template node."""

from collections.abc import Callable, Mapping, Sequence

from engine.kernel.graph import Value
from engine.kernel.operations import Array
from engine.model.diagram import Address
from engine.planner import gaps
from engine.planner.plan import Plan
from engine.planner.record import Check, Shown
from engine.planner.state import Instance
from engine.planner.template_results import TemplateResults
from engine.problems import Location
from engine.runtime.contents import Contents, Lazy, arrays_for
from engine.runtime.run import ByRow, TemplateRun, Working


def parameter_values(instance: Instance, plan: Plan, contents: Contents) -> dict[str, float | str]:
    module = instance.module
    values: dict[str, float | str] = {}
    for name, parameter in module.parameters.items():
        number = contents.number(instance.parameters[name])
        formula = module.formulas.get(name)
        is_text = formula.is_text if formula else isinstance(parameter.value, str)
        values[name] = plan.planning.texts[int(number)] if is_text else number
    return values


def template_runs(
    plan: Plan, planned: TemplateResults, contents: Contents, fails: Callable[[list[Check]], bool]
) -> Mapping[Address, TemplateRun]:
    def template_run(address: Address) -> TemplateRun:
        results: dict[str, float | None] = {}
        incomplete = {}
        for name, result in planned[address].items():
            has_value = bool(contents.arrays[result.ran]) and not fails(result.checks)
            results[name] = contents.number(result.value) if has_value else None
            if result.lack:
                incomplete[name] = gaps.names_in([result.lack])
        parameters = parameter_values(plan.record.templates[address], plan, contents)
        return TemplateRun(parameters, results, incomplete)

    return Lazy(planned.keys, template_run)


def workings(
    plan: Plan, contents: Contents, inputs: Mapping[Value, Array]
) -> Mapping[Location, Sequence[Working]]:
    def numbers(array: Array, rows: int) -> float | ByRow:
        cells: list[float] = (array[:, 0] + 0.0).tolist()
        if len(cells) == 1:
            return cells[0]
        return {row: cells[index] for row, index in plan.planning.rows.items() if rows >> index & 1}

    def working(shown: Shown) -> Working:
        arrays = arrays_for(shown, contents.arrays, inputs)
        value = numbers(arrays[shown.value], shown.rows)
        text = plan.planning.texts[int(value)] if shown.is_text and isinstance(value, float) else ""
        reads = tuple((tree, numbers(arrays[read], shown.rows)) for tree, read in shown.reads)
        return Working(shown.formula, text or value, reads, shown.substance, bool(shown.within))

    def workings_at(location: Location) -> Sequence[Working]:
        typed = (shown for shown in plan.record.shown[location] if shown.formula.is_shown)
        times = [shown for shown in typed if contents.arrays[shown.active]]
        # To show a rolled pass, its loop has to run again, so only the last time is worth that.
        last = {(shown.formula.source, shown.substance): shown for shown in times}
        listed = (
            each for each in times if not each.within or each is last[each.formula.source, each.substance]
        )
        return list(map(working, listed))

    return Lazy(plan.record.shown.keys, workings_at)
