"""The few walks through a directed graph that every run needs.

networkx does the rest of Matterflow's work on graphs, but importing it takes longer than most diagrams take
to run. The tests hold these functions to its answers.
"""

import heapq
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def successors_of(nodes: Iterable[T], edges: Iterable[tuple[T, T]]) -> dict[T, list[T]]:
    """Where the edges from each node lead, in the order of the edges."""
    successors: dict[T, list[T]] = {node: [] for node in nodes}
    for before, after in edges:
        successors[before].append(after)
    return successors


def topological_order(preferred: Sequence[T], edges: Iterable[tuple[T, T]]) -> list[T] | None:
    """Each edge's first before its second, and otherwise as preferred. None if the edges form a circle."""
    position = {item: index for index, item in enumerate(preferred)}
    followers: list[list[int]] = [[] for _ in preferred]
    awaited = [0] * len(preferred)
    for before, after in edges:
        followers[position[before]].append(position[after])
        awaited[position[after]] += 1
    ready = [index for index, count in enumerate(awaited) if not count]
    ordered = []
    while ready:
        first = heapq.heappop(ready)
        ordered.append(preferred[first])
        for follower in followers[first]:
            awaited[follower] -= 1
            if not awaited[follower]:
                heapq.heappush(ready, follower)
    return ordered if len(ordered) == len(preferred) else None


def postorder(successors: Mapping[T, Sequence[T]], start: T, seen: set[T]) -> list[T]:
    """The nodes as a depth-first search leaves them. It passes over those in `seen`, and adds its own."""
    if start in seen:
        return []
    seen.add(start)
    finished = []
    path = [(start, iter(successors[start]))]
    while path:
        node, untried = path[-1]
        for after in untried:
            if after not in seen:
                seen.add(after)
                path.append((after, iter(successors[after])))
                break
        else:
            finished.append(node)
            path.pop()
    return finished


def strong_components(nodes: Sequence[T], edges: Sequence[tuple[T, T]]) -> list[list[T]]:
    """The groups of nodes that all lead to each other, each after those that lead to it (Kosaraju)."""
    successors = successors_of(nodes, edges)
    predecessors = successors_of(nodes, ((after, before) for before, after in edges))
    seen: set[T] = set()
    finished = [node for start in nodes for node in postorder(successors, start, seen)]
    grouped: set[T] = set()
    return [postorder(predecessors, node, grouped) for node in reversed(finished) if node not in grouped]


def generations(nodes: Sequence[T], edges: Sequence[tuple[T, T]]) -> list[list[list[T]]]:
    """The strong components, each in the first generation that comes after all that lead to it."""
    predecessors = successors_of(nodes, ((after, before) for before, after in edges))
    generation_of: dict[T, int] = {}
    found: list[list[list[T]]] = []
    for component in strong_components(nodes, edges):
        earlier = (generation_of.get(before, -1) for node in component for before in predecessors[node])
        generation = max(earlier, default=-1) + 1
        generation_of.update(dict.fromkeys(component, generation))
        if generation == len(found):
            found.append([])
        found[generation].append(component)
    return found
