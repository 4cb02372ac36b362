"""The stream that any pass of a rolled iteration may find.

It is the first pass's stream, with a placeholder for all that passes change. Which values those are, and in
which fractions they can be other than zero, is found as a compiler's data-flow analysis would: plan the pass,
make room for what it changed, and plan it again until nothing is new.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from engine.kernel.graph import Column, Value
from engine.kernel.loop import Carried
from engine.planner import gaps
from engine.planner.pass_sums import truth_placeholder
from engine.planner.streams import Origin, Stream, Streams


class _Form(NamedTuple):
    """What is known of a value in every pass."""

    rows: int = 0
    wide: bool = False
    lowest: float = 0.0

    def including(self, value: Value) -> _Form:
        lowest = self.lowest if value.bounds.low >= 0 else -math.inf
        return _Form(self.rows | value.rows, self.wide or value.wide, lowest)


class _CommonShare(NamedTuple):
    """Columns that the passes only scale, and all alike. The loop carries one share for all of them."""

    names: list[str]
    form: _Form


class GeneralStream:
    """`stream` starts as `first`, which the first pass has left, and grows with each call of `widen`."""

    def __init__(self, first: Stream, streams: Streams) -> None:
        self.first = first
        self.stream = first
        self.has_changing_gaps = False
        self._streams = streams
        self._shares: dict[Value, _CommonShare] = {}  # by placeholder
        self._cell_forms: dict[str, _Form] = {}  # of the columns that are carried whole

    def widen(self, left: Stream) -> bool:
        """Makes room for what a pass has left, and says whether any of it is new."""
        found = self.stream
        columns = self._widened_columns(left)
        reached = found.reached
        if reached is self.first.reached and left.reached is not reached:
            reached = truth_placeholder(self._streams.graph)
        self.has_changing_gaps |= left.gaps != found.gaps
        all_gaps = gaps.merged(found.gaps, left.gaps)
        doubt = gaps.joined(found.doubt, left.doubt)
        if (columns, reached, all_gaps, doubt) == (found.columns, found.reached, found.gaps, found.doubt):
            return False
        self.stream = Stream(columns, reached, found.origin, all_gaps, doubt)
        return True

    def _widened_columns(self, left: Stream) -> dict[str, Column]:
        found = self.stream.columns
        columns = dict(found)
        scaled: dict[tuple[Value, Value], list[str]] = {}  # by the share before and after the pass
        for name in {**found, **left.columns}:
            before = found.get(name)
            after = left.columns.get(name)
            if before == after and not (before and before.share in self._shares):
                continue
            if before and after and before.composition is after.composition and name not in self._cell_forms:
                scaled.setdefault((before.share, after.share), []).append(name)
            else:
                columns[name] = self._whole_column(name, left)
        shares = {}
        for (before_share, after_share), names in scaled.items():
            known = self._shares.get(before_share)
            form = known.form if known else _Form().including(before_share)
            common = _CommonShare(names, form.including(after_share))
            share = before_share if common == known else self._placeholder(common.form)
            shares[share] = common
            columns.update({name: Column(share, found[name].composition) for name in names})
        self._shares = shares
        return columns

    def _whole_column(self, name: str, left: Stream) -> Column:
        known = self._cell_forms.get(name)
        form = known or _Form().including(self._cells(self.stream, name))
        form = form.including(self._cells(left, name))
        if form == known:
            return self.stream.columns[name]
        self._cell_forms[name] = form
        return Column(self._streams.graph.one, self._placeholder(form))

    def _placeholder(self, form: _Form) -> Value:
        return self._streams.graph.placeholder((form.lowest, math.inf), form.rows if form.wide else None)

    def carried(self, left: Stream) -> list[Carried]:
        """What each pass hands to the next, given what one has left once nothing is new."""
        carried = []
        for placeholder, common in self._shares.items():
            name = common.names[0]
            carried.append(Carried(placeholder, self.first.columns[name].share, left.columns[name].share))
        for name in self._cell_forms:
            placeholder = self.stream.columns[name].composition
            carried.append(Carried(placeholder, self._cells(self.first, name), self._cells(left, name)))
        if self.stream.reached is not self.first.reached:
            carried.append(Carried(self.stream.reached, self.first.reached, left.reached))
        return carried

    def finished(self, left: Stream, final: Mapping[Value, Value], passes: int) -> Stream:
        """The stream after so many passes, given the final value of each placeholder."""
        columns = {}
        for name, (share, composition) in self.stream.columns.items():
            column = Column(final.get(share, share), final.get(composition, composition))
            if column.share.rows & column.composition.rows:
                columns[name] = column
        origin = left.origin
        start = self.first.origin
        if origin and start:  # each pass takes it further from where it was named
            origin = Origin(start.distance + passes * (origin.distance - start.distance), origin.material)
        reached = final.get(self.stream.reached, self.stream.reached)
        return Stream(columns, reached, origin, left.gaps, left.doubt)

    def _cells(self, stream: Stream, name: str) -> Value:
        column = stream.columns.get(name)
        return self._streams.cells(column) if column else self._streams.graph.zero
