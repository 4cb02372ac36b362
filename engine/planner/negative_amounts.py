"""Checks that a node leaves no negative amount."""

from dataclasses import replace

import numpy as np

from engine.kernel import operations as op
from engine.kernel.execution import Evaluation
from engine.planner import gaps
from engine.planner.expressions import ExpressionPlanner
from engine.planner.gaps import NOTHING
from engine.planner.record import Check
from engine.planner.streams import Stream
from engine.problems import Place


def without_negative(
    stream: Stream, name: str, reader: ExpressionPlanner, place: Place, wording: str, if_elsewhere: str = ""
) -> Stream:
    """Makes a negative amount a fault, unless it is only rounding. Either way it becomes zero.

    `if_elsewhere` is added to the message where other fractions have some of the substance left.
    """
    column = stream.columns.get(name)
    if column is None or min(column.share.bounds.low, column.composition.bounds.low) >= 0:
        return stream
    graph = reader.graph
    streams = reader.planning.streams
    substances = reader.planning.request.substances
    cells = streams.cells(column)
    unit = substances[name].unit
    safe = graph.repair(op.NONNEGATIVE, cells)
    before = reader.entering

    def beyond_rounding(arrays: Evaluation) -> op.Array:
        slack = np.zeros((1, 1))
        for each in (before, stream):
            for other, (share, composition) in each.columns.items():
                if substances[other].unit == unit:
                    weight = 1e-9 if other == name and each is before else 1e-13
                    slack = slack + weight * np.abs(arrays[share] * arrays[composition])
        return arrays[cells] < -slack

    test = graph.repaired(cells, safe, reader.active)

    def message(amount: float) -> str:
        return f"{wording} {amount:.6g} {unit}"

    lack = gaps.joined(before.gaps.get(name, NOTHING), stream.gaps.get(name, NOTHING))
    check = Check(test, place, message, detail=cells, confirm=beyond_rounding, lack=lack)
    if if_elsewhere and cells.rows.bit_count() > 1:

        def is_elsewhere(arrays: Evaluation) -> op.Array:
            return np.asarray(beyond_rounding(arrays) & (arrays[cells] > 0).any(0))

        def advice(amount: float) -> str:
            return f"{message(amount)}.{if_elsewhere}"

        reader.frame.check(replace(check, message=advice, confirm=is_elsewhere))
    reader.frame.check(check)
    return stream if safe is cells else streams.with_cells(stream, name, safe)
