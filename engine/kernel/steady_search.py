"""Searches for a non-linear recycle's steady state, from the fastest method to the surest.

Broyden's method settles most loops, and pseudo-transient continuation most of the rest. What is left gets
plain substitution: the plant simply runs, pass after pass, in rounds of growing length. After each round
the two fast methods try again from where it has got to. So a loop that substitution would settle is solved.
"""

from typing import NamedTuple

import numpy as np

from engine.kernel.broyden import broyden, traced_broyden
from engine.kernel.compiled.program import Program
from engine.kernel.convergence import CellSizes, RecycleMap, SearchResult, error_if_settled, sizes_from
from engine.kernel.lanes import taken
from engine.kernel.operations import Array
from engine.kernel.pseudo_transient import pseudo_transient

_FIRST_STEPS = 150  # of continuation, from the empty plant
_LATER_STEPS = 30  # and after a round of substitution
_ROUNDS = (32, 128, 512)  # passes that every unsolved lane gets
_LONG_ROUND = 2048  # and then again and again, while it is still settling
_SUSPECT_GROWTH = 1e7  # times a cell's typical amount
_AGREEMENT = 1e-6
_ROUNDING_NOISE = 1e-9
_OVERFLOW = 1e100


def search(loop: RecycleMap, count: int, lanes_at_once: int, patient: bool) -> SearchResult:
    """Substitution is tried only if `patient`. `lanes_at_once` limits the Jacobians held in memory."""
    first, second, peak = _started_up(loop, count)
    found = _accelerated(loop, first, second, sizes_from(peak), lanes_at_once, _FIRST_STEPS)
    left = found.unsolved()
    if patient and len(left):
        found.update(left, _substituted(loop.in_lanes(left), second[:, left], peak[:, left], lanes_at_once))
    return SearchResult(np.where(np.isinf(found.error), 0.0, found.x), found.passes + 1, found.error)


def traced_search(program: Program, loop: RecycleMap) -> SearchResult:
    """Writes the start of `search` into a program. A lane that needs the rest of it is left unsolved."""
    first, second, peak = _started_up(loop, 1)
    sizes = sizes_from(peak)
    found = traced_broyden(program, loop, first, second - first, sizes)
    error = np.where(_has_grown(found.x, sizes), np.inf, found.error).max(0)
    return SearchResult(found.x, found.passes + 1, error)


def _started_up(loop: RecycleMap, count: int) -> tuple[Array, Array, Array]:
    """The cells after one and after two passes from an empty plant, and the most that each has held."""
    empty = np.repeat(np.maximum(loop.lowest, 0.0), count, 1)
    first = loop.following(empty)
    second = loop.following(first)
    return first, second, np.fmax(np.abs(first), np.abs(second))


def _has_grown(x: Array, sizes: CellSizes) -> Array:
    return np.abs(x) >= _SUSPECT_GROWTH * sizes.typical


def _accelerated(
    loop: RecycleMap, x: Array, following: Array, sizes: CellSizes, lanes_at_once: int, most_steps: int
) -> SearchResult:
    found = broyden(loop, x, following - x, sizes)
    _reject_runaways(loop, found, sizes, lanes_at_once)
    left = found.unsolved()
    for start in range(0, len(left), lanes_at_once):
        lanes = left[start : start + lanes_at_once]
        part = loop.in_lanes(lanes)
        later = pseudo_transient(part, following[:, lanes], sizes.in_lanes(lanes), most_steps)
        _reject_runaways(part, later, sizes.in_lanes(lanes), lanes_at_once)
        found.update(lanes, later)
    return found


def _reject_runaways(loop: RecycleMap, found: SearchResult, sizes: CellSizes, lanes_at_once: int) -> None:
    """A cell that fills without end looks settled once its feed is lost in rounding.

    So does one that began as a trace and has truly settled. Only that one comes back when it is disturbed.
    """
    has_grown = _has_grown(found.x, sizes)
    suspects = np.flatnonzero(has_grown.any(0) & np.isfinite(found.error))
    for start in range(0, len(suspects), lanes_at_once):
        lanes = suspects[start : start + lanes_at_once]
        x = found.x[:, lanes]
        disturbed = np.where(has_grown[:, lanes], 0.99 * x, x)
        grown_sizes = sizes_from(np.fmax(np.abs(x), sizes.typical[:, lanes]))
        again = pseudo_transient(loop.in_lanes(lanes), disturbed, grown_sizes, _LATER_STEPS)
        is_back = np.abs(again.x - x) <= _AGREEMENT * np.abs(x)
        is_steady = (is_back | ~has_grown[:, lanes]).all(0)
        found.error[lanes[~is_steady]] = np.inf


def _substituted(loop: RecycleMap, x: Array, peak: Array, lanes_at_once: int) -> SearchResult:
    count = x.shape[1]
    found = SearchResult(x.copy(), np.zeros(count), np.full(count, np.inf))
    lanes = np.arange(count)
    rounds = list(_ROUNDS)
    negligible = sizes_from(peak).negligible
    while len(lanes):
        passes = rounds.pop(0) if rounds else _LONG_ROUND
        x, early_change = _run_plant(loop, x, peak, passes // 2)
        x, late_change = _run_plant(loop, x, peak, passes // 2)
        following = loop.following(x)
        sizes = sizes_from(peak)
        # Beside the peak of a runaway, any residual would be negligible.
        strict_sizes = CellSizes(sizes.typical, np.fmin(sizes.negligible, negligible))
        later = _accelerated(loop, x, following, strict_sizes, lanes_at_once, _LATER_STEPS)

        floor = np.fmin(sizes.negligible, 1e-6 * np.abs(x).max(0) + negligible)
        verdict = _judged(x, following, early_change, late_change, floor, strict_sizes)
        # Where the fast methods fail again, substitution's own answer stands if it has one.
        stands = np.isinf(later.error) & np.isfinite(verdict.error)
        later.x[:, stands] = x[:, stands]
        later.error[stands] = verdict.error[stands]
        found.update(lanes, later)
        found.passes[lanes] += passes

        has_hope = (peak < _OVERFLOW).all(0) & (verdict.is_settling | bool(rounds)) & verdict.is_finite
        keep = np.flatnonzero(np.isinf(later.error) & has_hope)
        x, peak, negligible, lanes = taken(keep, x, peak, negligible, lanes)
        loop = loop.in_lanes(keep)
    return found


class _Verdict(NamedTuple):
    """How a round of substitution went in each lane."""

    error: Array  # infinite unless the lane has settled, or only rounding moves it
    is_settling: Array  # it moved less in the second half of the round than in the first
    is_finite: Array


def _judged(
    x: Array, following: Array, early_change: Array, late_change: Array, floor: Array, sizes: CellSizes
) -> _Verdict:
    """The changes are those of the round's two halves. That of a nearly empty cell is set against `floor`."""
    scale = np.abs(x) + floor
    early = (early_change / scale).max(0)
    late = (late_change / scale).max(0)
    is_settling = late < 0.9 * early
    is_noise = ~is_settling & (late <= _ROUNDING_NOISE)
    error = error_if_settled(x, following - x, np.full(x.shape, np.inf), sizes)
    return _Verdict(np.where(is_noise, late, error), is_settling, np.isfinite(late))


def _run_plant(loop: RecycleMap, x: Array, peak: Array, passes: int) -> tuple[Array, Array]:
    """The cells after plain passes, and the most that one pass changed each. Raises `peak` in place."""
    change = np.zeros(x.shape)
    for _ in range(passes):
        following = loop.following(x)
        np.maximum(change, np.abs(following - x), out=change)
        np.fmax(peak, np.abs(following), out=peak)
        x = following
    return x, change
