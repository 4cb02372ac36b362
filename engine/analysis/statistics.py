"""Means and standard deviations, chunk by chunk, and the five numbers that describe a quantity."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analysis.quantities import Array, plain
from engine.frozen import frozen

LEAF = 256  # samples in a leaf of the tree along which `Moments` adds
_ONES = np.ones(LEAF)


@dataclass(frozen=True)
class Statistics:
    mean: float
    sd: float
    low: float  # the 2.5th percentile
    median: float
    high: float  # the 97.5th percentile

    @property
    def varies(self) -> bool:
        """False also for a conserved total, whose samples differ by rounding alone."""
        return self.sd > 1e-11 * abs(self.mean)

    def to_json(self) -> dict[str, Any]:
        numbers = plain(np.array([self.mean, self.sd, self.low, self.median, self.high]))
        return dict(zip(("mean", "sd", "p2.5", "p50", "p97.5"), numbers, strict=True))


@frozen
class Moments:
    """The count, mean and sum of squares of some samples, in a form that can be added to that of others.

    Rounding depends on the order of additions, so samples are always added up along one binary tree
    (pairwise summation). Its leaves are runs of LEAF samples. A chunk whose size is a power of two is a
    whole branch of it, and the size of the chunks therefore changes no digit.

    Attributes:
        counts: The number of samples in each branch. Once all is added up there is one branch.
        means: A row for each quantity and a column for each branch.
        squares: The summed squared distances from the mean, laid out as the means are.
    """

    counts: Array
    means: Array
    squares: Array

    @property
    def count(self) -> int:
        return int(self.counts.sum())

    @classmethod
    def of(cls, values: Array, failed: Sequence[int] = ()) -> Moments:
        """Of one chunk, leaving out its failed columns."""
        level = cls._of_leaves(values, failed)
        while len(level.counts) > 1:
            level = level._every_other(0) + level._every_other(1)
        return level

    @classmethod
    def _of_leaves(cls, values: Array, failed: Sequence[int]) -> Moments:
        """By the shifted-data algorithm, with each leaf's first good sample as its origin.

        Distances from that sample lose no digits, and give a constant a spread of exactly 0.
        """
        rows, count = values.shape
        leaves = 1 << ((count - 1) // LEAF).bit_length()  # rounded up to a power of two
        is_absent = np.arange(leaves * LEAF) >= count
        is_absent[list(failed)] = True
        absent_columns = np.flatnonzero(is_absent)
        absent_by_leaf = is_absent.reshape(leaves, LEAF)
        counts = (LEAF - absent_by_leaf.sum(axis=1)).astype(float)

        first_columns = absent_by_leaf.argmin(axis=1) + LEAF * np.arange(leaves)
        first_columns = np.minimum(first_columns, count - 1)
        origins = np.where(counts > 0, values[:, first_columns], 0.0)

        sums = np.zeros((rows, leaves))
        squares = np.zeros((rows, leaves))
        rows_at_a_time = max(1, 64 // leaves)  # to stay in the cache
        scratch = np.zeros((rows_at_a_time, leaves * LEAF))
        with np.errstate(all="ignore"):
            for start in range(0, rows, rows_at_a_time):
                stop = min(start + rows_at_a_time, rows)
                distances = scratch[: stop - start]
                by_leaf = distances.reshape(-1, leaves, LEAF)  # a view of the same numbers
                by_leaf[:] = origins[start:stop, :, None]
                np.subtract(values[start:stop], distances[:, :count], out=distances[:, :count])
                distances[:, absent_columns] = 0
                sums[start:stop] = np.vecdot(by_leaf, _ONES)
                squares[start:stop] = np.vecdot(by_leaf, by_leaf)
            mean_distances = sums / np.maximum(counts, 1)
            squares_about_mean = np.maximum(squares - sums * mean_distances, 0)
            return cls(counts, origins + mean_distances, squares_about_mean)

    def __add__(self, later: Moments) -> Moments:
        """Chan, Golub and LeVeque's update: both sums of squares, plus a term for the gap between means."""
        counts = self.counts + later.counts
        gap = later.means - self.means
        weight = later.counts / np.maximum(counts, 1)
        with np.errstate(all="ignore"):
            squares = self.squares + later.squares + gap * (gap * (self.counts * weight))
            return Moments(counts, self.means + gap * weight, squares)

    def statistics(self, percentiles: Array) -> list[Statistics]:
        """`percentiles` has a row of low, median and high for each quantity."""
        deviations = np.sqrt(self.squares / max(self.count - 1, 1))
        table = np.hstack([self.means, deviations, percentiles])
        return [Statistics(*row) for row in table.tolist()]

    def _every_other(self, start: int) -> Moments:
        return Moments(self.counts[start::2], self.means[:, start::2], self.squares[:, start::2])


@frozen
class _Subtree:
    chunks: int
    moments: Moments


class MomentTree:
    """Adds up equally long chunks, given in their order. Two branches of one size join into the next size."""

    def __init__(self) -> None:
        self._branches: list[_Subtree] = []  # the earliest and largest first

    def add(self, moments: Moments) -> None:
        branch = _Subtree(1, moments)
        while self._branches and self._branches[-1].chunks == branch.chunks:
            earlier = self._branches.pop()
            branch = _Subtree(earlier.chunks + branch.chunks, earlier.moments + branch.moments)
        self._branches.append(branch)

    def total(self) -> Moments:
        *earlier_branches, last = self._branches
        total = last.moments
        for earlier in reversed(earlier_branches):
            total = earlier.moments + total
        return total
