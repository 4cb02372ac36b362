"""The operators and functions of the expression language, as planned values."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING

from engine.expressions.functions import COMPARISONS
from engine.expressions.tree import Call
from engine.kernel import operations as op
from engine.kernel.graph import Value, ValueGraph
from engine.model.substances import molar_mass_of
from engine.planner import gaps

if TYPE_CHECKING:
    from engine.planner.expression_walk import PlannedExpression

_ALWAYS_DEFINED = {
    "+", "sum", "avg", "neg", "min", "max", "clamp", "abs", "floor", "ceil", "trunc", "round",
    "sin", "cos", "atan", "atan2", "tanh", "asinh", "erf",
}  # fmt: skip
_CAUSES = {
    **dict.fromkeys(("/", "mod"), "Division by zero"),
    **dict.fromkeys(("ln", "log", "log10"), "The logarithm is undefined"),
    **dict.fromkeys(("exp", "sinh", "cosh"), "The number is too large"),
    **dict.fromkeys(("^", "pow"), "The power is undefined or too large"),
    "sqrt": "The square root of a negative number",
}
# These functions are zero wherever all of their arguments are.
_ZERO_WITH_ALL = {"+", "sum", "avg", "neg", "min", "max", "abs", "sqrt", "clamp"}


def call(reading: PlannedExpression, tree: Call, mask: Value) -> Value:
    """Any function but those in `SPECIAL_FORMS`."""
    graph = reading.graph
    name = tree.function
    vanishing = reading.reader.vanishing
    values = [reading.number(argument, mask) for argument in tree.arguments]
    if name in COMPARISONS:
        return graph.compare(name, *values)
    value = _compute(graph, name, values)
    if name in _ZERO_WITH_ALL and vanishing.issuperset(values):
        vanishing.add(value)
    if name in _ALWAYS_DEFINED or value.operation is op.SQUARE or value.is_bounded:
        return value
    return reading.finite(value, mask, _CAUSES.get(name, "The function is undefined"), tree)


def _molar_mass(reading: PlannedExpression, tree: Call, mask: Value) -> Value:
    """Of a text from a table or a parameter, which may differ by fraction."""
    graph = reading.graph
    planning = reading.reader.planning
    codes = reading.number(tree.arguments[0], mask)
    if codes.constant is None:
        reading.reader.refuse_varying_name(reading.formula.place)
    value = graph.one
    for code in sorted(set(codes.constant.ravel().tolist())):
        here = graph.compare("==", codes, graph.number(code))
        try:
            mass = molar_mass_of(planning.texts[int(code)], planning.request.substances)
            value = graph.where(here, graph.number(mass), value)
        except ValueError as fault:
            reading.fault(graph.both(mask, here), str(fault), tree)
    return value


def _product(reading: PlannedExpression, tree: Call, mask: Value) -> Value:
    """A product or a quotient."""
    reader = reading.reader
    if reader.planning.has_gaps:
        first, second = _factors(reading, tree, mask)
    else:
        first = reading.number(tree.arguments[0], mask)
        second = reading.number(tree.arguments[1], mask)
    is_product = tree.function == "*"
    value = reading.graph.multiply(first, second) if is_product else reading.graph.divide(first, second)
    if first in reader.vanishing or (is_product and second in reader.vanishing):
        reader.vanishing.add(value)
    if is_product or value.operation is op.SQUARE or value.is_bounded:
        return value
    return reading.finite(value, mask, _CAUSES["/"], tree)


def _factors(reading: PlannedExpression, tree: Call, mask: Value) -> tuple[Value, Value]:
    """What is unknown does not matter where it multiplies or divides a true zero."""
    first, first_lack = reading.with_own_lack(tree.arguments[0], mask)
    second, second_lack = reading.with_own_lack(tree.arguments[1], mask)
    if not first_lack and not second_lack:
        return first, second
    if tree.function == "*":
        reading.note_lack(gaps.within(first_lack, second.rows | gaps.rows_of(second_lack)), mask)
    else:
        reading.note_lack(first_lack, mask)
    reading.note_lack(gaps.within(second_lack, first.rows | gaps.rows_of(first_lack)), mask)
    return first, second


def _sum_of_terms(reading: PlannedExpression, tree: Call, mask: Value) -> Value:
    graph = reading.graph
    vanishing = reading.reader.vanishing
    total = graph.zero
    vanishes = True
    for term in tree.arguments:
        if isinstance(term, Call) and term.function == "neg":
            value = reading.number(term.arguments[0], mask)
            total = graph.subtract(total, value)
        else:
            value = reading.number(term, mask)
            total = graph.add(total, value)
        vanishes &= value in vanishing
    if vanishes:
        vanishing.add(total)
    return total


def _logic(reading: PlannedExpression, tree: Call, mask: Value) -> Value:
    graph = reading.graph
    vanishing = reading.reader.vanishing
    holds = graph.truth(reading.value(tree.arguments[0], mask))
    if tree.function == "not":
        return graph.negation(holds)
    if tree.function == "if":
        if holds is graph.yes or holds is graph.no:
            return reading.number(tree.arguments[1 if holds is graph.yes else 2], mask)
        yes = reading.number(tree.arguments[1], graph.both(mask, holds))
        no = reading.number(tree.arguments[2], graph.both(mask, graph.negation(holds)))
        value = graph.where(holds, yes, no)
        if yes in vanishing and no in vanishing:
            vanishing.add(value)
        return value
    for argument in tree.arguments[1:]:
        undecided = holds if tree.function == "and" else graph.negation(holds)
        if undecided is graph.no:
            break
        also = graph.truth(reading.value(argument, graph.both(mask, undecided)))
        holds = graph.both(holds, also) if tree.function == "and" else graph.either(holds, also)
    return holds


def _compute(graph: ValueGraph, name: str, values: list[Value]) -> Value:
    def function(name: str, *arguments: Value) -> Value:
        return graph.apply(op.FUNCTIONS[name], *arguments)

    first = values[0]
    last = values[-1]
    match name:
        case "neg":
            return graph.subtract(graph.zero, first)
        case "sum" | "avg":
            return graph.divide(reduce(graph.add, values), graph.number(len(values) if name == "avg" else 1))
        case "min" | "max":
            return reduce(lambda a, b: function(name, a, b), values)
        case "clamp":
            return function("min", function("max", first, values[1]), last)
        case "^" | "pow":
            if last is graph.one:
                return first
            return graph.apply(op.SQUARE, first) if last is graph.number(2) else function("^", first, last)
        case "log" if len(values) == 2:
            # Plus zero times the logarithm of the base, which is undefined where the base is.
            base = function("ln", last)
            return graph.apply(
                op.ADD, graph.divide(function("ln", first), base), graph.apply(op.SUBTRACT, base, base)
            )
        case "log":
            return function("log10", first)
        case "round":
            return function("round", first, last if len(values) == 2 else graph.zero)
    return function(name, *values)


# These plan their arguments themselves.
SPECIAL_FORMS: dict[str, Callable[[PlannedExpression, Call, Value], Value]] = {
    **dict.fromkeys(("if", "and", "or", "not"), _logic),
    **dict.fromkeys(("*", "/"), _product),
    "+": _sum_of_terms,
    "molar_mass": _molar_mass,
}
