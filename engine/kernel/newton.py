"""Newton's method for simultaneous equations within bounds, for every fraction and sample at once.

Undamped Newton steps come first, since they settle most lanes at a third of the cost. The other lanes get
damped Newton steps, which are shortened until they reduce the residual (a backtracking line search). Lanes
that still have no root start again from points spread between the bounds (multistart).

It is written here because scipy's root finders solve one system at a time, and this solves thousands side
by side.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.kernel.budget import spend
from engine.kernel.execution import Kernel
from engine.kernel.lanes import cells_as_lanes, solve_each, some_lanes, stacked, taken
from engine.kernel.operations import FINITE, Array
from engine.kernel.undamped import SOLVED, Undamped, split_inputs

Arrays = Sequence[Array]

_GOOD_ENOUGH = 1e-9  # where rounding stops further progress
_ON_BOUND = 1e-8  # of a step: how near to a bound it ends if it aims at that bound
_DAMPED_STEPS = 120
_RESTARTS = (0.5, 0.1, 0.9, 0.01, 0.99, 0.3, 0.7, 1e-4, 1 - 1e-4)  # positions between the bounds


class _Linearisation(NamedTuple):
    """The equations at one point. The last axis of each array is the lane."""

    residual: Array  # left side less right side
    scale: Array  # the size of each equation's terms, which its residual is judged against
    jacobian: Array


class Newton:
    """Solves `size` equations in as many unknowns.

    From the unknowns and its captured values, the kernel computes each left side, each right side, and then
    the Jacobian row after row if that is known. Without it, forward differences are used.
    """

    def __init__(self, kernel: Kernel, size: int) -> None:
        self.kernel = kernel
        self.size = size
        self._full_steps = Undamped(kernel, size)

    def __call__(self, mask: Array, *arrays: Array) -> list[Array]:
        """Solves in the cells of the mask. Takes guesses, lower bounds, upper bounds and captured values.

        Returns the unknowns, and then the number of the equation left unsatisfied, or 0.
        """
        shape = np.broadcast_shapes(mask.shape, *(array.shape for array in arrays))
        unsolved = np.broadcast_to(mask, shape)
        if unsolved.all():  # the arrays can be used as they are, without copying cells into lanes
            answers = self._undamped(arrays, shape)
            unsolved = answers[-1] != 0
            methods = [self._multistart]
        else:
            answers = list(np.zeros((self.size + 1, *shape)))
            methods = [self._undamped, self._multistart]
        for method in methods:
            count = int(np.count_nonzero(unsolved))
            if not count:
                break
            found = method(cells_as_lanes(arrays, unsolved), (1, count))
            for answer, values in zip(answers, found, strict=True):
                answer[unsolved] = values.ravel()
            unsolved = answers[-1] != 0
        return answers

    def _undamped(self, arrays: Arrays, shape: tuple[int, ...]) -> list[Array]:
        """The last array is 1 where full Newton steps did not settle."""
        has_jacobian = len(self.kernel.outputs) > 2 * self.size
        if not has_jacobian:
            return [*np.zeros((self.size, *shape)), np.ones(shape)]
        return self._full_steps(arrays, shape)

    def _multistart(self, arrays: Arrays, shape: tuple[int, ...]) -> list[Array]:
        """Damped Newton from the guess, and then from other starts in the lanes where that finds no root."""
        guesses, lows, highs, captured = split_inputs(arrays, self.size)
        _, count = shape
        low = stacked(lows, count)
        high = stacked(highs, count)
        guess = np.minimum(np.maximum(stacked(guesses, count), low), high)
        x, misfit = self._damped(guess, low, high, captured)
        for position in _RESTARTS:
            lanes = np.flatnonzero(~(misfit.max(0) <= _GOOD_ENOUGH))
            if not len(lanes):
                break
            start = _restart(guess[:, lanes], low[:, lanes], high[:, lanes], position)
            other, other_misfit = self._damped(
                start, low[:, lanes], high[:, lanes], some_lanes(captured, lanes)
            )
            # Far out on an asymptote, both sides underflow to zero.
            scale = self._linearised(other, some_lanes(captured, lanes)).scale
            has_vanished = (scale == 0).any(0) & (other != 0).all(0)
            better = (other_misfit.max(0) < misfit[:, lanes].max(0)) & ~has_vanished
            x[:, lanes[better]] = other[:, better]
            misfit[:, lanes[better]] = other_misfit[:, better]
        failed = ~(misfit.max(0) <= _GOOD_ENOUGH) | (low > high).any(0)
        worst_equation = misfit.argmax(0) + 1.0
        return [*np.where(failed, 0.0, x), np.where(failed, worst_equation, 0.0)]

    def _linearised(self, x: Array, captured: Sequence[Array]) -> _Linearisation:
        size, count = x.shape
        spend(len(self.kernel) * size // 2 + 30)

        def outputs(at: Array) -> Array:
            return stacked(self.kernel.run([*at[:, None], *captured]), count)

        values = outputs(x)
        residual = values[:size] - values[size : 2 * size]
        if len(values) > 2 * size:
            jacobian = values[2 * size :].reshape(size, size, count)
        else:
            jacobian = np.empty((size, size, count))
            for index in range(size):
                moved = x.copy()
                step = np.where(x[index] == 0, 1e-08, np.abs(x[index]) * 1e-07)
                moved[index] += step
                sides = outputs(moved)
                jacobian[:, index] = (sides[:size] - sides[size:] - residual) / step
        terms = np.abs(values[:size]) + np.abs(values[size : 2 * size])
        scale = terms + FINITE.compute(np.abs(jacobian * x)).sum(1)
        return _Linearisation(residual, scale, jacobian)

    def _damped(self, x: Array, low: Array, high: Array, captured: Arrays) -> tuple[Array, Array]:
        """Damped Newton steps. Returns the last good point and each equation's relative misfit there."""
        answers = x.copy()
        lanes = np.arange(x.shape[1])
        damping = np.ones(len(lanes))
        here = self._linearised(x, captured)
        floor = 1e-25 * np.fmin(here.scale, 1.0) + 1e-300  # lets a root at zero count as found
        # Finished lanes are dropped on the way, but all are judged at the end.
        all_floors = floor
        all_captured = captured
        for remaining in reversed(range(_DAMPED_STEPS)):
            weight = 1 / (here.scale + floor)
            misfit = np.abs(here.residual) * weight
            going = (misfit.max(0) > SOLVED) & (damping > 1e-6) & (remaining > 0)
            # Dropping lanes copies every array, so it waits until half of them are done.
            if 2 * np.count_nonzero(going) <= len(going):
                answers[:, lanes] = x
                keep = np.flatnonzero(going)
                if not len(keep):
                    break
                x, low, high, going, lanes = taken(keep, x, low, high, going, lanes)
                floor, damping, weight, misfit = taken(keep, floor, damping, weight, misfit)
                here = _Linearisation(*taken(keep, *here))
                captured = some_lanes(captured, keep)

            step = solve_each(here.jacobian, here.residual)
            reach = np.fmax((np.abs(step) / (np.abs(x) + 1)).max(0) / 10, 1)  # a flat slope points too far
            step *= damping * going / reach
            trial = _stepped(x, step, low, high)
            there = self._linearised(trial, captured)

            is_no_worse = np.square(there.residual * weight).sum(0) <= np.square(misfit).sum(0)
            stays = ~(going & is_no_worse)
            if stays.any():
                x = np.where(stays, x, trial)
                here = _Linearisation(
                    *[np.where(stays, old, new) for old, new in zip(here, there, strict=True)]
                )
            else:
                x = trial
                here = there
            damping = np.minimum(damping * np.where(stays, 0.25, 4.0), 1.0)
        return answers, self._misfit(answers, all_floors, all_captured)

    def _misfit(self, x: Array, floor: Array, captured: Arrays) -> Array:
        """A steep slope excuses a residual only if it is as steep on both sides, which a pole's is not."""
        residual, scale, _ = self._linearised(x, captured)
        for nudge in (1 - 1e-7, 1 + 1e-7):
            scale = np.fmin(scale, self._linearised(x * nudge, captured).scale)
        is_near_zero = np.abs(x).min(0) < 1e-3  # elsewhere, a vanishing residual is an asymptote
        misfit = np.abs(residual) / (scale + floor * is_near_zero + 1e-300)
        return np.where(np.isnan(misfit), np.inf, misfit)


def _stepped(x: Array, step: Array, low: Array, high: Array) -> Array:
    """x - step, by the fraction-to-the-boundary rule, which keeps logarithms and quotients defined."""
    trial: Array = np.fmin(np.fmax(x - step, x + 0.99 * (low - x)), x + 0.99 * (high - x))
    for bound in (low, high):  # a step that aims at a bound may reach it, since the root lies there
        trial = np.where(np.abs(x - step - bound) < _ON_BOUND * np.abs(step), bound, trial)
    return trial


def _restart(guess: Array, low: Array, high: Array, position: float) -> Array:
    """Another starting point. `position` runs from 0 to 1, and is stretched where a bound is infinite."""
    # Unequal starts get a symmetric system off its diagonal.
    positions = position ** (1 + 0.2 * np.arange(len(guess)) / len(guess))[:, None]
    reach = (np.abs(guess) + 1) * positions / (1 - positions)
    unbounded = guess + reach - 0.37 * (np.abs(guess) + 1) ** 2 / reach
    one_sided = np.where(np.isfinite(low), low + reach, np.where(np.isfinite(high), high - reach, unbounded))
    return np.where(np.isfinite(high - low), low + positions * (high - low), one_sided)
