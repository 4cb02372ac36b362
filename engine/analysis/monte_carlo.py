"""Monte Carlo simulation of one setup."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from engine.analysis.failures import Failure
from engine.analysis.monitor import UNWATCHED, Monitor
from engine.analysis.quantities import Array, ByQuantity, Marks, Quantity, find, kind_of, marks_json, nested
from engine.analysis.sampling import Sampling
from engine.analysis.simulation import make_job, simulate
from engine.analysis.statistics import Statistics
from engine.frozen import frozen
from engine.problems import Problem
from engine.process import Process
from engine.runtime.kept import KEPT, KeptValue, pass_quantities
from engine.runtime.run import Setup


@frozen
class SpreadByPass:
    """A value that an iteration keeps, with its `statistics` in each of the passes of the `nominal` run.

    A sample that does not take one of these passes counts as zero there.
    """

    nominal: KeptValue
    statistics: tuple[Statistics, ...]

    def __getitem__(self, key: float | str) -> Statistics:
        return self.statistics[self.nominal.position(key)]

    def along(self, kept: KeptValue) -> list[Statistics | None]:
        """The statistics in each pass of another run, and None for a pass that was not sampled."""
        by_key = dict(zip(self.nominal.passes, self.statistics, strict=True))
        return [by_key.get(key) for key in kept.passes]

    def to_json(self) -> dict[str, Any]:
        return {**self.nominal.to_json(), "statistics": [each.to_json() for each in self.statistics]}


@dataclass(frozen=True)
class Uncertainty(ByQuantity[Statistics]):
    """Statistics over the samples that did not fail. Index it by name: u["yield"], u["gas.CH4"].

    Attributes:
        samples: How many were drawn, the failed ones included.
        failed: How many failed.
        seed: The same seed gives the same draws.
        sampling: "random", "lhs" or "sobol".
        problems: Warnings, such as one for each place where samples failed.
        failures: The failed samples, by place.
        statistics: Of each quantity.
        draws: Each variable's values in the first samples, as many as were asked to be kept.
        kept: Each quantity's values in those samples.
        incomplete: The quantities that rest on a substance that the material does not give.
        by_pass: The values that iterations keep, under names such as "site.methane".
    """

    samples: int
    failed: int
    seed: int
    sampling: str
    problems: tuple[Problem, ...]
    failures: tuple[Failure, ...] = field(repr=False)
    statistics: Mapping[Quantity, Statistics] = field(repr=False)
    draws: Mapping[str, Array] = field(repr=False, compare=False)
    kept: Mapping[Quantity, Array] = field(repr=False, compare=False)
    incomplete: Marks = field(default_factory=dict, repr=False)
    by_pass: Mapping[str, SpreadByPass] = field(default_factory=dict, repr=False)

    @property
    def _entries(self) -> Mapping[Quantity, Statistics]:
        return self.statistics

    def values(self, name: str | Quantity) -> Array:
        """The kept samples of one quantity, in step with `draws`. A failed sample is NaN."""
        return self.kept[find(name, self.kept)]

    def to_json(self) -> dict[str, Any]:
        by_pass = {name: spread.to_json() for name, spread in self.by_pass.items()}
        return {
            "samples": self.samples,
            "failed": self.failed,
            "seed": self.seed,
            "sampling": self.sampling,
            "failures": [failure.to_json() for failure in self.failures],
            **nested({quantity: statistics.to_json() for quantity, statistics in self.statistics.items()}),
            **marks_json(self.incomplete),
            **({KEPT: by_pass} if by_pass else {}),
        }


def monte_carlo(
    process: Process,
    setup: Setup,
    sampling: Sampling,
    *,
    flows: bool = False,
    keep: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
    monitor: Monitor = UNWATCHED,
) -> Uncertainty:
    """`keep` is how many of the first samples to hand back whole."""
    job = make_job(process, {"": setup}, sampling, flows, keep)
    simulation = simulate(replace(job, by_pass=True), workers, scheduler, monitor)
    [case] = job.cases
    [all_rows] = simulation.rows
    rows = {quantity: row for quantity, row in all_rows.items() if kind_of(quantity) != KEPT}
    by_pass = {}
    for name, nominal in simulation.kept_by_pass.items():
        statistics = (simulation.statistics[all_rows[each]] for each in pass_quantities(name, nominal))
        by_pass[name] = SpreadByPass(nominal, tuple(statistics))
    [incomplete] = simulation.incomplete
    return Uncertainty(
        samples=int(sampling.samples),
        failed=int(simulation.failed),
        seed=int(sampling.seed),
        sampling=sampling.method,
        problems=simulation.problems,
        failures=simulation.failures,
        statistics={quantity: simulation.statistics[row] for quantity, row in rows.items()},
        draws=dict(zip(case.distributions, simulation.kept_draws, strict=True)),
        kept={quantity: simulation.kept_values[row] for quantity, row in rows.items()},
        incomplete={quantity: lacking for quantity, lacking in incomplete.items() if quantity in rows},
        by_pass=by_pass,
    )
