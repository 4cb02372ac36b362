"""Sweeps: one value at a time, or over a grid; and the tornado, which takes each value to its two ends."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.analysis.monitor import UNWATCHED, Monitor
from engine.analysis.points import Selection, check_size, nominal_values, run_points
from engine.analysis.quantities import Array, ByQuantity, Marks, Quantity, marks_json, nested, plain
from engine.analysis.variables import Ends, Factors, factors
from engine.frozen import frozen
from engine.problems import MatterflowError, Problem, error
from engine.process import Process
from engine.runtime.run import Setup


@dataclass(frozen=True)
class Sweep(ByQuantity[Array]):
    """A run for each column of `points`. A run that failed is NaN."""

    axes: Mapping[str, Array]
    grid: bool  # if so, the last axis changes fastest; if not, the axes follow each other
    points: Mapping[str, Array] = field(repr=False)
    quantities: Mapping[Quantity, Array] = field(repr=False)
    problems: tuple[Problem, ...] = ()
    incomplete: Marks = field(default_factory=dict, repr=False)

    @property
    def _entries(self) -> Mapping[Quantity, Array]:
        """For a grid, with a dimension for each axis."""
        shape = [len(axis) for axis in self.axes.values()] if self.grid else [-1]
        return {quantity: values.reshape(shape) for quantity, values in self.quantities.items()}

    def curves(self, name: str | Quantity) -> dict[str, Array]:
        """A one-at-a-time sweep's values along each axis."""
        if self.grid:
            raise ValueError("A grid has no separate curves: index the sweep instead.")
        cuts = np.cumsum([len(axis) for axis in self.axes.values()])[:-1]
        return dict(zip(self.axes, np.split(self[name], cuts), strict=True))

    def to_json(self) -> dict[str, Any]:
        return {
            "grid": self.grid,
            "axes": {name: plain(axis) for name, axis in self.axes.items()},
            "points": {name: plain(row) for name, row in self.points.items()},
            **nested({quantity: plain(values) for quantity, values in self.quantities.items()}),
            **marks_json(self.incomplete),
        }


@frozen
class Swings:
    value: float  # of the plain run
    ends: Mapping[str, Ends]  # with each variable low and high, the widest first


@dataclass(frozen=True)
class Tornado(ByQuantity[Swings]):
    ends: Mapping[str, Ends]  # of the variables
    quantities: Mapping[Quantity, Swings] = field(repr=False)
    problems: tuple[Problem, ...] = ()
    incomplete: Marks = field(default_factory=dict, repr=False)

    def to_json(self) -> dict[str, Any]:
        entries = {
            quantity: {"value": plain(swings.value), "ends": ends_json(swings.ends)}
            for quantity, swings in self.quantities.items()
        }
        return {"variables": ends_json(self.ends), **nested(entries), **marks_json(self.incomplete)}


def ends_json(ends: Mapping[str, Ends]) -> dict[str, dict[str, float | None]]:
    return {name: {"low": plain(low), "high": plain(high)} for name, (low, high) in ends.items()}


def sweep(
    process: Process,
    setup: Setup,
    values: Mapping[str, Iterable[float]],
    grid: bool = False,
    of: Selection = None,
    monitor: Monitor = UNWATCHED,
) -> Sweep:
    axes = {name: _axis(name, given) for name, given in values.items()}
    if not axes:
        raise MatterflowError(error("sweep", "Name a parameter to sweep."))
    lengths = [len(axis) for axis in axes.values()]
    runs = math.prod(lengths) if grid else sum(lengths)
    check_size(runs, len(axes))
    if grid:
        points = np.array(np.meshgrid(*axes.values(), indexing="ij")).reshape(len(axes), -1)
    else:
        points = _one_at_a_time(nominal_values(process, setup, list(axes)), list(axes.values()))
    answers = run_points(process, setup, list(axes), points, of, monitor)
    return Sweep(
        axes=axes,
        grid=grid,
        points=dict(zip(axes, points, strict=True)),
        quantities=answers.values,
        problems=answers.problems + answers.notes,
        incomplete=answers.incomplete,
    )


def tornado(
    process: Process, setup: Setup, vary: Factors = (), of: Selection = None, monitor: Monitor = UNWATCHED
) -> Tornado:
    ends = factors(process, setup, vary)
    names = list(ends)
    check_size(2 * len(names) + 1, len(names))
    centre = nominal_values(process, setup, names)
    at_ends = _one_at_a_time(centre, [np.array(pair) for pair in ends.values()])
    points = np.column_stack([at_ends, centre])
    answers = run_points(process, setup, names, points, of, monitor)
    quantities = {quantity: _swings(names, values) for quantity, values in answers.values.items()}
    return Tornado(ends, quantities, answers.problems + answers.notes, answers.incomplete)


def _swings(names: list[str], values: Array) -> Swings:
    """`values` holds a run at the low and the high end of each variable, and last the plain run."""
    plain_value = float(values[-1])
    at_low, at_high = values[:-1].reshape(-1, 2).T
    # A bar reaches to the plain value too. fmax and fmin pass over a run that failed.
    highest = np.fmax(np.fmax(at_low, at_high), plain_value)
    lowest = np.fmin(np.fmin(at_low, at_high), plain_value)
    widths = highest - lowest
    widest_first = np.argsort(-widths, kind="stable")
    ends = {names[index]: (float(at_low[index]), float(at_high[index])) for index in widest_first}
    return Swings(plain_value, ends)


def _axis(name: str, given: Iterable[float]) -> Array:
    try:
        axis = np.array(list(given), float)
    except (TypeError, ValueError):
        axis = np.empty(0)
    if axis.ndim != 1 or not axis.size:
        raise MatterflowError(error(name, f"Give '{name}' a list of numbers to sweep over."))
    return axis


def _one_at_a_time(centre: Array, axes: list[Array]) -> Array:
    """A column for each value of each axis, with the other variables at the centre."""
    points = np.tile(centre[:, None], sum(map(len, axes)))
    start = 0
    for row, axis in zip(points, axes, strict=True):
        row[start : start + len(axis)] = axis
        start += len(axis)
    return points
