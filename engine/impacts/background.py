"""Background processes, which say what making a product emits and extracts, and the links to them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from engine.expressions.formula import Formula
from engine.frozen import frozen
from engine.impacts.names import FlowName, catalogue_name, compartment_path, flow_name
from engine.problems import Place, listing, several, suggestion

CO2_EQUIVALENT = "Carbon dioxide equivalent"
MAIN_GREENHOUSE_GASES = ("carbondioxide", "methane", "dinitrogenmonoxide")


def is_equivalent(flow: str) -> bool:
    return catalogue_name(flow) == flow_name(CO2_EQUIVALENT)


class InventoryLine(NamedTuple):
    flow: str
    compartment: str
    unit: str
    amount: float

    @property
    def is_greenhouse_gas(self) -> bool:
        is_main_gas = catalogue_name(self.flow).substance in MAIN_GREENHOUSE_GASES
        return compartment_path(self.compartment)[:1] == ("air",) and (
            is_main_gas or is_equivalent(self.flow)
        )


@dataclass(frozen=True, eq=False)
class BackgroundProcess:
    """The cumulative inventory of one unit of a product.

    Attributes:
        name: What a link calls it.
        location: Tells processes of one name apart. It may be empty.
        unit: The unit of its product.
        inventory: The elementary flows of its whole supply chain.
        source: Where the figures are from.
        year: The year or years that they describe.
    """

    name: str
    location: str
    unit: str
    inventory: tuple[InventoryLine, ...]
    source: str = ""
    year: str = ""

    @cached_property
    def covers_climate_only(self) -> bool:
        return bool(self.inventory) and all(line.is_greenhouse_gas for line in self.inventory)

    @property
    def coverage(self) -> str:
        return "climate only" if self.covers_climate_only else several(len(self.inventory), "flow")

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.name, self.location)))

    def to_json(self) -> dict[str, Any]:
        return {
            "process": self.name,
            "location": self.location,
            "unit": self.unit,
            "year": self.year,
            "source": self.source,
            "flows": len(self.inventory),
            "climate_only": self.covers_climate_only,
        }


@dataclass(frozen=True, eq=False)
class BackgroundTable:
    name: str
    processes: tuple[BackgroundProcess, ...]
    cells: Sequence[Sequence[str]]  # as they were read

    @property
    def title(self) -> str:
        """Without its folder."""
        return PureWindowsPath(self.name).name  # which knows both kinds of slash

    def named(self, name: str) -> Sequence[BackgroundProcess]:
        """One for each location."""
        return self._by_name.get(flow_name(name), ())

    @cached_property
    def _by_name(self) -> dict[FlowName, list[BackgroundProcess]]:
        index: dict[FlowName, list[BackgroundProcess]] = {}
        for process in self.processes:
            index.setdefault(flow_name(process.name), []).append(process)
        return index


class Provider(NamedTuple):
    table: BackgroundTable
    process: BackgroundProcess

    def to_json(self) -> dict[str, Any]:
        return {"table": self.table.title, **self.process.to_json()}


@frozen
class ProductLink:
    """Says which process provides a product. A formula gives a name that a run may change."""

    flow: str
    process: str | Formula
    location: str | Formula
    place: Place


@frozen
class Background:
    """The [impacts.background] of one diagram.

    Attributes:
        tables: Where processes are looked for, the first one first.
        location: Chooses among processes of one name. It may be empty.
        links: By product. One that has none is provided by the process of its own name, if there is one.
    """

    tables: Sequence[BackgroundTable]
    location: str | Formula
    links: Mapping[FlowName, ProductLink]

    def providers(self, name: str) -> list[Provider]:
        return [Provider(table, process) for table in self.tables for process in table.named(name)]

    def provider(self, name: str, location: str, usual_location: str) -> Provider:
        """`location` must be met. `usual_location` counts only where there is a choice.

        Raises ValueError for the user.
        """
        providers = self.providers(name)
        if not providers:
            known = dict.fromkeys(process.name for table in self.tables for process in table.processes)
            tables = listing(table.title for table in self.tables)
            raise ValueError(f"There is no background process '{name}' in {tables}.{suggestion(name, known)}")
        # A later table is no alternative to an earlier one, but may fill in the locations that it lacks.
        in_first_table = providers[0].table.named(name)
        if not location and len(in_first_table) == 1:
            return providers[0]
        wanted = location or usual_location
        for provider in providers:
            if provider.process.location.casefold() == wanted.strip().casefold():
                return provider
        locations = dict.fromkeys(provider.process.location for provider in providers)
        advice = suggestion(wanted, locations) or f" There are {listing(locations)}."
        if wanted:
            raise ValueError(f"The background process '{name}' has no location '{wanted}'.{advice}")
        raise ValueError(f"Choose a location for the background process '{name}'.{advice}")
