"""Plans the flows that leave one node or port, by the flow rules."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.expressions.tree import Bound, walk
from engine.kernel import operations as op
from engine.kernel.graph import Column, Value
from engine.planner import gaps
from engine.planner.expressions import SLACK, ExpressionPlanner, holding
from engine.planner.gaps import Lack
from engine.planner.iterations import iterate
from engine.planner.passes import OnePass, PassResult, Schedule
from engine.planner.record import Check, Unrouted
from engine.planner.state import Frame
from engine.planner.streams import Stream
from engine.program import CompiledFlow, CompiledNode, Formula, Select

Shares = Value | Callable[[str], Value]  # one for all substances, or by substance
_ALL_SUBSTANCES = ""


class Steering(NamedTuple):
    """A flow's share depends on something that was never given, so what it divides is incomplete."""

    lack: Lack
    substances: set[str] | None  # that the share is for; None for all


class _MaterialFlow(NamedTuple):
    enabled: Value  # the samples in which its condition holds
    doubt: Lack  # what that condition read but was never given
    shares: Shares
    steering: list[Steering]


def route(
    source: CompiledNode,
    port: str,
    stream: Stream,
    flows: Sequence[CompiledFlow],
    nodes: Mapping[str, CompiledNode],
    frame: Frame,
) -> dict[int, Stream]:
    """What each flow carries, by its index.

    Material flows take their shares of the whole stream. Residue flows then take from what is left, one
    after another. What none takes is noted as unrouted.
    """
    streams = frame.planning.streams
    carried = {}
    taking = []
    steering: list[Steering] = []
    for flow in flows:
        if not flow.residue:
            planned = _material_flow(flow, nodes[flow.target], stream, frame)
            taken = _steered(streams.scaled(stream, planned.shares), planned.steering, stream)
            carried[flow.index] = taken.reaching(planned.enabled).doubted(planned.doubt)
            steering += planned.steering
            taking.append(planned.shares)
    left = streams.scaled(stream, _shares_left(source, stream, taking, frame))
    left = _steered(left, steering, stream)
    for flow in flows:
        if flow.residue:
            reader = ExpressionPlanner(frame, stream)
            carried[flow.index], left = _residue_flow(flow, nodes[flow.target], left, reader)
    if left.columns:
        address = (*frame.address, source.id)
        place = frame.instance.place(source.place)
        frame.record.unrouted.append(Unrouted(address, port, place, left, bool(flows)))
    return carried


def _residue_flow(
    flow: CompiledFlow, target: CompiledNode, left: Stream, reader: ExpressionPlanner
) -> tuple[Stream, Stream]:
    """What the flow takes of what is left, and what is left after that."""
    graph = reader.graph
    streams = reader.planning.streams
    enabled = _enabled(flow, reader)
    rows, names = _selection(target, reader.frame)
    selected = graph.row_mask(rows)
    share = graph.numeric(graph.both(enabled, selected) if flow.condition else selected)
    rest = graph.subtract(graph.one, share)
    steering = [Steering(gaps.within(reader.lack, rows), names)]
    taken = _steered(streams.scaled(left, _only(names, share, graph.zero)), steering, left)
    still_left = _steered(streams.scaled(left, _only(names, rest, graph.one)), steering, left)
    return taken.reaching(enabled).doubted(reader.lack), still_left


def _steered(part: Stream, steering: Sequence[Steering], source: Stream) -> Stream:
    for lack, names in steering:
        if not lack:
            continue
        part = part.steered(lack, names, source)
        # A whole stream that is emptied has no row left to carry the marks through the nodes that follow.
        if names is None and not part.rows:
            part = part.doubted(lack)
    return part


def _only(names: set[str] | None, share: Value, otherwise: Value) -> Shares:
    if names is None:
        return share
    return lambda name: share if name in names else otherwise


def _enabled(flow: CompiledFlow, reader: ExpressionPlanner) -> Value:
    return reader.graph.both(reader.active, reader.truth(flow.condition)) if flow.condition else reader.active


def _selection(target: CompiledNode, frame: Frame) -> tuple[int, set[str] | None]:
    """The rows and substances that a flow into this node carries."""
    planning = frame.planning
    rows = planning.graph.all_rows
    substances = None
    for step in target.steps:
        if isinstance(step, Select):
            names = list(map(ExpressionPlanner(frame, planning.streams.empty).label, step.names))
            selected = planning.selected(frame, step.place, step.axis, names)
            rows, substances = (rows, set(names)) if step.axis == "substance" else (selected, None)
    return rows, substances


def _material_flow(flow: CompiledFlow, target: CompiledNode, stream: Stream, frame: Frame) -> _MaterialFlow:
    graph = frame.planning.graph
    streams = frame.planning.streams
    rows, names = _selection(target, frame)
    if not (flow.amount or flow.condition or flow.iteration):
        return _MaterialFlow(
            stream.reached, gaps.NOTHING, _only(names, graph.numeric(graph.row_mask(rows)), graph.zero), []
        )
    by_substance = flow.amount is not None and _reads_substance(flow.amount)
    substances = [_ALL_SUBSTANCES]
    if by_substance:
        substances = [name for name in {**stream.columns, **stream.gaps} if names is None or name in names]
    steering: list[Steering] = []

    def take(frame: Frame, one_pass: OnePass, so_far: Stream) -> PassResult:
        """`so_far` holds the shares that earlier passes took, and is reached where any was enabled."""
        reader = ExpressionPlanner(
            frame, streams.as_if_reached(stream), graph.both(stream.reached, one_pass.gate)
        )
        reader.active = _enabled(flow, reader)
        enabled = graph.either(so_far.reached, reader.active)
        switching = gaps.joined(one_pass.doubt, reader.lack)
        if switching:
            steering.append(Steering(gaps.within(switching, rows), names))
        # An idle source is empty, so only the flow's own conditions need to scale it.
        switch = graph.one if reader.active is stream.reached else graph.numeric(reader.active)
        columns = {}
        for name in substances:
            reader.substance = name
            reader.guarded = not by_substance or name in stream.columns  # an unknown amount causes no fault
            share = graph.multiply(reader.share(flow.amount, rows) if flow.amount else graph.one, switch)
            if reader.lack:
                steering.append(Steering(gaps.within(reader.lack, rows), {name} if by_substance else names))
            # Each pass takes its share of what the passes before it have left.
            before = share_of(so_far, name)
            after = graph.add(before, graph.multiply(share, graph.subtract(graph.one, before)))
            columns[name] = Column(graph.one, after)
        shares = Stream(columns, enabled, doubt=gaps.joined(so_far.doubt, switching))
        return PassResult(shares, reader.active, frame.record, {})

    def share_of(shares: Stream, name: str) -> Value:
        return shares.columns[name].composition if name in shares.columns else graph.zero

    if flow.iteration:
        schedule = Schedule(flow.iteration, ExpressionPlanner(frame, stream))
        shares = iterate(schedule, streams.empty, take).carried
    else:
        only_pass = OnePass({}, graph.yes, gaps.NOTHING, key=graph.one, number=graph.zero)
        shares = take(frame, only_pass, streams.empty).carried
    selected = graph.numeric(graph.row_mask(rows))
    taken = {name: graph.multiply(share_of(shares, name), selected) for name in substances}
    if by_substance:
        return _MaterialFlow(shares.reached, shares.doubt, lambda name: taken.get(name, graph.zero), steering)
    return _MaterialFlow(
        shares.reached, shares.doubt, _only(names, taken[_ALL_SUBSTANCES], graph.zero), steering
    )


def _reads_substance(amount: Formula) -> bool:
    if "substance" not in amount.source:  # which spares each pass of a loop the search
        return False
    return any(
        isinstance(branch, Bound) and branch.kind == "label" and branch.parts == ("substance",)
        for branch in walk(amount.tree)
    )


def _shares_left(source: CompiledNode, stream: Stream, taking: Sequence[Shares], frame: Frame) -> Shares:
    """What the material flows leave. Together they may not take more than there is."""
    graph = frame.planning.graph
    graph.spend(len(stream.columns) * len(taking) // 4)
    alike: dict[tuple[Value, ...], list[str]] = {}
    substances = list({**stream.columns, **stream.gaps})
    for_all = tuple(shares for shares in taking if isinstance(shares, Value))
    if substances and len(for_all) == len(taking):
        alike[for_all] = substances
    else:
        for name in substances:
            own = tuple([shares if isinstance(shares, Value) else shares(name) for shares in taking])
            alike.setdefault(own, []).append(name)
    left = {}
    for shares, names in alike.items():
        total = graph.sum(shares)
        may_exceed = sum(share is not graph.zero for share in shares) > 1
        held = {name: stream.columns[name] for name in names if name in stream.columns} if may_exceed else {}
        if held:
            asked = total
            total = graph.repair(op.PORTION, asked)
            what = "what it holds" if len(held) == len(stream.columns) else f"its {names[0]}"

            def message(share: float, what: str = what) -> str:
                return f"The flows from '{source.id}' take {100 * share:.10g} % of {what}"

            test = graph.repaired(asked, total, graph.row_mask(stream.rows), SLACK)
            confirm = holding(replace(stream, columns=held))
            frame.check(Check(test, source.place, message, detail=asked, confirm=confirm))
        remainder = graph.repair(op.REMAINDER, graph.subtract(graph.one, total))
        if len(alike) == 1:
            return remainder
        left.update(dict.fromkeys(names, remainder))
    return left.__getitem__
