"""Runs one planned pass many times over, so that a plan does not grow with the number of passes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from engine.kernel.budget import foresee, reserve, spend
from engine.kernel.execution import Evaluation, Kernel, Subplan, in_order
from engine.kernel.graph import Value, ValueGraph
from engine.kernel.operations import NO, UNBOUNDED, Array, Operation
from engine.kernel.series import FROM_PASSES, Series

_OPERATIONS_PER_WORK = 10  # running an operation is that much cheaper than planning it
_ROWS_PER_OPERATION = 500  # so many fractions double the time of an operation
_CHECKPOINTS = 100  # states that are remembered, from which any pass can be shown


class Carried(NamedTuple):
    """A value that each pass hands to the next."""

    placeholder: Value  # what a pass finds
    first: Value  # what the first pass finds
    following: Value  # what a pass leaves


class Fault(NamedTuple):
    """The cells in which a check fails, and the numbers that its message quotes."""

    cells: Value
    numbers: Sequence[Value]


class Collected(NamedTuple):
    """A value of which every pass is kept."""

    key: Value
    value: Value
    taken: Value


class LoopOutcome(NamedTuple):
    """What a loop gives, in the order of what it was given."""

    carried: list[Value]  # as the last pass leaves them
    faults: list[Fault]  # of each sample, the first in any pass; or if it is written out, those of each pass
    series: list[Value]


class LongLoop:
    """An operation that computes a pass `count` times. The placeholder `number` counts them from zero.

    A kernel that reads only some of the results gets a loop that computes only those.
    """

    def __init__(
        self,
        count: Value,
        number: Value,
        carried: Sequence[Carried],
        faults: Sequence[Fault],
        collected: Sequence[Collected],
        row_count: int,
    ) -> None:
        self._count = count
        self._number = number
        self._carried = carried
        self._faults = faults
        self._collected = collected
        self._row_count = row_count
        # Where each kind of result starts. A fault's cells are followed by its numbers.
        sizes = (1 + len(fault.numbers) for fault in faults)
        self._fault_starts = list(accumulate(sizes, initial=len(carried)))
        self._first_series = self._fault_starts[-1]
        placeholders = [number, *(each.placeholder for each in carried)]
        outputs = [each.following for each in carried]
        outputs += _values_of(faults, collected)
        captured = Subplan(placeholders, outputs).captured
        self._inputs = [*placeholders, *captured]
        self._arguments = [count, *(each.first for each in carried), *captured]

    def plan(self, graph: ValueGraph) -> LoopOutcome:
        forms = [each.placeholder for each in self._carried]
        for cells, numbers in self._faults:
            forms += [cells, *(Value(UNBOUNDED, graph.all_rows, number.wide) for number in numbers)]
        forms += [Value(UNBOUNDED, graph.all_rows, wide=False)] * len(self._collected)
        everything = self._computing(range(len(forms)))
        operation = Operation("loop", everything, mixes_rows=True, narrowed=self._computing)
        parts = graph.call(operation, self._arguments, forms)
        faults = [Fault(parts[start], parts[start + 1 : end]) for start, end in pairwise(self._fault_starts)]
        return LoopOutcome(parts[: len(self._carried)], faults, parts[self._first_series :])

    @property
    def is_constant(self) -> bool:
        """Whether no sample changes any of it, so that it is run while planning."""
        return not any(argument.inputs for argument in self._arguments)

    def written_out(self, graph: ValueGraph) -> LoopOutcome:
        """A copy of the pass's operations for each pass, whose number must be known.

        Each copy is simplified with its own counter, as a pass would be that was planned on its own.
        """
        assert self._count.constant is not None
        placeholders = [each.placeholder for each in self._carried]
        outputs = [*(each.following for each in self._carried), *_values_of(self._faults, self._collected)]
        work = list(in_order(outputs, set(self._inputs).__contains__))
        copies = dict(zip(self._inputs, self._inputs, strict=True))
        state = [each.first for each in self._carried]
        faults = []
        kept: list[list[Value]] = [[] for _ in self._collected]
        for number in range(int(self._count.constant.item())):
            copies[self._number] = graph.number(number)
            copies.update(zip(placeholders, state, strict=True))
            for value in work:
                copies[value] = graph.rebuild(value, [copies[argument] for argument in value.arguments])
            state = [copies[each.following] for each in self._carried]
            for cells, numbers in self._faults:
                faults.append(Fault(copies[cells], [copies[value] for value in numbers]))
            for passes, collected in zip(kept, self._collected, strict=True):
                passes += [copies[value] for value in collected]
        return LoopOutcome(state, faults, [graph.apply(FROM_PASSES, *passes) for passes in kept])

    def replay(self, arrays: Evaluation, needed: int) -> Callable[[int], Mapping[Value, Array]]:
        """A function that gives what any one pass found, for the first `needed` of the carried values."""
        count, *arguments = (arrays[argument] for argument in self._arguments)
        program = self._program(range(needed), [], [])
        stride = int(count.max()) // _CHECKPOINTS + 1
        checkpoints = [arguments]

        def found_by(number: int) -> Mapping[Value, Array]:
            start = min(number // stride, len(checkpoints) - 1) * stride
            inputs = [np.zeros((1, 1)), *checkpoints[start // stride]]
            with np.errstate(all="ignore"):
                for done, _ in enumerate(program.passes(inputs, range(start, number)), start + 1):
                    if done == len(checkpoints) * stride:
                        checkpoints.append(inputs[1:])
            inputs[0] = np.full((1, 1), float(number))
            return dict(zip(self._inputs, inputs, strict=True))

        return found_by

    def _computing(self, wanted: Collection[int]) -> Callable[..., list[Any]]:
        """The loop for these of its results. The others are left as they were before the first pass."""
        first_fault = len(self._carried)
        first_series = self._first_series
        # Which fault comes first depends on all of them.
        faults = self._faults if any(first_fault <= index < first_series for index in wanted) else []
        series = sorted(index - first_series for index in wanted if index >= first_series)
        carried = [index for index in wanted if index < first_fault]
        program = self._program(carried, faults, [self._collected[index] for index in series])
        return partial(self._run, program, faults, series)

    def _program(
        self, wanted: Collection[int], faults: Sequence[Fault], collected: Sequence[Collected]
    ) -> _PassKernel:
        """Adds the carried values that the wanted results depend on, through any number of passes."""
        others = _values_of(faults, collected)
        needed = set(wanted)
        pending = [*others, *(self._carried[index].following for index in needed)]
        while pending:
            read = 0
            for value in pending:
                read |= value.inputs
            found = {index for index, each in enumerate(self._carried) if each.placeholder.inputs & read}
            pending = [self._carried[index].following for index in found - needed]
            needed |= found
        indices = sorted(needed)
        outputs = [*(self._carried[index].following for index in indices), *others]
        return _PassKernel(Kernel(self._inputs, outputs), [1 + index for index in indices])

    def _run(
        self,
        program: _PassKernel,
        faults: Sequence[Fault],
        series: Sequence[int],
        count: Array,
        *arguments: Array,
    ) -> list[Any]:
        passes = int(count.max())
        operations = len(program.kernel) + len(program.kernel.outputs)
        work = 1 + operations * (1 + self._row_count // _ROWS_PER_OPERATION) // _OPERATIONS_PER_WORK
        foresee(passes * work)
        samples = max(array.shape[1] for array in (count, *arguments))
        reserve(passes * samples * len(series))
        inputs = [np.zeros((1, 1)), *arguments]
        first_faults = _FirstFaults(self._faults)
        starts = list(accumulate((1 + len(fault.numbers) for fault in faults), initial=len(program.slots)))
        spans = list(enumerate(pairwise(starts)))
        first_kept = starts[-1]
        kept: list[Array] = []
        for outputs in program.passes(inputs, range(passes)):
            spend(work)
            for check, (start, end) in spans:
                if outputs[start] is not NO and outputs[start].any():
                    first_faults.note(check, *outputs[start:end])
            kept += outputs[first_kept:]
        all_series: list[Series | None] = [None] * len(self._collected)
        step = 3 * len(series)
        for position, index in enumerate(series):
            keys, values, taken = (kept[3 * position + offset :: step] for offset in range(3))
            all_series[index] = Series.of(keys, values, taken)
        return [*inputs[1 : 1 + len(self._carried)], *chain.from_iterable(first_faults.arrays), *all_series]


class _PassKernel(NamedTuple):
    """The kernel of one pass. Its first outputs go into these `slots` of its inputs for the next."""

    kernel: Kernel
    slots: list[int]

    def passes(self, inputs: list[Array], numbers: range) -> Iterator[list[Array]]:
        """The outputs of each pass. `inputs` is kept up to date."""
        for number in np.array(numbers, float).reshape(-1, 1, 1):
            inputs[0] = number
            outputs = self.kernel.run(inputs)
            for slot, array in zip(self.slots, outputs, strict=False):
                inputs[slot] = array
            yield outputs


class _FirstFaults:
    """Notes each sample's first fault. `arrays` has the cells and the numbers of each check."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.arrays = [[NO, *(np.zeros((1, 1)) for _ in fault.numbers)] for fault in faults]
        self._sound = ~NO

    def note(self, check: int, cells: Array, *numbers: Array) -> None:
        first = cells & self._sound
        failing = first.any(0, keepdims=True)
        if failing.any():
            self._sound = self._sound & ~failing
            earlier_cells, *earlier = self.arrays[check]
            quoted = (np.where(failing, new, old) for new, old in zip(numbers, earlier, strict=True))
            self.arrays[check] = [earlier_cells | first, *quoted]


def _values_of(faults: Sequence[Fault], collected: Sequence[Collected]) -> list[Value]:
    values = [value for cells, numbers in faults for value in (cells, *numbers)]
    return [*values, *chain.from_iterable(collected)]
