"""The [reconciliation] section of a diagram: what was measured, and what may be adjusted to fit it."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from engine.frozen import frozen
from engine.model.diagram import Address, Diagram, Graph, split_end
from engine.model.schema import NUMBER, TABLE, TEXT, TEXTS, list_of
from engine.problems import TOP, Place

SECTION = TOP / "reconciliation"
SECTION_KEYS = {
    "adjust": TEXTS,
    "measurements": list_of(TABLE, 'a list such as [{ of = "mixer.Mass", value = 300, sd = 30 }]'),
}
MEASUREMENT_KEYS = {"of": TEXT, "from": TEXT, "to": TEXT, "value": NUMBER, "sd": NUMBER, "description": TEXT}
REQUIRED_KEYS = ("of", "value", "sd")


@frozen
class Measurement:
    """A measured value with its standard deviation.

    Attributes:
        index: Its position in the diagram's list.
        of: An expression such as a result may have. For a flow, it reads what that flow carries.
        source, target: The ends of the measured flow, or empty if it is not of a flow.
    """

    index: int
    of: str
    value: float
    sd: float
    source: str = ""
    target: str = ""

    @property
    def place(self) -> Place:
        return SECTION / "measurements" / self.index

    @property
    def title(self) -> str:
        return f"{self.of} from {self.source} to {self.target}" if self.source else self.of


def adjusted_in(diagram: Diagram) -> list[str]:
    names = diagram.reconciliation.get("adjust", [])
    return list(names) if TEXTS.fits(names) else []


def entries_in(diagram: Diagram) -> list[Mapping[str, Any]]:
    """The measurements as the file has them, right or wrong."""
    entries = diagram.reconciliation.get("measurements", [])
    return list(entries) if SECTION_KEYS["measurements"].fits(entries) else []


def measurements_in(diagram: Diagram) -> list[Measurement]:
    """Those that are well formed. The compiler reports the others."""
    found = []
    for index, entry in enumerate(entries_in(diagram)):
        known = {key: entry[key] for key, kind in MEASUREMENT_KEYS.items() if kind.fits(entry.get(key))}
        if all(key in known for key in REQUIRED_KEYS):
            ends = (known.get("from", ""), known.get("to", ""))
            found.append(Measurement(index, known["of"], float(known["value"]), float(known["sd"]), *ends))
    return found


def flows_by_ends(graph: Graph) -> dict[tuple[str, str], list[tuple[Address, int]]]:
    """The level and index of each flow. Inside a composite, its ends are written as "plant.screen"."""
    found: dict[tuple[str, str], list[tuple[Address, int]]] = {}
    for level, inside in _levels(graph, ()):
        for index, flow in enumerate(inside.flows):
            sources = _spellings(flow.source, inside, level, leaving=True)
            targets = _spellings(flow.target, inside, level, leaving=False)
            for ends in product(sources, targets):
                found.setdefault(ends, []).append((level, index))
    return found


def _spellings(end: str, graph: Graph, level: Address, leaving: bool) -> Iterator[str]:
    """A composite's port also goes by the one node behind it, so that grouping keeps a flow's measurement."""
    yield ".".join((*level, end))
    name, port = split_end(end, graph)
    if not port or name not in graph.nodes:
        return
    inside = graph.nodes[name].graph
    if leaving:
        behind = [flow.source for flow in inside.flows if flow.target == port]
    else:
        behind = [flow.target for flow in inside.flows if flow.source == port]
    if len(behind) == 1:
        yield from _spellings(behind[0], inside, (*level, name), leaving)


def _levels(graph: Graph, level: Address) -> Iterator[tuple[Address, Graph]]:
    yield level, graph
    for name, node in graph.nodes.items():
        if node.graph.nodes:
            yield from _levels(node.graph, (*level, name))
