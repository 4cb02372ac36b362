"""Sobol indices, which share a result's variance out among the variables.

SALib estimates them from Saltelli's design. Each sample is two independent draws of all variables, and one
more run for each variable in which it alone is taken from the second draw.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.analysis.correlations import copulas
from engine.analysis.marginals import EDGE, quantile
from engine.analysis.monitor import UNWATCHED, Monitor
from engine.analysis.points import Selection, check_size, run_points
from engine.analysis.quantities import Array, ByQuantity, Marks, Quantity, marks_json, nested
from engine.analysis.sampling import Sampling
from engine.analysis.variables import fixing_warnings, uncertain
from engine.frozen import frozen
from engine.problems import TOP, MatterflowError, Problem, error, listing, warning
from engine.process import Process
from engine.runtime.run import Setup

MOST_SAMPLES = 2**17  # SALib's bootstrap holds a hundred copies of them


@frozen
class SobolIndex:
    """Shares of the variance, each with the half-width of its 95 % confidence interval."""

    first: float  # due to the variable alone
    first_margin: float
    total: float  # with all its interactions
    total_margin: float


@dataclass(frozen=True)
class SobolIndices(ByQuantity[Mapping[str, SobolIndex]]):
    samples: int
    runs: int
    seed: int
    quantities: Mapping[Quantity, Mapping[str, SobolIndex]] = field(repr=False)  # the largest total first
    problems: tuple[Problem, ...] = ()
    incomplete: Marks = field(default_factory=dict, repr=False)

    def to_json(self) -> dict[str, Any]:
        entries = {
            quantity: {name: dict(vars(index)) for name, index in indices.items()}
            for quantity, indices in self.quantities.items()
        }
        return {
            "samples": self.samples,
            "runs": self.runs,
            "seed": self.seed,
            **nested(entries),
            **marks_json(self.incomplete),
        }


def sobol(
    process: Process,
    setup: Setup,
    samples: int = 1024,
    seed: int = 1,
    of: Selection = (),
    monitor: Monitor = UNWATCHED,
) -> SobolIndices:
    """`samples` is rounded up to a power of two, and takes (variables + 2) runs each."""
    Sampling(samples, seed)  # refuses a faulty number or seed
    if samples > MOST_SAMPLES:
        raise MatterflowError(error("samples", f"Sobol indices take at most {MOST_SAMPLES:,} samples."))
    free = uncertain(process, setup)
    names = list(free)
    _require_independence(process, names)
    samples = 1 << (int(samples) - 1).bit_length()
    runs = samples * (len(names) + 2)
    check_size(runs, len(names))
    from SALib.sample.sobol import sample

    salib_problem = {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0]] * len(names)}
    design = sample(salib_problem, samples, calc_second_order=False, seed=seed)
    shares = np.clip(design.T, EDGE, 1 - EDGE)
    points = np.array([quantile(free[name], row) for name, row in zip(names, shares, strict=True)])
    # The runs count as the first half of the progress, and the estimates as the second.
    running = replace(monitor, progress=lambda done, _: monitor.report(done, 2 * runs))
    answers = run_points(process, setup, names, points, of, running)
    quantities = {}
    problems = [*answers.problems, *answers.notes, *fixing_warnings(process, setup)]
    for done, (quantity, values) in enumerate(answers.values.items(), 1):
        by_sample = values.reshape(samples, -1)
        whole = by_sample[~np.isnan(by_sample).any(axis=1)]
        if len(whole) < max(2, samples / 2):
            failures = [replace(problem, severity="error") for problem in problems]
            message = "Too many runs failed to estimate Sobol indices."
            raise MatterflowError(*failures, error("samples", message))
        if done == 1 and len(whole) < samples:
            message = (
                f"{samples - len(whole):,} of {samples:,} samples had a failed run and are left out, "
                "so the indices are only approximate."
            )
            problems.append(warning("samples", message))
        quantities[quantity] = _indices(salib_problem, whole.ravel(), seed)
        monitor.report(runs + runs * done // len(answers.values), 2 * runs)
    return SobolIndices(samples, runs, int(seed), quantities, tuple(problems), answers.incomplete)


def _require_independence(process: Process, names: list[str]) -> None:
    for copula in copulas(process.diagram):
        rows = [row for row, name in enumerate(copula.names) if name in names]
        among_free = copula.matrix[np.ix_(rows, rows)]
        if np.count_nonzero(among_free) > len(rows):  # more than the diagonal
            message = (
                f"Sobol indices need independent values, but {listing(copula.names[row] for row in rows)} "
                "are correlated. Fix all but one of them, or use first-order propagation."
            )
            raise MatterflowError(error(TOP / "correlations", message))


def _indices(salib_problem: dict[str, Any], values: Array, seed: int) -> dict[str, SobolIndex]:
    from SALib.analyze.sobol import analyze

    names = salib_problem["names"]
    is_constant = np.ptp(values) <= 1e-11 * abs(values[0])
    if is_constant:
        return dict.fromkeys(names, SobolIndex(0.0, 0.0, 0.0, 0.0))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Constant values")  # a resample of a rare event
        # SALib takes a seed of 0 as none.
        estimates = analyze(salib_problem, values, calc_second_order=False, seed=seed + 1)
    indices = {
        name: SobolIndex(
            first=float(estimates["S1"][row]),
            first_margin=float(estimates["S1_conf"][row]),
            total=float(estimates["ST"][row]),
            total_margin=float(estimates["ST_conf"][row]),
        )
        for row, name in enumerate(names)
    }
    return {name: indices[name] for name in sorted(names, key=lambda name: -indices[name].total)}
