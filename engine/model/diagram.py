"""A diagram as immutable values. An edit makes a new diagram, so never change a mapping in place.

A wrong diagram must survive opening and saving: a key that is unknown, or holds the wrong kind of
value, is kept in `extra` for the compiler to report.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Any

from engine.frozen import frozen

Address = tuple[str, ...]  # a node's id, after those of the composites and templates around it
Expression = str | int | float
Point = tuple[float, float]
Raw = Mapping[str, Any]  # as TOML gives it: dicts, lists, text, numbers and booleans


@frozen
class Substance:
    """What a column of a stream measures. A `bulk` substance counts towards the stream's Mass."""

    unit: str = "kg"
    formula: str = ""
    bulk: bool = False
    description: str = ""
    extra: Raw = field(default_factory=dict)


@frozen
class Parameter:
    """A named number or text, with either a value or a formula. `at` is its card's place on the canvas."""

    value: Expression | None = None  # a number, or text
    formula: Expression | None = None
    unit: str = ""
    min: float | None = None
    max: float | None = None
    distribution: str = ""
    choices: tuple[Expression, ...] = ()
    description: str = ""
    at: Point | None = None
    extra: Raw = field(default_factory=dict)
    original: Raw | None = None  # the value and distribution that the tests run on; see originals.py


@frozen
class Table:
    """A data table. Expressions find a row by its first column, the key."""

    columns: tuple[str, ...] = ()
    types: Mapping[str, str] = field(default_factory=dict)  # "number" or "text"; inferred if absent
    units: Mapping[str, str] = field(default_factory=dict)
    rows: tuple[tuple[Expression, ...], ...] = ()
    default: Expression | None = None
    description: str = ""
    at: Point | None = None
    ignore_case: bool = False
    extra: Raw = field(default_factory=dict)


@frozen
class Flow:
    """An arrow. It carries its `amount` where its `condition` holds, or as a `residue` all that is left."""

    source: str = ""  # "node" or "node.port"
    target: str = ""
    amount: Expression | None = None
    condition: Expression | None = None
    residue: bool = False
    iterate: Raw | None = None
    description: str = ""
    extra: Raw = field(default_factory=dict)


@frozen
class Graph:
    nodes: Mapping[str, Node] = field(default_factory=dict)
    flows: tuple[Flow, ...] = ()


@frozen
class Node:
    """A card on the canvas. `op` names its operator, and its id is its key in the graph's nodes."""

    op: str = ""
    label: str = ""
    description: str = ""
    at: Point | None = None
    properties: Raw = field(default_factory=dict)  # every other key, known to the operator or not
    graph: Graph = Graph()  # a composite's inside
    original: Raw | None = None  # of an input: the material that the tests run on; see originals.py


@frozen
class Result:
    """A named expression that a run reports, or a balance that it checks."""

    formula: Expression | None = None
    unit: str = ""
    description: str = ""
    made_at: tuple[str, ...] = ()  # of a balance: the nodes that are meant to change it
    extra: Raw = field(default_factory=dict)
    convert: bool = False  # of a result: from the unit of its formula's names, to `unit`


@frozen
class Scenario:
    """A named way to run the diagram, with other parameter values or materials."""

    set: Mapping[str, Expression] = field(default_factory=dict)
    material: Mapping[str, str] = field(default_factory=dict)  # input: a file or a library name
    only: tuple[str, ...] = ()
    description: str = ""
    assume: Mapping[str, Expression] = field(default_factory=dict)  # what the material does not give
    extra: Raw = field(default_factory=dict)


@frozen
class DiagramTest:
    """A run with the figures that it must give (`expect`), or the words of its error (`fails`)."""

    name: str = ""
    description: str = ""
    origin: str = ""  # where the expected values come from, such as "published"
    evidence: str = ""  # what meeting a published figure shows: one of EVIDENCE
    set: Mapping[str, Expression] = field(default_factory=dict)
    material: Mapping[str, str] = field(default_factory=dict)
    only: tuple[str, ...] = ()
    expect: Raw = field(default_factory=dict)  # expression: number
    fails: tuple[str, ...] | None = None
    tolerance: float | None = None
    statistic: str = ""  # "sd": what is expected is the first-order standard deviation, not the value
    differs: str = ""  # why the figures are not met; they are then compared, and cannot fail the test
    assume: Mapping[str, Expression] = field(default_factory=dict)  # what the material does not give
    extra: Raw = field(default_factory=dict)


@frozen
class Correlation:
    """The rank correlation between two uncertain parameters."""

    between: tuple[str, ...] = ()
    rank: float | None = None
    description: str = ""
    extra: Raw = field(default_factory=dict)


@frozen
class Specification:
    """A target: each run varies the parameter `vary` until the equation `until` holds."""

    vary: str = ""
    until: str = ""
    description: str = ""
    extra: Raw = field(default_factory=dict)


@frozen
class Diagram:
    """All that one .flow.toml file holds, section by section."""

    name: str = ""
    description: str = ""
    about: Raw = field(default_factory=dict)
    substances: Mapping[str, Substance] = field(default_factory=dict)
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    correlations: tuple[Correlation, ...] = ()
    tables: Mapping[str, Table] = field(default_factory=dict)
    graph: Graph = Graph()
    results: Mapping[str, Result] = field(default_factory=dict)
    balances: Mapping[str, Result] = field(default_factory=dict)
    impacts: Raw = field(default_factory=dict)
    reconciliation: Raw = field(default_factory=dict)
    optimisation: Raw = field(default_factory=dict)
    display: Raw = field(default_factory=dict)  # by substance, the unit that people read it in
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    tests: tuple[DiagramTest, ...] = ()
    extra: Raw = field(default_factory=dict)
    specifications: tuple[Specification, ...] = ()


EVIDENCE = {
    "independent": "a measurement, or another tool's result, that was not used to build the diagram",
    "recomputed": "a result of the source's model, worked out again from its inputs",
    "transcription": "the source's own rows or arithmetic, typed in",
}
ABOUT_KEYS = (
    "description", "version", "authors", "license", "reference_flow", "location", "period", "sources",
    "assumptions", "category",
)  # fmt: skip


def split_end(end: str, graph: Graph) -> tuple[str, str]:
    """A flow's end as node and port. The port is empty where the node's id stands alone."""
    if end in graph.nodes or "." not in end:
        return end, ""
    node, _, port = end.partition(".")
    return node, port
