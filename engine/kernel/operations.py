"""The array operations that a plan is made of.

Every array has two axes, fractions by samples, and an axis of length 1 stands for all. No operation
changes its arguments, so one that finds nothing to do returns the very array that it was given.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Bounds = tuple[float, float]


class Interval(NamedTuple):
    """The lowest and the highest number that a value can take in any cell."""

    low: float
    high: float


UNBOUNDED = Interval(-math.inf, math.inf)
NO = np.zeros((1, 1), bool)
ROUNDING = 1e-12  # of a share: less than this is nothing


@dataclass(frozen=True, eq=False)
class Operation:
    """A function of arrays, and what the planner can know of its result without computing it.

    `bounds` is the same function in interval arithmetic: from an Interval for each argument it gives the
    lowest and highest result. The planner drops every check that the bounds show to be needless.
    """

    name: str
    compute: Callable[..., Any]
    bounds: Callable[..., Bounds] = lambda *_: UNBOUNDED
    is_truth: bool = False  # the result is an array of booleans
    keeps_zero: bool = False  # the result is zero wherever the first argument is
    mixes_rows: bool = False  # the result for one fraction depends on the other fractions
    # The result is new and keeps no argument, and its shape follows from theirs. Memory is reused on this.
    only_reads: bool = False
    part: int | None = None  # it takes this one out of another operation's several results
    # For an operation with several results: gives a cheaper `compute` for when only these are read.
    narrowed: Callable[[Collection[int]], Callable[..., Any]] | None = None


def _product_bounds(a: Bounds, b: Bounds) -> Bounds:
    a_low, a_high = a
    b_low, b_high = b
    if a_low >= 0 and b_low >= 0:  # as for amounts and shares
        return a_low * b_low, a_high * b_high if a_high and b_high else 0.0
    corners = [x * y if x and y else 0.0 for x in a for y in b]
    return min(corners), max(corners)


def _quotient_bounds(a: Interval, b: Interval) -> Bounds:
    if b.low <= 0 <= b.high:
        return UNBOUNDED
    corners = [x / y if math.isfinite(y) else 0.0 for x in a for y in b]
    return min(corners), max(corners)


def _widened(corners: Sequence[float]) -> Bounds:
    """The range of the corners with a margin, since numpy may round a function otherwise than `math`."""
    low = min(corners)
    high = max(corners)
    return low - 1e-9 * abs(low), high + 1e-9 * abs(high)


def _increasing_bounds(function: Callable[[float], float]) -> Callable[[Interval], Bounds]:
    """For a function that increases over the positive numbers, such as a logarithm."""

    def bounds(a: Interval) -> Bounds:
        if a.low > 0 and a.high < math.inf:
            return _widened([function(a.low), function(a.high)])
        return UNBOUNDED

    return bounds


def _exponential_bounds(a: Interval) -> Bounds:
    return _widened([math.exp(a.low), math.exp(a.high)]) if a.low > -700 and a.high < 700 else (0, math.inf)


def _power_bounds(base: Interval, exponent: Interval) -> Bounds:
    are_finite = all(map(math.isfinite, (*base, *exponent)))
    may_be_undefined = base.low < 0 or (base.low == 0 and exponent.low <= 0)
    if may_be_undefined or not are_finite:
        return UNBOUNDED
    try:
        return _widened([math.pow(x, y) for x in base for y in exponent])
    except OverflowError:
        return UNBOUNDED


def lowest(a: Array) -> Any:
    """NaN if any cell is. `argmin` is quicker than `min`, for one cell as for thousands."""
    return a.item(a.argmin())


def highest(a: Array) -> Any:
    return a.item(a.argmax())


@lru_cache(16)
def _ones(count: int) -> Array:
    return np.ones((1, count))


def is_finite(a: Array) -> bool:
    """True only if every cell is. The sum of squares tells this quickest, though it may overflow."""
    flat = a.ravel()
    return math.isfinite(flat.dot(flat))


def _finite(a: Array) -> Array:
    return a if is_finite(a) else np.where(np.isfinite(a), a, 0.0)


def _portion(a: Array) -> Array:
    return a if lowest(a) >= 0 and highest(a) <= 1 else np.fmin(np.fmax(a, 0.0), 1.0)


def _nonnegative(a: Array) -> Array:
    return a if lowest(a) >= 0 else np.fmax(a, 0.0)


def _remainder(a: Array) -> Array:
    return a if lowest(a) > ROUNDING else a * (a > ROUNDING)


def _repaired(before: Array, after: Array, mask: Array, slack: Array) -> Array:
    """Where a repair did more than mend rounding."""
    return NO if before is after else ~(np.abs(before - after) <= slack) & mask


def _round(a: Array, digits: Array) -> Array:
    """Rounds halves away from zero, as spreadsheets do. numpy rounds them to the even number."""
    scale = 10.0 ** np.clip(np.trunc(digits), -300, 300)
    scaled = np.abs(a) * scale
    # The nudge rounds 1.005 as it was typed, not as it is stored.
    rounded = np.copysign(np.floor(scaled * (1 + 4e-16) + 0.5) / scale, a)
    return np.where(scaled < 1e14, rounded, a)


def _erf(a: Array) -> Array:
    from scipy.special import erf  # slow to import, and few diagrams need it

    return np.asarray(erf(a))


def _erf_bounds(a: Interval) -> Bounds:
    return (0 if a.low >= 0 else -1), (0 if a.high <= 0 else 1)


def _truth(name: str, compute: Callable[..., Any]) -> Operation:
    return Operation(name, compute, lambda *_: (0, 1), is_truth=True, only_reads=True)


def _clipped_bounds(low: float, high: float) -> Callable[[Interval], Bounds]:
    return lambda a: (min(max(a.low, low), high), max(min(a.high, high), low))


ADD = Operation("+", np.add, lambda a, b: (a.low + b.low, a.high + b.high))
SUBTRACT = Operation("-", np.subtract, lambda a, b: (a.low - b.high, a.high - b.low))
MULTIPLY = Operation("*", np.multiply, _product_bounds)
DIVIDE = Operation("/", np.divide, _quotient_bounds)
SQUARE = Operation("square", np.square, lambda a: (0, max(a.low * a.low, a.high * a.high)), keeps_zero=True)
NUMBER = Operation("number", lambda a: a.astype(float), lambda a: (0, 1), keeps_zero=True, only_reads=True)
WHERE = Operation(
    "where", np.where, lambda _, a, b: (min(a.low, b.low), max(a.high, b.high)), only_reads=True
)
AND = _truth("and", np.logical_and)
OR = _truth("or", np.logical_or)
NOT = _truth("not", np.logical_not)
ANY_ROW = Operation(
    "any",
    lambda a: a.any(0, keepdims=True),
    lambda _: (0, 1),
    is_truth=True,
    mixes_rows=True,
    only_reads=True,
)
# The sum over the fractions, plain or weighted. The last argument of both is the number of fractions.
TOTAL = Operation(
    "total",
    lambda a, rows: _ones(len(a)) @ a if len(a) > 1 else a * rows,
    _product_bounds,
    mixes_rows=True,
    only_reads=True,
)
DOT = Operation(
    "dot",
    lambda a, weights, _: weights.T @ a if len(a) > 1 else a * weights.sum(),
    lambda a, weights, rows: _product_bounds(_product_bounds(a, weights), rows),
    mixes_rows=True,
    only_reads=True,
)

# Repairs keep a faulty sample's numbers harmless; REPAIRED tells which samples they touched.
FINITE = Operation("finite", _finite, lambda a: (min(a.low, 0), max(a.high, 0)), keeps_zero=True)
PORTION = Operation("portion", _portion, _clipped_bounds(0, 1), keeps_zero=True)
NONNEGATIVE = Operation("nonnegative", _nonnegative, _clipped_bounds(0, math.inf), keeps_zero=True)
REMAINDER = Operation("remainder", _remainder, lambda a: (0, max(a.high, 0)), keeps_zero=True)
OUTFLOW = Operation(
    "outflow",
    lambda a: a if lowest(a) >= ROUNDING else np.fmax(a, ROUNDING),
    _clipped_bounds(ROUNDING, math.inf),
)
REPAIRED = _truth("repaired", _repaired)

COMPARE = {"!=": _truth("!=", np.not_equal), "<": _truth("<", np.less), ">": _truth(">", np.greater)}
FUNCTIONS = {
    operation.name: operation
    for operation in (
        Operation("min", np.minimum, lambda a, b: (min(a.low, b.low), min(a.high, b.high))),
        Operation("max", np.maximum, lambda a, b: (max(a.low, b.low), max(a.high, b.high))),
        Operation("abs", np.abs, lambda a: (max(a.low, -a.high, 0), max(-a.low, a.high)), keeps_zero=True),
        Operation(
            "sqrt", np.sqrt, lambda a: (a.low**0.5, a.high**0.5) if a.low >= 0 else UNBOUNDED, keeps_zero=True
        ),
        Operation("exp", np.exp, _exponential_bounds),
        Operation("erf", _erf, _erf_bounds, keeps_zero=True),
        Operation("^", np.power, _power_bounds),
        Operation("ln", np.log, _increasing_bounds(math.log)),
        Operation("log10", np.log10, _increasing_bounds(math.log10)),
        Operation("mod", np.mod),
        Operation("round", _round),
        *(Operation(name, getattr(np, name)) for name in ("floor", "ceil", "trunc", "atan2")),
        *(
            Operation(name, getattr(np, name))
            for angle in ("sin", "cos", "tan")
            for name in (angle, f"a{angle}", f"{angle}h", f"a{angle}h")
        ),
    )
}

# These give the array that they were given, or a new one.
REPAIRS = frozenset({FINITE, PORTION, NONNEGATIVE, REMAINDER, OUTFLOW})
