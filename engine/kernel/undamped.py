"""Newton's method with full steps, cut off at the bounds: the quick first try of every solver.

A lane that has converged waits where it is, and takes its last step when all are ready. Machine code tests
every lane at every step. In numpy that costs a quarter more, so the tests wait until the first few lanes have
stopped moving. Only where numpy stands in for machine code does it test as often, to give the same digits.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from engine.kernel.budget import spend
from engine.kernel.compiled.kernels import TracedKernel
from engine.kernel.compiled.on_demand import OnDemand
from engine.kernel.compiled.program import Program
from engine.kernel.compiled.tracing import Repetition, Traced, store
from engine.kernel.execution import Kernel
from engine.kernel.in_place import Shape, aligned
from engine.kernel.lanes import solve_entrywise
from engine.kernel.operations import Array, highest, lowest

Arrays = Sequence[Array]

SOLVED = 1e-13  # a residual, relative to the size of the equation's terms
_SMALL = 1e-7  # a step, relative to its unknown
_SHRUNK = 1e-3  # a step, relative to the one before
_REDUCED = 1e-4  # a residual, relative to the first one or to the left side
_MOST_STEPS = 10
_PROBED_LANES = 64
_BLOCK_CELLS = 8192


class Undamped:
    """Solves `size` equations. The kernel is as for `Newton`, with the Jacobian."""

    def __init__(self, kernel: Kernel, size: int) -> None:
        self._kernel = kernel
        self._size = size
        self._machine_code = OnDemand(kernel, self._trace)

    def __call__(self, arrays: Arrays, shape: Shape) -> list[Array]:
        """Takes the guesses, the lower bounds, the upper bounds and the captured values.

        Gives the unknowns, and then an array that is 1 where they did not settle.
        """
        # More than two unknowns need LAPACK.
        is_large = self._size <= 2 and self._machine_code.is_wanted(math.prod(shape))
        outputs = self._machine_code.run(arrays, shape, shape[0]) if is_large else None
        if outputs:
            *answers, counts = outputs
            most_steps = int(counts.max())
        else:
            answers, most_steps = self._in_blocks(arrays, shape, always_tests=is_large)
        spend(most_steps * (len(self._kernel) + 10 * self._size**2))
        return answers

    def _in_blocks(self, arrays: Arrays, shape: Shape, always_tests: bool) -> tuple[list[Array], int]:
        """Takes a few fractions at a time, whose arrays then stay in the processor's cache."""
        rows, samples = shape
        unknowns = [aligned(shape) for _ in range(self._size)]
        failed = np.empty(shape)
        block_rows = max(1, _BLOCK_CELLS // samples)
        most_steps = 0
        iteration = None
        for start in range(0, rows, block_rows):
            block = slice(start, start + block_rows)
            x = _rows(unknowns, block)
            if iteration is None or iteration.shape != x[0].shape:
                iteration = _Iteration(self._kernel, self._size, x[0].shape, always_tests)
            failed[block] = ~iteration.settle(x, *split_inputs(_rows(arrays, block), self._size))
            most_steps = max(most_steps, iteration.count)
        return [*unknowns, failed], most_steps

    def _trace(self, program: Program) -> None:
        """Writes what `_Iteration.settle` does into the program. A last output counts each lane's steps."""
        size = self._size
        inputs: list[Any] = [Traced(program, program.load(position)) for position in range(3 * size)]
        guesses, lows, highs, _ = split_inputs(inputs, size)
        equations = TracedKernel(program, self._kernel, first_captured=3 * size)
        start = list(map(_confined, guesses, lows, highs))
        first = _Step(size, _no_array)
        first.find(equations(start))

        repetition = Repetition(program, [*start, *np.zeros(size)])
        x = repetition.state[:size]
        step = _Step(size, _no_array)
        step.find(equations(x))
        converged = step.has_converged(x, previous=repetition.state[size:])
        following = list(map(_confined, map(np.subtract, x, step.changes), lows, highs))
        repetition.leave_when(converged, _MOST_STEPS)
        repetition.repeat([*following, *step.changes])
        settled = converged & step.is_at_root(x, first.residuals)
        store(program, [*following, np.where(settled, 0.0, 1.0), repetition.number])


def split_inputs(arrays: Arrays, size: int) -> tuple[Arrays, Arrays, Arrays, Arrays]:
    """The guesses, the lower bounds, the upper bounds and the captured values."""
    return arrays[:size], arrays[size : 2 * size], arrays[2 * size : 3 * size], arrays[3 * size :]


def _rows(arrays: Arrays, block: slice) -> list[Array]:
    return [array if len(array) == 1 else array[block] for array in arrays]


def _no_array() -> None:
    """Traced code needs nowhere to write."""


def _confined(x: Array, low: Array, high: Array) -> Array:
    confined: Array = np.minimum(np.maximum(x, low), high)
    return confined


class _Iteration:
    """Newton's steps in numpy, for blocks of one shape.

    `count` is the number of steps that the last block took.
    """

    def __init__(self, kernel: Kernel, size: int, shape: Shape, always_tests: bool) -> None:
        self.shape = shape
        self.count = 0
        self._always_tests = always_tests
        self._run = kernel.in_place(math.prod(shape))
        self._step = _Step(size, lambda: aligned(shape))
        self._previous = [aligned(shape) for _ in range(size)]

    def settle(self, x: Arrays, guesses: Arrays, lows: Arrays, highs: Arrays, captured: Arrays) -> Array:
        """Fills the unknowns `x`, and says in which cells they have settled."""
        step = self._step
        for unknown, guess, change, low, high in zip(x, guesses, step.changes, lows, highs, strict=True):
            unknown[:] = guess
            _confine(unknown, low, high)
            change.fill(0)
        converged = np.zeros(self.shape, bool)
        for self.count in range(1, _MOST_STEPS + 1):
            self._previous, step.changes = step.changes, self._previous
            step.find(self._run([*x, *captured]))
            if self.count == 1:
                first_residuals = [residual.copy() for residual in step.residuals]
            is_last = self.count == _MOST_STEPS
            if is_last or self._always_tests or not _is_moving(x[0], step.changes[0]):
                converged |= step.has_converged(x, self._previous)
                if is_last or converged.all():
                    break
                for change in step.changes:
                    change *= ~converged
            _move(x, step.changes, lows, highs)
        settled: Array = converged & step.is_at_root(x, first_residuals)
        _move(x, step.changes, lows, highs)
        return settled


def _is_moving(x: Array, change: Array) -> bool:
    """Looks at the first few lanes only, which tells cheaply that it is too early to test them all."""
    if abs(change.item(0)) > _SMALL * abs(x.item(0)):
        return True
    return bool((np.abs(change[:, :_PROBED_LANES]) > _SMALL * np.abs(x[:, :_PROBED_LANES])).any())


def _move(x: Arrays, changes: Arrays, lows: Arrays, highs: Arrays) -> None:
    for unknown, change, low, high in zip(x, changes, lows, highs, strict=True):
        unknown -= change
        _confine(unknown, low, high)


def _confine(x: Array, low: Array, high: Array) -> None:
    """This is `_confined` in place."""
    if low.size > 1 or not lowest(x) >= low.item():
        np.maximum(x, low, out=x)
    if high.size > 1 or not highest(x) <= high.item():
        np.minimum(x, high, out=x)


class _Step:
    """The arithmetic of one step, on numpy's arrays or on traced ones. Each step writes to the same arrays.

    Attributes:
        residuals: Each left side less its right side.
        changes: What the step takes from each unknown.
    """

    def __init__(self, size: int, new_array: Callable[[], Any]) -> None:
        self.residuals: list[Array] = [new_array() for _ in range(size)]
        self.changes: list[Array] = [new_array() for _ in range(size)]
        self._scratch = [new_array(), new_array()]

    def find(self, values: Arrays) -> None:
        """From the kernel's outputs."""
        size = len(self.residuals)
        self._lefts = values[:size]
        self._jacobian = values[2 * size :]
        rights = values[size : 2 * size]
        self.residuals = list(map(np.subtract, self._lefts, rights, self.residuals))
        self.changes = self._solved(self._jacobian, self.residuals, self.changes)

    def _solved(self, jacobian: Arrays, residuals: Arrays, out: Arrays) -> list[Array]:
        """This is `solve_entrywise`, with no new arrays for one or two unknowns."""
        if len(residuals) == 1:
            return [np.divide(residuals[0], jacobian[0], out=out[0])]
        if len(residuals) > 2:
            return list(solve_entrywise(jacobian, residuals))
        a, b, c, d = jacobian
        determinant, product = self._scratch
        determinant = np.multiply(a, d, out=determinant)
        determinant -= np.multiply(b, c, out=product)
        first = np.multiply(d, residuals[0], out=out[0])
        first -= np.multiply(b, residuals[1], out=product)
        first /= determinant
        second = np.multiply(a, residuals[1], out=out[1])
        second -= np.multiply(c, residuals[0], out=product)
        second /= determinant
        return [first, second]

    def has_converged(self, x: Arrays, previous: Arrays) -> Array:
        """Only where the steps shrink quadratically does a small one show that the next is negligible."""
        tests = []
        for unknown, change, before in zip(x, self.changes, previous, strict=True):
            converged = self._is_within(_SMALL, change, unknown) & self._is_within(_SHRUNK, change, before)
            if not converged.all():
                converged |= self._is_within(SOLVED, change, unknown)
            tests.append(converged)
        return reduce(np.logical_and, tests)

    def is_at_root(self, x: Arrays, first_residuals: Arrays) -> Array:
        """At a pole, or where the slope is infinite, the step is small and the residual is not."""
        is_root: Array = np.isfinite(x[0])
        for array in (*x[1:], *self._jacobian):
            is_root &= np.isfinite(array)
        for residual, first, left in zip(self.residuals, first_residuals, self._lefts, strict=True):
            is_reduced = self._is_within(_REDUCED, residual, left)
            if not is_reduced.all():
                is_root &= is_reduced | self._is_within(_REDUCED, residual, first)
        return is_root

    def _is_within(self, share: float, small: Array, large: Array) -> Array:
        """Where `small` is at most that share of `large`, whatever their signs."""
        size, limit = self._scratch
        limit = np.abs(large, out=limit)
        limit *= share
        is_within: Array = np.abs(small, out=size) <= limit
        return is_within
