"""First-order propagation of errors, as in Elsayed and Mortimer (2001), Appendix A, with correlations.

The model is taken to be linear about the plain run. Each variable then contributes its slope times its
standard deviation. The variance is the sum of the products of these terms, weighted by their correlations.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np

from engine.analysis.correlations import copulas, linear_correlation
from engine.analysis.marginals import moments, percentiles
from engine.analysis.monitor import UNWATCHED, Monitor
from engine.analysis.points import Selection, check_size, nominal_values, run_points
from engine.analysis.quantities import Array, ByQuantity, Marks, Quantity, marks_json, nested
from engine.analysis.variables import fixing_warnings, named, uncertain
from engine.frozen import frozen
from engine.model.distributions import Distribution
from engine.problems import MatterflowError, Problem, listing, warning
from engine.process import Process
from engine.runtime.run import Setup

STEP = 1e-3  # of a standard deviation: far above a solver's noise, and too short for curvature to show
NOISE = 1e-13  # relative changes below this are rounding
# Each variable's steps, in units of STEP. The longer pair shows whether a slope is one at all, or a jump.
_STEPS = (-1, 1, -4, 4)
_SHORT = slice(0, 2)
_LONG = slice(2, 4)


@frozen
class Propagated:
    """The uncertainty of one quantity.

    Attributes:
        value: That of the plain run.
        sd: Its standard deviation.
        below: How far its range reaches down. This differs from `sd` where a variable is lognormal.
        above: How far it reaches up.
        slopes: Its change per unit of each variable.
        shares: Each variable's share of the variance, the largest first. A correlation can make one negative.
    """

    value: float
    sd: float
    below: float
    above: float
    slopes: Mapping[str, float]
    shares: Mapping[str, float]

    @property
    def skewed(self) -> bool:
        return not math.isclose(self.below, self.above, rel_tol=1e-3)


@dataclass(frozen=True)
class FirstOrder(ByQuantity[Propagated]):
    deviations: Mapping[str, float]  # of the variables
    quantities: Mapping[Quantity, Propagated] = field(repr=False)
    problems: tuple[Problem, ...] = ()
    incomplete: Marks = field(default_factory=dict, repr=False)

    def to_json(self) -> dict[str, Any]:
        entries = {quantity: dict(vars(entry)) for quantity, entry in self.quantities.items()}
        return {
            "variables": {name: {"sd": sd} for name, sd in self.deviations.items()},
            **nested(entries),
            **marks_json(self.incomplete),
        }


def first_order(
    process: Process, setup: Setup, of: Selection = None, monitor: Monitor = UNWATCHED
) -> FirstOrder:
    """Linearises about the plain run."""
    free = uncertain(process, setup)
    names = list(free)
    count = len(names)
    check_size(len(_STEPS) * count + 1, count)
    centre = nominal_values(process, setup, names)
    deviations = np.array([moments(distribution).sd for distribution in free.values()])
    limits = named(process, setup, names).values()
    low = np.array([-math.inf if variable.min is None else variable.min for variable in limits])
    high = np.array([math.inf if variable.max is None else variable.max for variable in limits])
    moved = np.clip(centre + np.outer(_STEPS, STEP * deviations), low, high)
    answers = run_points(process, setup, names, _points(centre, moved), of, monitor)

    down, up = np.array([_ranges(*pair) for pair in zip(free.values(), deviations, strict=True)]).T
    spreads = _Spreads(names, deviations, down, up, _correlation_matrix(process, free))
    quantities = {}
    jumps = np.zeros(count, bool)
    for quantity, values in answers.values.items():
        value = values[0]
        around = values[1:].reshape(len(_STEPS), count)
        failed_on_both_sides = np.isnan(around[_SHORT]).all(axis=0)
        if np.isnan(value) or failed_on_both_sides.any():
            raise MatterflowError(*(replace(problem, severity="error") for problem in answers.problems))
        slopes = _slopes(centre, value, moved[_SHORT], around[_SHORT])
        long_slopes = _slopes(centre, value, moved[_LONG], around[_LONG])
        # A jump has the same height over a longer step, and so seems to flatten.
        flattens = (long_slopes != 0) & (abs(long_slopes) < abs(slopes) / 2)
        matters = abs(slopes * deviations) > 1e-4 * abs(value)
        jumps |= flattens & matters
        quantities[quantity] = spreads.propagate(float(value), slopes)
    problems = [*answers.problems, *answers.notes, *fixing_warnings(process, setup)]
    if jumps.any():
        message = (
            f"A result jumps at the plain value of {listing(names[i] for i in np.flatnonzero(jumps))}, "
            "so its first-order spread means nothing. Use Monte Carlo."
        )
        problems.append(warning("first order", message))
    return FirstOrder(
        dict(zip(names, deviations.tolist(), strict=True)), quantities, tuple(problems), answers.incomplete
    )


@frozen
class _Spreads:
    """How uncertain the variables are. Each array is in the order of `names`."""

    names: list[str]
    deviations: Array
    down: Array  # how far each variable's range reaches below its median
    up: Array
    correlation: Array

    def propagate(self, value: float, slopes: Array) -> Propagated:
        terms = slopes * self.deviations
        contributions = terms * (self.correlation @ terms)
        variance = max(float(contributions.sum()), 0.0)
        has_variance = variance > NOISE * (terms @ terms)
        shares = contributions / variance if has_variance else np.zeros(len(terms))
        largest_first = np.argsort(-abs(shares), kind="stable")
        rises = slopes > 0
        return Propagated(
            value=value,
            sd=math.sqrt(variance),
            below=self._combined(slopes * np.where(rises, self.down, self.up)),
            above=self._combined(slopes * np.where(rises, self.up, self.down)),
            slopes=dict(zip(self.names, slopes.tolist(), strict=True)),
            shares={self.names[index]: float(shares[index]) for index in largest_first},
        )

    def _combined(self, terms: Array) -> float:
        variance = float(terms @ self.correlation @ terms)
        return math.sqrt(max(variance, 0.0))


def _points(centre: Array, moved: Array) -> Array:
    """A column for the plain run, and then one for each step of each variable."""
    steps, count = moved.shape
    points = np.tile(centre[:, None], steps * count + 1)
    moved_rows = np.tile(np.arange(count), steps)
    columns = np.arange(1, steps * count + 1)
    points[moved_rows, columns] = moved.ravel()
    return points


def _ranges(distribution: Distribution, sd: float) -> tuple[float, float]:
    """Down and up: for a lognormal, one standard deviation of its logarithm either way."""
    if distribution.kind != "LD":
        return sd, sd
    within = 50 * math.erf(math.sqrt(0.5))  # the percent between the median and one standard deviation
    low, median, high = percentiles(distribution, 50 - within, 50, 50 + within)
    return median - low, high - median


def _slopes(centre: Array, value: float, moved: Array, around: Array) -> Array:
    """Central differences, and one-sided ones where a side failed."""
    failed = np.isnan(around)
    left, right = np.where(failed, centre, moved)
    at_left, at_right = np.where(failed, value, around)
    across = right - left
    rise = at_right - at_left
    is_real = (across > 0) & (abs(rise) > NOISE * abs(value))
    slopes: Array = np.divide(rise, across, out=np.zeros_like(rise), where=is_real)
    return slopes


def _correlation_matrix(process: Process, free: Mapping[str, Distribution]) -> Array:
    rows = {name: row for row, name in enumerate(free)}
    matrix = np.eye(len(free))
    for copula in copulas(process.diagram):
        for (i, first), (j, second) in combinations(enumerate(copula.names), 2):
            if first in free and second in free and copula.matrix[i, j]:
                linear = linear_correlation(free[first], free[second], copula.matrix[i, j])
                matrix[rows[first], rows[second]] = matrix[rows[second], rows[first]] = linear
    return matrix
