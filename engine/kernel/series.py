"""A number for each pass of an iteration, and the operations that make and read such a series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.kernel.budget import reserve
from engine.kernel.operations import Array, Operation


@dataclass(frozen=True, eq=False)
class Series:
    """It travels through a plan in place of an array, and only the operations below look inside it.

    Attributes:
        keys: What each pass goes by, in ascending order.
        values: Passes by samples. NaN where a sample does not take the pass.
    """

    keys: Array
    values: Array

    @classmethod
    def of(cls, keys: Sequence[Array], values: Sequence[Array], taken: Sequence[Array]) -> Series:
        """From three arrays for each pass: its key, its value, and the samples that take it."""
        if not keys:
            return EMPTY
        all_keys = _stacked(keys)
        distinct, rows = np.unique(all_keys, return_inverse=True)
        rows, all_values, is_taken = np.broadcast_arrays(
            rows.reshape(all_keys.shape), _stacked(values), _stacked(taken)
        )
        samples = rows.shape[1]
        reserve(len(distinct) * samples)
        if all_keys.size == len(distinct) == len(keys):  # each pass has a row of its own, as is usual
            return cls(distinct, np.where(is_taken, all_values, np.nan)[np.argsort(all_keys[:, 0])])
        table = np.full((len(distinct), samples), np.nan)
        columns = np.broadcast_to(np.arange(samples), rows.shape)
        table[rows[is_taken], columns[is_taken]] = all_values[is_taken]
        return cls(distinct, table)

    def plus(self, other: Series) -> Series:
        """The passes of both. Those with the same key add up."""
        keys = np.union1d(self.keys, other.keys)
        own = self.at(keys[:, None])
        others = other.at(keys[:, None])
        return Series(keys, np.where(np.isnan(own), others, np.where(np.isnan(others), own, own + others)))

    def at(self, keys: Array) -> Array:
        """The value in the pass with each key, or NaN where there is no such pass."""
        if not len(self.keys):
            return np.full(keys.shape, np.nan)
        rows = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        if keys.shape[1] == 1:  # whole rows are much quicker to pick than cells
            found = self.values[rows[:, 0]]
        else:
            found = self.values[rows, np.arange(self.values.shape[1])]
        return np.where(self.keys[rows] == keys, found, np.nan)

    def count(self) -> Array:
        counts: Array = np.sum(~np.isnan(self.values), axis=0, keepdims=True, dtype=float)
        return counts

    def sum(self) -> Array:
        sums: Array = np.nansum(self.values, axis=0, keepdims=True)
        return sums

    def mean(self) -> Array:
        means: Array = self.sum() / np.maximum(self.count(), 1)
        return means

    def lowest(self) -> Array:
        return np.nan_to_num(np.fmin.reduce(self.values, axis=0, keepdims=True, initial=np.nan))

    def highest(self) -> Array:
        return np.nan_to_num(np.fmax.reduce(self.values, axis=0, keepdims=True, initial=np.nan))

    def peak_key(self) -> Array:
        """The key of the first pass that has the highest value."""
        if not len(self.keys):
            return np.zeros((1, 1))
        rows = np.argmax(self.values == self.highest(), axis=0, keepdims=True)
        return np.where(self.count() > 0, self.keys[rows], 0.0)

    # A recycle's solver picks samples out of all that it reads, as it would out of an array.

    @property
    def shape(self) -> tuple[int, int]:
        return 1, self.values.shape[1]

    def take(self, samples: Array, axis: int) -> Series:
        return Series(self.keys, self.values.take(samples, axis=axis))


EMPTY = Series(np.zeros(0), np.zeros((0, 1)))


def _stacked(arrays: Sequence[Array]) -> Array:
    samples = max(array.shape[1] for array in arrays)
    full = [array if array.shape[1] == samples else array.repeat(samples, axis=1) for array in arrays]
    return np.concatenate(full)


def _from_passes(*arrays: Array) -> Series:
    return Series.of(arrays[0::3], arrays[1::3], arrays[2::3])


FROM_PASSES = Operation("series", _from_passes)  # of the key, the value and the gate of each pass in turn
COUNTER_KEY = Operation("counter key", lambda counter: counter.round(9))  # the pass 0.7 + 1 is found as 1.7
PLUS = Operation("series plus", Series.plus)
AT = Operation("series at", Series.at)
COUNT = Operation("series count", Series.count)
# A series without passes gives zero.
SUMMARIES = {
    "sum": Operation("series sum", Series.sum),
    "avg": Operation("series mean", Series.mean),
    "min": Operation("series lowest", Series.lowest),
    "max": Operation("series highest", Series.highest),
    "peak_at": Operation("series peak", Series.peak_key),
}
