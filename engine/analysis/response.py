"""Any expressions as a function of some parameters, with gradients: what a fit or a search evaluates."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.analysis.monitor import UNWATCHED, Monitor
from engine.analysis.quantities import Array, Quantity
from engine.analysis.variables import freed, named
from engine.compiler.binding import bind
from engine.compiler.scope import Scope
from engine.expressions.tree import Bound, walk
from engine.impacts.section import WORD
from engine.kernel.budget import Budget
from engine.model.exchange import Lacking
from engine.planner.observations import OBSERVED
from engine.planner.state import Observation
from engine.problems import MatterflowError, Place, Problem, errors_in
from engine.process import Process
from engine.runtime.run import FlowAddress, Setup

_STEP = 1e-5  # of a difference quotient, relative to the value
_LEAST_SIZE = 0.01  # a value near 0 takes its step from this share of its scale
_ROUNDING = 1e-13  # a relative change below this is no change


class Asked(NamedTuple):
    """An expression, with the place for its faults. With `flows`, its substances are what those carry."""

    text: str
    place: Place
    flows: tuple[FlowAddress, ...] = ()


class Slopes(NamedTuple):
    """The quantities at one point and their derivatives.

    Attributes:
        values: One for each quantity. All are NaN if the point fails.
        jacobian: A row for each quantity and a column for each parameter.
        problem: Why the point fails, if it does.
    """

    values: Array
    jacobian: Array
    problem: Problem | None


class Response:
    """One plan that evaluates the expressions at any values of the parameters, within their bounds.

    Attributes:
        names: The parameters, in the order of a point's numbers.
        nominal: Their values in a plain run.
        low, high: Their min and max, which are infinite where there is none.
        scale: A typical size of each, above 0.
        quantities: What each row of an answer is. The expressions come first, in their order. The
            diagram's results, impacts and outputs follow, and with `flows` what each flow carries.
        incomplete: For each row that rests on something never given, those substances.
        notes: What a plain run says of the materials.
    """

    def __init__(
        self,
        process: Process,
        setup: Setup,
        names: Sequence[str],
        expressions: Sequence[Asked],
        monitor: Monitor = UNWATCHED,
        flows: bool = False,
    ) -> None:
        variables = named(process, setup, names)
        self.names = tuple(variables)
        self.nominal = np.array([variable.nominal for variable in variables.values()])
        self.low = np.array([variable.bounds[0] for variable in variables.values()])
        self.high = np.array([variable.bounds[1] for variable in variables.values()])
        width = self.high - self.low
        fallback = np.where(np.isfinite(width) & (width > 0), width, 1.0)
        self.scale = np.where(self.nominal != 0, np.abs(self.nominal), fallback)
        self._monitor = monitor
        self._held = np.empty((0, 1))

        observations = _bound(process, expressions)
        ranges = {name: variable.bounds for name, variable in variables.items()}
        self._batch = process.batch(
            freed(setup, names), ranges, flows, observations, cancelled=monitor.cancelled
        )
        asked: list[Quantity] = [(OBSERVED, str(index)) for index in range(len(expressions))]
        others = [quantity for quantity in self._batch.quantities if quantity[0] != OBSERVED]
        self.quantities = (*asked, *others)
        row_of = {quantity: row for row, quantity in enumerate(self._batch.quantities)}
        self._rows = np.array([row_of[quantity] for quantity in self.quantities], int)
        self.incomplete = self._incomplete_rows(observations)
        self.notes = process.notes(setup, self._batch)

    def holding(self, values: Mapping[str, float]) -> "Response":
        """The same plan as a function of fewer parameters. Those that are held must be the last ones."""
        free = len(self.names) - len(values)
        narrowed = copy(self)
        narrowed.names = self.names[:free]
        narrowed.nominal = self.nominal[:free]
        narrowed.low = self.low[:free]
        narrowed.high = self.high[:free]
        narrowed.scale = self.scale[:free]
        narrowed._held = np.array([values[name] for name in self.names[free:]], float).reshape(-1, 1)
        return narrowed

    def within(self, low: Array, high: Array, nominal: Array) -> "Response":
        """The same plan over narrower ranges."""
        narrowed = copy(self)
        narrowed.low = low
        narrowed.high = high
        narrowed.nominal = nominal
        return narrowed

    def at(self, points: Array, rows: int | None = None) -> tuple[Array, dict[int, Problem]]:
        """The quantities, or the first `rows` of them, at each column of `points`.

        A point that fails gives a column of NaN, and its problem under the column's number.
        Raises Cancelled.
        """
        self._monitor.check()
        inside = np.clip(points, self.low[:, None], self.high[:, None])
        held = np.repeat(self._held, inside.shape[1], axis=1)
        values, problems = self._batch.evaluate(np.vstack([inside, held]))
        return values[self._rows[:rows]], problems

    def slopes(self, point: Array, rows: int | None = None) -> Slopes:
        """By central differences, all in one batch. Beside a bound or a failure they are one-sided."""
        count = len(point)
        point = np.clip(point, self.low, self.high)
        step = _STEP * np.maximum(np.abs(point), _LEAST_SIZE * self.scale)
        below = np.maximum(point - step, self.low)
        above = np.minimum(point + step, self.high)
        points = np.tile(point[:, None], 2 * count + 1)
        np.fill_diagonal(points[:, 1:], below)
        np.fill_diagonal(points[:, count + 1 :], above)
        values, problems = self.at(points, rows)
        for column in problems.keys() - {0}:
            values[:, column] = values[:, 0]
            points[:, column] = point
        rise = values[:, count + 1 :] - values[:, 1 : count + 1]
        rise[np.abs(rise) <= _ROUNDING * np.abs(values[:, :1])] = 0
        run = points[:, count + 1 :].diagonal() - points[:, 1:].diagonal()
        return Slopes(values[:, 0], rise / np.where(run > 0, run, np.inf), problems.get(0))

    def starts(self, count: int, seed: int) -> Array:
        """Columns to search from: the nominal values, and a Latin hypercube. Those that fail are left out.

        An open end is put at twice the scale from the nominal value. A point that fails is first moved
        towards the nominal one, or else towards the low ends. Raises MatterflowError if every point fails.
        """
        nominal = self.nominal[:, None]
        low = np.where(np.isfinite(self.low), self.low, self.nominal - 2 * self.scale)[:, None]
        high = np.where(np.isfinite(self.high), self.high, self.nominal + 2 * self.scale)[:, None]
        random = np.random.default_rng(seed)
        strata = random.permuted(np.tile(np.arange(count - 1), (len(self.names), 1)), axis=1)
        shares = (strata + random.random(strata.shape)) / max(count - 1, 1)
        points = np.hstack([nominal, low + shares * (high - low)])
        _, problems = self.at(points, 0)
        drawn = points.copy()
        first_problems = problems
        for anchor in (nominal, low):
            points[:, list(problems)] = drawn[:, list(problems)]
            for _ in range(6):
                if not problems:
                    break
                failed = list(problems)
                points[:, failed] = (points[:, failed] + anchor) / 2
                _, problems = self.at(points, 0)
        if len(problems) == count:
            raise MatterflowError(first_problems[0])
        return np.delete(points, list(problems), axis=1)

    def _incomplete_rows(self, observations: Sequence[Observation]) -> dict[int, Lacking]:
        marks = self._batch.incomplete
        found = {row: marks[quantity] for row, quantity in enumerate(self.quantities) if quantity in marks}
        scores = {".".join(quantity): marks[quantity] for quantity in marks if quantity[0] == WORD}
        for row, observation in enumerate(observations):
            for branch in walk(observation.formula.tree):
                if isinstance(branch, Bound) and branch.parts[0] in scores:
                    found[row] = tuple(dict.fromkeys((*found.get(row, ()), *scores[branch.parts[0]])))
        return found


def _bound(process: Process, expressions: Sequence[Asked]) -> tuple[Observation, ...]:
    """Binds on a copy of the compilation, which other threads may be reading."""
    budget = Budget(None, limits.EXPRESSION_TEXT)
    compiled = replace(
        process.compiled, budget=budget, problems=[], uses=[], scopes={}, formulas={}, reads=[]
    )
    observations = []
    for text, place, flows in expressions:
        scope = Scope(compiled, process.diagram.graph, stream=bool(flows), after_run=True)
        observations.append(Observation(bind(text, scope, place), flows))
    if errors := errors_in(compiled.problems):
        raise MatterflowError(*dict.fromkeys(errors))
    return tuple(observations)
