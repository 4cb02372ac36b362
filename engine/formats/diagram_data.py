"""A diagram to and from plain dicts and lists, keeping whatever it does not understand."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from engine import limits
from engine.model import diagram as model
from engine.model.diagram import Diagram, Graph, Node, Raw
from engine.model.distributions import is_distribution, parse_distribution
from engine.model.schema import KEYS, SECTIONS
from engine.problems import TOP, MatterflowError, Place, error

FORMAT = 1
Record = TypeVar("Record")

_CONTAINERS = (dict, list)
_FIELDS = {"from": "source", "to": "target"}  # the keys whose fields have other names
# The key that a bare value stands for, as in `moisture = 70`.
_SHORT_FORMS: Mapping[type, str] = {model.Parameter: "value", model.Result: "formula"}
_NAMED_SECTIONS = {
    "substances": model.Substance,
    "parameters": model.Parameter,
    "tables": model.Table,
    "results": model.Result,
    "balances": model.Result,
    "scenarios": model.Scenario,
}
_LIST_SECTIONS = {
    "correlations": model.Correlation,
    "specifications": model.Specification,
    "tests": model.DiagramTest,
}
_PLAIN_SECTIONS = ("impacts", "reconciliation", "optimisation", "display")
_ORDER = ("format", "name", "description", "about", *SECTIONS[:-2], *_PLAIN_SECTIONS, *SECTIONS[-2:])


def from_data(data: Raw, origin: str = "diagram") -> Diagram:
    _check_format(data.get("format", FORMAT), origin)
    _check_nesting(data, origin)
    sections: dict[str, Any] = {"graph": _graph(data, TOP, 0)}
    for name, kind in _NAMED_SECTIONS.items():
        entries = _table(data.get(name, {}), TOP / name).items()
        sections[name] = {key: _record(kind, entry, TOP / name / key) for key, entry in entries}
    parameters = sections["parameters"].items()
    sections["parameters"] = {name: _with_value_and_distribution(each) for name, each in parameters}
    for name, listed in _LIST_SECTIONS.items():
        items = enumerate(_list(data.get(name, []), TOP / name))
        sections[name] = tuple(_record(listed, entry, TOP / name / index) for index, entry in items)
    top_level = {key: value for key, value in data.items() if key not in (*SECTIONS, "format")}
    known, extra = _known_and_extra(Diagram, top_level)
    return Diagram(**known, **sections, extra=extra)


def to_data(diagram: Diagram) -> dict[str, Any]:
    data = {"format": FORMAT, **_keys_to_write(diagram, diagram.extra), **_graph_data(diagram.graph)}
    for name in _NAMED_SECTIONS:
        if entries := getattr(diagram, name):
            data[name] = {key: _record_data(entry) for key, entry in entries.items()}
    for name in _LIST_SECTIONS:
        if entries := getattr(diagram, name):
            data[name] = [_record_data(entry) for entry in entries]
    in_order = {key: data[key] for key in _ORDER if key in data}
    return in_order | data


def _with_value_and_distribution(parameter: model.Parameter) -> model.Parameter:
    """A value such as "60 ± 5" stands for both."""
    if not is_distribution(parameter.value) or parameter.distribution or parameter.choices:
        return parameter
    text = str(parameter.value)
    try:
        nominal = parse_distribution(text).nominal
    except ValueError:
        return replace(parameter, distribution=text)  # for the compiler to explain
    return replace(parameter, value=int(nominal) if nominal.is_integer() else nominal, distribution=text)


def _check_format(version: object, origin: str) -> None:
    if type(version) is not int or version < 1:
        raise MatterflowError(error(origin, f"'format' must be a whole number such as {FORMAT}."))
    if version > FORMAT:
        message = f"The file has format {version}, and this Matterflow reads up to format {FORMAT}."
        raise MatterflowError(error(origin, f"{message} Open it with a newer Matterflow."))


def _check_nesting(data: Raw, origin: str) -> None:
    level: list[Any] = [data]
    for _ in range(limits.VALUE_NESTING):
        inside: list[Any] = []
        for container in level:
            inside += container.values() if isinstance(container, dict) else container
        level = [item for item in inside if isinstance(item, _CONTAINERS)]
        if not level:
            return
    raise MatterflowError(error(origin, "The file's values are nested too deeply."))


def _table(value: Any, place: Place) -> Raw:
    if not isinstance(value, Mapping):
        raise MatterflowError(error(place, "This must be a table of keys and values."))
    return value


def _list(value: Any, place: Place) -> list[Any]:
    if not isinstance(value, list):
        raise MatterflowError(error(place, f"This must be a list: start each entry with [[{place.text}]]."))
    return value


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _thawed(value: Any) -> Any:
    return list(map(_thawed, value)) if isinstance(value, tuple) else value


def _known_and_extra(kind: type, data: Raw) -> tuple[dict[str, Any], dict[str, Any]]:
    """The valid values by field name, and all the others by key, to be written back as they came."""
    known = {}
    extra = {}
    types = KEYS[kind]
    for key, value in data.items():
        if key in types and types[key].fits(value):
            known[_FIELDS.get(key, key)] = _frozen(value)
        else:
            extra[key] = value
    return known, extra


def _record(kind: type[Record], data: Any, place: Place) -> Record:
    if kind in _SHORT_FORMS and not isinstance(data, Mapping):
        data = {_SHORT_FORMS[kind]: data}
    known, extra = _known_and_extra(kind, _table(data, place))
    return kind(**{**known, "extra": extra})


def _graph(data: Raw, place: Place, depth: int) -> Graph:
    if depth > limits.NESTING:
        raise MatterflowError(error(place, f"Composites are nested more than {limits.NESTING} deep."))
    nodes = {}
    for name, entry in _table(data.get("nodes", {}), place / "nodes").items():
        here = place / "nodes" / name
        own = {key: value for key, value in _table(entry, here).items() if key not in ("nodes", "flows")}
        known, properties = _known_and_extra(Node, own)
        is_plain = len(own) == len(entry) and depth < limits.NESTING
        inside = Graph() if is_plain else _graph(entry, here, depth + 1)
        nodes[name] = Node(**known, properties=properties, graph=inside)
    flows = enumerate(_list(data.get("flows", []), place / "flows"))
    return Graph(nodes, tuple(_record(model.Flow, flow, place / "flows" / index) for index, flow in flows))


def _keys_to_write(record: Any, extra: Raw) -> dict[str, Any]:
    """The keys that differ from their defaults. A value set since reading replaces a wrong one."""
    defaults = type(record)()
    data = {}
    for key in KEYS[type(record)]:
        value = getattr(record, _FIELDS.get(key, key))
        is_unit = key == "unit" and isinstance(record, model.Substance) and key not in extra
        if is_unit or value != getattr(defaults, _FIELDS.get(key, key)):
            data[key] = _thawed(value)
    return {**data, **{key: value for key, value in extra.items() if key not in data}}


def _record_data(record: Any) -> Any:
    data = _keys_to_write(record, record.extra)
    short_key = _SHORT_FORMS.get(type(record))
    if short_key and list(data) == [short_key] and not record.extra:
        return data[short_key]
    return data


def _graph_data(graph: Graph) -> dict[str, Any]:
    nodes = {
        name: {**_keys_to_write(node, node.properties), **_graph_data(node.graph)}
        for name, node in graph.nodes.items()
    }
    sections = {"nodes": nodes, "flows": [_record_data(flow) for flow in graph.flows]}
    return {name: section for name, section in sections.items() if section}
