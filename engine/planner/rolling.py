"""Plans the passes of an iteration as one loop: one pass, on placeholders for all that passes change."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from engine.kernel.graph import Value, ValueGraph
from engine.kernel.loop import Collected, Fault, LongLoop
from engine.planner import gaps, pass_checks
from engine.planner.general_stream import GeneralStream
from engine.planner.pass_sums import PassSums
from engine.planner.passes import Body, PassResult, Schedule
from engine.planner.record import Check, Passes, Record, RolledPasses
from engine.planner.state import NeedsValues
from engine.planner.streams import Stream
from engine.problems import MatterflowError


class Rolled(NamedTuple):
    """The passes between the first and the last.

    Attributes:
        carried: What they leave.
        record: What they note, added up.
        passes: From which any one of them can be shown.
        series: What they keep, by name.
        sample: One of them, planned on placeholders.
    """

    carried: Stream
    record: Record
    passes: RolledPasses
    series: Mapping[str, Value]
    sample: PassResult


def roll(schedule: Schedule, first: Stream, body: Body, first_record: Record) -> Rolled | None:
    """The passes after the first, which has left `first`. None if they differ in more than their numbers."""
    frame = schedule.frame
    planning = frame.planning
    graph = planning.graph
    number = graph.placeholder((0, schedule.most_between - 1))
    one_pass = schedule.between(number)
    general = GeneralStream(first, planning.streams)
    spared = planning.spared
    planning.spared = gaps.NOTHING
    try:
        while True:
            current = frame.for_pass(one_pass.variable)
            sample = body(current, one_pass, general.stream)
            if not general.widen(sample.carried):
                break
        asks_what_changes = general.has_changing_gaps and bool(planning.spared)  # by given()
    except (NeedsValues, MatterflowError):  # as when a name depends on the pass
        return None
    finally:
        planning.spared = gaps.joined(spared, planning.spared)
    record = current.record
    changes_material = _material(sample.carried) != _material(first)
    if asks_what_changes or changes_material or _books_by_changing_factors(first_record, record):
        return None
    # Pass by pass, a plan can tell more exactly which unknown figures matter.
    reads_unknown = general.has_changing_gaps or any(check.lack for check in record.checks)
    if reads_unknown and not schedule.is_long:
        return None

    state = general.carried(sample.carried)
    wanted = record if planning.request.plain else record.for_samples()
    sums = PassSums(wanted, sample.taken, number, state, planning.streams)
    carried = [*state, *sums.carried]
    collected = [Collected(one_pass.key, kept.value, sample.taken) for kept in sample.kept.values()]

    def loop_with(fault_of: Callable[[Check, ValueGraph], Fault]) -> LongLoop:
        faults = [fault_of(check, graph) for check in record.checks]
        return LongLoop(schedule.count_between(), number, carried, faults, collected, graph.row_count)

    loop = loop_with(pass_checks.unconfirmed_fault)
    if schedule.is_long or loop.is_constant:
        outcome = loop_with(pass_checks.confirmed_fault).plan(graph)
        checks = pass_checks.checks_of_loop(record.checks, outcome.faults, graph)
    else:
        outcome = loop.written_out(graph)
        checks = pass_checks.checks_of_copies(record.checks, outcome.faults, graph)

    final = {each.placeholder: value for each, value in zip(carried, outcome.carried, strict=True)}
    replay = partial(loop.replay, needed=len(state))
    summed = sums.record(final, replay)
    left = general.finished(sample.carried, final, schedule.most_between)
    of_any_pass = [sample.carried, *_streams(record)]
    if not schedule.is_long and _marks_too_much(of_any_pass, [left, *_streams(summed)]):
        return None
    summed.checks += checks
    count = sums.count(final)
    summed.long_loops.append(count)
    passes = RolledPasses(count, sample.shown, replay)
    series = dict(zip(sample.kept, outcome.series, strict=True))
    return Rolled(left, summed, passes, series, sample)


def _streams(record: Record) -> Iterator[Stream]:
    return chain(*record.nodes.values(), *record.flows.values())


def _marks_too_much(of_any_pass: Sequence[Stream], of_all_passes: Sequence[Stream]) -> bool:
    """Whether a fraction that lacks something turns out not to be in a stream that bears its mark."""
    for general, final in zip(of_any_pass, of_all_passes, strict=True):
        absent = general.rows & ~final.rows if general.gaps else 0
        if absent and any(gaps.rows_of(lack) & absent for lack in general.gaps.values()):
            return True
    return False


def _material(stream: Stream) -> str | None:
    return stream.origin.material if stream.origin else None


def _books_by_changing_factors(first: Record, later: Record) -> bool:
    """A template's own factors follow its parameters, so its bookings add up only while those stay."""
    inner = [each.record for loop in later.loops if isinstance(loop, Passes) for each in loop.passes]
    for address, instance in later.templates.items():
        if any(booking.node[: len(address)] == address for booking in later.bookings):
            others = [record.templates[address] for record in (first, *inner) if address in record.templates]
            if any(other.parameters != instance.parameters for other in others):
                return True
    return False
