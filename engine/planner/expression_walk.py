"""Walks the tree of one expression, and gives each branch its planned value."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING

from engine.expressions.tree import (
    Bound,
    Call,
    Name,
    Number,
    RowSum,
    TableCell,
    TextLiteral,
    Tree,
)
from engine.kernel.graph import Value
from engine.model.substances import DERIVED
from engine.planner import arithmetic, gaps, kept, lookups
from engine.planner.demands import ORIGIN_COLUMNS
from engine.planner.gaps import NOTHING, Lack
from engine.planner.state import Instance, TableRow, variable_name
from engine.planner.streams import Stream
from engine.problems import suggestion
from engine.program import Formula

if TYPE_CHECKING:
    from engine.planner.expressions import ExpressionPlanner

_READS = (Bound, TableCell, RowSum)


class PlannedExpression:
    """One expression, read against one stream.

    The `mask` of each method is where a fault counts. It shrinks inside if, and and or, since both branches
    are computed, but only the one that is chosen may fail. A branch that nothing chooses is not planned.
    """

    def __init__(self, reader: ExpressionPlanner, formula: Formula, per_row: bool) -> None:
        self.reader = reader
        self.formula = formula
        self.per_row = per_row
        self.graph = reader.graph

    def number(self, tree: Tree, mask: Value) -> Value:
        value = self.value(tree, mask)
        return self.graph.numeric(value) if value.is_truth else value

    def value(self, tree: Tree, mask: Value) -> Value:
        """The commonest kinds of branch come first, since planning spends much of its time here."""
        self.graph.spend()
        if isinstance(tree, Call):
            return _FUNCTIONS.get(tree.function, arithmetic.call)(self, tree, mask)
        if isinstance(tree, Bound):
            return self.bound(tree, mask)
        if isinstance(tree, Number):
            return self.graph.number(tree.value)
        if isinstance(tree, TextLiteral):
            return self.reader.planning.literal(tree.value)
        if isinstance(tree, TableCell):
            return lookups.by_key(self, tree, self.number(tree.key, mask), mask)
        if isinstance(tree, RowSum):
            return self.row_sum(tree, mask)
        # The binder leaves names only in a material's own formulas, where they are uncertain cells.
        assert isinstance(tree, Name)
        return self.bound(Bound("local", tree.parts), mask)

    def row_sum(self, tree: RowSum, mask: Value) -> Value:
        reader = self.reader
        outer = reader.locals
        terms = []
        for index in range(len(reader.frame.instance.module.tables[tree.table].rows)):
            reader.locals = {**outer, tree.row: TableRow(tree.table, index)}
            terms.append(self.number(tree.body, mask))
        reader.locals = outer
        total = self.graph.sum(terms)
        if reader.vanishing.issuperset(terms):
            reader.vanishing.add(total)
        return total

    def named(self, tree: Call, mask: Value) -> Value:
        """this[text]. The text may differ by fraction, so each name is read where it stands."""
        graph = self.graph
        planning = self.reader.planning
        code = self.number(tree.arguments[0], mask)
        if code.constant is None:
            self.reader.refuse_varying_name(self.formula.place)
        terms = []
        for number in sorted(set(code.constant.ravel().tolist())):
            name = planning.texts[int(number)]
            here = graph.compare("==", code, graph.number(number))
            if name not in planning.request.substances and name not in DERIVED:
                advice = suggestion(name, planning.request.substances)
                self.fault(graph.both(mask, here), f"There is no substance '{name}'.{advice}", tree)
            terms.append(graph.multiply(self.bound(Bound("content", (name,)), mask), graph.numeric(here)))
        return graph.sum(terms)

    def with_own_lack(self, tree: Tree, mask: Value) -> tuple[Value, Lack]:
        """A branch's value and what it lacks, which is not yet counted for the whole expression."""
        before = self.reader.lack
        self.reader.lack = NOTHING
        value = self.number(tree, mask)
        lack = self.reader.lack
        self.reader.lack = before
        return value, lack

    def note_lack(self, lack: Lack, mask: Value) -> None:
        """Notes what has been read in the rows of the mask, and in those that hold only unknown amounts."""
        if lack and mask.rows:
            rows = mask.rows | ~self.reader.entering.rows
            self.reader.lack = gaps.joined(self.reader.lack, gaps.within(lack, rows))

    def note_total_lack(self, lack: Lack, mask: Value) -> None:
        if lack:
            self.note_lack(gaps.pooled(lack, self.graph.all_rows), mask)

    def with_current_carbon(self, stream: Stream, name: str) -> Stream:
        """With total carbon brought up to date, in the rows where its origins are known."""
        if name != "C" or not self.reader.planning.request.demands.sums_carbon:
            return stream
        graph = self.graph
        planning = self.reader.planning
        streams = planning.streams
        lack = gaps.joined(*(streams.lack(stream, origin) for origin in ORIGIN_COLUMNS))
        undivided = gaps.rows_of(lack) & stream.rows_of("C")
        origins = graph.sum([streams.amount(stream, origin) for origin in ORIGIN_COLUMNS])
        cells = graph.where(graph.row_mask(undivided), streams.amount(stream, "C"), origins)
        lack = gaps.joined(gaps.within(lack, ~undivided), gaps.within(streams.lack(stream, "C"), undivided))
        return streams.with_cells(stream, "C", cells).with_lack("C", lack)

    def given(self, tree: Call, mask: Value) -> Value:
        """given(x): whether x can be worked out from what the materials give."""
        graph = self.graph
        planning = self.reader.planning
        _, lack = self.with_own_lack(tree.arguments[0], mask)
        planning.spared = gaps.joined(planning.spared, lack)
        lacking = gaps.rows_of(lack)
        if self.per_row:
            return graph.row_mask(graph.all_rows & ~lacking)
        return graph.no if lacking else graph.yes

    def total(self, tree: Tree, mask: Value) -> Value:
        reader = self.reader
        graph = self.graph
        if isinstance(tree, Bound) and tree.kind == "content":
            name = tree.parts[0]
            streams = reader.planning.streams
            stream = self.with_current_carbon(reader.stream, name)
            self.note_total_lack(streams.lack(stream, name), mask)
            return streams.total(stream, name)
        rows = graph.both(graph.any_row(mask), reader.row_mask())
        value, lack = PlannedExpression(reader, self.formula, per_row=True).with_own_lack(tree, rows)
        self.note_total_lack(lack, mask)
        return graph.total(reader.only_held(value))

    def bound(self, tree: Bound, mask: Value) -> Value:
        """A name, which the compiler has bound to its meaning."""
        reader = self.reader
        name = tree.parts[-1]
        frame = reader.frame
        if tree.kind == "parameter":
            if name in frame.instance.lacks:
                self.note_lack(frame.instance.lacks[name], mask)
            return frame.instance.parameters[name]
        if tree.kind == "uncertain":
            nominal = frame.instance.module.uncertain[name].nominal
            return reader.planning.variable(variable_name(frame.instance.address, name), nominal)
        if tree.kind in ("local", "row"):
            local = reader.locals[tree.parts[0]]
            self.note_lack(reader.local_lacks.get(tree.parts[0], NOTHING), mask)
            return local if isinstance(local, Value) else lookups.in_row(self, tree, local, mask)
        if tree.kind == "content":
            if not self.per_row:
                return self.total(tree, mask)
            streams = reader.planning.streams
            stream = self.with_current_carbon(reader.stream, name)
            self.note_lack(streams.lack(stream, name), mask)
            amount = streams.amount(stream, name)
            reader.vanishing.add(amount)
            return amount
        if tree.kind == "label":
            planning = reader.planning
            return planning.literal(reader.substance) if name == "substance" else planning.row_labels(name)
        if tree.kind == "result":
            return self.result(frame.instance, name, mask)
        return self.of_node(tree, mask)

    def of_node(self, tree: Bound, mask: Value) -> Value:
        """`node.name`: the total of a substance in another node, or a result of a template node."""
        frame = self.reader.frame
        streams = self.reader.planning.streams
        name = tree.parts[-1]
        address = (*frame.address, *tree.parts[:-1])
        passes = frame.record.node(address)
        for stream in passes:
            self.note_total_lack(stream.doubt, mask)
        if tree.kind == "node":
            passes = [self.with_current_carbon(stream, name) for stream in passes]
            for stream in passes:
                self.note_total_lack(streams.lack(stream, name), mask)
            return self.graph.sum([streams.total(stream, name) for stream in passes])
        known = (
            record.templates[address] for record in frame.record.outwards() if address in record.templates
        )
        instance = next(known, None)
        if instance is None:
            self.fault(
                mask, f"The result '{name}' is not known yet here. Read a port's substance instead", tree
            )
            return self.graph.zero
        passes = passes or frame.record.inside(instance)
        ran = reduce(self.graph.either, (stream.reached for stream in passes), self.graph.no)
        value = self.result(instance, name, self.graph.both(mask, ran))
        return self.graph.multiply(value, self.graph.numeric(ran))

    def result(self, instance: Instance, name: str, mask: Value) -> Value:
        value = self.reader.result(instance, name, mask)
        self.note_lack(self.reader.planning.result_lacks[(*instance.address, name)], mask)
        return value

    def fault(
        self, test: Value, message: str | Callable[[float], str], tree: Tree, detail: Value | None = None
    ) -> None:
        self.reader.check(test, self.formula.place, message, detail, tree.span, self.per_row)

    def finite(self, value: Value, mask: Value, cause: str, tree: Tree) -> Value:
        message = f"{cause} in '{self.formula.source[slice(*tree.span)].strip()}'"
        return self.reader.finite(value, mask, self.formula.place, message, tree.span, self.per_row)


class NotedExpression(PlannedExpression):
    """Also notes the value of each name, cell and sum that it reads, so that a figure can be traced."""

    def __init__(self, reader: ExpressionPlanner, formula: Formula, per_row: bool) -> None:
        super().__init__(reader, formula, per_row)
        self.reads: list[tuple[Tree, Value]] = []

    def value(self, tree: Tree, mask: Value) -> Value:
        earlier = len(self.reads)
        value = PlannedExpression.value(self, tree, mask)
        is_read = tree.function in _READING if isinstance(tree, Call) else isinstance(tree, _READS)
        if is_read:
            self.reads[earlier:] = [(tree, value)]  # in place of the parts inside it
        return value


# The functions that read the stream or an iteration, rather than compute with their arguments.
_READING: dict[str, Callable[[PlannedExpression, Call, Value], Value]] = {
    **dict.fromkeys(kept.FUNCTIONS, kept.read_kept),
    "this": PlannedExpression.named,
    "total": lambda reading, tree, mask: reading.total(tree.arguments[0], mask),
}
_FUNCTIONS = {**arithmetic.SPECIAL_FORMS, **_READING, "given": PlannedExpression.given}
