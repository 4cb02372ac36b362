"""The system processes of an openLCA package."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from engine.formats.openlca_package import Package, Record, open_package
from engine.frozen import frozen
from engine.impacts.background import BackgroundProcess, InventoryLine
from engine.library.backgrounds.importing import ImportedBackground, OfferedProcess, distinct
from engine.problems import MatterflowError, error, listing

_ADVICE = "Export only the system processes that you need."
_HOW_TO_SOLVE = (
    "In openLCA, make a product system of it, calculate that, save the result as an LCI result, "
    "and export that process as JSON-LD."
)


@frozen
class OpenLcaSource:
    path: Path

    def offered(self) -> list[OfferedProcess]:
        with open_package(self.path, _ADVICE) as package:
            offered = [_offered(package, record) for record in package.all_in("processes")]
        if not offered:
            raise MatterflowError(error(self.path.name, "The package holds no process."))
        return distinct(offered)

    def read(self, chosen: Sequence[OfferedProcess]) -> ImportedBackground:
        notes: list[str] = []
        with open_package(self.path, _ADVICE) as package:
            processes = tuple(_process(package, each, notes) for each in chosen)
        return ImportedBackground(processes, tuple(notes))


def _flag(exchange: Record, name: str) -> bool:
    """Version 2 writes isInput where version 1 writes input."""
    return bool(exchange.get(f"is{name}") or exchange.get(name[0].lower() + name[1:]))


def _reference_of(record: Record) -> Record | None:
    return next((each for each in record.get("exchanges", ()) if _flag(each, "QuantitativeReference")), None)


def _offered(package: Package, record: Record) -> OfferedProcess:
    location = package.resolved("locations", record.get("location") or {})
    unit = product = ""
    if reference := _reference_of(record):
        flow = package.resolved("flows", reference["flow"])
        unit = package.unit(reference, flow)
        product = flow["name"].strip()
    return OfferedProcess(
        record["name"].strip(), location.get("name", "").strip(), unit, product, record["@id"]
    )


def _process(package: Package, offered: OfferedProcess, notes: list[str]) -> BackgroundProcess:
    record = package.record(f"processes/{offered.identifier}.json")
    reference = _reference_of(record)
    if reference is None or not reference.get("amount"):
        raise MatterflowError(
            error(package.origin, f"'{offered.title}' has no amount of a reference product.")
        )
    amounts: dict[tuple[str, str, str], float] = defaultdict(float)
    products = []
    unplaced = []
    for exchange in record["exchanges"]:
        amount = float(exchange.get("amount", 0)) / abs(float(reference["amount"]))
        if not math.isfinite(amount):
            raise ValueError(amount)
        if exchange is reference or not amount:
            continue
        flow = package.resolved("flows", exchange["flow"])
        is_input = _flag(exchange, "Input")
        compartment = package.compartment(flow) or ("resource" if is_input else "")
        if compartment.startswith("technosphere"):
            products.append(flow["name"])
        elif not compartment:
            unplaced.append(flow["name"])
        else:
            # What is drawn from the air, or put back into a resource, counts against the flow.
            sign = 1 if is_input == compartment.startswith("resource") else -1
            amounts[flow["name"].strip(), compartment, package.unit(exchange, flow)] += sign * amount
    if products and record.get("processType") != "LCI_RESULT":
        message = (
            f"'{offered.title}' is a unit process: it exchanges {listing(products, 3)} with other processes, "
            f"whose emissions it does not hold. {_HOW_TO_SOLVE}"
        )
        raise MatterflowError(error(package.origin, message))
    source = f"openLCA, {package.origin}"
    if products:
        notes.append(
            f"In '{offered.title}' these products have no provider, and are cut off: {listing(products)}."
        )
        source += f". Cut off: {listing(products)}"
    if unplaced:
        notes.append(
            f"In '{offered.title}' these flows have no compartment, and are left out: {listing(unplaced)}."
        )
        source += f". Left out: {listing(unplaced)}"
    inventory = tuple(InventoryLine(*key, amount) for key, amount in amounts.items())
    return BackgroundProcess(offered.name, offered.location, offered.unit, inventory, source, _years(record))


def _years(record: Record) -> str:
    documentation = record.get("processDocumentation") or {}
    years = (str(documentation.get(key) or "")[:4] for key in ("validFrom", "validUntil"))
    return " to ".join(dict.fromkeys(year for year in years if year not in ("", "9999")))
