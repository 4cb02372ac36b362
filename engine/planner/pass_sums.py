"""Adds up what the passes of a rolled iteration note: their streams, bookings and kept values."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from engine.kernel import operations as op
from engine.kernel import series
from engine.kernel.graph import Column, Value, ValueGraph
from engine.kernel.loop import Carried
from engine.planner.record import Conversion, Record, Replay, RolledPass
from engine.planner.streams import Stream, Streams

_ROUNDING = 1e-14  # of what a node receives: the ledger takes a smaller change for none


def truth_placeholder(graph: ValueGraph) -> Value:
    placeholder = graph.placeholder((0, 1))
    placeholder.is_truth = True
    return placeholder


class PassSums:
    """A running total for each value in the record of one pass. The loop carries them beside its stream.

    Amounts are added, and a truth value holds if it does in any pass. The last pass that works out an
    expression is noted, so that its value can be shown if no later pass gives one.
    """

    def __init__(
        self, record: Record, taken: Value, number: Value, state: Sequence[Carried], streams: Streams
    ) -> None:
        """`number` counts the passes, and `state` is what each hands to the next."""
        self._changing = number.inputs | sum(each.placeholder.inputs for each in state)
        self._record = record
        self._streams = streams
        self._graph = streams.graph
        self._taken = self._graph.numeric(taken)
        self._changes = [part for change in record.changes for part in self._made_and_used(change)]
        self._series = {kept.series for instances in record.kept.values() for kept in instances}
        self._totals: dict[Value, Carried] = {}
        self._start_total(self._taken)
        self._summed(self._start_total)
        actives = dict.fromkeys(shown.active for times in record.shown.values() for shown in times)
        changing = [active for active in actives if active.inputs & self._changing]
        self._last_active = {active: self._last_pass_with(active, number) for active in changing}

    @property
    def carried(self) -> list[Carried]:
        return [*self._totals.values(), *self._last_active.values()]

    def record(self, final: Mapping[Value, Value], replay: Replay) -> Record:
        """The record of all passes, given the value that each placeholder has after the loop."""
        graph = self._graph
        summed = self._summed(lambda value: final[self._totals[value].placeholder])
        summed.bookings = [
            each for each in summed.bookings if each.amount.rows or each.lack or not each.is_as_found
        ]

        @cache
        def last_pass(active: Value) -> tuple[RolledPass, Value]:
            """The last pass in which this holds, and whether there is any."""
            if active in self._last_active:
                number = final[self._last_active[active].placeholder]
                return RolledPass(replay, number), graph.compare(">=", number, graph.zero)
            number = graph.subtract(self.count(final), graph.one)
            return RolledPass(replay, number), graph.both(active, graph.compare(">=", number, graph.zero))

        for location, times in self._record.shown.items():
            for shown in times:
                last, active = last_pass(shown.active)
                within = (last, *shown.within)
                summed.shown.setdefault(location, []).append(shown._replace(active=active, within=within))
        return summed

    def count(self, final: Mapping[Value, Value]) -> Value:
        """The number of passes that each sample has taken."""
        return final[self._totals[self._taken].placeholder]

    def _last_pass_with(self, active: Value, number: Value) -> Carried:
        """It stays at -1 if there is none."""
        graph = self._graph
        last = graph.placeholder()
        return Carried(last, graph.number(-1), graph.where(active, number, last))

    def _start_total(self, value: Value) -> Value:
        graph = self._graph
        if value in self._totals:
            return value
        if value in self._series:
            total = graph.placeholder()
            carried = Carried(total, graph.folded(series.EMPTY), graph.apply(series.PLUS, total, value))
        elif value.is_truth:
            total = truth_placeholder(graph)
            carried = Carried(total, graph.no, graph.either(total, value))
        else:
            lowest = 0 if value.bounds.low >= 0 else -math.inf
            total = graph.placeholder((lowest, math.inf), value.rows if value.wide else None)
            carried = Carried(total, graph.zero, graph.apply(op.ADD, total, value))
        self._totals[value] = carried
        return value

    def _summed(self, total: Callable[[Value], Value]) -> Record:
        graph = self._graph
        record = self._record

        def in_any_pass(truth: Value) -> Value:
            return truth if truth is graph.no else total(truth)

        def column(one: Column) -> Column:
            if not one.composition.inputs & self._changing:
                return Column(total(one.share), one.composition)
            return Column(graph.one, total(self._streams.cells(one)))

        def stream(one: Stream) -> Stream:
            summed = {name: column(each) for name, each in one.columns.items()}
            columns = {name: each for name, each in summed.items() if each.share.rows & each.composition.rows}
            return replace(one, columns=columns, reached=in_any_pass(one.reached))

        def streams(several: list[Stream]) -> list[Stream]:
            return list(map(stream, several))

        return Record(
            nodes={address: streams(held) for address, held in record.nodes.items()},
            flows={address: streams(carried) for address, carried in record.flows.items()},
            cautions=[
                caution._replace(amount=total(graph.repair(op.NONNEGATIVE, caution.amount)))
                for caution in record.cautions
            ],
            entered=streams(record.entered),
            emitted=streams(record.emitted),
            degraded=streams(record.degraded),
            unrouted=[left._replace(stream=stream(left.stream)) for left in record.unrouted],
            changes=[
                change._replace(before=stream(change.before), after=streams(change.after))
                for change in self._changes
            ],
            bookings=[
                replace(booking, amount=total(booking.amount), active=in_any_pass(booking.active))
                for booking in record.bookings
            ],
            kept={
                name: [replace(kept, series=total(kept.series)) for kept in instances]
                for name, instances in record.kept.items()
            },
        )

    def _made_and_used(self, change: Conversion) -> Iterator[Conversion]:
        """A node may make in one pass what it uses in another, and the ledger counts both."""
        graph = self._graph
        streams = self._streams
        before = change.before
        after = streams.mixed(change.after)
        made: dict[str, Column] = {}
        used: dict[str, Column] = {}
        for name in {**before.columns, **after.columns}:
            if before.columns.get(name) == after.columns.get(name):
                continue
            gain = graph.subtract(streams.amount(after, name), streams.amount(before, name))
            received = graph.apply(op.FUNCTIONS["abs"], streams.total(before, name))
            rounding = graph.multiply(received, graph.number(_ROUNDING))
            loss = graph.subtract(graph.zero, gain)
            for columns, cells in ((made, gain), (used, loss)):
                counts = graph.compare(">", graph.total(cells), rounding)
                columns[name] = Column(graph.numeric(counts), cells)
        yield change._replace(before=streams.empty, after=[Stream(made, graph.no)])
        yield change._replace(before=Stream(used, graph.no), after=[streams.empty])
