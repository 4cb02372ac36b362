"""The values of a plan: an expression graph whose nodes are array operations.

The planner computes with these values as if they were numbers, which records the operations. Three
techniques of optimising compilers keep the record short. Constant folding computes at once whatever no
sample changes. Hash consing gives the same Value for the same operation on the same arguments, so `is`
compares values and equal work is done once. Algebraic simplification drops the likes of x + 0 and x * 1.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from engine.kernel import operations as op
from engine.kernel.budget import Budget, charging
from engine.kernel.operations import Array, Bounds, Interval, Operation

_SIZE_OF_VALUE = 50  # the memory that one takes, in numbers
_SIZE_OF_ENTRY = 5  # and that its entry in a dictionary takes


class Value:
    """An array of fractions by samples that can be computed once the samples are known.

    It is a constant, a placeholder that is supplied later, or an operation on other values.

    Attributes:
        operation: What computes it from `arguments`. None for a constant or a placeholder.
        constant: The array itself, if no sample changes it.
        inputs: A bit for each placeholder that it depends on.
        bounds: The range that all of its cells lie in.
        rows: A bit for each fraction in which it may be other than zero.
        wide: Whether it may differ between fractions. If not, one row stands for all of them.
        is_truth: Whether it holds booleans rather than numbers.
    """

    __slots__ = ("arguments", "bounds", "constant", "inputs", "is_truth", "operation", "rows", "wide")

    def __init__(self, bounds: Interval, rows: int, wide: bool, is_truth: bool = False) -> None:
        self.operation: Operation | None = None
        self.arguments: tuple[Value, ...] = ()
        self.constant: Array | None = None
        self.inputs = 0
        self.bounds = bounds
        self.rows = rows
        self.wide = wide
        self.is_truth = is_truth

    @property
    def is_bounded(self) -> bool:
        return -math.inf < self.bounds.low and self.bounds.high < math.inf


class Column(NamedTuple):
    """The amounts of one substance, as a product that has not been multiplied out.

    Splitting a stream changes only the share, which all of its substances have in common.
    """

    share: Value
    composition: Value


class ValueGraph:
    """Makes the values of one plan, and simplifies them as it does so.

    Attributes:
        row_count: The number of fractions, which is the number of rows of a wide array.
        all_rows: The set of all rows, as bits.
        spend: Charges work to the budget of the run.
        factors: The share and composition that a product was made of, so that it can be taken apart again.
        amplifications: For a recycle of gain g, 1 / (1 - g) by g / (1 - g). It is their sum with one.
        zero, one, no, yes: The constants that simplification looks for.
    """

    def __init__(self, row_count: int, budget: Budget) -> None:
        self.row_count = max(row_count, 1)
        self.all_rows = (1 << self.row_count) - 1
        self.budget = budget
        self.spend = budget.spend
        self.factors: dict[Value, Column] = {}
        self.amplifications: dict[Value, Value] = {}
        self._known: dict[Any, Value] = {}
        self._placeholders = 0
        self._cells = 0
        self._earlier_size = 0
        self.zero = self.number(0)
        self.one = self.number(1)
        self.no = self.constant(op.NO)
        self.yes = self.constant(~op.NO)

    @property
    def size(self) -> int:
        """Roughly the memory that it takes, in numbers, with what it has from earlier graphs."""
        return self._earlier_size + self._cells + _SIZE_OF_VALUE * len(self._known)

    def continued(self, budget: Budget) -> ValueGraph:
        """The graph of another plan, which gives the same Value as this one does for the same work."""
        known = self._known.copy()
        graph = copy.copy(self)
        graph.budget = budget
        graph.spend = budget.spend
        graph.factors = {}
        graph.amplifications = {}
        graph._known = known
        graph._cells = 0
        graph._earlier_size += self._cells + _SIZE_OF_ENTRY * len(known)
        return graph

    @contextmanager
    def without_products(self) -> Iterator[None]:
        """Sets `factors` and `amplifications` aside, so that earlier work cannot shape what is planned."""
        factors = self.factors
        amplifications = self.amplifications
        self.factors = {}
        self.amplifications = {}
        try:
            yield
        finally:
            self.factors = factors
            self.amplifications = amplifications

    def _reserve(self, cells: int) -> None:
        self._cells += cells
        self.budget.reserve(self._cells)

    def number(self, number: float) -> Value:
        value = self._known.get(number)
        if value is None:
            bounds = Interval(number, number) if math.isfinite(number) else op.UNBOUNDED
            value = Value(bounds, self.all_rows if number else 0, wide=False)
            value.constant = np.array(number + 0.0, ndmin=2)  # adding zero turns -0.0 into 0.0
            self._known[number] = value
        return value

    def constant(self, array: Array) -> Value:
        is_truth = array.dtype == bool
        wide = len(array) > 1
        if not wide and not is_truth:
            return self.number(array.item())
        self.spend(1 + len(array) // 200)
        key = (is_truth, array.tobytes())
        value = self._known.get(key)
        if value is not None:
            return value
        low = float(op.lowest(array))
        high = float(op.highest(array))
        if wide and low == high:
            value = self.constant(array[:1])
        else:
            nonzero = int.from_bytes(np.packbits(array != 0, bitorder="little").tobytes(), "little")
            rows = self.all_rows if nonzero and not wide else nonzero
            bounds = Interval(low, high) if math.isfinite(low + high) else op.UNBOUNDED
            value = Value(bounds, rows, wide, is_truth)
            value.constant = array
            self._reserve(2 * len(array))
        self._known[key] = value
        return value

    def folded(self, outcome: Any) -> Value:
        """What an operation gave for constants. It need not be an array: a solver gives several of them."""
        if isinstance(outcome, np.ndarray):
            return self.constant(outcome)
        value = Value(op.UNBOUNDED, self.all_rows, wide=False)
        value.constant = outcome
        return value

    def row_mask(self, rows: int) -> Value:
        """A truth value that holds in the fractions whose bits are set."""
        if (value := self._known.get(("rows", rows))) is None:
            packed = np.frombuffer(rows.to_bytes((self.row_count + 7) // 8, "little"), np.uint8)
            bits = np.unpackbits(packed, count=self.row_count, bitorder="little")
            value = self._known["rows", rows] = self.constant(bits.astype(bool)[:, None])
        return value

    def column(self, cells: Mapping[int, Value]) -> Value:
        """One value for each of some rows, and zero in the others."""
        known = np.zeros((self.row_count, 1))
        terms = []
        for row, cell in cells.items():
            if cell.constant is None:
                terms.append(self.multiply(cell, self.numeric(self.row_mask(1 << row))))
            else:
                known[row] = cell.constant[0]
        return self.sum([self.constant(known), *terms])

    def placeholder(self, bounds: Bounds = op.UNBOUNDED, rows: int | None = None) -> Value:
        """A value supplied later: one for each sample, or with `rows` one for each of those fractions too."""
        value = Value(Interval(*bounds), self.all_rows if rows is None else rows, wide=rows is not None)
        value.inputs = 1 << self._placeholders
        self._placeholders += 1
        self.spend(1 + self._placeholders // 500)
        return value

    def variable(self, name: str, bounds: Bounds) -> Value:
        """The placeholder of a variable that differs between samples."""
        key = ("variable", name, *bounds)
        if key not in self._known:
            self._known[key] = self.placeholder(bounds)
        return self._known[key]

    def apply(self, operation: Operation, *arguments: Value, rows: int | None = None) -> Value:
        """The operation, not simplified. Its result is zero outside `rows`, if they are given."""
        key = (operation, arguments)
        value = self._known.get(key)
        if value is not None:
            self.spend()
            return value
        inputs = 0
        wide = False
        for argument in arguments:
            inputs |= argument.inputs
            wide |= argument.wide
        if inputs:
            if rows is None:
                rows = arguments[0].rows if operation.keeps_zero else self.all_rows
            low, high = operation.bounds(*[argument.bounds for argument in arguments])
            bounds = Interval(low, high) if low <= high else op.UNBOUNDED  # as when a bound is NaN
            value = Value(bounds, rows, wide and not operation.mixes_rows, operation.is_truth)
            value.operation = operation
            value.arguments = arguments
            value.inputs = inputs
            self._reserve(self.row_count if wide else 1)
        else:
            value = self.folded(operation.compute(*[argument.constant for argument in arguments]))
        self.spend(3)
        self._known[key] = value
        return value

    def call(self, operation: Operation, arguments: Sequence[Value], like: Sequence[Value]) -> list[Value]:
        """An operation with several results, each of the same form as its counterpart in `like`."""
        self.spend(100)
        if not any(argument.inputs for argument in arguments):
            return [self.folded(array) for array in operation.compute(*[a.constant for a in arguments])]
        whole = self.apply(self._charged(operation), *arguments)
        parts = []
        for index, form in enumerate(like):
            part = Value(form.bounds, form.rows, form.wide, form.is_truth)
            part.operation = Operation("part", lambda arrays, index=index: arrays[index], part=index)
            part.arguments = (whole,)
            part.inputs = whole.inputs
            parts.append(part)
        return parts

    def _charged(self, operation: Operation) -> Operation:
        """When it runs, its work counts as that of the node that is being planned now."""
        node = self.budget.node
        narrowed = operation.narrowed
        if narrowed:
            operation = replace(operation, narrowed=lambda parts: charging(node, narrowed(parts)))
        return replace(operation, compute=charging(node, operation.compute))

    def add(self, a: Value, b: Value) -> Value:
        if a is self.zero or b is self.zero:
            return b if a is self.zero else a
        if a.operation is b.operation is op.NUMBER and _are_opposite(a.arguments[0], b.arguments[0]):
            return self.one
        if a is self.one and b in self.amplifications:
            return self.amplifications[b]
        if b is self.one and a in self.amplifications:
            return self.amplifications[a]
        return self.apply(op.ADD, a, b, rows=a.rows | b.rows)

    def sum(self, values: Sequence[Value]) -> Value:
        """Constants first, so that they cost nothing at run time."""
        if len(values) < 2:
            return values[0] if values else self.zero
        return reduce(self.add, sorted(values, key=lambda value: value.constant is None), self.zero)

    def subtract(self, a: Value, b: Value) -> Value:
        if b is self.zero:
            return a
        if a is b:
            return self.zero
        if a is self.one and b.operation is op.NUMBER:
            return self.numeric(self.negation(b.arguments[0]))
        return self.apply(op.SUBTRACT, a, b, rows=a.rows | b.rows)

    def multiply(self, a: Value, b: Value) -> Value:
        if a is self.one or b is self.one:
            return b if a is self.one else a
        if not a.rows & b.rows:
            return self.zero
        if a.constant is not None:  # a constant goes last, where `percent` and `total` look for it
            return self.apply(op.MULTIPLY, b, a, rows=a.rows & b.rows)
        return self.apply(op.MULTIPLY, a, b, rows=a.rows & b.rows)

    def divide(self, a: Value, b: Value) -> Value:
        if b is self.one:
            return a
        return self.apply(op.DIVIDE, a, b, rows=a.rows if b.bounds.low > 0 else None)

    def percent(self, value: Value) -> Value:
        """A hundredth. Of `sample * constant` it takes the constant's, which costs nothing at run time."""
        hundred = self.number(100)
        if value.operation is op.MULTIPLY and value.arguments[1].constant is not None:
            return self.multiply(value.arguments[0], self.divide(value.arguments[1], hundred))
        return self.divide(value, hundred)

    def total(self, value: Value) -> Value:
        """The sum over the fractions. A factor that is the same for all of them is taken out of the sum."""
        count = self.number(self.row_count)
        if not value.wide:
            return self.multiply(value, count)
        if value.operation is op.MULTIPLY:
            a, b = value.arguments
            if not a.wide or not b.wide:
                return self.multiply(self.total(a), b) if a.wide else self.multiply(a, self.total(b))
            if b.constant is not None:
                return self.apply(op.DOT, a, b, count)
        return self.apply(op.TOTAL, value, count)

    def compare(self, sign: str, a: Value, b: Value) -> Value:
        if a is b and a.bounds.low == a.bounds.high:
            return self.yes if sign in ("==", "<=", ">=") else self.no
        if a.bounds.high < b.bounds.low:
            return self.yes if sign in ("<", "<=", "!=") else self.no
        if a.bounds.low > b.bounds.high:
            return self.yes if sign in (">", ">=", "!=") else self.no
        if sign in _OPPOSITES:  # so that branches which leave no gap are seen to add up to all
            return self.negation(self.compare(_OPPOSITES[sign], a, b))
        return self.apply(op.COMPARE[sign], a, b, rows=a.rows | b.rows if sign == "!=" else None)

    def truth(self, value: Value) -> Value:
        if value.operation is op.NUMBER:
            return value.arguments[0]
        return value if value.is_truth else self.compare("!=", value, self.zero)

    def numeric(self, value: Value) -> Value:
        if value is self.yes:
            return self.one
        return self.apply(op.NUMBER, value) if value.is_truth else value

    def both(self, a: Value, b: Value) -> Value:
        if a is self.yes or b is self.yes or a is b:
            return b if a is self.yes else a
        return self.apply(op.AND, a, b, rows=a.rows & b.rows) if a.rows & b.rows else self.no

    def either(self, a: Value, b: Value) -> Value:
        if _are_opposite(a, b):
            return self.yes
        for one, other in ((a, b), (b, a)):
            if one is self.yes or other is self.no or one is other:
                return one
            # The absorption laws: x or (x and y) is x, and (x or y) or y is x or y.
            if other.operation is op.AND and one in other.arguments:
                return one
            if one.operation is op.OR and other in one.arguments:
                return one
        return self.apply(op.OR, a, b, rows=a.rows | b.rows)

    def negation(self, a: Value) -> Value:
        if a is self.yes or a is self.no:
            return self.no if a is self.yes else self.yes
        return a.arguments[0] if a.operation is op.NOT else self.apply(op.NOT, a)

    def any_row(self, a: Value) -> Value:
        return self.apply(op.ANY_ROW, a) if a.wide else a

    def where(self, condition: Value, a: Value, b: Value) -> Value:
        if condition is self.yes or condition is self.no or a is b:
            return b if condition is self.no else a
        return self.apply(op.WHERE, condition, a, b, rows=a.rows & condition.rows | b.rows)

    def where_true(self, condition: Value, a: Value, b: Value) -> Value:
        """`where` for truth values."""
        return a if a is b else self.either(self.both(condition, a), self.both(self.negation(condition), b))

    def repair(self, repair: Operation, value: Value) -> Value:
        """The value itself where its bounds show that the repair has nothing to do."""
        if value.operation is repair or _IS_NEEDLESS[repair](value):
            return value
        return self.apply(repair, value)

    def repaired(self, before: Value, after: Value, mask: Value, slack: float = 0.0) -> Value:
        """The cells of the mask in which a repair changed the value by more than `slack`."""
        if before is after or mask is self.no:
            return self.no
        return self.apply(op.REPAIRED, before, after, mask, self.number(slack))

    def rebuild(self, value: Value, arguments: Sequence[Value]) -> Value:
        """The same operation on other arguments."""
        operation = value.operation
        assert operation is not None
        if operation in _BUILDERS:
            return _BUILDERS[operation](self, *arguments)
        if operation in _IS_NEEDLESS:
            return self.repair(operation, arguments[0])
        if operation.name in op.COMPARE:
            return self.compare(operation.name, *arguments)
        if operation.keeps_zero and not arguments[0].rows:
            return self.no if operation.is_truth else self.zero
        rebuilt = self.apply(operation, *arguments, rows=None if operation.keeps_zero else value.rows)
        if operation.name == "part" and rebuilt.inputs:
            rebuilt.bounds = value.bounds
            rebuilt.wide = value.wide
            rebuilt.is_truth = value.is_truth
        return rebuilt


def _are_opposite(a: Value, b: Value) -> bool:
    return (a.operation is op.NOT and a.arguments[0] is b) or (b.operation is op.NOT and b.arguments[0] is a)


_IS_NEEDLESS: dict[Operation, Callable[[Value], bool]] = {
    op.FINITE: lambda value: value.is_bounded,
    op.PORTION: lambda value: value.bounds.low >= 0 and value.bounds.high <= 1,
    op.NONNEGATIVE: lambda value: value.bounds.low >= 0,
    op.OUTFLOW: lambda value: value.bounds.low >= op.ROUNDING,
    op.REMAINDER: lambda value: value.bounds.low > op.ROUNDING,
}
_OPPOSITES = {"==": "!=", "<=": ">", ">=": "<"}
_BUILDERS: dict[Operation, Callable[..., Value]] = {
    op.ADD: ValueGraph.add,
    op.SUBTRACT: ValueGraph.subtract,
    op.MULTIPLY: ValueGraph.multiply,
    op.DIVIDE: ValueGraph.divide,
    op.WHERE: ValueGraph.where,
    op.AND: ValueGraph.both,
    op.OR: ValueGraph.either,
    op.NOT: ValueGraph.negation,
    op.NUMBER: ValueGraph.numeric,
    op.TOTAL: lambda graph, value, _: graph.total(value),
    op.DOT: lambda graph, value, weights, _: graph.total(graph.multiply(value, weights)),
    op.REPAIRED: lambda graph, before, after, mask, slack: graph.repaired(
        before, after, mask, slack.bounds.low
    ),
}
