"""A diagram in a form where equal meaning is equal: entries go by name, and expressions by their tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from typing import Any, Literal

from engine.compiler.compile import Compilation, nodes_in
from engine.expressions.parser import parse
from engine.expressions.tokens import ExpressionError
from engine.formats.diagram_data import to_data
from engine.frozen import frozen
from engine.model.diagram import Graph, split_end
from engine.model.distributions import is_distribution, parse_distribution
from engine.model.operators import PropertyKind, Role
from engine.model.schema import is_number
from engine.problems import Location

Aspect = Literal["meaning", "wording", "layout", "order"]
_ASPECTS: Mapping[str, Aspect] = {
    "at": "layout",
    "description": "wording",
    "label": "wording",
    "origin": "wording",
    "evidence": "wording",
}
_EXCHANGE_DEFAULTS = {"unit": "kg"}
# For each section of named entries, the key that a bare value stands for, as in `share = 80`.
_SHORTHAND_KEYS = {
    "substances": "",
    "parameters": "value",
    "results": "formula",
    "balances": "formula",
    "scenarios": "",
}


@frozen
class Leaf:
    """One value of a diagram.

    Attributes:
        written: As the file has it.
        meant: In a form that is equal for two values that mean the same, such as "a+b" and "a + b".
        aspect: What a change to it affects.
    """

    written: Any
    meant: Any
    aspect: Aspect = "meaning"


class Entries(dict[str, Any]):
    """Named things, whose order in the file is worth a remark. In a plain dict it is not."""

    order: Aspect = "order"


Outline = Leaf | dict[str, Any]


def outline(compilation: Compilation, renamed: Mapping[str, str]) -> dict[str, Any]:
    """`renamed` gives top-level nodes other ids."""
    return _Outliner(compilation, renamed).diagram()


def meant(value: Any, is_expression: bool = False) -> Any:
    """A number is given the tree that the parser gives it, so that 5 and "5" are the same expression."""
    if is_number(value):
        return ("Number", float(value)) if value >= 0 else ("Call", "neg", (meant(-value),))
    if isinstance(value, list):
        return [meant(item, is_expression) for item in value]
    if isinstance(value, str):
        with suppress(ExpressionError, ValueError):
            if is_distribution(value):
                return parse_distribution(value)
            if is_expression:
                return _without_positions(parse(value.removeprefix("=")))
    return repr(value)


def _without_positions(tree: Any) -> Any:
    if is_dataclass(tree):
        children = [getattr(tree, field.name) for field in fields(tree) if "span" not in field.name]
        return type(tree).__name__, *map(_without_positions, children)
    if isinstance(tree, tuple):
        return tuple(map(_without_positions, tree))
    return tree


def _numbered(items: Iterable[tuple[str, Any]]) -> Entries:
    """A name that comes again gets a number, as in "CO2 (2)"."""
    seen: Counter[str] = Counter()
    entries = Entries()
    for name, item in items:
        seen[name] += 1
        entries[name if seen[name] == 1 else f"{name} ({seen[name]})"] = item
    return entries


def as_aspect(part: Outline, aspect: Aspect) -> Outline:
    if isinstance(part, Leaf):
        return replace(part, aspect=aspect) if part.aspect == "meaning" else part
    return {key: as_aspect(item, aspect) for key, item in part.items()}


class _Outliner:
    def __init__(self, compilation: Compilation, renamed: Mapping[str, str]) -> None:
        self.compilation = compilation
        self.renamed = renamed
        self.source = compilation.source.diagram

    def value(self, value: Any, path: Location) -> Outline:
        if isinstance(value, Mapping):
            return {key: self.value(item, (*path, key)) for key, item in value.items()}
        return Leaf(value, meant(value, path in self.compilation.formulas))

    def record(self, data: Any, path: Location, defaults: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """A key that holds its default is as good as absent."""
        record = {}
        for key, item in data.items():
            part = as_aspect(self.value(item, (*path, key)), _ASPECTS.get(key, "meaning"))
            usual = meant((defaults or {}).get(key), (*path, key) in self.compilation.formulas)
            if not (isinstance(part, Leaf) and part.meant == usual):
                record[key] = part
        return record

    def listed(
        self,
        items: Any,
        path: Location,
        name: Callable[[Any], object],
        defaults: Mapping[str, Any] | None = None,
    ) -> Outline:
        if not isinstance(items, list) or not all(isinstance(item, Mapping) for item in items):
            return self.value(items, path)
        return _numbered(
            (str(name(item)), self.record(item, (*path, index), defaults)) for index, item in enumerate(items)
        )

    def diagram(self) -> dict[str, Any]:
        source = self.source
        data = to_data(source)
        found = {key: self.value(data[key], (key,)) for key in source.extra}
        for key in ("name", "description", "about"):
            if key in data:
                found[key] = as_aspect(self.value(data[key], (key,)), "wording")
        for section, shorthand_key in _SHORTHAND_KEYS.items():
            entries = Entries()
            for name, entry in data.get(section, {}).items():
                in_full = entry if isinstance(entry, Mapping) else {shorthand_key: entry}
                entries[name] = self.record(in_full, (section, name))
            found[section] = entries
        found["tables"] = Entries((name, self.table(name, data["tables"][name])) for name in source.tables)
        found |= self.graph(source.graph, data, (), ())
        found["impacts"] = self.impacts(source.impacts)
        found["reconciliation"] = self.reconciliation(source.reconciliation)
        found["optimisation"] = self.record(source.optimisation, ("optimisation",))
        found["display"] = self.record(source.display, ("display",))
        pairs = [
            {**entry, "between": sorted(correlation.between)}
            for entry, correlation in zip(data.get("correlations", ()), source.correlations, strict=True)
        ]
        found["correlations"] = self.listed(pairs, ("correlations",), lambda pair: ", ".join(pair["between"]))
        targets = data.get("specifications", [])
        found["specifications"] = self.listed(targets, ("specifications",), lambda each: each.get("vary", ""))
        found["tests"] = self.listed(data.get("tests", []), ("tests",), lambda test: test.get("name", "test"))
        return found

    def impacts(self, section: Mapping[str, Any]) -> dict[str, Any]:
        found = self.record(section, ("impacts",))
        defaults = {**_EXCHANGE_DEFAULTS, "compartment": "technosphere"}
        for key in ("factors", "counterfactual", "prices"):
            found[key] = self.listed(section.get(key, []), ("impacts", key), _exchange_name, defaults)
        background = section.get("background")
        if isinstance(background, Mapping):
            place = ("impacts", "background")
            links = self.listed(
                background.get("links", []), (*place, "links"), lambda link: link.get("flow", "")
            )
            found["background"] = {**self.record(background, place), "links": links}
        unit = section.get("functional_unit")
        if isinstance(unit, Mapping):
            found["functional_unit"] = self.record(unit, ("impacts", "functional_unit"))
        return found

    def reconciliation(self, section: Mapping[str, Any]) -> dict[str, Any]:
        found = self.record(section, ("reconciliation",))
        path = ("reconciliation", "measurements")
        found["measurements"] = self.listed(
            section.get("measurements", []), path, lambda each: each.get("of")
        )
        return found

    def table(self, name: str, data: Mapping[str, Any]) -> dict[str, Any]:
        table = self.source.tables[name]
        found = self.record(data, ("tables", name))
        if not table.columns or any(len(row) != len(table.columns) for row in table.rows):
            return found
        key, *others = table.columns
        found["columns"] = Leaf(list(table.columns), (key, sorted(others)))
        rows = _numbered(
            (str(row_key), self.value(dict(zip(others, cells, strict=True)), ()))
            for row_key, *cells in table.rows
        )
        iterations = (node.properties.get("iterate") for _, node, _ in nodes_in(self.source.graph))
        if any(isinstance(iteration, Mapping) and iteration.get("over") == name for iteration in iterations):
            rows.order = "meaning"  # each pass acts on what the one before left
        found["rows"] = rows
        return found

    def graph(
        self, graph: Graph, data: Mapping[str, Any], path: Location, level: tuple[str, ...]
    ) -> dict[str, Any]:
        renamed = {} if level else self.renamed

        def end(text: str, side: str) -> str:
            node, port = split_end(text, graph)
            ports = self.compilation.ports.get((*level, node))
            is_implied = ports is not None and getattr(ports, side) == (port,)
            return ".".join(filter(None, (renamed.get(node, node), "" if is_implied else port)))

        nodes = Entries()
        for name in graph.nodes:
            node_outline = self.node(graph, name, data["nodes"][name], (*path, "nodes", name), level)
            nodes[renamed.get(name, name)] = node_outline
        flows_by_ends: dict[str, list[dict[str, Any]]] = {}
        for index, flow in enumerate(graph.flows):
            own = {key: item for key, item in data["flows"][index].items() if key not in ("from", "to")}
            ends = f"{end(flow.source, 'outputs')}->{end(flow.target, 'inputs')}"
            record = self.record(own, (*path, "flows", index), {"amount": 100})
            flows_by_ends.setdefault(ends, []).append(record)
        # Which of two flows between the same ends comes first says nothing.
        flows = [
            (ends, record)
            for ends, records in flows_by_ends.items()
            for record in sorted(records, key=_meaning_of)
        ]
        return {"nodes": nodes, "flows": _numbered(flows)}

    def node(
        self, graph: Graph, name: str, data: Mapping[str, Any], path: Location, level: tuple[str, ...]
    ) -> Outline:
        node = graph.nodes[name]
        operator = self.compilation.operators.get(node.op)
        properties = operator.properties if operator else ()
        own = {key: item for key, item in data.items() if key not in ("nodes", "flows")}
        defaults = {declared.key: declared.default for declared in properties if declared.default is not None}
        found = self.record(own, path, defaults)
        for declared in properties:
            key = declared.key
            value = node.properties.get(key)
            if not isinstance(value, list):
                continue
            if declared.kind in (PropertyKind.EXCHANGES, PropertyKind.PER_TONNE):
                found[key] = self.listed(value, (*path, key), _exchange_name, _EXCHANGE_DEFAULTS)
            elif declared.kind in (PropertyKind.NAMES, PropertyKind.SUBSTANCES):
                found[key] = Leaf(value, sorted(map(str, value)))
            elif declared.kind in (PropertyKind.LINES, PropertyKind.EQUATIONS):
                lines = [
                    line for line in map(str, value) if line.strip() and not line.lstrip().startswith("#")
                ]
                found[key] = Leaf(value, meant(lines, is_expression=True))
        if operator and operator.role is Role.NOTE:
            return as_aspect(found, "wording")
        if node.graph.nodes:
            found |= self.graph(node.graph, data, path, (*level, name))
        return found


def _meaning_of(record: Mapping[str, Any]) -> str:
    """A text to sort by, which wording and layout do not change."""
    meanings = [
        (key, repr(part.meant))
        for key, part in record.items()
        if isinstance(part, Leaf) and part.aspect == "meaning"
    ]
    return repr(sorted(meanings))


def _exchange_name(entry: Mapping[str, Any]) -> str:
    return ", ".join(str(entry[key]) for key in ("flow", "category") if key in entry)
