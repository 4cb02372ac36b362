"""Planned streams as numbers, worked out when they are first read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Generic, TypeVar, overload

import numpy as np

from engine.frozen import frozen
from engine.kernel.execution import Evaluation
from engine.kernel.graph import Value
from engine.kernel.operations import Array
from engine.model.diagram import Address
from engine.model.exchange import Lacking
from engine.model.substances import DERIVED
from engine.planner import gaps
from engine.planner.record import Passes, Record, Recycle, Shown
from engine.planner.state import Planning
from engine.planner.streams import Stream
from engine.runtime.run import Content, Snapshot

Key = TypeVar("Key")
Item = TypeVar("Item")
START_UP_PASSES = 50


class Lazy(Mapping[Key, Item], Generic[Key, Item]):
    """A mapping that finds its keys, and each of its items, when they are first asked for."""

    def __init__(self, keys: Callable[[], Collection[Key]], compute: Callable[[Key], Item]) -> None:
        self._find_keys = keys
        self._compute = compute
        self._items: dict[Key, Item] = {}

    @cached_property
    def _keys(self) -> Collection[Key]:
        return self._find_keys()

    def __getitem__(self, key: Key) -> Item:
        if key not in self._items:
            if key not in self._keys:
                raise KeyError(key)
            self._items[key] = self._compute(key)
        return self._items[key]

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[Key]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __repr__(self) -> str:
        return repr(dict(self))


@frozen
class ColumnGroup:
    """Columns of known composition that have the same share, so that one product totals them all."""

    share: Value
    names: tuple[str, ...]
    matrix: Array  # substances by fractions


class Layouts:
    """Splits each stream into groups and other columns, once for all runs of a plan."""

    def __init__(self, planning: Planning) -> None:
        self.planning = planning
        self._streams: dict[Stream, tuple[list[ColumnGroup], list[str]]] = {}
        self._matrices: dict[tuple[Value, ...], Array] = {}

    def __getitem__(self, stream: Stream) -> tuple[list[ColumnGroup], list[str]]:
        if stream not in self._streams:
            known: dict[Value, dict[str, Value]] = {}
            others = []
            for name, (share, composition) in stream.columns.items():
                if composition.constant is None:
                    others.append(name)
                else:
                    known.setdefault(share, {})[name] = composition
            groups = [
                ColumnGroup(share, tuple(compositions), self._matrix(tuple(compositions.values())))
                for share, compositions in known.items()
            ]
            self._streams[stream] = groups, others
        return self._streams[stream]

    def _matrix(self, compositions: tuple[Value, ...]) -> Array:
        if compositions not in self._matrices:
            matrix = np.empty((len(compositions), self.planning.graph.row_count))
            for row, composition in zip(matrix, compositions, strict=True):
                assert composition.constant is not None
                row[:] = composition.constant[:, 0]
            self._matrices[compositions] = matrix
        return self._matrices[compositions]


class Contents:
    """The streams of one plain run."""

    def __init__(self, layouts: Layouts, arrays: Evaluation) -> None:
        self.layouts = layouts
        self.arrays = arrays
        self.planning = layouts.planning
        self._totals: dict[Stream, dict[str, float]] = {}

    def number(self, value: Value) -> float:
        return float(self.arrays[value][0, 0]) + 0.0  # turns -0.0 into 0.0

    def _cells(self, stream: Stream) -> Iterator[tuple[Sequence[str], Array]]:
        """The stream in parts, each as its substances and an array of substances by fractions."""
        groups, others = self.layouts[stream]
        for group in groups:
            yield group.names, group.matrix * self.arrays[group.share].T
        if others:
            cells = np.empty((len(others), self.planning.graph.row_count))
            for row, name in zip(cells, others, strict=True):
                share, composition = stream.columns[name]
                row[:] = (self.arrays[share] * self.arrays[composition])[:, 0]
            yield others, cells

    def totals(self, streams: Iterable[Stream]) -> dict[str, float]:
        totals: dict[str, float] = {}
        for stream in streams:
            if stream not in self._totals:
                pairs = (
                    zip(names, cells.sum(1).tolist(), strict=True) for names, cells in self._cells(stream)
                )
                self._totals[stream] = {name: total for pair in pairs for name, total in pair if total}
            if totals:
                for name, total in self._totals[stream].items():
                    totals[name] = totals.get(name, 0.0) + total
            else:
                totals = dict(self._totals[stream])
        return totals

    def with_derived(self, amounts: dict[str, float]) -> dict[str, float]:
        for name in DERIVED:
            parts = self.planning.streams.parts[name]
            amounts[name] = sum([amount for part, amount in amounts.items() if part in parts], 0.0)
        return amounts

    def content(self, streams: Sequence[Stream]) -> Content:
        rows: dict[tuple[str, str], dict[str, float]] = {}

        def find_rows() -> Collection[tuple[str, str]]:
            found: dict[tuple[str, str], dict[str, float]] = {row: {} for row in self.planning.rows}
            for names, cells in (part for stream in streams for part in self._cells(stream)):
                for amounts, row in zip(found.values(), cells.T.tolist(), strict=False):
                    for name, amount in zip(names, row, strict=True):
                        if amount:
                            amounts[name] = amounts.get(name, 0.0) + amount
            rows.update({row: self.with_derived(amounts) for row, amounts in found.items() if amounts})
            return rows

        content = Content(Lazy(find_rows, rows.__getitem__), self.with_derived(self.totals(streams)))
        if not any(stream.gaps or stream.doubt for stream in streams):
            return content
        indices = self.planning.rows

        def marked_rows() -> Collection[tuple[str, str]]:
            marked = gaps.rows_of(gaps.joined(*self._lacks(streams).values()))
            return dict.fromkeys(row for row, index in indices.items() if marked >> index & 1)

        cells = Lazy(marked_rows, lambda row: self.marks(streams, 1 << indices[row]))
        return replace(content, incomplete=self.marks(streams), incomplete_cells=cells)

    def marks(self, streams: Sequence[Stream], rows: int = -1) -> Mapping[str, Lacking]:
        """For each substance that is incomplete in these rows, what was never given.

        `rows` has a bit set for each row that counts, so -1 is all of them.
        """
        found: dict[str, gaps.Lack] = {}

        def find() -> Collection[str]:
            found.update(gaps.narrowed(self._lacks(streams), lambda _: rows))
            return found

        return Lazy(find, lambda name: gaps.names_in([found[name]]))

    def _lacks(self, streams: Sequence[Stream]) -> gaps.Gaps:
        lacks: gaps.Gaps = {}
        for stream in streams:
            if stream.doubt or (stream.gaps and self.arrays[stream.reached]):
                lacks = gaps.merged(lacks, self.planning.streams.lacks(stream))
        return lacks

    def unrouted(self, record: Record) -> dict[Address, list[Stream]]:
        left: dict[Address, list[Stream]] = {}
        for unrouted in record.unrouted:
            if self.totals([unrouted.stream]):
                left.setdefault(unrouted.node, []).append(unrouted.stream)
        return left

    def snapshot(self, record: Record) -> Snapshot:
        def contents(streams: Mapping[Key, list[Stream]]) -> Lazy[Key, Content]:
            return Lazy(streams.keys, lambda key: self.content(streams[key]))

        def unreached(streams: Mapping[Key, list[Stream]]) -> frozenset[Key]:
            arrays = self.arrays
            return frozenset(
                key
                for key, found in streams.items()
                if found and not any(arrays[stream.reached] for stream in found)
            )

        nodes = record.nodes
        flows = record.flows
        return Snapshot(
            contents(nodes),
            contents(flows),
            contents(self.unrouted(record)),
            unreached(nodes),
            unreached(flows),
        )


class Steps(Sequence[Snapshot]):
    """A loop's passes."""

    def __init__(self, count: int, compute: Callable[[int], Snapshot]) -> None:
        self._passes = Lazy(lambda: range(count), compute)

    def __len__(self) -> int:
        return len(self._passes)

    @overload
    def __getitem__(self, index: int) -> Snapshot: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Snapshot]: ...
    def __getitem__(self, index: int | slice) -> Snapshot | Sequence[Snapshot]:
        chosen = range(len(self))[index]
        if isinstance(chosen, int):
            return self._passes[chosen]
        return [self._passes[number] for number in chosen]


def arrays_for(shown: Shown, arrays: Evaluation, inputs: Mapping[Value, Array]) -> Evaluation:
    """Those of the run, or of the pass in which the expression was worked out."""
    for replay, number in shown.within:
        inputs = {**inputs, **replay(arrays)(int(arrays[number].item()))}
        arrays = Evaluation(inputs)
    return arrays


def pass_by_pass(loop: Passes, contents: Contents, inputs: Mapping[Value, Array]) -> Steps:
    """The passes that an iteration or a feedback took. Those of a long loop are computed again when read."""
    records = [record for gate, record in loop.passes if contents.arrays[gate]]
    rolled = loop.rolled
    if rolled is None:
        return Steps(len(records), lambda number: contents.snapshot(records[number]))
    rolled_count = int(contents.number(rolled.taken))
    first_rolled = min(len(records), 1)
    replay = cache(lambda: rolled.replay(contents.arrays))

    def compute(number: int) -> Snapshot:
        if number < first_rolled:
            return contents.snapshot(records[number])
        if number >= first_rolled + rolled_count:
            return contents.snapshot(records[number - rolled_count])
        arrays = Evaluation({**inputs, **replay()(number - first_rolled)})
        return Contents(contents.layouts, arrays).snapshot(rolled.record)

    return Steps(len(records) + rolled_count, compute)


def start_up(recycle: Recycle, layouts: Layouts, inputs: Mapping[Value, Array]) -> Steps:
    """A recycle filling up from empty, pass by pass."""
    passes: list[Evaluation] = []

    def compute(number: int) -> Snapshot:
        while len(passes) <= number:
            system = recycle.system.items()
            torn = {unknown: passes[-1][value] if passes else np.zeros((1, 1)) for unknown, value in system}
            passes.append(Evaluation({**inputs, **torn}))
        return Contents(layouts, passes[number]).snapshot(recycle.trial)

    return Steps(START_UP_PASSES, compute)
