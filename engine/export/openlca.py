"""The inventory as an openLCA JSON-LD package.

openLCA's importer keeps a data set that it already has, or else replaces it whole. So whatever holds numbers
of the run takes its identifier from them: other numbers arrive as a new data set, beside the one that the
user may have edited. All else keeps its identifier.
"""

import tempfile
from dataclasses import fields, is_dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import olca_schema as olca
from olca_schema import units as reference_units
from olca_schema import zipio

from engine import units
from engine.export.datasets import Dataset, DatasetExchange, Datasets, converts, datasets, identifier
from engine.export.linking import ExportedFlow, Linking, ecoinvent_link
from engine.export.run_data import RunData
from engine.frozen import frozen
from engine.model.elementary_flows import find_flow

_FOLDER = "Matterflow"
# Our symbols for units of openLCA's reference data. Any other unit becomes the first that it converts to.
_UNITS = {
    "kg": "kg", "g": "g", "t": "t", "MJ": "MJ", "kWh": "kWh", "m3": "m3", "L": "l", "Nm3": "m3", "Sm3": "m3",
    "m2": "m2", "m2*year": "m2*a", "kBq": "kBq", "tkm": "t*km", "m": "m", "h": "h",
    "item": "Item(s)", "run": "Item(s)",
}  # fmt: skip
_NORMAL_VOLUME = "93a60a56-a3c8-13da-a746-0800200c9a66"  # the flow property, in openLCA's reference data
_SUBCOMPARTMENTS = {
    "air/urban": "high population density",
    "air/non-urban": "low population density",
    "water/surface": "surface water",
    "water/ground": "ground water",
    "water/ground, long-term": "ground water, long-term",
}


def to_openlca(run_data: RunData) -> tuple[bytes, Linking]:
    found = datasets(run_data, ecoinvent_link)
    product = found.processes[0].product
    notes = found.linking.notes
    if product.is_waste:
        treatment = f"The process is a treatment, and takes in '{product.name}' as a waste flow."
        notes = (f"{treatment} If it is none, say so in the functional unit.", *notes)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "package.zip")
        with zipio.ZipWriter(path) as writer:
            for entity in _Package(found).entities.values():
                writer.write(entity)
        return path.read_bytes(), replace(found.linking, notes=notes)


@frozen
class _Measure:
    unit: Any
    quantity: Any  # the flow property
    scale: float  # from our unit


def _values_in(item: Any) -> Any:
    """As nested lists. The names of our classes and fields must play no part in an identifier."""
    if is_dataclass(item):
        return [_values_in(getattr(item, field.name)) for field in fields(item)]
    if isinstance(item, dict):
        return _values_in(list(item.items()))
    if isinstance(item, list | tuple):
        return [_values_in(part) for part in item]
    return item


class _Package:
    def __init__(self, found: Datasets) -> None:
        self.found = found
        self.entities: dict[str, Any] = {}
        self.revision = identifier(repr(_values_in(found)))
        self.folder = f"{_FOLDER}/{found.name.replace('/', '-')}"
        self.dated_folder = f"{self.folder}/{datetime.now():%Y-%m-%d %H:%M:%S}"
        self.providers = {}
        for flow, stand_in in found.providers.items():
            provider = identifier("stand-in", found.name, self.flow(flow).id)
            self.providers[flow] = self.process(stand_in, provider, self.folder)
        for dataset in found.processes:
            self.process(dataset, identifier("process", dataset.name, self.revision), self.dated_folder)
        if found.categories:
            self.method()

    def add(self, entity: Any) -> Any:
        # Older than anything in a database, so that "update data sets with newer versions" replaces nothing.
        entity.version = "00.00.000"
        entity.last_change = "1970-01-01T00:00:00Z"
        return self.entities.setdefault(entity.id, entity).to_ref()

    def process(self, dataset: Dataset, process_id: str, folder: str) -> Any:
        reference = self.exchange(dataset.product, 1.0)
        reference.is_input = dataset.product.is_waste
        reference.is_quantitative_reference = True
        exchanges = [reference, *map(self.line, dataset.lines)]
        for number, exchange in enumerate(exchanges, 1):
            exchange.internal_id = number
        process = olca.Process(
            id=process_id,
            name=dataset.name,
            category=folder,
            description=dataset.description,
            process_type=olca.ProcessType.UNIT_PROCESS,
            process_documentation=olca.ProcessDocumentation(
                geography_description=self.found.location or None
            ),
            exchanges=exchanges,
            last_internal_id=len(exchanges),
        )
        return self.add(process)

    def line(self, line: DatasetExchange) -> Any:
        flow = line.target
        exchange = self.exchange(flow, line.amount)
        exchange.description = line.comment or None
        if flow.is_product:
            # openLCA stores what is avoided on the side of what is not, with a positive amount.
            exchange.is_input = not flow.is_waste
            exchange.is_avoided_product = line.amount < 0
            exchange.amount = abs(exchange.amount)
            exchange.default_provider = self.providers[flow]
        else:
            exchange.is_input = flow.path[0] == "resource"
        return exchange

    def exchange(self, flow: ExportedFlow, amount: float) -> Any:
        measure = self.measure(flow.unit)
        return olca.Exchange(
            flow=self.flow(flow),
            amount=amount * measure.scale,
            unit=measure.unit,
            flow_property=measure.quantity,
        )

    def method(self) -> None:
        categories = []
        for name, entry in self.found.categories.items():
            category = olca.ImpactCategory(
                id=identifier("category", name, self.revision),
                name=name,
                category=self.dated_folder,
                ref_unit=entry.unit,
                impact_factors=[self.factor(flow, value) for flow, value in entry.factors.items()],
            )
            categories.append(self.add(category))
        method = olca.ImpactMethod(
            id=identifier("method", self.revision),
            name=self.found.name,
            category=self.dated_folder,
            description="Holds factors for the flows of this process only.",
            impact_categories=categories,
        )
        self.add(method)

    def factor(self, flow: ExportedFlow, value: float) -> Any:
        measure = self.measure(flow.unit)
        return olca.ImpactFactor(
            flow=self.flow(flow),
            value=value / measure.scale,
            unit=measure.unit,
            flow_property=measure.quantity,
        )

    def flow(self, flow: ExportedFlow) -> Any:
        quantity = self.measure(flow.unit).quantity
        factor = olca.FlowPropertyFactor(
            flow_property=quantity, conversion_factor=1.0, is_ref_flow_property=True
        )
        entity = olca.Flow(
            id=flow.reference or identifier("flow", flow.name, flow.compartment, quantity.id),
            name=flow.name,
            flow_properties=[factor],
        )
        if flow.is_product:
            entity.flow_type = olca.FlowType.WASTE_FLOW if flow.is_waste else olca.FlowType.PRODUCT_FLOW
            entity.category = _FOLDER
        else:
            entity.flow_type = olca.FlowType.ELEMENTARY_FLOW
            entity.category = _category(flow)
            if known := find_flow(flow.name):
                entity.cas = known.cas or None
                entity.formula = known.formula or None
        return self.add(entity)

    def measure(self, symbol: str) -> _Measure:
        """openLCA's own units are named, not written: writing them could overwrite the user's."""
        ours = symbol if symbol in _UNITS else next((unit for unit in _UNITS if converts(symbol, unit)), None)
        if ours is None:
            return self.own_measure(symbol)
        quantity = reference_units.property_ref(_UNITS[ours])
        if ours == "Nm3":
            quantity = olca.Ref(id=_NORMAL_VOLUME, name="Normal Volume", ref_type=olca.RefType.FlowProperty)
        return _Measure(reference_units.unit_ref(_UNITS[ours]), quantity, units.factor(symbol, ours))

    def own_measure(self, symbol: str) -> _Measure:
        unit = olca.Unit(id=identifier("unit", symbol), name=symbol, conversion_factor=1.0, is_ref_unit=True)
        group = olca.UnitGroup(
            id=identifier("units", symbol), name=f"Units of {symbol}", category=_FOLDER, units=[unit]
        )
        quantity = olca.FlowProperty(
            id=identifier("quantity", symbol),
            name=f"Amount in {symbol}",
            category=_FOLDER,
            flow_property_type=olca.FlowPropertyType.PHYSICAL_QUANTITY,
            unit_group=self.add(group),
        )
        return _Measure(
            olca.Ref(id=unit.id, name=symbol, ref_type=olca.RefType.Unit), self.add(quantity), 1.0
        )


def _category(flow: ExportedFlow) -> str:
    main, *rest = flow.path
    heading = f"Emission to {main}" if main in ("air", "water", "soil") else main.capitalize()
    subcompartment = _SUBCOMPARTMENTS.get("/".join(flow.path), "/".join(rest))
    return f"Elementary flows/{heading}/{subcompartment or 'unspecified'}"
