"""Plans an iteration: pass by pass if it has few, and else as a loop."""

from collections.abc import Sequence
from typing import NamedTuple

from engine import limits
from engine.kernel import series
from engine.model.diagram import Address
from engine.planner import gaps
from engine.planner.passes import Body, OnePass, PassResult, Schedule
from engine.planner.record import KeptSeries, Passes, Record, RecordedPass
from engine.planner.rolling import Rolled, roll
from engine.planner.streams import Stream
from engine.program import Keep


class Iterated(NamedTuple):
    """A planned iteration.

    Attributes:
        carried: What its last pass leaves.
        unrolled: The passes that were planned one by one. Of a rolled iteration, the first and the last.
        rolled: The passes between those two.
        records: What all of them noted, which the frame's record has absorbed.
    """

    carried: Stream
    unrolled: Sequence[PassResult]
    rolled: Rolled | None
    records: Sequence[Record]


def iterate(schedule: Schedule, carried: Stream, body: Body) -> Iterated:
    """Plans the body for each pass, on what the pass before has left.

    The first and the last pass of a rolled iteration are planned on their own. The first settles what the
    stream holds, and the last gives the values that are shown beside expressions.
    """
    frame = schedule.frame
    unrolled = []
    records = []

    def plan(one_pass: OnePass, carried: Stream) -> Stream:
        current = frame.for_pass(one_pass.variable)
        result = body(current, one_pass, carried)
        unrolled.append(result)
        records.append(current.record)
        frame.record.absorb(current.record)
        return result.carried

    rolled = None
    for number, one_pass in enumerate(schedule.unrolled()):
        carried = plan(one_pass, carried)
        if number == 0 and (schedule.is_long or schedule.repays_rolling(records[0])):
            rolled = roll(schedule, carried, body, records[0])
        if rolled:
            records.append(rolled.record)
            frame.record.absorb(rolled.record)
            carried = plan(schedule.last(), rolled.carried)
            break
    return Iterated(carried, unrolled, rolled, records)


def note_passes(node: Address, keeping: Sequence[Keep], schedule: Schedule, iterated: Iterated) -> None:
    """Puts a node's passes into the record, with the series of each value that it keeps."""
    frame = schedule.frame
    graph = frame.planning.graph
    rolled = iterated.rolled
    recorded = [RecordedPass(result.taken, result.shown) for result in iterated.unrolled]
    frame.record.loops.append(Passes("iteration", node, recorded, rolled.passes if rolled else None))
    for step in keeping:
        passes = []
        for result in iterated.unrolled:
            kept = result.kept[step.name]
            passes += [kept.key, kept.value, result.taken]
        values = graph.apply(series.FROM_PASSES, *passes)
        lacks = [result.kept[step.name].lack for result in iterated.unrolled]
        if rolled:
            values = graph.apply(series.PLUS, values, rolled.series[step.name])
            lacks.append(rolled.sample.kept[step.name].lack)
        lack = gaps.joined(*lacks, schedule.doubt, iterated.carried.doubt)
        most = int(min(schedule.count.bounds.high, limits.PASSES)) if rolled else len(recorded)
        noted = KeptSeries(values, schedule.counter, step.unit, schedule.row_names, lack, most)
        frame.record.kept.setdefault((*node, step.name), []).append(noted)
