"""Runs all chunks of a job and merges their tallies.

Tallies are merged in the order of their samples, so the number of workers changes no digit.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from engine.analysis import percentiles
from engine.analysis.chunks import SampledSetup, Sampler, SamplingJob, Tally
from engine.analysis.correlations import copulas
from engine.analysis.failures import Failure, merged
from engine.analysis.marginals import quantile
from engine.analysis.monitor import Monitor
from engine.analysis.quantities import Array, Marks, Quantity
from engine.analysis.sampling import Sampling
from engine.analysis.statistics import MomentTree, Statistics
from engine.analysis.variables import distributions, fixing_warnings
from engine.analysis.workers import WorkerPool, open_pool, portable
from engine.frozen import frozen
from engine.model.distributions import Distribution
from engine.problems import MatterflowError, Problem, warning
from engine.process import Process
from engine.runtime.kept import KeptValue
from engine.runtime.run import Setup


@frozen
class Simulation:
    """The merged tallies of a job. Rows are numbered as in `Sampler`.

    Attributes:
        rows: For each case, the row of each quantity.
        differences: For each case but the first, the row of each quantity's difference from the first.
        statistics: Of each row.
        sign_shares: For each difference, the share of samples below zero and above zero.
        failed: The number of samples that failed in any case.
        failures: Those samples, by place.
        problems: What to tell the user, the failures included.
        kept_draws: A row for each variable of the first case, and a column for each sample kept whole.
        kept_values: The values of those samples.
        incomplete: For each case, the quantities that rest on something that its material does not give.
        kept_by_pass: The first case's values by pass, as its nominal values give them.
    """

    rows: list[dict[Quantity, int]]
    differences: list[dict[Quantity, int]]
    statistics: list[Statistics]
    sign_shares: Array
    failed: int
    failures: tuple[Failure, ...]
    problems: tuple[Problem, ...]
    kept_draws: Array
    kept_values: Array
    incomplete: list[Marks]
    kept_by_pass: Mapping[str, KeptValue]

    def shares_below_and_above_zero(self, difference_row: int) -> tuple[float, float]:
        first_difference = len(self.statistics) - len(self.sign_shares)
        below, above = self.sign_shares[difference_row - first_difference].tolist()
        return below, above


def make_job(
    process: Process, setups: Mapping[str, Setup], sampling: Sampling, flows: bool = False, keep: int = 0
) -> SamplingJob:
    cases = tuple(SampledSetup(setup, distributions(process, setup), name) for name, setup in setups.items())
    groups = tuple(copulas(process.diagram))
    # Fixed variables keep their place in a Sobol sequence and in a copula.
    names = {name for copula in groups for name in copula.names}
    for case in cases:
        names.update(case.distributions)
        if sampling.method == "sobol":
            variables = process.variables(replace(case.setup, parameters={}))
            names.update(name for name, variable in variables.items() if variable.distribution)
    return SamplingJob(process, cases, tuple(sorted(names)), groups, sampling, flows, keep)


def simulate(job: SamplingJob, workers: int, scheduler: str | None, monitor: Monitor) -> Simulation:
    """Starts again with wider windows in the rare case that a percentile falls outside its own."""
    monitor.report(0, job.sampling.samples)  # planning is the first thing that can be cancelled
    sampler = Sampler(job, monitor.cancelled)
    margin = percentiles.MARGIN
    with open_pool(workers, scheduler, len(sampler.starts)) as pool:
        while True:
            try:
                return _attempt(sampler, pool, margin, monitor)
            except percentiles.WindowMissed:
                margin *= 3


def _attempt(sampler: Sampler, pool: WorkerPool | None, margin: float, monitor: Monitor) -> Simulation:
    job = portable(sampler.job) if pool else sampler.job
    total = job.sampling.samples
    windows: percentiles.Windows | None = None

    def window_ends() -> Array | None:
        return None if windows is None else windows.ends

    def tallies() -> Iterator[Tally]:
        """Chunks run here until one has placed the windows. The pool, if there is one, takes the rest."""
        _starting = pool.prepare(job) if pool else None  # a cluster drops the work of a dropped future
        for index, start in enumerate(sampler.starts):
            if pool and windows:
                yield from pool.tallies(job, sampler, sampler.starts[index:], window_ends, margin, monitor)
                return
            yield sampler.tally(start, window_ends(), margin, lambda done: monitor.report(done, total))

    monitor.report(0, total)
    tree = MomentTree()
    failures: list[Failure] = []
    sign_counts = np.zeros(2)
    kept_draws = []
    kept_values = []
    for start, tally in zip(sampler.starts, tallies(), strict=True):
        done = min(start + sampler.chunk_size, total)
        tree.add(tally.moments)
        sign_counts = sign_counts + tally.sign_counts
        failures = merged([*failures, *tally.failures])
        if start <= job.keep:
            kept_draws.append(tally.kept_draws)
            kept_values.append(tally.kept_values)
        if isinstance(tally.percentiles, percentiles.Sifted):
            windows = windows or percentiles.Windows(tally.percentiles.ends, margin)
            windows.add(tally.percentiles, tally.moments.count, total - done)
        monitor.report(done, total)

    moments = tree.total()
    free = {case.scenario: case.distributions for case in job.cases}
    failures = [replace(failure, suspects=_suspects(failure, free[failure.scenario])) for failure in failures]
    problems = [
        failure.problem(total, consequence=" and are left out of the statistics") for failure in failures
    ]
    if not moments.count:
        raise MatterflowError(*(replace(problem, severity="error") for problem in problems))
    if not any(free.values()):
        message = "Nothing is uncertain, so all samples are alike. Give a parameter or a cell a distribution."
        problems.append(warning("samples", message))
    for case in job.cases:
        problems += fixing_warnings(sampler.job.process, case.setup, case.scenario)
    if len(job.cases) == 1:  # a comparison has the notes of its own plain runs
        problems += sampler.job.process.notes(sampler.job.cases[0].setup, sampler.batches[0])
    if windows:
        percentile_table = windows.percentiles()
    else:  # the only chunk has found them by itself
        assert isinstance(tally.percentiles, np.ndarray)
        percentile_table = tally.percentiles
    return Simulation(
        rows=sampler.rows,
        differences=sampler.differences,
        statistics=moments.statistics(percentile_table),
        sign_shares=sign_counts / moments.count,
        failed=total - moments.count,
        failures=tuple(failures),
        problems=tuple(problems),
        kept_draws=np.hstack(kept_draws),
        kept_values=np.hstack(kept_values),
        incomplete=[batch.incomplete for batch in sampler.batches],
        kept_by_pass={name: each.nominal for name, each in sampler.batches[0].kept.items()},
    )


def _suspects(failure: Failure, free: Mapping[str, Distribution]) -> tuple[str, ...]:
    """Up to three variables whose failed draws lie too close together to be chance, the closest first.

    By chance alone, n draws fall within a share w of a distribution about n w^(n-1) of the time. That is
    tested at the 1 % level, divided by the number of variables (Bonferroni's correction).
    """
    shares = np.linspace(0.0005, 0.9995, 1000)
    significance = 0.01
    widths = {}
    for name, (low, high) in failure.ranges.items():
        values = quantile(free[name], shares)
        within = np.count_nonzero((low <= values) & (values <= high))
        width = (within + 1) / len(shares)
        is_constant = values[0] == values[-1]
        if is_constant or width > 0.98:
            continue
        chance = failure.count * width ** (failure.count - 1)
        if chance < significance / len(free):
            widths[name] = width
    narrowest_first = sorted(widths, key=lambda name: widths[name])
    return tuple(narrowest_first[:3])
