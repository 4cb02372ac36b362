"""Plans the steady state x = g(x) of a recycle, by the cheapest method that fits each part of it.

Unknowns that feed each other form a group, and groups are solved in turn, so substances that only ride
along never enter a non-linear solve. A linear group is eliminated. A group that is linear once some
totals are known is reduced to those totals. Anything else is solved cell by cell.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.digraphs import generations
from engine.frozen import frozen
from engine.kernel import operations as op
from engine.kernel.execution import Subplan, in_order
from engine.kernel.fixed_point import FixedPoint
from engine.kernel.graph import Column, Value, ValueGraph
from engine.kernel.linear import (
    Elimination,
    LinearForm,
    Linearity,
    back_substituted,
    eliminate,
    terms,
    value_of,
)

System = dict[Value, Value]  # each unknown, and what one pass makes of it
_WITHOUT_REDUCTION = 1
_WITHOUT_ELIMINATION = 2


@frozen
class NoSteadyState:
    """An unknown has no steady state `where` this holds, unless its `cells` are empty there."""

    unknown: Value
    where: Value
    cells: Value


class Convergence(NamedTuple):
    """How an iterative solve went, for each sample."""

    passes: Value
    error: Value


@dataclass
class SteadyState:
    """The planned answer for one recycle.

    Attributes:
        values: The steady value of each unknown.
        failures: Where there is no steady state, which is an error in the diagram.
        doubts: Where a short cut has failed. The recycle is then planned again with more effort.
        reports: One for each group that is solved by iteration.
    """

    values: dict[Value, Value] = field(default_factory=dict)
    failures: list[NoSteadyState] = field(default_factory=list)
    doubts: list[NoSteadyState] = field(default_factory=list)
    reports: list[Convergence] = field(default_factory=list)


def substitute(graph: ValueGraph, values: Sequence[Value], known: Mapping[Value, Value]) -> list[Value]:
    """The values, rebuilt with each key of `known` replaced by what it maps to."""
    inputs = 0
    done = dict(known)
    for value in known:
        inputs |= value.inputs
    for value in in_order(values, lambda value: value in done or not value.inputs & inputs):
        graph.spend()
        arguments = tuple(done.get(argument, argument) for argument in value.arguments)
        done[value] = value if arguments == value.arguments else graph.rebuild(value, arguments)
        column = graph.factors.get(value)
        if column and not column.composition.inputs & inputs:
            share = done.get(column.share, column.share)
            graph.factors.setdefault(done[value], Column(share, column.composition))
    return [done.get(value, value) for value in values]


def steady_state(graph: ValueGraph, system: System, effort: int) -> SteadyState:
    """Solves the strongly connected components of the system in topological order.

    `effort` counts the earlier plans that left a doubt. Each rules out one more short cut.
    """
    unknowns = list(system)
    state = SteadyState()
    for generation in generations(range(len(unknowns)), _dependencies(graph, system)):
        groups = sorted(sorted(component) for component in generation)
        ready = [unknowns[index] for group in groups for index in group]
        after_pass = substitute(graph, [system[unknown] for unknown in ready], state.values)
        equations = dict(zip(ready, after_pass, strict=True))
        for group in groups:
            members = [unknowns[index] for index in group]
            _solve_group(graph, {unknown: equations[unknown] for unknown in members}, state, effort)
    return state


def _dependencies(graph: ValueGraph, system: System) -> list[tuple[int, int]]:
    """The unknowns by their position, with an edge from each to those that it feeds."""
    position_of_bit = {unknown.inputs.bit_length(): index for index, unknown in enumerate(system)}
    all_unknowns = sum(unknown.inputs for unknown in system)
    feeds = []
    for index, value in enumerate(system.values()):
        inputs = value.inputs & all_unknowns
        graph.spend(inputs.bit_count())
        while inputs:
            highest_bit = inputs.bit_length()
            feeds.append((position_of_bit[highest_bit], index))
            inputs ^= 1 << (highest_bit - 1)
    return feeds


def _solve_group(graph: ValueGraph, system: System, state: SteadyState, effort: int) -> None:
    values: System = {}
    forms = _linear_forms(graph, system)
    if forms is not None:
        values = _eliminated(graph, forms, state, effort)
    elif effort < _WITHOUT_REDUCTION:
        values = _reduced(graph, system, state)
    if not values:
        values, failed = _numeric(graph, system, state, patient=True)
        state.failures.append(failed)
    state.values.update(values)


def _eliminated(graph: ValueGraph, forms: dict[Value, LinearForm], state: SteadyState, effort: int) -> System:
    """Elimination takes a gain of one or more for a trap. It need not be one where another cell counteracts
    it, as in a level control, so there it is only a doubt. Empty if such a doubt has come true.
    """
    is_counteracted = graph.no
    for unknown, form in forms.items():
        for other in (other for other in form if other in forms and other is not unknown):
            is_counteracted = graph.either(is_counteracted, graph.compare("<", form[other], graph.zero))
    if effort >= _WITHOUT_ELIMINATION and is_counteracted is not graph.no:
        return {}
    solved, stuck = eliminate(graph, forms)
    values = {unknown: value_of(graph, form) for unknown, form in solved.items()}
    if is_counteracted is not graph.no:
        state.doubts += [
            NoSteadyState(unknown, where, graph.numeric(is_counteracted)) for unknown, where in stuck.items()
        ]
    state.failures += _trapped(stuck, values)
    return values


def _eliminate_if_linear(graph: ValueGraph, system: System) -> Elimination | None:
    forms = _linear_forms(graph, system)
    return None if forms is None else eliminate(graph, forms)


def _linear_forms(graph: ValueGraph, system: System) -> dict[Value, LinearForm] | None:
    linearity = Linearity(graph, list(system))
    forms = {}
    for unknown, value in system.items():
        if (form := linearity.form(value)) is None:
            return None
        forms[unknown] = form
    return forms


def _trapped(stuck: Mapping[Value, Value], values: System) -> list[NoSteadyState]:
    return [NoSteadyState(unknown, where, values[unknown]) for unknown, where in stuck.items()]


def _reduced(graph: ValueGraph, system: System, state: SteadyState) -> System:
    """Tears the loop at the totals inside it, and solves for those few numbers instead of for every cell.

    The result is empty if the cells are not linear even when the totals are known.
    """
    linearity = Linearity(graph, list(system))
    inside = in_order(system.values(), linearity.is_known)
    torn = {value: _unknown_total(graph, value) for value in inside if value.operation in (op.TOTAL, op.DOT)}
    summands = [_summand(graph, total) for total in torn]
    opened = substitute(graph, [*system.values(), *summands], torn)
    opened_system = dict(zip(system, opened[: len(system)], strict=True))
    opened_summands = opened[len(system) :]

    # First the cells in terms of the totals, and from them the totals in terms of themselves.
    elimination = _eliminate_if_linear(graph, opened_system) if torn else None
    if elimination is None:
        return {}
    cells = {unknown: value_of(graph, form) for unknown, form in elimination.forms.items()}
    addends = {}
    for total, summand in zip(torn.values(), opened_summands, strict=True):
        form = linearity.form(summand)
        if form is None:
            parts = substitute(graph, [summand], cells)
        else:
            parts = terms(graph, back_substituted(graph, form, elimination.forms))
        addends[total] = [graph.total(part) for part in parts]

    totals = _solve_totals(graph, addends, state)
    for value, total in torn.items():
        highest = value.bounds.high
        if highest < np.inf:
            beyond = graph.compare(">", totals[total], graph.number(highest + 1e-9 * abs(highest)))
            state.doubts.append(NoSteadyState(total, beyond, graph.one))

    solved = substitute(graph, [*cells.values(), *elimination.trapped.values()], totals)
    values = dict(zip(cells, solved[: len(cells)], strict=True))
    stuck = dict(zip(cells, solved[len(cells) :], strict=True))
    state.doubts += _trapped(stuck, values)
    return values


def _summand(graph: ValueGraph, total: Value) -> Value:
    """What a plain or weighted total adds up."""
    if total.operation is op.TOTAL:
        return total.arguments[0]
    cells, weights, _ = total.arguments
    return graph.multiply(cells, weights)


def _solve_totals(graph: ValueGraph, addends: Mapping[Value, Sequence[Value]], state: SteadyState) -> System:
    """The steady value of each total, given what it is the sum of."""
    system, sums = _fewest_totals(graph, addends)
    elimination = _eliminate_if_linear(graph, system)
    if elimination is None:
        found, failed = _numeric(graph, system, state, patient=False)
        state.doubts.append(failed)
    else:
        found = {total: value_of(graph, form) for total, form in elimination.forms.items()}
        state.doubts += _trapped(elimination.trapped, found)
    return dict(zip(sums, substitute(graph, list(sums.values()), found), strict=True))


def _unknown_total(graph: ValueGraph, total: Value) -> Value:
    """Checks were dropped on the strength of the total's bounds, so the solver must keep above the lower."""
    return graph.placeholder((total.bounds.low, np.inf))


def _fewest_totals(graph: ValueGraph, addends: Mapping[Value, Sequence[Value]]) -> tuple[System, System]:
    """The system to solve, and each total in its unknowns. Where totals share addends, those are fewer."""
    inputs = sum(total.inputs for total in addends)
    shared = list(dict.fromkeys(part for parts in addends.values() for part in parts if part.inputs & inputs))
    if not 0 < len(shared) < len(addends):
        return {total: graph.sum(parts) for total, parts in addends.items()}, {t: t for t in addends}
    unknowns = {part: _unknown_total(graph, part) for part in shared}
    sums = {total: graph.sum([unknowns.get(p, p) for p in parts]) for total, parts in addends.items()}
    return dict(zip(unknowns.values(), substitute(graph, shared, sums), strict=True)), sums


def _numeric(
    graph: ValueGraph, system: System, state: SteadyState, patient: bool
) -> tuple[System, NoSteadyState]:
    """Plans an iterative solve. Gives the steady values, and the samples for which it finds none."""
    unknowns = list(system)
    function = Subplan(unknowns, list(system.values()))

    def covered(unknown: Value) -> op.Array | None:
        if not unknown.wide:
            return None
        return np.array([row for row in range(graph.row_count) if unknown.rows >> row & 1])

    lowest = [unknown.bounds.low for unknown in unknowns]
    solver = FixedPoint(function.kernel, list(map(covered, unknowns)), lowest, graph.row_count, patient)
    report = Value(op.Interval(0, np.inf), graph.all_rows, wide=False)
    operation = op.Operation("recycle", solver, mixes_rows=True, only_reads=True)
    *values, passes, error = graph.call(operation, function.captured, [*unknowns, report, report])
    state.reports.append(Convergence(passes, error))
    failed = NoSteadyState(unknowns[0], graph.compare(">", error, graph.one), graph.one)
    return dict(zip(unknowns, values, strict=True)), failed
