"""A diagram made ready to check and run. The editor and the public API both stand on this."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from engine import limits
from engine.compiler.compile import Compilation, compile_diagram
from engine.compiler.definitions import range_fault
from engine.compiler.reuse import CompiledTemplates, files_are_unchanged
from engine.garbage_collection import collector_paused
from engine.kernel.budget import Budget
from engine.model.diagram import Diagram, DiagramTest, Graph, Node, Scenario
from engine.model.operators import Operators
from engine.model.resources import Source
from engine.model.schema import is_number
from engine.planner.reuse import PlanMemory
from engine.planner.state import Observation
from engine.problems import MatterflowError, Problem
from engine.runtime.batch import Batch
from engine.runtime.run import Run, Setup
from engine.runtime.single_run import PlanCache, Solution, describe
from engine.runtime.variables import Variable, Variables

Cancel = Callable[[], bool] | None  # is asked now and then whether to stop
AS_DRAWN = Setup()


class Process:
    """One version of a diagram, which is compiled and planned when first needed, and never changes.

    `source` is the diagram with the files that it may name, and `operators` says what its nodes do.
    Planning costs far more than running. So where `edited` finds that only parameter values differ, the new
    process borrows the plans of the old one, and passes its own values to each run. After any other edit it
    reuses the compiled templates, and the plans of those template nodes that the edit does not reach.
    """

    def __init__(self, source: Source, operators: Operators) -> None:
        self.source = source
        self.operators = operators
        # The process whose plans this one uses, and the parameter values in which this one differs from it.
        self._plan_owner: Process = self
        self._changed_values: Mapping[str, float] = {}
        self._latest_run: tuple[Setup | None, tuple[Problem, ...]] = (None, ())  # and its problems
        # All versions of the diagram share these.
        self._templates = CompiledTemplates()
        self._memory = PlanMemory()

    def __reduce__(self) -> tuple[Any, ...]:
        return Process, (self.source, self.operators)

    @property
    def diagram(self) -> Diagram:
        return self.source.diagram

    @cached_property
    def compiled(self) -> Compilation:
        with collector_paused():
            return compile_diagram(self.source, self.operators, self._templates)

    def edited(self, diagram: Diagram) -> Process:
        """Reuses the whole plans if only parameter values or positions changed, and no file did."""
        edited = Process(replace(self.source, diagram=diagram), self.operators)
        edited._templates = self._templates
        edited._memory = self._memory
        owner = self._plan_owner
        has_planned = "_plans" in vars(owner)
        values = _changed_values(owner.diagram, diagram) if has_planned else None
        if values is not None and files_are_unchanged(owner.compiled):
            edited._plan_owner = owner
            edited._changed_values = values
        return edited

    def check(self) -> list[Problem]:
        """All that can be found without a run."""
        from engine.checks import check_before_running

        with collector_paused():
            return list(dict.fromkeys([*self.compiled.problems, *check_before_running(self.compiled)]))

    def run(self, setup: Setup = AS_DRAWN, cancelled: Cancel = None) -> Run:
        """A plain run. Its faults are not raised, but stand among its problems."""
        try:
            with collector_paused():
                run = describe(self.solve(setup, self.budget(cancelled)))
        except MatterflowError as fault:
            run = Run(fault.problems, self._plan_owner.compiled.substances)
        problems = tuple(dict.fromkeys([*self._plan_owner.compiled.problems, *run.problems]))
        self._latest_run = (replace(setup, parameters=dict(setup.parameters)), problems)
        return replace(run, problems=problems)

    def budget(self, cancelled: Cancel = None) -> Budget:
        """The work that one run may do."""
        return Budget(cancelled, limits.WORK if self.source.work_limit else math.inf)

    def solve(self, setup: Setup, budget: Budget) -> Solution:
        """The bare numbers of a run. Unlike `run`, this raises MatterflowError at a fault."""
        return self._plan_owner._plans.solve(self._with_values(setup), budget)

    def has_all_materials(self) -> bool:
        """Whether every input brings a material of its own, so that the diagram runs as drawn."""
        variables = self._plan_owner._plans.variables
        return not variables.missing_materials(variables.request(AS_DRAWN, plain=True))

    def setup(self, entry: Scenario | DiagramTest) -> Setup:
        """What a scenario or a test changes, with its materials read."""
        materials = {name: self.source.resources.material(file) for name, file in entry.material.items()}
        return Setup(entry.set, materials, entry.only, entry.assume)

    @property
    def all_variables(self) -> Variables:
        """With the texts, the formulas and the parameters of templates. Values may be out of date."""
        return self._plan_owner._plans.variables

    def variables(self, setup: Setup = AS_DRAWN) -> dict[str, Variable]:
        """What an analysis can vary, by name: numeric parameters, and uncertain cells."""
        found = self._plan_owner._plans.variables.of_setup(setup)
        for name, value in self._changed_values.items():
            if name not in setup.parameters:
                found[name] = replace(found[name], nominal=value)
        return found

    def batch(
        self,
        setup: Setup,
        ranges: Mapping[str, tuple[float, float]],
        flows: bool = False,
        observations: tuple[Observation, ...] = (),
        by_pass: bool = False,
        cancelled: Cancel = None,
    ) -> Batch:
        """Plans for many samples of the variables in `ranges`.

        With `flows` it reports each flow too, and with `by_pass` the values that iterations keep.
        """
        variables = self._plan_owner._plans.variables
        limit = self.budget().limit
        setup = self._with_values(setup)
        with collector_paused():
            return Batch(
                variables, self._memory, setup, ranges, flows, observations, by_pass, limit, cancelled
            )

    def notes(self, setup: Setup, batch: Batch) -> tuple[Problem, ...]:
        """What a plain run says of the materials of this batch: left out, derived, assumed or incomplete."""
        if not batch.has_notes:
            return batch.material_warnings
        latest, problems = self._latest_run
        if setup != latest:
            problems = self.run(setup).problems
        return (*batch.material_warnings, *(problem for problem in problems if problem.kind))

    @cached_property
    def _plans(self) -> PlanCache:
        if self.compiled.program is None:
            raise MatterflowError(*self.compiled.problems)
        return PlanCache(Variables(self.compiled.program, self._memory.demands), self._memory)

    def _with_values(self, setup: Setup) -> Setup:
        return replace(setup, parameters={**self._changed_values, **setup.parameters})


def _changed_values(old: Diagram, new: Diagram) -> dict[str, float] | None:
    """The numeric parameter values that differ; None if anything else that matters does."""
    if list(old.parameters) != list(new.parameters) or old.tables.keys() != new.tables.keys():
        return None
    values = {}
    for name, after in new.parameters.items():
        before = old.parameters[name]
        alike = replace(after, value=before.value, at=before.at, original=before.original)
        if alike != before:
            return None
        if after.value != before.value:
            if after.value is None or not (is_number(before.value) and is_number(after.value)):
                return None
            # Given to a run, a first guess would switch its specification off.
            is_first_guess = any(each.vary == name for each in new.specifications)
            if is_first_guess or range_fault(name, after, after.value):
                return None
            values[name] = float(after.value)
    same = (
        all(replace(table, at=old.tables[name].at) == old.tables[name] for name, table in new.tables.items())
        and _same_wiring(old.graph, new.graph)
        and replace(new, parameters=old.parameters, tables=old.tables, graph=old.graph) == old
    )
    return values if same else None


def _same_wiring(old: Graph, new: Graph) -> bool:
    if old is new:
        return True
    if old.flows != new.flows or list(old.nodes) != list(new.nodes):
        return False
    return all(map(_same_work, old.nodes.values(), new.nodes.values()))


def _same_work(old: Node, new: Node) -> bool:
    if old is new:
        return True
    return old.op == new.op and old.properties == new.properties and _same_wiring(old.graph, new.graph)
