"""Compiles one graph: the diagram's own, or a composite's."""

from collections import defaultdict

from engine.compiler import names
from engine.compiler.binding import bind
from engine.compiler.lowering import Lowering
from engine.compiler.ordering import order
from engine.compiler.scope import Scope
from engine.expressions.functions import RESERVED
from engine.model.diagram import Flow, Graph, split_end
from engine.model.operators import Role
from engine.problems import Place, listing
from engine.program import CompiledFlow, CompiledGraph, CompiledNode, Step, Task


def compile_graph(scope: Scope, place: Place) -> CompiledGraph:
    compilation = scope.compilation
    graph = scope.graph or Graph()
    reads: dict[Task, set[str]] = defaultdict(set)  # the nodes that each task's expressions read

    def note_reads(task: Task, since: int) -> None:
        if len(compilation.reads) > since:
            reads[task].update(
                node for address, node in compilation.reads[since:] if address == scope.address
            )

    nodes = {}
    nodes_place = place / "nodes"
    for name in graph.nodes:
        since = len(compilation.reads)
        node = _compile_node(name, graph, scope, nodes_place / name)
        if node:
            nodes[name] = node
        note_reads(Task("act", name), since)
    flows = []
    for index, drawn in enumerate(graph.flows):
        since = len(compilation.reads)
        flow = _compile_flow(index, drawn, graph, scope, place.flow(index, drawn.source, drawn.target))
        if flow.source in nodes and flow.target in nodes:
            flows.append(flow)
            note_reads(Task("route", flow.source), since)
    _check_residues(flows, scope)
    for name in compilation.ids(graph, Role.FEEDBACK)[1:]:
        compilation.error(place / "nodes" / name, "A diagram or composite can have only one feedback output.")
    return CompiledGraph(nodes, tuple(flows), order(nodes, flows, reads, compilation))


def _compile_node(name: str, graph: Graph, scope: Scope, place: Place) -> CompiledNode | None:
    compilation = scope.compilation
    node = graph.nodes[name]
    if name == "this" or name not in RESERVED:  # "in" is a natural name for a port
        names.check_name(name, place, compilation)
    if "." in name:
        compilation.error(place, "A node's id cannot hold a dot, which marks a port. Put it in the label.")
    operator = compilation.operators.get(node.op)
    if operator is None:
        fault = (
            f"There is no operator '{node.op}'." if node.op else "The node has no 'op' to name its operator."
        )
        compilation.error(place / "op", fault + compilation.suggest(node.op, compilation.operators))
        return None
    if operator.role is not Role.COMPOSITE and (node.graph.nodes or node.graph.flows):
        compilation.error(place, "Only a composite transformer can hold nodes and flows.")
    lowering = Lowering(name, node, operator, scope, place, compile_graph)
    steps = _with_per_tonne(tuple(operator.lower(lowering)), lowering.per_tonne(), operator.role)
    lowering.finish()
    return None if operator.role is Role.NOTE else CompiledNode(name, place, operator.role, steps)


def _with_per_tonne(steps: tuple[Step, ...], bookings: list[Step], role: Role) -> tuple[Step, ...]:
    """The tonnes are those that enter. A source must act first, and a nested graph must stand first."""
    if role in (Role.INPUT, Role.GENERATOR, Role.COMPOSITE, Role.TEMPLATE):
        return (*steps, *bookings)
    return (*bookings, *steps)


def _compile_flow(index: int, flow: Flow, graph: Graph, scope: Scope, place: Place) -> CompiledFlow:
    compilation = scope.compilation
    compilation.extra(flow, place)
    source = _end(flow.source, graph, scope, place, "from")
    target = _end(flow.target, graph, scope, place, "to")
    scope = scope.with_stream()
    iteration = None
    if flow.iterate is not None:
        iteration, scope = names.iteration(flow.iterate, scope, place / "iterate")
        if "keep" in flow.iterate:
            compilation.error(place / "iterate" / "keep", "Only a node can keep values from its passes.")
    per_cell = scope.by_cell()
    compilation.scopes.update({(*place.path, "amount"): per_cell, (*place.path, "condition"): scope})
    amount = None if flow.amount is None else bind(flow.amount, per_cell, place / "amount")
    condition = None if flow.condition is None else bind(flow.condition, scope, place / "condition")
    if flow.residue and (amount or iteration):
        key = "amount" if amount else "iterate"
        compilation.error(place / key, f"A residue flow carries all that is left, so it takes no '{key}'.")
    return CompiledFlow(index, place, *source, *target, amount, condition, flow.residue, iteration)


def _end(end: str, graph: Graph, scope: Scope, flow: Place, key: str) -> tuple[str, str]:
    """The node and the port at one end of a flow. The node is empty if no flow can end there."""
    compilation = scope.compilation
    is_source = key == "from"
    name, port = split_end(end, graph)
    if name not in graph.nodes:
        fault = f"There is no node '{name}'." if end else f"The flow has no '{key}'."
        compilation.error(flow / key, fault + compilation.suggest(name, graph.nodes))
        return "", ""
    role = compilation.role(graph.nodes[name].op)
    if role and not (role.delivers if is_source else role.receives):
        title = compilation.operators[graph.nodes[name].op].title.lower()
        compilation.error(
            flow / key, f"No flow can {'leave' if is_source else 'enter'} the {title} '{name}'."
        )
        return "", ""
    ports = compilation.ports.get((*scope.address, name))
    if ports is None or (not is_source and ports.inputs == ("",)):
        if port and role not in (None, Role.TEMPLATE):
            compilation.error(
                flow / key, f"'{name}' has no {'inputs by name' if ports else 'ports'}. Write '{name}' alone."
            )
        return name, ""
    kind, known = ("output", ports.outputs) if is_source else ("input", ports.inputs)
    if not port and len(known) == 1:
        return name, known[0]
    if port not in known:
        fault = (
            f"'{name}' has no {kind} '{port}'." if port else f"Say which {kind} of '{name}', as {name}.port."
        )
        advice = compilation.suggest(port, known) or f" It has {listing(known) or f'no {kind}'}."
        compilation.error(flow / key, fault + advice)
    return name, port


def _check_residues(flows: list[CompiledFlow], scope: Scope) -> None:
    seen = set()
    for flow in flows:
        if flow.residue:
            if (flow.source, flow.source_port) in seen:
                scope.compilation.error(
                    flow.place, f"'{flow.source}' already has a residue flow; it can have one."
                )
            seen.add((flow.source, flow.source_port))
