"""Gives a diagram the common compounds that its nodes make.

Only places that can hold nothing but a substance count. In an expression or a line, CO2 may be the name of a
parameter or a local value, and stays so.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from engine.compiler.context import Compilation
from engine.model.compounds import COMPOUNDS
from engine.model.diagram import Graph
from engine.model.operators import PropertyKind
from engine.problems import TOP, Place, Problem


def add_compounds(compilation: Compilation, graph: Graph, place: Place = TOP) -> None:
    """A compound that is declared, or that a template or a sample brings, stays as it is."""
    for name, node in graph.nodes.items():
        if node.graph.nodes:
            add_compounds(compilation, node.graph, place / "nodes" / name)
        operator = compilation.operators.get(node.op)
        if operator is None:
            continue
        for compound in operator.compounds:
            _add(compound, compilation)
        for declared in operator.properties:
            if declared.key not in node.properties:
                continue
            for compound in _names_in(node.properties[declared.key], declared.kind):
                if compound in COMPOUNDS:
                    _add(compound, compilation)
                    if declared.kind is not PropertyKind.REACTION:  # which converts the units itself
                        _note_unit(compound, place / "nodes" / name / declared.key, compilation)


def _add(name: str, compilation: Compilation) -> None:
    if name not in compilation.substances:
        compilation.substances[name] = COMPOUNDS[name]
        compilation.declared[name] = COMPOUNDS[name]


def _note_unit(name: str, place: Place, compilation: Compilation) -> None:
    """Whoever types an amount of a gas without declaring it may be thinking of kg."""
    if compilation.substances[name] is COMPOUNDS[name] and COMPOUNDS[name].unit != "kg":
        message = f"'{name}' is a gas in Nm3. To count it in kg, declare it among the substances."
        compilation.problems.append(Problem("warning", place, message, kind="assumed"))


def _names_in(value: Any, kind: PropertyKind) -> Iterator[str]:
    """The substances that a property names. Its value may be of any wrong type."""
    match kind, value:
        case PropertyKind.SUBSTANCE, str():
            yield value
        case PropertyKind.REACTION, str():
            yield from re.findall(r"[^\W\d]\w*", value)
        case PropertyKind.AMOUNTS, Mapping():
            yield from value
        case PropertyKind.FRACTIONS, Mapping():
            for amounts in value.values():
                yield from _names_in(amounts, PropertyKind.AMOUNTS)
