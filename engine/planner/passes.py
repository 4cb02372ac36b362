"""The passes of an iteration."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from engine import limits
from engine.kernel import operations as op
from engine.kernel import series
from engine.kernel.graph import Value
from engine.planner import gaps, lookups
from engine.planner.expressions import ExpressionPlanner
from engine.planner.gaps import NOTHING, Lack
from engine.planner.record import Record
from engine.planner.state import Frame, TableRow
from engine.planner.streams import Stream
from engine.program import Iteration, Keep


class OnePass(NamedTuple):
    variable: Mapping[str, Value | TableRow]
    gate: Value  # the samples that take it
    doubt: Lack  # what the iteration's bounds read but was never given
    key: Value  # the counter, or the key of the table's row
    number: Value


class KeptInPass(NamedTuple):
    key: Value
    value: Value
    lack: Lack


class PassResult(NamedTuple):
    carried: Stream  # what the next pass finds
    taken: Value  # the samples in which anything was done
    shown: Record  # what to show of this pass alone
    kept: Mapping[str, KeptInPass]


Body = Callable[[Frame, OnePass, Stream], PassResult]  # plans one pass on what the one before has left


def kept_in_pass(
    steps: Sequence[Keep], one_pass: OnePass, reader: ExpressionPlanner
) -> dict[str, KeptInPass]:
    kept = {}
    for step in steps:
        value = reader.number(step.value)
        kept[step.name] = KeptInPass(one_pass.key, value, reader.lack)
    return kept


class Schedule:
    """Which passes an iteration has. They are numbered from zero.

    Attributes:
        frame: Where the iteration stands.
        doubt: What its bounds read but was never given.
    """

    def __init__(self, iteration: Iteration, reader: ExpressionPlanner) -> None:
        self.frame = reader.frame
        self.doubt = NOTHING
        self._iteration = iteration
        self._reader = reader
        self._graph = graph = reader.graph
        self._site = (self.frame.address, iteration.place.path)
        self._is_idle = reader.active is graph.no and not reader.stream.doubt
        self._table = self.frame.instance.module.tables.get(iteration.over)
        self._first = graph.zero
        self._further = graph.number(-1)  # the number of the last pass, and perhaps a part of one more
        self._too_many = graph.no
        if self._is_idle:
            return
        if self._table:
            self._further = graph.number(len(self._table.rows) - 1)
        else:
            self._read_bounds()

    def _read_bounds(self) -> None:
        graph = self._graph
        reader = self._reader
        iteration = self._iteration
        assert iteration.min and iteration.max
        self._first = reader.number(iteration.min)
        self.doubt = reader.lack
        span = graph.subtract(reader.number(iteration.max), self._first)
        self._further = graph.add(span, graph.number(1e-9))  # the nudge lets a max of 0.1 * 30 mean 3
        self.doubt = gaps.joined(self.doubt, reader.lack)
        self._too_many = graph.compare(">=", self._further, graph.number(limits.PASSES))
        message = f"An iteration takes at most {limits.PASSES} passes"
        reader.check(graph.both(self._too_many, reader.active), iteration.place, message)

    @property
    def counter(self) -> str:
        return self._table.columns[0] if self._table else self._iteration.name

    @cached_property
    def row_names(self) -> dict[float, float | str]:
        """The key of each of the table's rows, by the number that stands for it."""
        keys = [row[0] for row in self._table.rows] if self._table else []
        code = self.frame.planning.code
        return {
            code(key) if isinstance(key, str) else key: key
            for key in keys
            if isinstance(key, str | int | float)
        }

    @property
    def is_long(self) -> bool:
        """Whether it has too many passes to plan one by one, or some sample has turned out to need them."""
        gate = self._gate(self._graph.number(limits.UNROLLED_PASSES))
        if gate.constant is not None:
            return gate is self._graph.yes
        return self.frame.planning.passes_planned(self._site) > limits.UNROLLED_PASSES

    def repays_rolling(self, first: Record) -> bool:
        """Whether it is not long, but quicker to plan as a loop. `first` is the record of its first pass.

        A table's rows and inner loops make passes unlike, and a recycle must see each pass to prove linear.
        """
        graph = self._graph
        if self._table or first.loops or self._gate(graph.number(limits.FEW_PASSES)) is not graph.yes:
            return False
        is_in_recycle = any(record.guess for record in first.outwards())
        return self.count.constant is not None and not is_in_recycle

    @cached_property
    def count(self) -> Value:
        """The number of passes that each sample takes."""
        graph = self._graph
        count = graph.add(graph.apply(op.FUNCTIONS["floor"], self._further), graph.one)
        return graph.where(self._gate(graph.zero), count, graph.zero)

    def unrolled(self) -> Iterator[OnePass]:
        """Each pass in turn, as far as any sample may need.

        If a bound that was never given leaves no pass at all, one pass is planned that no sample takes. It
        marks as incomplete whatever the iteration would have changed.
        """
        graph = self._graph
        frame = self.frame
        if self._is_idle:
            return
        if self._table:
            for index in range(len(self._table.rows)):
                yield self._numbered(graph.number(index), graph.yes)
            return
        place = frame.instance.place(self._iteration.place)
        for number in range(limits.PASSES):
            gate = self._gate(graph.number(number))
            carries_marks = number == 0 and gate is graph.no and bool(self.doubt or self._reader.stream.doubt)
            if not (carries_marks or frame.planning.may_pass(self._site, number, gate, frame.record, place)):
                return
            yield self._numbered(graph.number(number), gate)

    def count_between(self) -> Value:
        """The number of passes between the first and the last."""
        graph = self._graph
        return graph.repair(op.NONNEGATIVE, graph.subtract(self.count, graph.number(2)))

    @property
    def most_between(self) -> int:
        """The most that any sample can take of them."""
        return int(min(self.count_between().bounds.high, limits.PASSES))

    def between(self, index: Value) -> OnePass:
        """Any of the passes between the first and the last. `index` counts these from zero."""
        graph = self._graph
        is_same_for_all = self.count.constant is not None
        gate = graph.yes if is_same_for_all else graph.compare("<", index, self.count_between())
        return self._numbered(graph.add(index, graph.one), gate)

    def last(self) -> OnePass:
        """The last pass, in the samples that take more than one."""
        graph = self._graph
        return self._numbered(graph.subtract(self.count, graph.one), self._gate(graph.one))

    def may_be_last(self, one_pass: OnePass) -> bool:
        graph = self._graph
        return self._gate(graph.add(one_pass.number, graph.one)) is not graph.yes

    def _gate(self, number: Value) -> Value:
        graph = self._graph
        gate = graph.both(graph.compare("<=", number, self._further), graph.negation(self._too_many))
        return gate if gate.constant is not None else graph.both(gate, self._reader.active)

    def _numbered(self, number: Value, gate: Value) -> OnePass:
        iteration = self._iteration
        if not self._table:
            counter = self._graph.add(self._first, number)
            key = self._graph.apply(series.COUNTER_KEY, counter)
            return OnePass({iteration.name: counter}, gate, self.doubt, key, number)
        row = TableRow(iteration.over, number if number.constant is None else int(number.constant.item()))
        key = lookups.cell_of_row(self.frame, row, self._table.columns[0]).cells
        return OnePass({iteration.name: row}, gate, NOTHING, key, number)
