"""Runs many samples at once, forming only the quantities that are asked for."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from engine import limits
from engine.impacts.section import WORD
from engine.kernel.budget import Budget, working
from engine.kernel.compiled.repeats import REPEATS, repeated
from engine.kernel.execution import Evaluation, Kernel
from engine.kernel.graph import Value
from engine.kernel.operations import NO, Array, Bounds
from engine.kernel.series import Series
from engine.model.substances import DERIVED
from engine.planner.gaps import names_in
from engine.planner.kept import all_kept
from engine.planner.observations import OBSERVED
from engine.planner.plan import Plan, make_plan
from engine.planner.reuse import PlanMemory
from engine.planner.state import Observation, PlanRequest
from engine.planner.streams import Stream
from engine.problems import TOP, MatterflowError, Problem, error, suggestion
from engine.runtime.contents import Layouts
from engine.runtime.faults import first_faults, harder, within_limits
from engine.runtime.kept import SampledPasses, pass_quantities, sampled_passes
from engine.runtime.run import Setup
from engine.runtime.unknowns import incomplete_quantities, is_unfamiliar
from engine.runtime.variables import Variable, Variables

__all__ = ["Batch", "Variable"]

Quantity = tuple[str, ...]  # such as ("results", "yield") or ("outputs", "gas", "CH4")
_CHUNK_CELLS = 12_288  # of one array: some dozens of them fit the processor's cache
_SERIES_CELLS = 10_000_000  # of all that the iterations of one chunk keep
_LARGE_BATCH = 150_000  # cells; for fewer, choosing where to write each result costs more than it saves
_WIDEST = 8192  # samples in one chunk


class _Outcome(NamedTuple):
    faults: dict[int, Problem]  # by sample
    effort: Mapping[Hashable, int]  # with which the plan sufficed for every sample


class _Product(NamedTuple):
    """The totals of several substances at once: a known matrix times the share of each fraction."""

    share: Value
    quantities: list[Quantity]  # one for each row of the matrix
    matrix: Array


class Batch:
    """A plan for many samples of some variables, each of which stays within its range.

    `names` are the variables, in the order of the rows of the draws. `quantities` name the rows of the
    results. Samples go through `width` at a time, in chunks that fit the processor's cache. Whoever knows
    how many there will be in all sets `total_samples`, since solvers are compiled for a large number.

    With `by_pass`, `kept` has the values that iterations keep, as the nominal values give them. Each of their
    passes is then a quantity too, which is zero in a sample that does not take it.
    """

    def __init__(
        self,
        variables: Variables,
        memory: PlanMemory,
        setup: Setup,
        ranges: Mapping[str, Bounds],
        flows: bool,
        observations: tuple[Observation, ...] = (),
        by_pass: bool = False,
        work_limit: float = limits.WORK,
        cancelled: Callable[[], bool] | None = None,
    ) -> None:
        request = replace(variables.request(setup, plain=False), observations=observations)
        known = variables.of(request)
        for name in ranges.keys() - known.keys():
            message = f"There is no numeric parameter '{name}' to vary.{suggestion(name, known)}"
            raise MatterflowError(error(TOP / "parameters" / name, message))
        if problems := variables.missing_materials(request):
            raise MatterflowError(*problems)
        self.names = tuple(ranges)
        self.total_samples = 0
        self._variables = variables
        self._memory = memory
        self._flows = flows
        self._work_limit = work_limit
        self._cancelled = cancelled
        self.kept: dict[str, SampledPasses] = {}
        self._request = replace(
            request, varying={name: (float(low), float(high)) for name, (low, high) in ranges.items()}
        )
        self._kernels: dict[Hashable, _BatchKernel] = {}
        self.quantities: tuple[Quantity, ...] = ()
        # Freeing one large array stops glibc from returning each chunk's memory to the system.
        np.empty(30_000_000, np.uint8)
        # The nominal values show how many passes to plan for. Every chunk starts from that plan.
        nominal = np.array([np.clip(known[name].nominal, *ranges[name]) for name in ranges]).reshape(-1, 1)
        self._effort: Mapping[Hashable, int] = {}
        faults, self._effort = self._run_chunk(nominal, None, cancelled)
        if faults and faults[0].question:
            raise MatterflowError(faults[0])
        first = self._kernel(self._effort)
        if by_pass and first.kept:
            inputs = dict(zip(first.plan.planning.inputs.values(), nominal[:, None], strict=True))
            with within_limits(), working(Budget(cancelled, 20 * work_limit)):
                self.kept = sampled_passes(first.kept, Evaluation(inputs))
            first = _BatchKernel(first.plan, flows, (), self.kept)
        planning = first.plan.planning
        is_lacking = planning.sources and is_unfamiliar(planning, bool(variables.program.readings))
        self.has_notes = bool(is_lacking) or any(note.kind for note in planning.notes)
        self.material_warnings = tuple(dict.fromkeys(note for note in planning.notes if not note.kind))
        self.incomplete = incomplete_quantities(first.plan)
        for index, observed in enumerate(first.plan.observations):
            if observed.lack:
                self.incomplete[OBSERVED, str(index)] = names_in([observed.lack])
        self.quantities = first.quantities
        self._kernels = {frozenset(self._effort.items()): first}
        self.width = first.width

    def evaluate(
        self, draws: Array, out: Array | None = None, cancelled: Callable[[], bool] | None = None
    ) -> tuple[Array, dict[int, Problem]]:
        """A failed sample's results are NaN, and its problem is listed by its column."""
        count = draws.shape[1]
        faults = {}
        out = np.empty((len(self.quantities), count)) if out is None else out
        for start in range(0, count, self.width):
            chunk = slice(start, start + self.width)
            found = self._run_chunk(draws[:, chunk], out[:, chunk], cancelled).faults
            faults.update({start + column: problem for column, problem in found.items()})
        if faults:
            out[:, list(faults)] = np.nan
        return out, faults

    def _run_chunk(
        self, draws: Array, out: Array | None, cancelled: Callable[[], bool] | None = None
    ) -> _Outcome:
        """Plans again, with more effort, for as long as a sample needs more passes than the plan has."""
        effort = self._effort
        inputs = list(np.array(draws, float)[:, None])
        chunks = self.total_samples / draws.shape[1]
        with within_limits():
            while True:
                compiled = self._kernel(effort)
                with working(Budget(cancelled, 20 * self._work_limit)), repeated(chunks):
                    faults, sites = compiled.run(inputs, draws.shape[1], out)
                if not sites:
                    return _Outcome(faults, effort)
                effort = harder(effort, sites)

    def _kernel(self, effort: Mapping[Hashable, int]) -> _BatchKernel:
        key = frozenset(effort.items())
        if key not in self._kernels:
            budget = Budget(self._cancelled, self._work_limit)
            with working(budget):
                request: PlanRequest = replace(self._request, effort=effort)
                plan = make_plan(self._variables.program, request, budget, self._memory)
                self._kernels[key] = _BatchKernel(plan, self._flows, self.quantities, self.kept)
        return self._kernels[key]


class _BatchKernel:
    """A plan's kernel, and where in the results each of its arrays goes.

    The kernel gives the tests of the checks, then one array for each of `rows`, then the share of each of
    `products`, then the series of each of `by_pass`. The `blank` rows are quantities of `order` that this
    plan does not have.
    """

    def __init__(
        self, plan: Plan, flows: bool, order: Sequence[Quantity], sampled: Mapping[str, SampledPasses]
    ) -> None:
        self.plan = plan
        planning = plan.planning
        self.layouts = Layouts(planning)
        values: dict[Quantity, Value] = {("results", name): value for name, value in plan.results.items()}
        if plan.impacts:
            values.update({(WORD, name): score for name, score in plan.impacts.scores.items()})
        values.update({(OBSERVED, str(index)): each.value for index, each in enumerate(plan.observations)})
        products: list[_Product] = []
        for prefix, stream in self._streams(flows):
            self._add_totals(prefix, stream, values, products)
        own = [*values, *(quantity for product in products for quantity in product.quantities)]
        self.kept = all_kept(plan.record.kept, planning.graph)
        passes = {
            name: pass_quantities(name, each.nominal) for name, each in sampled.items() if name in self.kept
        }
        own += [quantity for quantities in passes.values() for quantity in quantities]
        self.quantities = tuple(order or own)
        rows = {quantity: row for row, quantity in enumerate(self.quantities)}
        self.blank = sorted(set(rows.values()) - {rows.get(quantity) for quantity in own})
        self.rows = [rows[quantity] for quantity in values if quantity in rows]
        self.products: list[tuple[slice | list[int], Array]] = []
        for _, quantities, matrix in products:
            index = [rows[quantity] for quantity in quantities if quantity in rows]
            together = index and index == list(range(index[0], index[-1] + 1))
            kept = matrix[[quantity in rows for quantity in quantities]]
            self.products.append((slice(index[0], index[-1] + 1) if together else index, kept))
        self.by_pass = [
            ([rows[quantity] for quantity in quantities], sampled[name].keys[:, None])
            for name, quantities in passes.items()
        ]
        self.checks = plan.record.checks
        wanted = [check.test for check in self.checks]
        wanted += [value for quantity, value in values.items() if quantity in rows]
        wanted += [product.share for product in products]
        wanted += [self.kept[name].series for name in passes]
        self.kernel = Kernel(list(planning.inputs.values()), wanted)
        self._runs = 0
        self._run_for = lru_cache(1)(self.kernel.in_place)
        # A solver has many small steps, whose overhead outweighs the cache.
        cells = min(_CHUNK_CELLS * (6 if self.kernel.has_solver else 1), limits.CELLS // self.kernel.slots)
        samples = min(max(cells // planning.graph.row_count, 4), _WIDEST)
        most_passes = sum(kept.most_passes for kept in self.kept.values())
        samples = min(samples, max(_SERIES_CELLS // (most_passes + 1), 4))
        self.width = 1 << (samples.bit_length() - 1)  # rounded down to a power of two

    def _streams(self, flows: bool) -> Iterator[tuple[Quantity, Stream]]:
        yield from ((("outputs", name), stream) for name, stream in self.plan.outputs.items())
        if not flows:
            return
        for (address, index), passes in self.plan.record.flows.items():
            yield ("flows", ".".join(address), str(index)), self.plan.planning.streams.mixed(passes)

    def _add_totals(
        self,
        prefix: Quantity,
        stream: Stream,
        values: dict[Quantity, Value],
        products: list[_Product],
    ) -> None:
        planning = self.plan.planning
        groups, others = self.layouts[stream]
        derived = [
            name for name in DERIVED if name == "Mass" or planning.streams.parts[name] & stream.columns.keys()
        ]
        if planning.open_ended:  # a later pass may bring a substance that the planned ones do not
            occurring = [name for axis, name in planning.occurring if axis == "substance"]
            others = [*others, *sorted(name for name in occurring if name not in stream.columns)]
        for group in groups:
            names = list(group.names)
            matrix = group.matrix
            for name in list(derived):
                parts = planning.streams.parts[name]
                if parts.intersection(stream.columns) <= set(group.names):
                    derived.remove(name)
                    names.append(name)
                    matrix = np.vstack([matrix, group.matrix[[part in parts for part in group.names]].sum(0)])
            matrix = matrix if group.share.wide else matrix.sum(1, keepdims=True)
            products.append(_Product(group.share, [(*prefix, name) for name in names], matrix))
        values.update({(*prefix, name): planning.streams.total(stream, name) for name in (*others, *derived)})

    def run(
        self, inputs: list[Array], count: int, out: Array | None
    ) -> tuple[dict[int, Problem], set[Hashable]]:
        self._runs += 1
        cells = count * self.plan.planning.graph.row_count
        is_large = cells * max(self._runs, REPEATS.get()) >= _LARGE_BATCH
        arrays = self._run_for(cells)(inputs) if is_large else self.kernel.run(inputs)
        checked = len(self.checks)
        if out is not None:
            for row, array in zip(self.rows, arrays[checked:], strict=False):
                out[row] = array[0]
            first_series = len(arrays) - len(self.by_pass)
            for (pass_rows, keys), series in zip(self.by_pass, arrays[first_series:], strict=True):
                out[pass_rows] = np.nan_to_num(cast(Series, series).at(keys), copy=False)
            shares = arrays[checked + len(self.rows) : first_series]
            for (rows, matrix), share in zip(self.products, shares, strict=True):
                if isinstance(rows, slice) and share.shape == (matrix.shape[1], count):
                    np.matmul(matrix, share, out=out[rows])
                else:
                    out[rows] = matrix @ np.broadcast_to(share, (matrix.shape[1], share.shape[1]))
            if self.blank:
                out[self.blank] = 0
        tripped = [
            (check, test)
            for check, test in zip(self.checks, arrays, strict=False)
            if test is not NO and test.any()
        ]
        if not tripped:
            return {}, set()
        planning = self.plan.planning
        evaluation = Evaluation(dict(zip(planning.inputs.values(), inputs, strict=True)))
        return first_faults(tripped, evaluation, planning, count)
