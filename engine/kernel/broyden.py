"""Broyden's method for a recycle's steady state.

It learns the inverse Jacobian from the passes that it makes, so a step costs one pass, and most loops
settle in about ten. It is written here because scipy's solves one problem at a time, and this solves
thousands of samples side by side.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from engine.kernel.compiled.program import Program
from engine.kernel.compiled.tracing import Repetition
from engine.kernel.convergence import CellSizes, RecycleMap, SearchResult, error_if_settled
from engine.kernel.lanes import taken
from engine.kernel.operations import Array

_MOST_PASSES = 40
FEW_CELLS = 4


def broyden(loop: RecycleMap, x: Array, residual: Array, sizes: CellSizes) -> SearchResult:
    count = x.shape[1]
    found = SearchResult(x.copy(), np.full(count, float(_MOST_PASSES)), np.full(count, np.inf))
    lanes = np.arange(count)
    going = np.ones(count, bool)
    inverse = _InverseJacobian(len(x))
    step = residual
    for number in range(1, _MOST_PASSES + 1):
        error = error_if_settled(x, residual, step, sizes)
        done = np.flatnonzero(going & np.isfinite(error))
        if len(done):
            finished = lanes[done]
            found.x[:, finished] = x.take(done, 1)
            found.error[finished] = error[done]
            found.passes[finished] = number
            going[done] = False
        # Dropping lanes copies every array, so it waits until half of them are done.
        if 2 * np.count_nonzero(going) <= len(going):
            keep = np.flatnonzero(going)
            if not len(keep):
                break
            x, residual, step, going, lanes = taken(keep, x, residual, step, going, lanes)
            sizes = sizes.in_lanes(keep)
            loop = loop.in_lanes(keep)
            inverse.keep(keep)
        x, residual, step = _advanced(loop, x, step, inverse, sizes)
    return found


def traced_broyden(
    program: Program, loop: RecycleMap, x: Array, residual: Array, sizes: CellSizes
) -> SearchResult:
    """Writes the same method into a program, for at most `FEW_CELLS` cells."""
    inverse = _InverseJacobian(len(x))
    repetition = Repetition(program, [x, residual, residual, inverse.matrix])
    x, residual, step, inverse.matrix = repetition.state
    error = error_if_settled(x, residual, step, sizes)
    repetition.leave_when(error < np.inf, _MOST_PASSES)
    repetition.repeat([*_advanced(loop, x, step, inverse, sizes), inverse.matrix])
    return SearchResult(x, repetition.number, error)


def _advanced(
    loop: RecycleMap, x: Array, step: Array, inverse: "_InverseJacobian", sizes: CellSizes
) -> tuple[Array, Array, Array]:
    """The cells after the step, their residual and the next step."""
    following = loop.stepped(x, step)
    residual = loop.following(following) - following
    next_step = inverse.learn(following - x, step, residual, np.abs(following) + sizes.typical)
    return following, residual, next_step


class _InverseJacobian:
    """For each lane, the identity plus rank-one terms.

    For a few cells the terms are added up in a matrix. For many they are kept apart, which is smaller.
    """

    def __init__(self, cells: int) -> None:
        self.has_matrix = cells <= FEW_CELLS
        self.matrix: Array = np.eye(cells)[:, :, None] if self.has_matrix else np.empty((0, 0, 1))
        self.terms: list[Sequence[Array]] = []

    def learn(self, moved: Array, last_step: Array, residual: Array, scale: Array) -> Array:
        """Makes Broyden's "good" update by the Sherman-Morrison formula, and returns the next step."""
        guess = self._times(residual)
        right = self._times(moved / np.square(scale), transposed=True)
        change = last_step - guess
        divisor = _dot(right, change)
        left = (moved - change) / np.where(divisor != 0, divisor, 1.0)
        if self.has_matrix:
            self.matrix = self.matrix + left[:, None] * right
        else:
            self.terms.append((left, right))
        step: Array = guess + left * _dot(right, residual)
        return step

    def keep(self, lanes: Array) -> None:
        self.terms = [taken(lanes, *term) for term in self.terms]
        if self.matrix.shape[2] > 1:
            self.matrix = self.matrix.take(lanes, -1)

    def _times(self, vector: Array, transposed: bool = False) -> Array:
        if self.has_matrix:
            return _dot(self.matrix if transposed else self.matrix.swapaxes(0, 1), vector[:, None])
        product = vector.copy()
        for term in self.terms:
            left, right = reversed(term) if transposed else term
            product += left * _dot(right, vector)
        return product


def _dot(a: Array, b: Array) -> Array:
    """Along the first axis. A few products are added in their order, which the compiled method can follow."""
    total: Array = reduce(np.add, a * b) if len(a) <= FEW_CELLS else np.einsum("ij,ij->j", a, b)
    return total
