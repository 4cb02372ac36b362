"""A plain run: a batch of one that keeps every detail."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from engine.frozen import frozen
from engine.kernel.budget import Budget, working
from engine.kernel.execution import Evaluation, in_order
from engine.kernel.graph import Value
from engine.kernel.operations import Array
from engine.planner.kept import all_kept
from engine.planner.plan import Plan, make_plan
from engine.planner.record import Check, Passes, Shown
from engine.planner.reuse import PlanMemory
from engine.planner.state import NeedsValues, PlanRequest
from engine.planner.template_results import plan_template_results
from engine.problems import Location, MatterflowError, Problem
from engine.runtime import accounts
from engine.runtime.contents import Contents, Layouts, Lazy, arrays_for, pass_by_pass, start_up
from engine.runtime.faults import first_faults, harder, within_limits
from engine.runtime.impacts import with_impacts
from engine.runtime.kept import kept_value
from engine.runtime.other_answers import other_answer_warnings
from engine.runtime.overweight import overweight_warnings
from engine.runtime.run import Loop, Run, Setup
from engine.runtime.unknowns import with_marks
from engine.runtime.variables import Variables
from engine.runtime.workings import parameter_values, template_runs, workings

_KEPT_PLANS = 4


class PreparedPlan:
    """A plan with the work that every run of it does."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.template_results = plan_template_results(plan)
        self.layouts = Layouts(plan.planning)
        self.kept = all_kept(plan.record.kept, plan.planning.graph)
        streams = plan.outputs.values()
        wanted = [check.test for check in plan.record.checks] + list(plan.results.values())
        wanted += [value for stream in streams for column in stream.columns.values() for value in column]
        wanted += [*plan.record.long_loops, *(kept.series for kept in self.kept.values())]
        self.work = list(in_order(wanted, lambda _: False))


@frozen
class Solution:
    """A plan with the arrays of one run of it."""

    prepared: PreparedPlan
    inputs: Mapping[Value, Array]
    contents: Contents
    given: Collection[str]  # the variables that this run sets

    def fault(self, checks: list[Check]) -> tuple[Problem | None, set[Hashable]]:
        """The first check that fails, or else the loops that need a plan with more effort."""
        arrays = self.contents.arrays
        tests = ((check, arrays[check.test]) for check in checks)
        faults, sites = first_faults(tests, arrays, self.prepared.plan.planning, samples=1)
        return faults.get(0), sites

    def fails(self, checks: list[Check]) -> bool:
        problem, _ = self.fault(checks)
        return problem is not None

    def reading(self, expression: str) -> float:
        """One of the expressions that the diagram's tests compare."""
        value, checks = self.prepared.plan.readings[expression]
        problem, _ = self.fault(checks)
        if problem:
            raise MatterflowError(problem)
        return self.contents.number(value)


class PlanCache:
    """Plans once with the parameters as inputs, so that a rerun with other values only computes."""

    def __init__(self, variables: Variables, memory: PlanMemory) -> None:
        self.variables = variables
        self._memory = memory
        self._plans: dict[Hashable, PreparedPlan] = {}
        # Whether the shape of the plan depends on the parameters' values. Planning may find further cases.
        self._needs_values = variables.counts_passes

    def solve(self, setup: Setup, budget: Budget) -> Solution:
        """Raises MatterflowError."""
        request = self.variables.request(setup, plain=True)
        if missing := self.variables.missing_materials(request):
            raise MatterflowError(*missing)
        is_exact = False
        with within_limits(), working(budget):
            while True:
                prepared = self._prepared(request, budget, is_exact)
                free = self.variables.free
                inputs = {
                    value: np.full((1, 1), request.fixed.get(name, free[name].nominal))
                    for name, value in prepared.plan.planning.inputs.items()
                }
                budget.spend(len(prepared.work) // 3)
                arrays = Evaluation(inputs)
                arrays.compute(prepared.work)
                solution = Solution(prepared, inputs, Contents(prepared.layouts, arrays), request.fixed)
                problem, sites = solution.fault(prepared.plan.record.checks)
                if problem and problem.question and inputs:
                    # Only a plan for these very values shows whether the answer can matter.
                    is_exact = True
                    continue
                if problem:
                    raise MatterflowError(problem, *prepared.plan.warnings)
                if not sites:
                    return solution
                request = replace(request, effort=harder(request.effort, sites))

    def _prepared(self, request: PlanRequest, budget: Budget, is_exact: bool = False) -> PreparedPlan:
        free = {} if self._needs_values or is_exact else self.variables.free
        fixed = {name: value for name, value in request.fixed.items() if name not in free}
        # The plan holds on to its materials, so their ids stay theirs.
        materials = tuple((name, id(material)) for name, material in request.materials.items())
        key = (
            frozenset(fixed.items()),
            materials,
            tuple(request.only.items()),
            frozenset(request.effort.items()),
            frozenset(request.answers.items()),
            is_exact,
        )
        prepared = self._plans.get(key)
        if prepared is None:
            varying = {name: variable.bounds for name, variable in free.items()}
            try:
                wanted = replace(request, fixed=fixed, varying=varying)
                prepared = PreparedPlan(make_plan(self.variables.program, wanted, budget, self._memory))
            except NeedsValues:
                self._needs_values = True
                self._plans = {}
                return self._prepared(request, budget)
            oldest_first = [*self._plans.items(), (key, prepared)]
            self._plans = dict(oldest_first[-_KEPT_PLANS:])
        return prepared


def describe(solution: Solution) -> Run:
    """Reads all that a run reports off its solution."""
    plan = solution.prepared.plan
    contents = solution.contents
    with np.errstate(all="ignore"):
        ledger = accounts.ledger(plan, contents)
    problems = [
        *plan.warnings,
        *accounts.unrouted_warnings(plan, contents),
        *accounts.caution_warnings(plan, contents),
        *accounts.ledger_warnings(ledger),
        *accounts.idle_transformer_warnings(plan),
        *overweight_warnings(plan, contents),
        *other_answer_warnings(plan, contents),
    ]
    for name, balance in plan.balances.items():
        problems += accounts.balance_warning(name, balance, contents)
    problems += plan.planning.notes
    inventory, exchanges = accounts.inventory(plan, contents)
    run = Run(
        problems=tuple(dict.fromkeys(problems)),
        substances=plan.planning.request.substances,
        parameters=parameter_values(plan.instance, plan, contents),
        outputs={name: contents.content([stream]) for name, stream in plan.outputs.items()},
        results={name: contents.number(value) for name, value in plan.results.items()},
        inventory=inventory,
        exchanges=exchanges,
        ledger=ledger,
        balances={
            name: (contents.number(balance.entering), contents.number(balance.leaving))
            for name, balance in plan.balances.items()
        },
        loops=tuple({(loop.kind, loop.nodes): loop for loop in _loops(solution)}.values()),
        streams=contents.snapshot(plan.record),
        values=_values(solution),
        kept={name: kept_value(kept, contents.arrays) for name, kept in solution.prepared.kept.items()},
        specifications=_solved_values(plan, contents),
        templates=template_runs(plan, solution.prepared.template_results, contents, solution.fails),
        workings=workings(plan, contents, solution.inputs),
    )
    if plan.impacts:
        run = with_impacts(run, plan.impacts, solution.given, contents.number)
    return with_marks(run, plan, contents)


def _solved_values(plan: Plan, contents: Contents) -> dict[str, float]:
    return {
        name: contents.number(solved.value)
        for instance in (plan.instance, *plan.record.templates.values())
        for name, solved in instance.solved.items()
        if contents.arrays[solved.active].any()
    }


def _loops(solution: Solution) -> Iterator[Loop]:
    """In the order of their effort, so that of a loop inside another the hardest instance is kept."""
    contents = solution.contents
    loops = []
    for loop in solution.prepared.plan.record.loops:
        if isinstance(loop, Passes):
            steps = pass_by_pass(loop, contents, solution.inputs)
            loops.append(Loop(loop.kind, (loop.node,), "passes", len(steps), 0.0, steps))
        else:
            passes = max((contents.number(report.passes) for report in loop.reports), default=0.0)
            error = max((contents.number(report.error) for report in loop.reports), default=0.0)
            method = "accelerated" if loop.reports else "exact"
            steps = start_up(loop, solution.prepared.layouts, solution.inputs)
            loops.append(Loop("recycle", loop.nodes, method, int(passes), error, steps))
    return iter(sorted(loops, key=lambda loop: loop.passes))


def _values(solution: Solution) -> Mapping[Location, float | str | Mapping[str, float | str]]:
    plan = solution.prepared.plan
    arrays = solution.contents.arrays
    latest: dict[Location, Shown] = {}

    def find() -> Mapping[Location, Shown]:
        for path, passes in plan.record.shown.items():
            for shown in passes:
                if shown.formula.is_shown and arrays[shown.active]:
                    latest[path] = shown
        return latest

    def value(path: Location) -> float | str | Mapping[str, float | str]:
        shown = latest[path]
        numbers = arrays_for(shown, arrays, solution.inputs)[shown.value]
        cells = [
            plan.planning.texts[int(number)] if shown.is_text else number + 0.0
            for number in numbers[:, 0].tolist()
        ]
        if len(cells) == 1:
            return cells[0]
        return {
            fraction: cells[index]
            for (_, fraction), index in plan.planning.rows.items()
            if shown.rows >> index & 1
        }

    return Lazy(find, value)
