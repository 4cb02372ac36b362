"""Exact percentiles of more samples than memory holds, without sorting them.

The samples seen so far say within which window a percentile must end up. Of later samples only those
inside the window are kept, and the others are counted. The window narrows as samples come in, so
what is kept grows with the square root of their number (the idea of Floyd and Rivest's, and of Munro
and Paterson's, selection). The answer is an order statistic, so no order of arrival can change it.

Windows are numbered quantity by quantity, and within one by percentile.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.analysis.quantities import Array
from engine.frozen import frozen

SHARES = (0.025, 0.5, 0.975)
MARGIN = 5.5  # standard errors on either side: a window misses about once in twenty million times
PILOT = 4096  # samples that place the first windows

Counts = NDArray[np.int64]

# The columns of a table of counts: how many samples are < and <= a window's lower and upper end.
_BELOW_LOWER, _UP_TO_LOWER, _BELOW_UPPER, _UP_TO_UPPER = range(4)


class _Position(NamedTuple):
    """Where a percentile lies among the sorted samples: `weight` of the way from one rank to the next."""

    rank: int
    next_rank: int
    weight: float


class WindowMissed(Exception):
    """A percentile fell outside its window. The samples must be drawn again, with a wider margin."""


@frozen
class Sifted:
    """What the windows need to know of some samples. Ties with an end are counted, not kept.

    Attributes:
        ends: A row for each window, with its lower and upper end.
        counts: A row for each window, with the columns from `_BELOW_LOWER` to `_UP_TO_UPPER`.
        inside: The samples strictly between the ends, window after window.
        sizes: How many of those each window has.
    """

    ends: Array
    counts: Counts
    inside: Array
    sizes: Counts

    def within(self, ends: Array) -> Sifted:
        """The same samples, for windows that are no wider."""
        lower = np.repeat(ends[:, 0], self.sizes)
        upper = np.repeat(ends[:, 1], self.sizes)
        tests = (self.inside < lower, self.inside <= lower, self.inside < upper, self.inside <= upper)
        edges = np.concatenate([[0], np.cumsum(self.sizes)])
        passed_by_window = [np.diff(np.searchsorted(np.flatnonzero(test), edges)) for test in tests]
        inside_counts = np.stack(passed_by_window, axis=1)
        counts = inside_counts + self.counts[:, _UP_TO_LOWER, None]

        # Ties with an old end are not in `inside`, so a new end that equals one takes over its counts.
        end_of_column = np.repeat(ends, 2, axis=1)
        at_old_lower = self.counts[:, [_BELOW_LOWER, _UP_TO_LOWER] * 2]
        at_old_upper = self.counts[:, [_BELOW_UPPER, _UP_TO_UPPER] * 2]
        counts = np.where(end_of_column == self.ends[:, :1], at_old_lower, counts)
        counts = np.where(end_of_column == self.ends[:, 1:], at_old_upper, counts)

        inside = self.inside.compress(tests[_BELOW_UPPER] & ~tests[_UP_TO_LOWER])
        return Sifted(ends, counts, inside, _sizes(inside_counts))


def at_once(values: Array) -> Array:
    """The percentiles of samples that are all at hand, with a row for each quantity. Reorders the samples."""
    positions = [_position(share, values.shape[1]) for share in SHARES]
    low, middle, high = (position.rank for position in positions)
    # One rank a call: numpy vectorises only that, and it takes half the time of a sort.
    values.partition(middle)
    if low < middle:
        values[:, :middle].partition(low)
    if middle < high:
        values[:, middle + 1 :].partition(high - middle - 1)
    columns = []
    for rank, next_rank, weight in positions:
        # The next in rank is the least of what follows, and below the median it is not past the median.
        stop = middle + 1 if rank < middle else None
        next_values = values[:, next_rank:stop].min(axis=1)
        columns.append(values[:, rank] + (next_values - values[:, rank]) * weight)
    return np.stack(columns, axis=1)


def first_windows(values: Array, margin: float) -> Array:
    """The ends of the windows, from the first samples. An end that lies beyond them all is infinite."""
    pilot = np.sort(values[:, :PILOT])
    count = pilot.shape[1]
    ranks = [rank for share in SHARES for rank in _bracket(share, count, margin)]
    ends = np.empty((len(values), len(ranks)))
    for column, rank in enumerate(ranks):
        if rank < 0:
            ends[:, column] = -np.inf
        elif rank >= count:
            ends[:, column] = np.inf
        else:
            ends[:, column] = pilot[:, rank]
    return ends.reshape(-1, 2)


def sift(values: Array, ends: Array) -> Sifted:
    """Keeps the samples of a chunk that lie inside the windows, and counts the others."""
    # Two comparisons a window find the samples in it, ends included. Those are the samples strictly inside
    # a window that is wider by the least possible step, and `within` then counts the ties among these few.
    has_width = ends[:, :1] < ends[:, 1:]
    wider_ends = np.where(has_width, np.nextafter(ends, [-np.inf, np.inf]), ends)
    is_below = np.empty(values.shape[1], bool)
    is_up_to_upper = np.empty(values.shape[1], bool)
    pieces = [np.empty(0)]
    counts = []
    for window, (lower, upper) in enumerate(ends.tolist()):
        row = values[window // len(SHARES)]
        np.less(row, lower, out=is_below)
        np.less_equal(row, upper, out=is_up_to_upper)
        below = int(np.count_nonzero(is_below))
        if lower < upper:
            is_inside = np.not_equal(is_below, is_up_to_upper, out=is_up_to_upper)
            inside = row.compress(is_inside)
            pieces.append(inside)
            up_to_upper = below + len(inside)
            counts.append((below, below, up_to_upper, up_to_upper))
        else:
            up_to_upper = int(np.count_nonzero(is_up_to_upper))
            counts.append((below, up_to_upper, below, up_to_upper))
    table = np.array(counts, np.int64).reshape(-1, 4)
    return Sifted(wider_ends, table, np.concatenate(pieces), _sizes(table)).within(ends)


def _sizes(counts: Counts) -> Counts:
    """How many samples lie strictly inside each window."""
    sizes: Counts = np.maximum(counts[:, _BELOW_UPPER] - counts[:, _UP_TO_LOWER], 0)
    return sizes


class Windows:
    """Gathers sifted chunks. `ends` is what the next chunks should be sifted with."""

    def __init__(self, ends: Array, margin: float) -> None:
        self.ends = ends
        self._margin = margin
        self._counts = np.zeros((len(ends), 4), np.int64)
        self._kept = [np.empty(0)] * len(ends)  # each window's samples, as of the last narrowing
        self._fresh: list[Sifted] = []  # the chunks since then
        self._samples = 0
        self._narrowed_at = 0

    def add(self, sifted: Sifted, samples: int, to_come: int) -> None:
        """Narrows the windows whenever the samples have doubled, as long as most are still to come."""
        if not np.array_equal(sifted.ends, self.ends):
            sifted = sifted.within(self.ends)
        self._fresh.append(sifted)
        self._counts += sifted.counts
        self._samples += samples
        if 2 * self._narrowed_at < self._samples < to_come:
            self._narrow()

    def percentiles(self) -> Array:
        """Quantity x percentile, interpolated between neighbouring samples as Excel and numpy do."""
        found = np.empty(len(self.ends))
        positions = [_position(share, self._samples) for share in SHARES]
        for window, inside in enumerate(self._gathered()):
            rank, next_rank, weight = positions[window % len(SHARES)]
            if rank < self._counts[window, _BELOW_LOWER] or next_rank >= self._counts[window, _UP_TO_UPPER]:
                raise WindowMissed
            value = self._ranked(window, inside, rank)
            next_value = self._ranked(window, inside, next_rank)
            found[window] = value + (next_value - value) * weight
        return found.reshape(-1, len(SHARES))

    def _narrow(self) -> None:
        brackets = [_bracket(share, self._samples, self._margin) for share in SHARES]
        ends = np.empty_like(self.ends)
        for window, inside in enumerate(self._gathered()):
            lower_rank, upper_rank = brackets[window % len(SHARES)]
            lower = self._ranked(window, inside, lower_rank)
            upper = self._ranked(window, inside, upper_rank)
            ends[window] = lower, upper

            counts = [*self._counts_at(window, inside, lower), *self._counts_at(window, inside, upper)]
            before_inside = int(self._counts[window, _UP_TO_LOWER])
            start = max(counts[_UP_TO_LOWER] - before_inside, 0)
            stop = max(counts[_BELOW_UPPER] - before_inside, 0)
            self._kept[window] = inside[start:stop].copy()
            self._counts[window] = counts
        self.ends = ends
        self._fresh = []
        self._narrowed_at = self._samples

    def _counts_at(self, window: int, inside: Array, value: float) -> tuple[int, int]:
        """How many samples are < and <= a value of the window."""
        lower, upper = self.ends[window].tolist()
        counts = self._counts[window].tolist()
        if value == lower:
            return counts[_BELOW_LOWER], counts[_UP_TO_LOWER]
        if value == upper:
            return counts[_BELOW_UPPER], counts[_UP_TO_UPPER]
        below = counts[_UP_TO_LOWER] + int(inside.searchsorted(value, "left"))
        up_to = counts[_UP_TO_LOWER] + int(inside.searchsorted(value, "right"))
        return below, up_to

    def _gathered(self) -> Iterator[Array]:
        """The sorted samples inside each window in turn."""
        chunks = [(sifted.inside, [0, *np.cumsum(sifted.sizes).tolist()]) for sifted in self._fresh]
        for window, kept in enumerate(self._kept):
            fresh = [values[edges[window] : edges[window + 1]] for values, edges in chunks]
            inside = np.concatenate([kept, *fresh])
            inside.sort()
            yield inside

    def _ranked(self, window: int, inside: Array, rank: int) -> float:
        """The sample of that rank, or the nearer end of the window if it lies beyond."""
        position = rank - int(self._counts[window, _UP_TO_LOWER])
        if 0 <= position < len(inside):
            return float(inside[position])
        lower, upper = self.ends[window]
        return float(lower if position < 0 else upper)


def _position(share: float, count: int) -> _Position:
    rank, weight = divmod(share * (count - 1), 1)
    next_rank = min(int(rank) + 1, count - 1)
    return _Position(int(rank), next_rank, weight)


def _bracket(share: float, count: int, margin: float) -> tuple[int, int]:
    """The ranks that enclose the true percentile, since the number of samples below it is binomial."""
    # The second term allows for the skew of a binomial count in the tails.
    reach = margin * math.sqrt(count * share * (1 - share)) + margin**2 / 4
    return math.floor(share * count - reach) - 1, math.ceil(share * count + reach)
