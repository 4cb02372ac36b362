"""Finds the parameter values that meet a diagram's specifications, for every sample at once.

Damped Newton steps with forward differences come first. Samples that they do not settle are scanned over the
whole range and started again from the best points. Unlike a solver node's Newton, each evaluation here is a
whole diagram: some points cannot be run at all, and a failure must say why and how near it came.

In every array, the first axis is the specification or its parameter, and the last is the lane.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from engine.frozen import frozen
from engine.kernel.lanes import solve_each
from engine.kernel.operations import Array

_SOLVED = 1e-13  # a residual, relative to the size of the equation's terms
_GOOD_ENOUGH = 1e-8  # where rounding, or a recycle's own tolerance, stops further progress
_DIFFERENCE = 1e-6  # the step of a forward difference, relative to the parameter
_SINGULAR = 2e-5  # the least singular value of a scaled Jacobian; the differences are no better than this
_NEWTON_STEPS = 60
_LEAST_DAMPING = 1e-4
_BISECTIONS = 45
_RESTARTS = 3
_STEPS_TO_ANOTHER = 15  # Newton steps in the look for a second answer
_DISTINCT = 1e-3  # how far a second answer lies from the first at least, relative to it
# Positions between min and max. They crowd at the ends, since a range often spans orders of magnitude.
_NEAR_END = np.array([0, 1e-6, 1e-4, 1e-3, 1e-2, 0.03])
_POSITIONS = np.concatenate([_NEAR_END, np.linspace(0.06, 0.94, 15), 1 - _NEAR_END[:1:-1], [1]])


class Verdict(IntEnum):
    MET = 0
    NO_EFFECT = 1  # its target does not move, or its parameter moves no target
    REDUNDANT = 2  # it cannot be met independently of the others with this verdict
    OUT_OF_REACH = 3
    BLOCKED = 4  # out of reach, and the diagram cannot be run in part of the range


# From points and the sample of each, the left and the right sides. They are NaN where the diagram fails.
Sides = Callable[[Array, Array], tuple[Array, Array]]


class _Point(NamedTuple):
    x: Array
    residual: Array  # left side less right side
    size: Array  # of the two sides together
    jacobian: Array  # by equation, parameter and lane

    def lanes(self, index: Array) -> "_Point":
        return _Point(*(array[..., index] for array in self))

    def put(self, index: Array, other: "_Point") -> None:
        for own, new in zip(self, other, strict=True):
            own[..., index] = new


class _Attempt(NamedTuple):
    point: _Point
    misfit: Array  # of each equation, relative to its terms; infinite where the diagram fails

    @property
    def is_met(self) -> Array:
        return self.misfit <= _GOOD_ENOUGH


@frozen
class GoalSeek:
    """The first guess and the limits are columns, with a row for each parameter."""

    sides: Sides
    guess: Array
    low: Array
    high: Array

    def solve(self, samples: Array) -> tuple[Array, Array]:
        """The values, or the nearest that were found, and a Verdict for each specification."""
        first = self._descend(np.repeat(self.guess, len(samples), axis=1), samples)
        x = first.point.x.copy()
        verdicts = np.zeros(x.shape)
        _, is_singular = self._dependence(first.point)
        doubtful = np.flatnonzero(~first.is_met.all(0) | is_singular)
        if len(doubtful):
            attempt = _Attempt(first.point.lanes(doubtful), first.misfit[:, doubtful])
            x[:, doubtful], verdicts[:, doubtful] = self._search(attempt, samples[doubtful])
        return x, verdicts

    def another(self, answer: Array) -> Array:
        """Other values that meet the targets as the first sample's `answer` does, or NaN if none is found."""
        starts = self._dips(answer) if len(answer) == 1 else self._grid()[:, 1::3]
        none = np.full(answer.shape, np.nan)
        if not starts.size:
            return none
        attempt = self._descend(starts, np.zeros(starts.shape[1], int), steps=_STEPS_TO_ANOTHER)
        away = np.abs(attempt.point.x - answer)
        is_other = attempt.is_met.all(0) & (away > 2 * self._margin(answer)).any(0)
        if not is_other.any():
            return none
        distance = (away / (self.high - self.low)).sum(0)
        nearest: Array = attempt.point.x[:, [np.where(is_other, distance, np.inf).argmin()]]
        return nearest

    def _margin(self, answer: Array) -> Array:
        """Within this of an answer, a value is the same answer."""
        margin: Array = _DISTINCT * np.abs(answer) + 1e-7 * (self.high - self.low)
        return margin

    def _dips(self, answer: Array) -> Array:
        """For one parameter: the points of a scan at which the miss changes its sign or is locally least.

        Those beside the answer are left out, so a figure that only rises or only falls has none.
        """
        grid = self._grid()[0]
        margin = self._margin(answer)
        beside = np.clip([answer - margin, answer + margin], self.low, self.high).ravel()
        points = np.sort(np.concatenate([grid[(grid < beside[0]) | (grid > beside[1])], beside]))
        is_beside = np.isin(points, beside)
        left, right = self.sides(points[None], np.zeros(len(points), int))
        miss = left[0] - right[0]
        crosses = (miss[:-1] * miss[1:] < 0) & ~(is_beside[:-1] & is_beside[1:])
        sizes = np.pad(np.where(np.isnan(miss), np.inf, np.abs(miss)), 1, constant_values=np.inf)
        is_least = np.isfinite(miss) & (sizes[1:-1] <= np.minimum(sizes[:-2], sizes[2:]))
        middles = (points[:-1] + points[1:]) / 2
        return np.concatenate([points[is_least & ~is_beside], middles[crosses]])[None]

    def _search(self, best: _Attempt, samples: Array) -> tuple[Array, Array]:
        """Looks over the whole range, for a solution or for the reason why there is none."""
        grid = self._grid()
        count = len(samples)
        left, right = self.sides(np.repeat(grid, count, axis=1), np.tile(samples, grid.shape[1]))
        scanned = (left - right).reshape(*grid.shape, count)  # by equation, point and lane
        sizes = (np.abs(left) + np.abs(right)).reshape(scanned.shape)
        weight = 1 / (np.nan_to_num(np.fmin.reduce(sizes, 1)) + np.nan_to_num(sizes).mean(1) + 1e-300)
        ranking = np.argsort(_distance(scanned, weight[:, None]), axis=0)

        for restart in range(_RESTARTS):
            lanes = np.flatnonzero(~best.is_met.all(0))
            if not len(lanes):
                break
            start = grid[:, ranking[restart, lanes]]
            if len(grid) == 1 and restart == 0:
                start = self._bisected(grid[0], scanned[0][:, lanes], start, samples[lanes])
            other = self._descend(start, samples[lanes])
            so_far = _distance(best.point.residual[:, lanes], weight[:, lanes])
            is_better = other.is_met.all(0) | (_distance(other.point.residual, weight[:, lanes]) < so_far)
            best.point.put(lanes[is_better], other.point.lanes(is_better))
            best.misfit[:, lanes[is_better]] = other.misfit[:, is_better]

        x, is_met = self._meeting_the_rest(best, samples)
        missed = np.where(np.isnan(scanned).any((0, 1)), Verdict.BLOCKED, Verdict.OUT_OF_REACH)
        verdicts = np.where(is_met, Verdict.MET, missed)
        if len(grid) > 1:
            flaws = self._flaws(best.point, grid, ranking, samples)
            verdicts = np.where(flaws.any(0), flaws, verdicts)
        is_still = _never_moves(left.reshape(scanned.shape), right.reshape(scanned.shape))
        return x, np.where(is_still.any(0), is_still * Verdict.NO_EFFECT, verdicts)

    def _grid(self) -> Array:
        """Points all over the range, as a Latin hypercube that is the same in every run."""
        shuffle = np.random.default_rng(0).permutation
        others = [shuffle(_POSITIONS) for _ in self.low[1:]]
        points: Array = self.low + np.array([_POSITIONS, *others]) * (self.high - self.low)
        return np.clip(points, self.low, self.high)

    def _bisected(self, grid: Array, scanned: Array, start: Array, samples: Array) -> Array:
        """For one parameter: the sign change nearest to the guess, in the lanes that have one."""
        crosses = scanned[:-1] * scanned[1:] < 0
        lanes = np.flatnonzero(crosses.any(0))
        if not len(lanes):
            return start
        away = np.abs((grid[:-1] + grid[1:]) / 2 - self.guess[0])[:, None]
        interval = np.where(crosses, away, np.inf)[:, lanes].argmin(0)
        below = grid[interval]
        above = grid[interval + 1]
        sign_below = np.sign(scanned[interval, lanes])
        for _ in range(_BISECTIONS):
            middle = (below + above) / 2
            left, right = self.sides(middle[None], samples[lanes])
            is_below = np.sign(left[0] - right[0]) == sign_below
            is_hit = np.abs(left[0] - right[0]) <= _GOOD_ENOUGH * np.abs(left[0])
            below = np.where(is_below | is_hit, middle, below)
            above = np.where(is_below & ~is_hit, above, middle)
            if is_hit.all():
                break
        # At a jump, the two ends still differ.
        left, right = self.sides(np.concatenate([below, above])[None], np.tile(samples[lanes], 2))
        miss_below, miss_above = np.abs(left - right).reshape(2, -1)
        start[0, lanes] = np.where(miss_above < miss_below, above, below)
        return start

    def _meeting_the_rest(self, best: _Attempt, samples: Array) -> tuple[Array, Array]:
        """A compromise misses every target. This leaves the miss to the parameters that are at a limit."""
        x = best.point.x.copy()
        is_met = best.is_met
        held = (x <= self.low) | (x >= self.high)
        lanes = np.flatnonzero(~is_met.all(0) & held.any(0) & ~held.all(0))
        if len(lanes):
            other = self._descend(x[:, lanes], samples[lanes], held[:, lanes])
            has_worked = (other.is_met | held[:, lanes]).all(0)
            x[:, lanes[has_worked]] = other.point.x[:, has_worked]
            is_met[:, lanes[has_worked]] = other.is_met[:, has_worked]
        return x, is_met

    def _flaws(self, point: _Point, grid: Array, ranking: Array, samples: Array) -> Array:
        """Verdicts for the lanes whose Jacobian is singular wherever it is tried, and MET for the others."""
        involved, is_singular = self._dependence(point)
        is_idle = ~self._slopes(point).any(0)
        for rank in range(0, len(ranking), 3):
            if not is_singular.any():
                break
            probe = self._linearised(grid[:, ranking[rank]], samples)
            cannot_run = np.isnan(probe.residual).any(0)
            is_singular &= self._dependence(probe)[1] | cannot_run
            is_idle &= ~self._slopes(probe).any(0)
        flaws = np.where(is_idle.any(0), is_idle * Verdict.NO_EFFECT, involved * Verdict.REDUNDANT)
        # One equation alone is no redundancy: its target moves in steps, or lies on a plateau.
        is_flawed = is_singular & (is_idle.any(0) | (involved.sum(0) > 1))
        return np.where(is_flawed, flaws, Verdict.MET)

    def _dependence(self, point: _Point) -> tuple[Array, Array]:
        """The equations that depend on each other at this point, and the lanes in which any do."""
        slopes = self._slopes(point)
        if len(slopes) == 1:
            return slopes[0] == 0, slopes[0, 0] == 0
        row_scale = _inverse(np.abs(slopes).max(1, keepdims=True))
        column_scale = _inverse(np.abs(slopes * row_scale).max(0, keepdims=True))
        matrices = (slopes * row_scale * column_scale).transpose(2, 0, 1)
        # Scaling up a faint slope scales up its rounding too.
        rounding = (_GOOD_ENOUGH * point.size[:, None] * row_scale * column_scale).max((0, 1))
        least = _SINGULAR + np.nan_to_num(rounding)
        involved = np.zeros(point.x.shape, bool)
        # The determinant is far cheaper, and rules out most lanes.
        lanes = np.flatnonzero(np.abs(np.linalg.det(matrices)) < 500 * least)
        directions, strengths, _ = np.linalg.svd(matrices[lanes])
        is_lost = strengths[:, None, :] < least[lanes, None, None]
        involved[:, lanes] = ((np.abs(directions) > 1e-3) & is_lost).any(2).T
        return involved, np.asarray(involved.any(0))

    def _slopes(self, point: _Point) -> Array:
        """The Jacobian for relative changes of the parameters, without what is only rounding."""
        slopes = point.jacobian * self._magnitude(point.x)
        return np.where(np.abs(slopes) > _GOOD_ENOUGH * point.size[:, None], slopes, 0.0)

    def _magnitude(self, x: Array) -> Array:
        return np.maximum(np.abs(x), 1e-6 * (self.high - self.low))

    def _linearised(self, x: Array, samples: Array) -> _Point:
        """The point and its neighbours go through the diagram as one batch."""
        size, count = x.shape
        step = _DIFFERENCE * self._magnitude(x)
        step = np.where(x + step > self.high, -step, step)
        points = np.repeat(x[:, None], size + 1, axis=1)
        for index in range(size):
            points[index, index + 1] += step[index]
        left, right = self.sides(points.reshape(size, -1), np.tile(samples, size + 1))
        residuals = (left - right).reshape(size, size + 1, count)
        jacobian = (residuals[:, 1:] - residuals[:, :1]) / step
        terms = np.abs(left[:, :count]) + np.abs(right[:, :count])
        return _Point(x, residuals[:, 0], terms, np.where(np.isfinite(jacobian), jacobian, 0.0))

    def _reach(self, point: _Point) -> Array:
        """How large the terms of each equation are that the parameters move."""
        reach: Array = np.abs(point.jacobian * self._magnitude(point.x)).sum(1)
        return reach

    def _descend(
        self, x: Array, samples: Array, held: Array | None = None, steps: int = _NEWTON_STEPS
    ) -> _Attempt:
        """Damped Newton steps within the limits. A `held` parameter stays, and its equation is left out."""
        is_free = np.ones(x.shape, bool) if held is None else ~held
        point = self._linearised(x.copy(), samples)
        weight = is_free / (point.size + self._reach(point) + 1e-300)
        damping = np.ones(len(samples))
        for _ in range(steps):
            worst = np.where(is_free, _misfit(point, self._reach(point)), 0.0).max(0)
            lanes = np.flatnonzero((worst > _SOLVED) & np.isfinite(worst) & (damping > _LEAST_DAMPING))
            if not len(lanes):
                break
            here = point.lanes(lanes)
            weights = weight[:, lanes]
            full_step = self._aim(here, weights, is_free[:, lanes]) - here.x
            trial = np.clip(here.x + damping[lanes] * full_step, self.low, self.high)
            there = self._linearised(trial, samples[lanes])
            is_better = _distance(there.residual, weights) < _distance(here.residual, weights)
            point.put(lanes[is_better], there.lanes(is_better))
            damping[lanes] = np.where(is_better, np.minimum(2 * damping[lanes], 1), damping[lanes] / 4)
            is_stuck = ~full_step.any(0) | (~is_better & (worst[lanes] <= _GOOD_ENOUGH))
            damping[lanes[is_stuck]] = 0
        return _Attempt(point, self._judged(point, samples))

    def _judged(self, point: _Point, samples: Array) -> Array:
        """The misfits. A steep slope excuses a residual only if it goes on nearby, unlike a jump's."""
        reach = self._reach(point)
        is_excused = (_misfit(point, reach) <= _GOOD_ENOUGH) & (_misfit(point, 0.0) > _GOOD_ENOUGH)
        lanes = np.flatnonzero(is_excused.any(0))
        if len(lanes):
            x = point.x[:, lanes]
            shift = 100 * _DIFFERENCE * self._magnitude(x)
            above = self._linearised(np.minimum(x + shift, self.high), samples[lanes])
            below = self._linearised(np.maximum(x - shift, self.low), samples[lanes])
            nearby = np.maximum(self._reach(above), self._reach(below))
            reach[:, lanes] = np.minimum(reach[:, lanes], nearby)
        return _misfit(point, reach)

    def _aim(self, point: _Point, weight: Array, is_free: Array) -> Array:
        """Where Newton's step leads. If it pushes a parameter past its limit, the others do their best."""
        magnitude = self._magnitude(point.x)
        matrix = point.jacobian * magnitude * weight[:, None] * is_free
        residual = point.residual * weight
        step = -solve_each(matrix, residual)
        is_pushed = ((point.x <= self.low) & (step < 0)) | ((point.x >= self.high) & (step > 0))
        if len(step) > 1 and is_pushed.any():
            step = -solve_each(matrix * ~is_pushed, residual)
        step = np.where(np.isfinite(step) & is_free, step * magnitude, 0.0)
        # The whole step ends at the first limit that it meets, so that it keeps its direction.
        room = np.where(step > 0, self.high, self.low) - point.x
        share = np.where(room * step > 0, room / step, np.inf).min(0)
        aim: Array = point.x + step * np.minimum(share * (1 + 1e-12), 1)
        return aim.clip(self.low, self.high)


def _misfit(point: _Point, reach: Array | float) -> Array:
    misfit = np.abs(point.residual) / (point.size + reach + 1e-300)
    return np.where(np.isnan(misfit), np.inf, misfit)


def _never_moves(left: Array, right: Array) -> Array:
    """Whether each equation's sides, given by point of a scan, stay as they are or move together."""

    def spread(values: Array) -> Array:
        return np.asarray(np.fmax.reduce(values, 1) - np.fmin.reduce(values, 1))

    def stays(side: Array) -> Array:
        return np.asarray(spread(side) <= _GOOD_ENOUGH * np.fmax.reduce(np.abs(side), 1))

    move_together = spread(left - right) < _GOOD_ENOUGH * np.minimum(spread(left), spread(right))
    has_points = np.isfinite(left).sum(1) > 2
    return np.asarray(has_points & (move_together | (stays(left) & stays(right))))


def _inverse(sizes: Array) -> Array:
    return np.where(sizes > 0, 1 / sizes, 0.0)


def _distance(residual: Array, weight: Array) -> Array:
    """From all targets together. It is infinite where the diagram fails."""
    squares = np.square(residual * weight).sum(0)
    return np.where(np.isnan(squares), np.inf, squares)
