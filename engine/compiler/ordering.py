"""Puts a graph's work in order, and finds its recycles. The file's order plays no part."""

from collections.abc import Mapping, Sequence

from engine.compiler.context import Compilation
from engine.compiler.tearing import order_with_circles
from engine.digraphs import topological_order
from engine.program import CompiledFlow, CompiledNode, Stage, Task


def order(
    nodes: Mapping[str, CompiledNode],
    flows: Sequence[CompiledFlow],
    reads: Mapping[Task, set[str]],
    compilation: Compilation,
) -> tuple[Stage, ...]:
    """Each strongly connected part of the tasks becomes a stage, after those that it depends on."""
    acting = {name: Task("act", name) for name in sorted(nodes)}
    routing = {name: Task("route", name) for name in nodes}
    flow_indices: dict[tuple[Task, Task], list[int]] = {}
    for flow in flows:
        flow_indices.setdefault((routing[flow.source], acting[flow.target]), []).append(flow.index)

    # In each pair, the second task must wait for the first. These are the ways that matter takes.
    ways = [(task, routing[name]) for name, task in acting.items()]
    ways += sorted(flow_indices)

    # A task must also wait for the nodes that its expressions read.
    readings = sorted(
        (acting[name], task)
        for task, read in reads.items()
        if task.node in nodes
        for name in read
        if name in nodes
    )

    tasks = sorted([*acting.values(), *routing.values()])
    ordered = topological_order(tasks, [*ways, *readings])
    if ordered is not None:
        return tuple(Stage((task,)) for task in ordered)
    return order_with_circles(nodes, ways, readings, flow_indices, compilation)
