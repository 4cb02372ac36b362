"""Our own walks through a graph give what networkx gives."""

import random

import networkx as nx
import pytest

from engine.digraphs import generations, postorder, strong_components, successors_of, topological_order


@pytest.fixture(scope="module")
def graphs():
    chance = random.Random(1)
    found = []
    for _ in range(200):
        nodes = chance.sample("abcdefgh", 8)
        edges = [tuple(chance.choices(nodes, k=2)) for _ in range(chance.randrange(16))]
        graph = nx.DiGraph(edges)
        graph.add_nodes_from(nodes)
        found.append((nodes, edges, graph))
    return found


def test_the_topological_order(graphs):
    for nodes, edges, graph in graphs:
        expected = None
        if nx.is_directed_acyclic_graph(graph):
            expected = list(nx.lexicographical_topological_sort(graph, key=nodes.index))
        assert topological_order(nodes, edges) == expected


def test_the_depth_first_search(graphs):
    for nodes, edges, graph in graphs:
        assert postorder(successors_of(nodes, edges), "a", set()) == list(nx.dfs_postorder_nodes(graph, "a"))


def test_the_strong_components_by_generation(graphs):
    for nodes, edges, graph in graphs:
        parts = nx.condensation(graph)
        expected = [
            {frozenset(parts.nodes[part]["members"]) for part in generation}
            for generation in nx.topological_generations(parts)
        ]
        assert [set(map(frozenset, generation)) for generation in generations(nodes, edges)] == expected


def test_a_long_ring_needs_no_recursion():
    ring = [(index, (index + 1) % 5000) for index in range(5000)]
    assert [len(part) for part in strong_components(range(5000), ring)] == [5000]
