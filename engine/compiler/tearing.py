"""Orders work that runs in a circle: tears each recycle open, and reports any other circle."""

from collections.abc import Mapping, Sequence

from engine.compiler.context import Compilation
from engine.digraphs import postorder, strong_components, successors_of, topological_order
from engine.program import CompiledNode, Stage, Task

Edge = tuple[Task, Task]  # the second must wait for the first


def order_with_circles(
    nodes: Mapping[str, CompiledNode],
    ways: Sequence[Edge],
    readings: Sequence[Edge],
    flow_indices: Mapping[Edge, list[int]],
    compilation: Compilation,
) -> tuple[Stage, ...]:
    """Only the `ways` that matter takes can form a recycle. The `readings` are those of expressions."""
    tasks = sorted({task for way in ways for task in way})
    recycled = {task for part in strong_components(tasks, ways) if len(part) > 1 for task in part}
    dependencies = list(dict.fromkeys([*ways, *readings]))
    successors = successors_of(tasks, dependencies)
    sources = successors_of(tasks, ((after, before) for before, after in ways))

    stages = []
    for part in _parts_in_order(tasks, dependencies):
        members = set(part)
        loop = [(task, after) for task in part for after in successors[task] if after in members]
        if not loop:
            stages.append(Stage(part))
            continue
        # An expression may read a node of a recycle, which has a steady state. Any other circle is a fault.
        others = [(before, after) for before, after in loop if before not in recycled or before == after]
        if topological_order(part, others) is None:
            _report_circle(part, others, sources, nodes, compilation)
            continue
        entries = (task for task in part if not members.issuperset(sources[task]))
        stages.append(_torn_open(part, loop, next(entries, part[0]), flow_indices))
    return tuple(stages)


def _parts_in_order(tasks: Sequence[Task], dependencies: Sequence[Edge]) -> list[tuple[Task, ...]]:
    """The strongly connected parts, each after those that it waits for, and otherwise by its first task."""
    parts = sorted(tuple(sorted(part)) for part in strong_components(tasks, dependencies))
    part_of = {task: index for index, part in enumerate(parts) for task in part}
    between = [(part_of[before], part_of[after]) for before, after in dependencies]
    ordered = topological_order(range(len(parts)), [edge for edge in between if edge[0] != edge[1]])
    assert ordered is not None  # each circle lies within one part
    return [parts[index] for index in ordered]


def _torn_open(
    tasks: Sequence[Task], loop: Sequence[Edge], start: Task, flow_indices: Mapping[Edge, list[int]]
) -> Stage:
    """Orders a recycle by a depth-first search from where matter enters. Edges that lead back are torn."""
    sequence = postorder(_acting_first(tasks, loop), start, set())
    sequence.reverse()
    position = {task: index for index, task in enumerate(sequence)}
    torn = [(before, after) for before, after in loop if position[before] >= position[after]]
    torn_flows = tuple(index for edge in torn for index in flow_indices.get(edge, ()))
    torn_nodes = {before.node for before, _ in torn if before.kind == "act"}
    return Stage(tuple(sequence), torn_flows, tuple(sorted(torn_nodes)))


def _acting_first(tasks: Sequence[Task], loop: Sequence[Edge]) -> dict[Task, list[Task]]:
    """Lets the search reach a node's flows only through the node, so that it never tears between them."""
    search: dict[Task, list[Task]] = {task: [] for task in tasks}
    for before, after in loop:
        acting = Task("act", after.node)
        search[before].append(acting if acting in search and before != acting else after)
    return search


def _report_circle(
    tasks: Sequence[Task],
    edges: Sequence[Edge],
    sources: Mapping[Task, Sequence[Task]],
    nodes: Mapping[str, CompiledNode],
    compilation: Compilation,
) -> None:
    """`sources` gives the tasks from which matter comes to each."""
    import networkx as nx  # slow to import

    graph: nx.DiGraph[Task] = nx.DiGraph()
    graph.add_nodes_from(tasks)
    graph.add_edges_from(edges)
    circle = nx.find_cycle(graph)
    read, reader = next((before, after) for before, after, *_ in circle if before not in sources[after])
    path = list(dict.fromkeys(task.node for task, *_ in circle))
    chain = " → ".join([*path, path[0]])
    message = (
        f"'{reader.node}' reads '{read.node}', which is only known afterwards: {chain}. "
        "For the stream at hand, write the substance's name alone. To reach a target further down, "
        "use a parameter here, and add a specification that varies it."
    )
    compilation.error(nodes[reader.node].place, f"This definition is circular. {message}")
