"""Plans a balance: its formula on all that enters and all that leaves, and at each node that changes it."""

from collections.abc import Mapping
from dataclasses import replace

from engine.expressions.tree import Bound, Call, walk
from engine.frozen import frozen
from engine.kernel.graph import Value
from engine.model.diagram import Address
from engine.planner.expressions import ExpressionPlanner
from engine.planner.gaps import Lack
from engine.planner.state import Frame
from engine.planner.streams import Stream
from engine.program import Conserved, Formula


@frozen
class Balance:
    """A conserved quantity in all that enters and in all that leaves. `lack` makes the former incomplete."""

    entering: Value
    leaving: Value
    gains: list[tuple[Address, Value]]  # of each node that changes it and is not meant to
    lack: Lack


def plan_balance(conserved: Conserved, frame: Frame, outputs: Mapping[str, Stream]) -> Balance:
    graph = frame.planning.graph
    streams = frame.planning.streams
    record = frame.record
    read = _substances_read(conserved.formula, frame)

    def measure(parts: list[Stream], frame: Frame) -> tuple[Value, Lack]:
        narrow = (
            replace(part, columns={name: part.columns[name] for name in read if name in part.columns})
            for part in parts
        )
        reader = ExpressionPlanner(frame, streams.mixed(narrow), graph.yes)
        number = reader.number(conserved.formula)
        return number, reader.lack

    aside = frame.for_pass()  # a node's share of the imbalance is a hint, and never a fault
    # Flows that an unknown steers leave the sum of all that enters known, so only this lack counts.
    entered, lack = measure(record.entered, frame)
    entering = [entered]
    gains = []
    for address, before, after in record.changes:
        if any(before.columns.get(name) != after[0].columns.get(name) for name in read):
            made, _ = measure(after, aside)
            received, _ = measure([before], aside)
            gain = graph.subtract(made, received)
            if any(address[: len(node)] == node for node in conserved.made_at):
                entering.append(gain)
            else:
                gains.append((address, gain))
    unrouted = [each.stream for each in record.unrouted]
    leaving = [*outputs.values(), *record.emitted, *record.degraded, *unrouted]
    left, _ = measure(leaving, frame)
    return Balance(graph.sum(entering), left, gains, lack)


def _substances_read(formula: Formula, frame: Frame) -> list[str]:
    names: set[str] = set()
    for branch in walk(formula.tree):
        if isinstance(branch, Call) and branch.function == "this":
            return list(frame.planning.request.substances)
        if isinstance(branch, Bound) and branch.kind == "content":
            names.update(frame.planning.streams.parts.get(branch.parts[0], branch.parts))
    return sorted(names)
