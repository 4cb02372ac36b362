"""The values that an iteration keeps from each pass, and the expressions that read them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

from engine.expressions.functions import IN_PASS, OF_PASSES
from engine.expressions.tree import Bound, Call
from engine.kernel import operations as op
from engine.kernel import series
from engine.kernel.graph import Value, ValueGraph
from engine.model.diagram import Address
from engine.planner import gaps
from engine.planner.record import KeptSeries
from engine.problems import MatterflowError, error

if TYPE_CHECKING:
    from engine.planner.expression_walk import PlannedExpression

FUNCTIONS = {IN_PASS, *(name + OF_PASSES for name in series.SUMMARIES)}  # that read a kept value


def added_up(instances: Sequence[KeptSeries], graph: ValueGraph) -> KeptSeries:
    """An iteration inside another one keeps its values once for each outer pass, and those add up."""
    values = reduce(
        lambda one, other: graph.apply(series.PLUS, one, other), (each.series for each in instances)
    )
    return replace(instances[0], series=values, lack=gaps.joined(*(each.lack for each in instances)))


def all_kept(kept: Mapping[Address, Sequence[KeptSeries]], graph: ValueGraph) -> dict[str, KeptSeries]:
    """By the name that a result would read each by."""
    return {".".join(name): added_up(instances, graph) for name, instances in kept.items()}


def read_kept(reading: PlannedExpression, tree: Call, mask: Value) -> Value:
    """`node.name[pass]`, or a summary such as `sum(node.name)`. A node that took no pass gives zero."""
    graph = reading.graph
    frame = reading.reader.frame
    name = tree.arguments[0]
    assert isinstance(name, Bound)
    address = (*frame.address, *name.parts)
    records = list(frame.record.outwards())
    instances = next((record.kept[address] for record in records if address in record.kept), None)
    if instances is None:
        if not any((*frame.address, name.parts[0]) in record.nodes for record in records):
            reading.fault(mask, f"'{'.'.join(name.parts)}' is not known yet here", tree)
        return graph.zero
    kept = added_up(instances, graph)
    reading.note_total_lack(kept.lack, mask)
    if tree.function == IN_PASS:
        return _in_pass(reading, tree, name, kept, mask)
    return graph.apply(series.SUMMARIES[tree.function.removesuffix(OF_PASSES)], kept.series)


def _in_pass(reading: PlannedExpression, tree: Call, name: Bound, kept: KeptSeries, mask: Value) -> Value:
    graph = reading.graph
    reader = reading.reader
    key = reading.number(tree.arguments[1], mask)
    if key.wide and key.constant is None:
        refusal = "The pass cannot be worked out from each fraction's amounts, or be a solver's unknown."
        raise MatterflowError(error(reader.frame.instance.place(reading.formula.place), refusal))
    is_text = any(isinstance(row, str) for row in kept.row_names.values())

    def message(found: float) -> str:
        wanted = f"'{reader.planning.texts[int(found)]}'" if is_text else f"{found:.10g}"
        return f"'{'.'.join(name.parts[:-1])}' has no pass in which {kept.counter} is {wanted}"

    found = graph.apply(
        series.AT, kept.series, key if kept.row_names else graph.apply(series.COUNTER_KEY, key)
    )
    value = graph.repair(op.FINITE, found)
    has_passes = graph.truth(graph.apply(series.COUNT, kept.series))
    reading.fault(graph.repaired(found, value, graph.both(mask, has_passes)), message, tree, key)
    return value
