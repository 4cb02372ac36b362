"""Data sets as Brightway's nodes and exchanges."""

from collections.abc import Mapping
from dataclasses import field
from typing import Any

from engine.export.brightway.unit_names import unit_name
from engine.export.datasets import INDICATOR, Dataset, DatasetExchange, Datasets, converts, identifier
from engine.export.linking import ExportedFlow
from engine.frozen import frozen

Key = tuple[str, str]  # database and code
_KINDS = {"resource": "natural resource", INDICATOR: "inventory indicator"}
_DIMENSIONS = ("kg", "MJ", "m3", "Nm3", "m2", "m2*year", "kBq", "tkm")


@frozen
class BrightwayEdge:
    input: Key
    amount: float
    unit: str
    type: str
    comment: str = ""


@frozen
class BrightwayNode:
    fields: Mapping[str, Any]
    # By a label that lasts from export to export.
    edges: Mapping[str, BrightwayEdge] = field(default_factory=dict)


class Nodes:
    def __init__(self, found: Datasets, database: str, biosphere: str) -> None:
        self.found = found
        self.database = database
        self._biosphere = biosphere
        self.wanted: dict[str, BrightwayNode] = {}  # by code, each after those that it uses
        self.processes = [(database, identifier("process", process.name)) for process in found.processes]
        for flow, stand_in in found.providers.items():
            self._add_activity(stand_in, self.key(flow))
        for process, key in zip(found.processes, self.processes, strict=True):
            self._add_activity(process, key)
        for category in found.categories.values():
            for flow in category.factors:
                self._add_flow(flow)

    def key(self, flow: ExportedFlow) -> Key:
        if flow.reference:
            return self._biosphere, flow.reference
        kind = ("provider", self.found.name) if flow.is_product else ("flow",)
        return self.database, identifier(*kind, flow.name, flow.compartment, flow.unit)

    def _add_flow(self, flow: ExportedFlow) -> None:
        if flow.reference or flow.is_product:
            return
        main, *rest = flow.compartment.split("/")
        fields = {
            "name": flow.name,
            "unit": unit_name(flow.unit),
            "categories": (_KINDS.get(main, main), *rest),
            "type": _KINDS.get(main, "emission"),
        }
        _, code = self.key(flow)
        self.wanted[code] = BrightwayNode(fields)

    def _add_activity(self, dataset: Dataset, key: Key) -> None:
        edges = {"production": BrightwayEdge(key, 1.0, dataset.product.unit, "production")}
        for line in dataset.lines:
            self._add_flow(line.target)
            kind = "technosphere" if line.target.is_product else "biosphere"
            edges[_label(line)] = BrightwayEdge(
                self.key(line.target), line.amount, line.target.unit, kind, line.comment
            )
        fields = {
            "name": dataset.name,
            "reference product": dataset.product.name,
            "unit": unit_name(dataset.product.unit),
            "location": self.found.location or "GLO",
            "comment": dataset.description,
            "type": "processwithreferenceproduct",
        }
        _, code = key
        self.wanted[code] = BrightwayNode(fields, edges)


def _label(line: DatasetExchange) -> str:
    """Such as "Electricity (technosphere) [MJ]", whether the diagram books it in MJ or in kWh."""
    unit = line.flow.unit
    dimension = next((known for known in _DIMENSIONS if converts(unit, known)), unit)
    return f"{line.flow} [{dimension}]"
