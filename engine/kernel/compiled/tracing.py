"""Arrays that write instructions into a program when numpy code computes with them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from engine.kernel.compiled.instructions import NUMBERS, literal
from engine.kernel.compiled.program import Program
from engine.kernel.operations import Array


class Traced(np.lib.mixins.NDArrayOperatorsMixin):
    """An array whose last axis is the lanes. In `names` that axis has length 1, and holds a vector's name."""

    def __init__(self, program: Program, names: Any) -> None:
        self.program = program
        self.names: Array = np.array(names, object, ndmin=1)

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, index: Any) -> Traced:
        return Traced(self.program, self.names[index])

    def __iter__(self) -> Iterator[Any]:
        return (Traced(self.program, row) for row in self.names)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *arguments: Any, out: Any = None) -> Traced:
        """Nothing is written to `out`, so the code must go on with the result, as `a += b` does."""
        return self._cell_by_cell(ufunc, arguments)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Traced:
        return self._cell_by_cell(function, arguments)

    def _cell_by_cell(self, function: Callable[..., Any], arguments: Sequence[Any]) -> Traced:
        apply = np.frompyfunc(partial(self.program.apply, function), len(arguments), 1)
        return Traced(self.program, apply(*map(names_of, arguments)))

    def swapaxes(self, first: int, second: int) -> Traced:
        return Traced(self.program, self.names.swapaxes(first, second))

    def max(self, axis: int) -> Any:
        assert axis == 0
        return reduce(np.maximum, self)

    def min(self, axis: int) -> Any:
        assert axis == 0
        return reduce(np.minimum, self)

    def all(self) -> bool:
        """Not known while tracing. This answer, and that of `any`, lead past every short cut."""
        return False

    def any(self) -> bool:
        return True


def names_of(array: Any) -> Any:
    """Of a traced array, or of numbers that are the same in all lanes."""
    if isinstance(array, Traced):
        return array.names
    return np.frompyfunc(literal, 1, 1)(np.array(array, float, ndmin=1))


def store(program: Program, arrays: Sequence[Any]) -> None:
    """Makes each row of each array an output."""
    for array in arrays:
        for name in names_of(array).flat:
            program.store(name)


class Repetition:
    """A loop over the code between here and `repeat`, in which a lane that is done keeps its state.

    So after the loop, whatever was computed before `leave_when` is as each lane's own last time left it.

    Attributes:
        state: The arrays that each time through hands to the next. They start as `first`.
        number: Counts each lane's times through, from 1.
    """

    def __init__(self, program: Program, first: Sequence[Any]) -> None:
        self._program = program
        self._end = program.new_name()
        declare = np.frompyfunc(partial(program.variable, NUMBERS), 1, 1)
        self._variables = [declare(names_of(array)) for array in (*first, 1)]
        self._start = program.begin_block()
        read = np.frompyfunc(lambda address: program.result(f"load {NUMBERS}, ptr {address}"), 1, 1)
        self.state: list[Any] = [Traced(program, read(addresses)) for addresses in self._variables]
        self.number = self.state.pop()

    def leave_when(self, is_done: Any, most_times: int) -> None:
        self._is_done = is_done | (self.number >= most_times)
        self._program.jump_if(self._program.holds_in_all_lanes(self._is_done.names.item()), self._end)

    def repeat(self, following: Sequence[Any]) -> None:
        program = self._program
        old = [*self.state, self.number]
        new = [*following, self.number + 1]
        for addresses, before, after in zip(self._variables, old, new, strict=True):
            kept: Any = np.where(self._is_done, before, after)
            for address, name in zip(addresses.flat, kept.names.flat, strict=True):
                program.write(f"store {NUMBERS} {name}, ptr {address}")
        program.write(f"br label %{self._start}")
        program.write(f"{self._end}:")
