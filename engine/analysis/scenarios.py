"""The diagram's scenarios side by side, and their differences.

Scenarios are sampled with common random numbers: each sees the same draws, so what they share cancels
in their difference.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from engine.analysis.failures import Failure
from engine.analysis.monitor import UNWATCHED, Monitor
from engine.analysis.points import Selection
from engine.analysis.quantities import ByQuantity, Quantity, choose, nested, of_quantity
from engine.analysis.sampling import Sampling
from engine.analysis.simulation import Simulation, make_job, simulate
from engine.analysis.statistics import Statistics
from engine.frozen import frozen
from engine.impacts.assessment import scores
from engine.impacts.profile import ImpactProfile
from engine.model.exchange import Lacking
from engine.problems import TOP, MatterflowError, Problem, error, listing, suggestion
from engine.process import Process
from engine.runtime.run import Run, Setup

BASE = "base"  # the diagram as it stands, unless a scenario has this name


@frozen
class Compared:
    """One quantity in one scenario.

    Attributes:
        value: That of the plain run.
        statistics: Over the samples. None where only plain runs are compared.
        difference: From the first scenario, draw by draw. None for that scenario, or without samples.
        lower: The share of samples in which it is below the first scenario's.
        higher: The share in which it is above.
        incomplete: The substances that it rests on, and that this scenario's material does not give.
    """

    value: float
    statistics: Statistics | None = None
    difference: Statistics | None = None
    lower: float | None = None
    higher: float | None = None
    incomplete: Lacking = ()

    def to_json(self) -> dict[str, Any]:
        entry: dict[str, Any] = {"value": self.value}
        if self.statistics:
            entry |= self.statistics.to_json()
        if self.difference:
            entry["difference"] = {**self.difference.to_json(), "lower": self.lower, "higher": self.higher}
        if self.incomplete:
            entry["incomplete"] = list(self.incomplete)
        return entry


@dataclass(frozen=True)
class Comparison(ByQuantity[Mapping[str, Compared]]):
    """Index it by quantity, then by scenario: c["yield"]["hot"]."""

    scenarios: tuple[str, ...]
    quantities: Mapping[Quantity, Mapping[str, Compared]] = field(repr=False)
    samples: int | None = None  # None, as are the next two, where only plain runs are compared
    seed: int | None = None
    sampling: str | None = None
    failed: int = 0  # in any scenario; such a sample is left out of all of them
    problems: tuple[Problem, ...] = ()
    failures: tuple[Failure, ...] = field(default=(), repr=False)
    profiles: Mapping[str, ImpactProfile] = field(default_factory=dict, repr=False)  # of the plain runs

    def to_json(self) -> dict[str, Any]:
        tree: dict[str, Any] = {}
        if self.samples:
            tree = {
                "samples": self.samples,
                "failed": self.failed,
                "seed": self.seed,
                "sampling": self.sampling,
                "failures": [failure.to_json() for failure in self.failures],
            }
        tree["scenarios"] = {
            name: nested({quantity: row[name].to_json() for quantity, row in self.quantities.items()})
            for name in self.scenarios
        }
        normalised = {name: each.to_json() for name, each in self.profiles.items() if each.normalised}
        if normalised:
            tree["normalised"] = normalised
        return tree


_Table = dict[Quantity, dict[str, Compared]]  # by quantity, then by scenario
_ALWAYS_ZERO = Statistics(mean=0.0, sd=0.0, low=0.0, median=0.0, high=0.0)


def scenario_setup(process: Process, name: str, setup: Setup) -> Setup:
    """What the scenario sets wins over `setup`."""
    scenarios = process.diagram.scenarios
    if name not in scenarios:
        if name == BASE:
            return setup
        hint = suggestion(name, scenarios) or f" There are {listing([BASE, *scenarios])}."
        raise MatterflowError(error(TOP / "scenarios", f"There is no scenario '{name}'.{hint}"))
    try:
        own = process.setup(scenarios[name])
    except MatterflowError as fault:
        raise MatterflowError(*(_in_scenario(name, problem) for problem in fault.problems)) from None
    return _overlaid(setup, own)


def with_scenario(process: Process, name: str | None, setup: Setup) -> Setup:
    """For one run of a scenario, where the values that the user gives win over the scenario's."""
    if name is None:
        return setup
    return _overlaid(scenario_setup(process, name, Setup()), setup)


def _overlaid(under: Setup, over: Setup) -> Setup:
    parameters = {**under.parameters, **over.parameters}
    if not over.materials:
        return Setup(parameters, under.materials, over.only or under.only, {**under.assume, **over.assume})
    # An unnamed material is the only input's, so it cannot stand beside a named one.
    others = {} if "" in over.materials or "" in under.materials else under.materials
    # What was said of a material does not hold for the one that replaces it.
    is_replaced = not under.materials.keys() <= others.keys() - over.materials.keys()
    assume = over.assume if is_replaced else {**under.assume, **over.assume}
    return Setup(parameters, {**others, **over.materials}, over.only, assume)


def compare(
    process: Process,
    setup: Setup,
    names: Sequence[str] = (),
    sampling: Sampling | None = None,
    *,
    of: Selection = None,
    workers: int = 1,
    scheduler: str | None = None,
    monitor: Monitor = UNWATCHED,
) -> Comparison:
    """Without names: the diagram as it stands, then each of its scenarios."""
    if not names and not process.diagram.scenarios:
        message = (
            "There are no scenarios to compare. Add one, such as [scenarios.wet] with set = { share = 80 }."
        )
        raise MatterflowError(error(TOP / "scenarios", message))
    names = names or (BASE, *process.diagram.scenarios)
    setups = {name: scenario_setup(process, name, setup) for name in names}
    runs: dict[str, Run] = {}
    for name, own_setup in setups.items():
        runs[name] = process.run(own_setup, monitor.cancelled)
        if not runs[name].ok:
            raise MatterflowError(*_problems_of(runs))
    problems = _problems_of(runs)
    profiles = {name: run.profile for name, run in runs.items()}
    if sampling is None:
        table = _only(of, _plain_table(runs))
        return Comparison(tuple(setups), table, problems=tuple(problems), profiles=profiles)

    simulation = simulate(make_job(process, setups, sampling), workers, scheduler, monitor)
    return Comparison(
        scenarios=tuple(setups),
        quantities=_only(of, _sampled_table(runs, simulation)),
        samples=int(sampling.samples),
        seed=int(sampling.seed),
        sampling=sampling.method,
        failed=int(simulation.failed),
        problems=(*problems, *simulation.problems),
        failures=simulation.failures,
        profiles=profiles,
    )


def _plain_table(runs: Mapping[str, Run]) -> _Table:
    """A quantity that a scenario lacks is zero there."""
    values = {name: quantities_of(run) for name, run in runs.items()}
    table: _Table = {quantity: {} for own_values in values.values() for quantity in own_values}
    for name, run in runs.items():
        for quantity, entries in table.items():
            value = values[name].get(quantity, 0.0)
            entries[name] = Compared(value, incomplete=of_quantity(run, quantity))
    return table


def _sampled_table(runs: Mapping[str, Run], simulation: Simulation) -> _Table:
    """The simulation has a case for each run, in the same order."""
    table: _Table = {quantity: {} for rows in simulation.rows for quantity in rows}
    for case, (name, run) in enumerate(runs.items()):
        rows = simulation.rows[case]
        values = quantities_of(run)
        for quantity, entries in table.items():
            statistics = simulation.statistics[rows[quantity]] if quantity in rows else _ALWAYS_ZERO
            lacking = simulation.incomplete[case].get(quantity) or of_quantity(run, quantity)
            entry = Compared(values.get(quantity, 0.0), statistics, incomplete=lacking)
            if case > 0:
                difference_row = simulation.differences[case - 1].get(quantity)
                entry = _with_difference(entry, simulation, difference_row)
            entries[name] = entry
    return table


def _with_difference(entry: Compared, simulation: Simulation, row: int | None) -> Compared:
    if row is None:  # neither this scenario nor the first has the quantity
        return replace(entry, difference=_ALWAYS_ZERO, lower=0.0, higher=0.0)
    lower, higher = simulation.shares_below_and_above_zero(row)
    return replace(entry, difference=simulation.statistics[row], lower=lower, higher=higher)


def _only(of: Selection, table: _Table) -> _Table:
    return table if of is None else {quantity: table[quantity] for quantity in choose(of, list(table))}


def quantities_of(run: Run) -> dict[Quantity, float]:
    found: dict[Quantity, float] = {("results", name): value for name, value in run.results.items()}
    found.update((("impacts", name), score) for name, (score, _) in scores(run).items())
    for name, content in run.outputs.items():
        found.update((("outputs", name, substance), amount) for substance, amount in content.total.items())
    return found


def _problems_of(runs: Mapping[str, Run]) -> list[Problem]:
    """What several scenarios share is said once."""
    having: dict[Problem, list[str]] = {}
    for name, run in runs.items():
        for problem in dict.fromkeys(run.problems):
            having.setdefault(problem, []).append(name)
    problems = []
    for problem, names in having.items():
        if len(names) == 1:
            problems.append(_in_scenario(names[0], problem))
        else:
            problems.append(replace(problem, message=f"In scenarios {listing(names)}: {problem.message}"))
    return problems


def _in_scenario(name: str, problem: Problem) -> Problem:
    return replace(problem, message=f"In scenario '{name}': {problem.message}")
