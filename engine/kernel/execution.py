"""Computes planned values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from engine.kernel.graph import Value
from engine.kernel.in_place import InPlace, Instruction, Schedule, scheduled
from engine.kernel.operations import Array, Operation

Run = Callable[[Sequence[Array]], list[Array]]  # from the inputs of a kernel to its outputs
_Computes = Mapping[Operation, Callable[..., Any]]

_MANY_CELLS = 4096  # in smaller arrays, choosing where to write costs more than it saves


def in_order(values: Iterable[Value], is_given: Callable[[Value], bool]) -> Iterator[Value]:
    """A topological order of all that the values need, which stops at those that are given.

    The search is depth first, so that an array is used soon after it is made and can then be freed.
    """
    seen: set[Value] = set()
    path: list[Value] = []
    unvisited = [iter(values)]  # the roots, and then the arguments of each value on the path
    while unvisited:
        for value in unvisited[-1]:
            if value not in seen and not is_given(value):
                seen.add(value)
                path.append(value)
                unvisited.append(iter(value.arguments))
                break
        else:
            unvisited.pop()
            if path:
                yield path.pop()


class Kernel:
    """A fixed list of array operations from inputs to outputs, to be run many times.

    Arrays live in numbered slots. As in a compiler's linear-scan register allocation, a slot is used again
    as soon as the last operation that reads its array has run.

    Attributes:
        inputs, work, output_values: The values that it is given, that it computes in turn, and that it gives.
        outputs: The slot of each output.
        slots: The most arrays that are alive at once.
        has_solver: Whether an operation solves equations or a recycle by iteration.
        mixes_rows: Whether any fraction depends on another.
    """

    def __init__(
        self,
        inputs: Sequence[Value],
        outputs: Sequence[Value],
        computes: _Computes | None = None,
    ) -> None:
        """`computes` has other ways to compute some operations."""
        slots = {value: slot for slot, value in enumerate(inputs)}
        needed = list(in_order(outputs, slots.__contains__))
        self.inputs = inputs
        self.work = [value for value in needed if value.operation]
        self.output_values = outputs
        self._start: list[Any] = [None] * len(inputs)
        for value in needed:
            if not value.operation:
                slots[value] = len(self._start)
                self._start.append(value.constant)
        parts = _parts_read(self.work)
        self._steps = self._instructions(slots, parts, computes or {})
        self.outputs = [slots[value] for value in outputs]
        self.slots = 1 + len({result for _, _, _, _, result in self._steps})
        self.has_solver = bool(parts)
        self.mixes_rows = any(value.operation and value.operation.mixes_rows for value in self.work)

    def _instructions(
        self, slots: dict[Value, int], parts: Mapping[Value, set[int]], computes: _Computes
    ) -> list[Instruction]:
        """Gives each result its place in `slots`."""
        last_use = {argument: value for value in self.work for argument in value.arguments}
        for value in self.output_values:
            last_use.pop(value, None)
        instructions: list[Instruction] = []
        free: list[int] = []
        for value in self.work:
            operation = value.operation
            assert operation is not None
            read = []
            for argument in value.arguments:
                read.append(slots[argument])
                # A dead array's slot is taken next, which frees it while it is still in the cache.
                if last_use.get(argument) is value:
                    free.append(slots[argument])
                    del last_use[argument]
            if not free:
                free.append(len(self._start))
                self._start.append(None)
            result = slots[value] = free.pop()
            compute = computes.get(operation, operation.compute)
            if operation.narrowed and value in parts:
                compute = operation.narrowed(parts[value])
            second = read[1] if len(read) > 1 else -1
            instructions.append((compute, read[0], second, tuple(read[2:]), result))
        return instructions

    def __len__(self) -> int:
        return len(self._steps)

    def run(self, inputs: Sequence[Array]) -> list[Array]:
        slots = self._first_slots(inputs)
        for compute, first, second, others, result in self._steps:
            if second < 0:
                slots[result] = compute(slots[first])
            elif others:
                slots[result] = compute(slots[first], slots[second], *[slots[other] for other in others])
            else:
                slots[result] = compute(slots[first], slots[second])
        return [slots[output] for output in self.outputs]

    def _first_slots(self, inputs: Sequence[Array]) -> list[Any]:
        slots = self._start.copy()
        slots[: len(inputs)] = inputs
        return slots

    def in_place(self, cells: int) -> Run:
        """A quicker `run` for many runs on inputs of the same shapes, whose arrays hold about so many cells.

        Each run may overwrite the outputs of the one before.
        """
        if cells < _MANY_CELLS:
            return self.run
        return InPlace(self._schedule, self._first_slots, self.outputs)

    @cached_property
    def _schedule(self) -> Schedule:
        return scheduled(self.work, self.output_values, self._steps)


def _parts_read(work: Iterable[Value]) -> dict[Value, set[int]]:
    """For each operation with several results, those that this work takes out of it."""
    parts: dict[Value, set[int]] = {}
    for value in work:
        if value.operation and value.operation.part is not None:
            parts.setdefault(value.arguments[0], set()).add(value.operation.part)
    return parts


class Evaluation:
    """Computes each value when it is first asked for, and keeps it."""

    def __init__(self, inputs: Mapping[Value, Array]) -> None:
        self._arrays = dict(inputs)

    def compute(self, work: Iterable[Value]) -> None:
        """`work` has each value after its arguments."""
        arrays = self._arrays
        with np.errstate(all="ignore"):
            for value in work:
                if value.operation:
                    arrays[value] = value.operation.compute(*[arrays[a] for a in value.arguments])
                elif value.constant is not None:
                    arrays[value] = value.constant

    def __getitem__(self, value: Value) -> Array:
        if value.constant is not None:
            return value.constant
        if value not in self._arrays:
            self.compute(in_order([value], self._arrays.__contains__))
        return self._arrays[value]


class Subplan:
    """Part of a plan as a function of some placeholders. All else that it reads is `captured`."""

    def __init__(self, unknowns: Sequence[Value], outputs: Sequence[Value]) -> None:
        inputs = sum(unknown.inputs for unknown in unknowns)
        inside = list(in_order(outputs, lambda value: not value.inputs & inputs))
        read = (*outputs, *(argument for value in inside for argument in value.arguments))
        self.captured = list(dict.fromkeys(value for value in read if not value.inputs & inputs))
        self._inputs = [*unknowns, *self.captured]
        self._outputs = outputs

    @cached_property
    def kernel(self) -> Kernel:
        """A loop needs only what is captured, so this is made on demand."""
        return Kernel(self._inputs, self._outputs)
