"""One chunk of samples, from its draws to its tally.

A chunk is a run of consecutive samples that is small enough to hold in memory. It is also the piece of
work that a worker is sent. Its tally is all that is kept of it.
"""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import field

import numpy as np

from engine.analysis import percentiles
from engine.analysis.correlations import Copula
from engine.analysis.evaluation import evaluate, one_thread
from engine.analysis.failures import Failure, failures_of
from engine.analysis.marginals import extent, quantile
from engine.analysis.quantities import Array, Quantity
from engine.analysis.sampling import Sampling, Uniforms
from engine.analysis.statistics import LEAF, Moments
from engine.frozen import frozen
from engine.model.distributions import Distribution
from engine.process import Process
from engine.runtime.run import Setup

MOST_CHUNK_SAMPLES = 16_384
MOST_CHUNK_NUMBERS = 8_000_000  # a chunk of a model with many quantities has fewer samples
_ROW_PADDING = 8  # spare columns, which keep rows from all falling on the same lines of the cache


@frozen
class SampledSetup:
    """One setup, with the distributions of the variables that it leaves free."""

    setup: Setup
    distributions: Mapping[str, Distribution]
    scenario: str = ""


@frozen
class SamplingJob:
    """All that is needed to run any chunk of a simulation, in this process or in another.

    Attributes:
        process: The model.
        cases: The setups, which all run on the same draws. Each later one is compared with the first.
        variables: The names of all values that have a distribution, whether or not a case fixes them.
        copulas: The groups of correlated variables.
        sampling: How many samples there are, and how they are drawn.
        flows: Whether to report the amounts in every flow too.
        keep: How many of the first samples to hand back whole.
        by_pass: Whether to report each pass of the values that iterations keep.
        token: Tells a worker that it has planned this job already.
    """

    process: Process
    cases: tuple[SampledSetup, ...]
    variables: tuple[str, ...]
    copulas: tuple[Copula, ...]
    sampling: Sampling
    flows: bool = False
    keep: int = 0
    by_pass: bool = False
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


@frozen
class Tally:
    """What is kept of one chunk.

    Attributes:
        moments: The means and spreads of the samples that did not fail.
        percentiles: What the percentile windows need, or the percentiles themselves if this is the only
            chunk. None if every sample failed.
        sign_counts: A row for each difference, with the number of samples below zero and above zero.
        failures: The samples that failed, by place.
        kept_draws: The first case's draws in the samples that are handed back whole.
        kept_values: The values of those samples, NaN where they failed.
    """

    moments: Moments
    percentiles: percentiles.Sifted | Array | None
    sign_counts: Array
    failures: list[Failure]
    kept_draws: Array
    kept_values: Array


class Sampler:
    """A job that has been planned, and can tally any of its chunks.

    A chunk's values are one array with a column for each sample. Its rows are the quantities of each
    case in turn, followed by the differences of each later case from the first.

    Attributes:
        batches: The planned model of each case.
        rows: For each case, the row of each quantity.
        differences: For each case but the first, the row of each quantity's difference.
        chunk_size: The number of samples in every chunk but the last. It is a power of two.
        starts: The index of the first sample of each chunk.
    """

    def __init__(self, job: SamplingJob, cancelled: Callable[[], bool] | None = None) -> None:
        self.job = job
        self._uniforms = Uniforms(job.variables, job.sampling, job.copulas)
        self.batches = []
        for case in job.cases:
            ranges = {name: extent(distribution) for name, distribution in case.distributions.items()}
            batch = job.process.batch(case.setup, ranges, job.flows, by_pass=job.by_pass, cancelled=cancelled)
            batch.total_samples = job.sampling.samples
            self.batches.append(batch)

        self.rows: list[dict[Quantity, int]] = []
        self.differences: list[dict[Quantity, int]] = []
        for batch in self.batches:
            self.rows.append(self._next_rows(batch.quantities))
        self._first_difference = self._row_count
        for rows in self.rows[1:]:
            in_either_case = {**self.rows[0], **rows}
            self.differences.append(self._next_rows(in_either_case))

        self.chunk_size = self._choose_chunk_size()
        self.starts = range(0, job.sampling.samples, self.chunk_size)
        columns = min(self.chunk_size, job.sampling.samples) + _ROW_PADDING
        self._values = np.empty((self._row_count, columns))

    @property
    def _row_count(self) -> int:
        return sum(map(len, self.rows + self.differences))

    def _next_rows(self, quantities: Iterable[Quantity]) -> dict[Quantity, int]:
        return {quantity: row for row, quantity in enumerate(quantities, self._row_count)}

    def _choose_chunk_size(self) -> int:
        """A power of two, so that a chunk is a whole branch of the tree in which `Moments` adds."""
        numbers_per_sample = self._row_count + 2 * len(self.job.variables) + 1
        fitting = min(MOST_CHUNK_SAMPLES, MOST_CHUNK_NUMBERS // numbers_per_sample)
        widest_batch = max(batch.width for batch in self.batches)
        size = max(fitting, LEAF, widest_batch)
        return 1 << (size.bit_length() - 1)

    def tally(
        self, start: int, window_ends: Array | None, margin: float, progress: Callable[[int], object]
    ) -> Tally:
        """Runs the chunk that begins at sample `start`.

        Without `window_ends`, the chunk places the percentile windows by itself, `margin` standard errors
        wide. `progress` is told the index of the sample that has been reached.
        """
        count = min(self.chunk_size, self.job.sampling.samples - start)
        values = self._values[:, :count]
        keep = max(0, self.job.keep - start)
        with one_thread():
            draws, failures, failed_columns = self._run(start, values, progress)
            kept_values = values[:, :keep].copy()
            moments = Moments.of(values, failed_columns)
        if failed_columns:
            good_columns = np.delete(np.arange(count), failed_columns)
            values = values.take(good_columns, axis=1)  # unlike indexing, this keeps rows contiguous

        differences = values[self._first_difference :]
        below_zero = (differences < 0).sum(axis=1)
        above_zero = (differences > 0).sum(axis=1)
        return Tally(
            moments=moments,
            percentiles=self._percentiles(values, window_ends, margin) if moments.count else None,
            sign_counts=np.column_stack([below_zero, above_zero]),
            failures=failures,
            kept_draws=draws[:, :keep].copy(),
            kept_values=kept_values,
        )

    def _percentiles(
        self, values: Array, window_ends: Array | None, margin: float
    ) -> percentiles.Sifted | Array:
        if len(self.starts) == 1:
            return percentiles.at_once(values)
        if window_ends is None:
            window_ends = percentiles.first_windows(values, margin)
        return percentiles.sift(values, window_ends)

    def _run(
        self, start: int, values: Array, progress: Callable[[int], object]
    ) -> tuple[Array, list[Failure], list[int]]:
        """Fills `values`. Returns the first case's draws, the failures and the columns that failed."""
        count = values.shape[1]
        uniforms = self._uniforms.chunk(start, start + count)
        failures: list[Failure] = []
        failed: set[int] = set()
        first_row = 0
        for index, (case, batch) in enumerate(zip(self.job.cases, self.batches, strict=True)):
            draws = np.empty((len(batch.names), count))
            for row, name in zip(draws, batch.names, strict=True):
                row[:] = quantile(case.distributions[name], uniforms[self._uniforms.rows[name]])
            if index == 0:
                first_draws = draws

            def advance(done: int, in_earlier_cases: int = index * count) -> None:
                progress(start + (in_earlier_cases + done) // len(self.job.cases))

            end_row = first_row + len(batch.quantities)
            problems = evaluate(batch, draws, values[first_row:end_row], advance)
            first_row = end_row
            # A sample that fails in several cases counts once, in the first.
            new_problems = {column: problem for column, problem in problems.items() if column not in failed}
            failures += failures_of(new_problems, batch.names, draws, start, case.scenario)
            failed.update(new_problems)
        self._fill_differences(values)
        failed_columns = sorted(failed)
        values[:, failed_columns] = np.nan
        return first_draws, failures, failed_columns

    def _fill_differences(self, values: Array) -> None:
        """An amount that a case lacks is zero there."""
        first_rows = self.rows[0]
        for rows, differences in zip(self.rows[1:], self.differences, strict=True):
            for quantity, target in differences.items():
                values[target] = values[rows[quantity]] if quantity in rows else 0.0
                if quantity in first_rows:
                    values[target] -= values[first_rows[quantity]]
