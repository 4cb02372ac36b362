"""A diagram as a function of the parameters that its specifications vary: one operation of a plan."""

from collections.abc import Hashable, Sequence
from contextlib import suppress

import numpy as np

from engine.kernel.budget import Budget, TooMuchWork, spend, working
from engine.kernel.execution import Evaluation, Subplan
from engine.kernel.goal_seek import GoalSeek
from engine.kernel.graph import Value
from engine.kernel.lanes import some_lanes, stacked
from engine.kernel.operations import NO, Array
from engine.planner.record import Check

_MOST_CELLS = 65_536  # of one array in a trial
_WORK_FOR_ANOTHER = 50_000  # the look for a second answer has its own budget, so that it never fails a run


class Trials:
    """Runs the diagram at trial values. Where one of its checks fails, a trial gives no numbers.

    Attributes:
        captured: The values that the diagram reads besides the unknowns.
        sites: The loops that a trial may find to need a plan with more effort.
    """

    def __init__(
        self,
        unknowns: Sequence[Value],
        guesses: Sequence[float],
        sides: Sequence[Value],
        checks: Sequence[Check],
        row_count: int,
    ) -> None:
        """`sides` has each equation's left side, and then each one's right side."""
        varied = sum(unknown.inputs for unknown in unknowns)
        # Any other fault, and any question about the material, is left to the run at the answer.
        self._checks = [check for check in checks if check.test.inputs & varied and not check.lack]
        confirming = [value for check in self._checks for value in check.read_by_confirm()]
        self._watched = list(dict.fromkeys([*(check.test for check in self._checks), *confirming]))
        function = Subplan(unknowns, [*sides, *self._watched])
        self._kernel = function.kernel
        self._lanes_at_once = max(1, _MOST_CELLS // row_count)
        limits = np.array([unknown.bounds for unknown in unknowns], float)
        self._guess = np.array(guesses, float)[:, None]
        self._low = limits[:, :1]
        self._high = limits[:, 1:]
        self.captured = function.captured
        self.sites = list(dict.fromkeys(check.site for check in self._checks if check.site is not None))

    def __call__(self, active: Array, *captured: Array) -> list[Array]:
        """Gives each parameter's value, each specification's verdict, and whether each site fell short."""
        count = max(array.shape[1] for array in (active, *captured))
        samples = np.flatnonzero(np.broadcast_to(active.any(0), count))
        size = len(self._guess)
        fell_short = {site: np.zeros(count) for site in self.sites}
        values = np.repeat(self._guess, count, axis=1)
        verdicts = np.zeros((size, count))
        if len(samples):
            search = self._search(captured, fell_short)
            values[:, samples], verdicts[:, samples] = search.solve(samples)
        needs_effort = [short * verdicts.any(0) for short in fell_short.values()]
        return [row[None] for row in (*values, *verdicts, *needs_effort)]

    def another(self, *arguments: Array) -> list[Array]:
        """For a plain run. From the answers and the captured arrays, gives other answers or NaN."""
        size = len(self._guess)
        answer = stacked(arguments[:size], 1)
        search = self._search(arguments[size:], {site: np.zeros(1) for site in self.sites})
        others = np.full((size, 1), np.nan)
        with suppress(TooMuchWork), working(Budget(limit=_WORK_FOR_ANOTHER)):
            others = search.another(answer)
        return [row[None] for row in others]

    def _search(self, captured: Sequence[Array], fell_short: dict[Hashable, Array]) -> GoalSeek:
        size = len(self._guess)

        def sides(x: Array, lanes: Array) -> tuple[Array, Array]:
            found = np.empty((2 * size, len(lanes)))
            for start in range(0, len(lanes), self._lanes_at_once):
                part = slice(start, start + self._lanes_at_once)
                found[:, part] = self._run(x[:, part], lanes[part], captured, fell_short)
            return found[:size], found[size:]

        return GoalSeek(sides, self._guess, self._low, self._high)

    def _run(
        self, x: Array, lanes: Array, captured: Sequence[Array], fell_short: dict[Hashable, Array]
    ) -> Array:
        spend(len(self._kernel) // 4 + 30)
        side_count = 2 * len(x)
        arrays = self._kernel.run([*x[:, None], *some_lanes(captured, lanes)])
        found = stacked(arrays[:side_count], len(lanes))
        watched = Evaluation(dict(zip(self._watched, arrays[side_count:], strict=True)))
        fails = ~np.isfinite(found).all(0)
        for check in self._checks:
            test = watched[check.test]
            if test is NO or not test.any():
                continue
            failing = (test & check.confirm(watched) if check.confirm else test).any(0) & ~fails
            if check.site is not None:
                fell_short[check.site][lanes[failing]] = 1
            fails |= failing
        found[:, fails] = np.nan
        return found
