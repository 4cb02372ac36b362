"""Running a process at chosen combinations of values: the common step of the sensitivity analyses."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.analysis.chunks import MOST_CHUNK_NUMBERS
from engine.analysis.evaluation import evaluate, one_thread
from engine.analysis.failures import failures_of
from engine.analysis.monitor import Monitor
from engine.analysis.quantities import Array, Marks, Quantity, choose
from engine.analysis.variables import freed, named, variables
from engine.frozen import frozen
from engine.problems import MatterflowError, Problem, error, errors_in
from engine.process import Process
from engine.runtime.run import Setup

MOST_NUMBERS = 50_000_000  # values and answers held by one design
Selection = Sequence[str | Quantity] | None  # None is every quantity; empty is the headline ones


@frozen
class PointResults:
    values: Mapping[Quantity, Array]  # one for each point; NaN where it failed
    problems: tuple[Problem, ...]  # of the runs that failed
    notes: tuple[Problem, ...]  # on what the materials do not give
    incomplete: Marks


def check_size(points: int, numbers_each: int) -> None:
    if points * numbers_each > MOST_NUMBERS:
        message = (
            "This takes more runs than fit in memory. Vary fewer values, or ask for fewer runs or results."
        )
        raise MatterflowError(error("runs", message))


def nominal_values(process: Process, setup: Setup, names: Sequence[str]) -> Array:
    """What a plain run with this setup uses."""
    named(process, setup, names)  # refuses a name that cannot vary
    found = variables(process, setup)
    return np.array([found[name].nominal for name in names])


def run_points(
    process: Process, setup: Setup, names: Sequence[str], points: Array, of: Selection, monitor: Monitor
) -> PointResults:
    """`points` has a row for each name and a column for each run."""
    ranges = {name: (float(row.min()), float(row.max())) for name, row in zip(names, points, strict=True)}
    _check_ranges(process, setup, ranges)
    monitor.report(0, points.shape[1])
    batch = process.batch(freed(setup, names), ranges, cancelled=monitor.cancelled)
    wanted = list(batch.quantities) if of is None else choose(of, batch.quantities)
    row_of = {quantity: row for row, quantity in enumerate(batch.quantities)}
    rows = [row_of[quantity] for quantity in wanted]
    total = points.shape[1]
    batch.total_samples = total
    check_size(total, len(names) + len(rows))
    values = np.empty((len(rows), total))
    fitting = MOST_CHUNK_NUMBERS // (len(row_of) + 1)
    step = batch.width * max(1, fitting // batch.width)
    scratch = np.empty((len(row_of), min(step, total)))
    failed: dict[int, Problem] = {}
    with one_thread():
        for start in range(0, total, step):

            def advance(done: int, before: int = start) -> None:
                monitor.report(before + done, total)

            out = scratch[:, : min(step, total - start)]
            problems = evaluate(batch, points[:, start : start + step], out, advance)
            failed.update((start + column, problem) for column, problem in problems.items())
            values[:, start : start + step] = out[rows]
    failures = [failure.problem(total, "run") for failure in failures_of(failed, names, points)]
    if errors_in(failures) or len(failed) == total:
        raise MatterflowError(*(replace(failure, severity="error") for failure in failures))
    marks = {quantity: batch.incomplete[quantity] for quantity in wanted if quantity in batch.incomplete}
    return PointResults(
        values=dict(zip(wanted, values, strict=True)),
        problems=tuple(failures),
        notes=process.notes(setup, batch),
        incomplete=marks,
    )


def _check_ranges(process: Process, setup: Setup, ranges: Mapping[str, tuple[float, float]]) -> None:
    for name, variable in named(process, setup, list(ranges)).items():
        low, high = ranges[name]
        if not np.isfinite([low, high]).all():
            raise MatterflowError(error(name, f"The values of '{name}' must be finite numbers."))
        if variable.min is not None and low < variable.min:
            raise MatterflowError(error(name, f"{low:g} is below the min of '{name}', {variable.min:g}."))
        if variable.max is not None and high > variable.max:
            raise MatterflowError(error(name, f"{high:g} is above the max of '{name}', {variable.max:g}."))
