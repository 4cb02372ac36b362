"""A non-linear recycle as one operation of a plan: lays its cells out as lanes, and has them solved."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from engine.kernel.broyden import FEW_CELLS
from engine.kernel.budget import spend
from engine.kernel.compiled.kernels import ORDERED_TOTALS, TracedKernel
from engine.kernel.compiled.on_demand import OnDemand
from engine.kernel.compiled.program import Program
from engine.kernel.compiled.tracing import Traced, names_of, store
from engine.kernel.convergence import RecycleMap, SearchResult
from engine.kernel.execution import Kernel, Run
from engine.kernel.lanes import cells_as_lanes, some_lanes, stacked
from engine.kernel.operations import Array
from engine.kernel.steady_search import search, traced_search

_Pass = Callable[[Run, Array, Sequence[Array]], Array]

_DENSE_CELLS = 4_000_000  # of the Jacobians formed at once


class FixedPoint:
    """Solves x = g(x), where the kernel is g: one pass through the recycle.

    Attributes:
        rows: For each unknown the fractions that it covers, or None if it is a single number.
        patient: Whether this solver is the last resort, and so tries plain substitution before it gives up.
        by_row: Whether the fractions are independent. If so each fraction of each sample is a lane of its
            own. Otherwise a lane is a sample, and its vector x holds the cells of all fractions.
        spans: Where each unknown starts and ends in x.
        lowest: The lower bound of each cell of x.
    """

    def __init__(
        self,
        kernel: Kernel,
        rows: Sequence[Array | None],
        lowest: Sequence[float],
        row_count: int,
        patient: bool,
    ) -> None:
        self.kernel = kernel
        self.rows = rows
        self.row_count = row_count
        self.patient = patient
        self.by_row = not kernel.mixes_rows and all(covered is not None for covered in rows)
        sizes = [1 if self.by_row or covered is None else len(covered) for covered in rows]
        edges = np.cumsum([0, *sizes]).tolist()
        self.spans = list(pairwise(edges))
        self.lowest = np.repeat(lowest, sizes)[:, None]
        self._work_of_pass = len(kernel) // 2 + 30
        self._machine_code = OnDemand(kernel, self._trace)

    def __call__(self, *captured: Array) -> list[Array]:
        """Returns the unknowns, then for each sample the passes used and the error (infinite: no answer)."""
        samples = max(array.shape[1] for array in captured) if captured else 1
        if not self.by_row:
            x, passes, error = self.solve(self.pass_by_sample, captured, samples)
            return [*self.unpacked(x), passes[None], error[None]]
        mask = np.zeros((self.row_count, samples), bool)
        for covered in self.rows:
            mask[covered] = True
        found = self.solve(self.pass_by_cell, cells_as_lanes(captured, mask), int(np.count_nonzero(mask)))
        answers = np.zeros((len(self.rows) + 2, *mask.shape))
        answers[:, mask] = np.vstack(found)
        passes, error = answers[-2:].max(1, keepdims=True)  # of each sample's worst fraction
        return [*answers[:-2], passes, error]

    def unpacked(self, x: Array) -> list[Array]:
        """Each unknown as the kernel reads it, with zeros in the fractions that it does not cover."""
        arrays = []
        for covered, (start, end) in zip(self.rows, self.spans, strict=True):
            if covered is None or len(covered) == self.row_count:
                arrays.append(x[start:end])
            else:
                arrays.append(np.zeros((self.row_count, x.shape[1])))
                arrays[-1][covered] = x[start:end]
        return arrays

    def pass_by_cell(self, run: Run, x: Array, captured: Sequence[Array]) -> Array:
        return stacked(run([*x[:, None], *captured]), x.shape[1])

    def pass_by_sample(self, run: Run, x: Array, captured: Sequence[Array]) -> Array:
        following = np.empty(x.shape)
        arrays = run([*self.unpacked(x), *captured])
        for array, covered, (start, end) in zip(arrays, self.rows, self.spans, strict=True):
            fits = covered is None or len(array) in (1, end - start)
            following[start:end] = array if fits else array[covered]
        return following

    def solve(self, one_pass: _Pass, captured: Sequence[Array], count: int) -> SearchResult:
        """By machine code where that pays, and with numpy in the lanes that it leaves unsolved."""
        rows = 1 if self.by_row else self.row_count
        if not (self._has_few_numbers() and self._machine_code.is_wanted(rows * count)):
            return self._searched(self.kernel, one_pass, captured, count)
        outputs = self._machine_code.run(captured, (1, count), rows)
        if not outputs:
            return self._searched(self._ordered_kernel, one_pass, captured, count)
        *x, passes, error = outputs
        found = SearchResult(np.vstack(x), passes[0], error[0])
        spend(int(passes.max()) * self._work_of_pass)
        left = found.unsolved()
        if len(left):
            found.passes[left] = 0
            later = self._searched(self._ordered_kernel, one_pass, some_lanes(captured, left), len(left))
            found.update(left, later)
        return found

    def _has_few_numbers(self) -> bool:
        """Whether a lane's unknowns are single numbers, and few enough to be compiled."""
        are_totals = all(covered is None for covered in self.rows)
        return (self.by_row or are_totals) and len(self.rows) <= FEW_CELLS

    @cached_property
    def _ordered_kernel(self) -> Kernel:
        """Gives the digits that machine code gives."""
        return Kernel(self.kernel.inputs, self.kernel.output_values, ORDERED_TOTALS)

    def _trace(self, program: Program) -> None:
        traced_pass = TracedKernel(program, self.kernel, 0, self.row_count)

        def one_pass(x: Array, _: Sequence[Array]) -> Any:
            return Traced(program, [names_of(cell) for cell in traced_pass(list(x))])

        store(program, traced_search(program, RecycleMap(one_pass, (), self.lowest)))

    def _searched(
        self, kernel: Kernel, one_pass: _Pass, captured: Sequence[Array], count: int
    ) -> SearchResult:
        @lru_cache(1)
        def run_for(lanes: int) -> Run:
            return kernel.in_place(lanes if self.by_row else lanes * self.row_count)

        def counted_pass(x: Array, captured: Sequence[Array]) -> Array:
            spend(self._work_of_pass)
            return one_pass(run_for(x.shape[1]), x, captured)

        cells = len(self.lowest)
        lanes_at_once = max(1, _DENSE_CELLS // (cells * max(cells, self.row_count)))
        return search(RecycleMap(counted_pass, captured, self.lowest), count, lanes_at_once, self.patient)
