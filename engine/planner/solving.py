"""Plans a solver node: its equations become a function of the unknowns, which Newton's method is given."""

import math

from engine.expressions.tree import Bound, Call, children, walk
from engine.kernel import operations as op
from engine.kernel.execution import Subplan
from engine.kernel.graph import Value
from engine.planner.expression_walk import PlannedExpression
from engine.planner.expressions import ExpressionPlanner
from engine.planner.gaps import NOTHING
from engine.problems import Place
from engine.program import Formula, Solve, Unknown


def solve(step: Solve, place: Place, reader: ExpressionPlanner) -> None:
    """Leaves the unknowns among the reader's locals."""
    from engine.kernel.newton import (
        Newton,
    )  # with its compiler it is slow to import, and few diagrams need it

    graph = reader.graph
    names = [unknown.name for unknown in step.unknowns]
    guesses, lows, highs = zip(*(_start(unknown, reader) for unknown in step.unknowns), strict=True)
    mask = graph.both(reader.active, graph.truth(reader.held))
    for name, low, high in zip(names, lows, highs, strict=True):
        crossed = graph.both(graph.compare(">", low, high), mask)
        reader.check(
            crossed, place / "unknowns" / name, f"The min of '{name}' is above its max", per_row=True
        )

    unknowns = [graph.placeholder(rows=graph.all_rows) for _ in names]
    reader.locals.update(zip(names, unknowns, strict=True))
    reader.guarded = False
    reader.lack = NOTHING
    sides = [_sides(equation, reader) for equation in step.equations]
    lack = reader.lack
    slopes = [reader.each(formula) for row in step.jacobian or () for formula in row]
    reader.guarded = True
    function = Subplan(unknowns, [*(left for left, _ in sides), *(right for _, right in sides), *slopes])
    operation = op.Operation("solver", Newton(function.kernel, len(names)), only_reads=True)
    form = Value(op.UNBOUNDED, mask.rows, wide=True)
    arguments = [mask, *guesses, *lows, *highs, *function.captured]
    *answers, failed = graph.call(operation, arguments, [form] * (len(names) + 1))

    reader.locals.update(zip(names, answers, strict=True))
    reader.vanishing.update(answers)
    reader.local_lacks.update(dict.fromkeys(names, lack))
    reader.lack = lack
    for equation in step.equations:
        _check_known_parts(equation, set(names), reader)
    for number, equation in enumerate(step.equations, 1):
        message = (
            f"The solver found no values within the bounds that satisfy '{equation.source.strip()}'. "
            "Check the equation, the bounds and the guesses"
        )
        reader.check(graph.compare("==", failed, graph.number(number)), equation.place, message, per_row=True)


def _start(unknown: Unknown, reader: ExpressionPlanner) -> tuple[Value, Value, Value]:
    """The guess, the lower bound and the upper bound."""
    graph = reader.graph
    low = reader.each(unknown.min) if unknown.min else graph.number(-math.inf)
    high = reader.each(unknown.max) if unknown.max else graph.number(math.inf)
    if unknown.guess:
        return reader.each(unknown.guess), low, high
    if unknown.min and unknown.max:
        return graph.divide(graph.add(low, high), graph.number(2)), low, high
    return graph.one, low, high


def _check_known_parts(equation: Formula, unknowns: set[str], reader: ExpressionPlanner) -> None:
    """Reports a missing table row or a division by zero as such, and not as a failure to solve."""
    reading = PlannedExpression(reader, equation, per_row=True)
    pending = [equation.tree]
    while pending:
        tree = pending.pop()
        sought = any(
            isinstance(branch, Bound) and branch.kind == "local" and branch.parts[0] in unknowns
            for branch in walk(tree)
        )
        is_plain = isinstance(tree, Call) and tree.function not in ("if", "and", "or")
        if sought and is_plain:
            pending += children(tree)
        else:
            reading.value(tree, reader.row_mask())


def _sides(equation: Formula, reader: ExpressionPlanner) -> tuple[Value, Value]:
    assert isinstance(equation.tree, Call)
    reading = PlannedExpression(reader, equation, per_row=True)
    mask = reader.row_mask()
    left, right = equation.tree.arguments
    return reading.number(left, mask), reading.number(right, mask)
