"""Which names an expression can see at one place, and what each of them means."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Any, NamedTuple

from engine.compiler.context import Compilation, Use
from engine.expressions.functions import CONSTANTS
from engine.frozen import lightly_frozen
from engine.impacts.section import WORD
from engine.model.diagram import Address, Graph, Node
from engine.model.operators import Role
from engine.model.substances import DERIVED

__all__ = ["Local", "Scope", "Use"]

_NO_NODES = Graph()


@lightly_frozen
class Local:
    """A name that only some expressions see: a line's value, an unknown, a counter or a table's row."""

    is_text: bool = False
    table: str = ""  # set for a row of this table


class Descent(NamedTuple):
    """How far the parts of a dotted name, such as plant.dryer.Water, lead into nodes inside each other."""

    depth: int  # how many of the parts are nodes
    owner: Compilation  # of the diagram or template that `graph` belongs to
    graph: Graph  # the inside of the last of these nodes
    is_template: bool  # whether that node is a template


def _inside(node: Node, owner: Compilation) -> Graph:
    """What a dotted name can go on to. An outlet is read like an output inside a composite."""
    operator = owner.operators.get(node.op)
    if operator and operator.outlets:
        return Graph(dict.fromkeys(operator.outlets(node.properties), Node("")))
    return node.graph


@lightly_frozen
class Scope:
    """What an expression can see where it stands.

    A parameter's formula sees the least: other parameters and the tables. A result also sees the nodes. A
    node's property also sees the stream that passes through it, and perhaps one fraction of it at a time.
    Each of these scopes is made from the one around it.
    """

    compilation: Compilation
    graph: Graph | None = None  # whose nodes can be read; None in a parameter's formula
    address: Address = ()  # of the composite whose graph that is; empty for the diagram's own
    locals: Mapping[str, Local] = field(default_factory=dict)
    stream: bool = False  # is there a stream at hand?
    per_fraction: bool = False  # the expression is worked out once for each fraction
    per_substance: bool = False  # and once for each substance, as a flow's amount is
    after_run: bool = False  # in a test, which can read the impacts

    def with_local(self, name: str, local: Local) -> Scope:
        return self.with_locals({**self.locals, name: local})

    def with_locals(self, locals: Mapping[str, Local]) -> Scope:
        return self._with(locals, self.stream, self.per_fraction, self.per_substance)

    def with_stream(self) -> Scope:
        return self._with(self.locals, True, self.per_fraction, self.per_substance)

    def by_fraction(self, per_fraction: bool = True) -> Scope:
        return self._with(self.locals, self.stream, per_fraction, self.per_substance)

    def by_cell(self) -> Scope:
        return self._with(self.locals, self.stream, per_fraction=True, per_substance=True)

    def _with(
        self, locals: Mapping[str, Local], stream: bool, per_fraction: bool, per_substance: bool
    ) -> Scope:
        """What `replace` gives, in a tenth of its time."""
        return Scope(
            self.compilation,
            self.graph,
            self.address,
            locals,
            stream,
            per_fraction,
            per_substance,
            self.after_run,
        )

    def is_substance(self, name: str) -> bool:
        return name in self.compilation.substances or name in DERIVED

    def means_impacts(self, name: str) -> bool:
        return name == WORD and name not in self.locals and not (self.graph and name in self.graph.nodes)

    def kind_of(self, name: str) -> str:
        """What a lone name means, nearest definition first; empty if nothing."""
        diagram = self.compilation.source.diagram
        if name in self.locals:
            return "row" if self.locals[name].table else "local"
        if name in diagram.parameters:
            return "parameter"
        if name in diagram.results:
            return "result"
        if self.is_substance(name):
            return "substance"
        return "constant" if name in CONSTANTS else ""

    def names(self) -> dict[str, str]:
        """Every word that can start a name here, with its kind."""
        diagram = self.compilation.source.diagram
        names = dict.fromkeys(CONSTANTS, "constant") | dict.fromkeys(diagram.tables, "table")
        if self.graph is not None:
            names |= dict.fromkeys(self._node_ids(self.compilation, self.graph), "node")
        if self.stream:
            labels = ["this"]
            if self.per_fraction:
                labels += ["fraction", "material"]
            if self.per_substance:
                labels.append("substance")
            names |= self._substances() | dict.fromkeys(labels, "keyword")
        if self.graph is not None:
            names |= dict.fromkeys(diagram.results, "result")
        if self.after_run and self.compilation.impacts:
            names.setdefault(WORD, "keyword")
        names |= dict.fromkeys(diagram.parameters, "parameter")
        return names | {name: self.kind_of(name) for name in self.locals}

    def members(self, parts: tuple[str, ...]) -> dict[str, str]:
        """What may follow these dotted parts, with its kind."""
        if parts == ("this",):
            return self._substances() if self.stream else {}
        if self.means_impacts(parts[0]):
            section = self.compilation.impacts
            if section is None or not self.after_run or len(parts) > 2:
                return {}
            return dict.fromkeys(section.measures if parts[1:] else section.categories, "result")
        table = self.locals[parts[0]].table if parts[0] in self.locals else ""
        if len(parts) == 1 and table in self.compilation.tables:
            return dict.fromkeys(self.compilation.tables[table].columns, "column")
        depth, owner, graph, is_template = self.descend(parts)
        if depth < len(parts):
            named_table = self.compilation.tables.get(parts[0]) if len(parts) == 1 else None
            return dict.fromkeys(named_table.columns, "column") if named_table else {}
        results = dict.fromkeys(owner.source.diagram.results if is_template else (), "result")
        results |= dict.fromkeys(self.kept_by(parts), "result")
        return results | self._substances() | dict.fromkeys(self._node_ids(owner, graph), "node")

    def descend(self, parts: tuple[str, ...]) -> Descent:
        """Follows the parts for as long as each is a node inside the one before."""
        owner = self.compilation
        address = self.address
        graph = self.graph or _NO_NODES
        is_template = False
        for depth, part in enumerate(parts):
            if part not in graph.nodes or owner.role(graph.nodes[part].op) is Role.NOTE:
                return Descent(depth, owner, graph, is_template)
            address = (*address, part)
            graph = _inside(graph.nodes[part], owner)
            is_template = address in owner.inner
            if is_template:
                owner = owner.inner[address]
                address = ()
                graph = owner.source.diagram.graph
        return Descent(len(parts), owner, graph, is_template)

    def iteration_of(self, nodes: tuple[str, ...]) -> Mapping[str, Any]:
        """The `iterate` of the node that these parts lead to, as the file has it. Empty if it has none."""
        node = self.descend(nodes[:-1]).graph.nodes.get(nodes[-1]) if nodes else None
        if node is None or self.descend(nodes).depth < len(nodes):
            return {}
        iteration = node.properties.get("iterate")
        return iteration if isinstance(iteration, Mapping) else {}

    def kept_by(self, nodes: tuple[str, ...]) -> Mapping[str, Any]:
        """What that node's iteration keeps, by name."""
        kept = self.iteration_of(nodes).get("keep")
        return kept if isinstance(kept, Mapping) else {}

    def _substances(self) -> dict[str, str]:
        return dict.fromkeys((*DERIVED, *self.compilation.substances), "substance")

    @staticmethod
    def _node_ids(owner: Compilation, graph: Graph) -> list[str]:
        return [name for name, node in graph.nodes.items() if owner.role(node.op) is not Role.NOTE]
