"""The activities of a Brightway database as cumulative inventories, and the methods that score them."""

import math
import warnings
from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from engine.building.unpacking import file_name
from engine.export.brightway.project import brightway, refusal
from engine.export.brightway.unit_names import unit_symbol
from engine.formats.backgrounds.table import ELEMENTARY
from engine.formats.files import read_bytes, write_atomically
from engine.formats.methods.footprint import BORROWED, ef_scales, is_ef_3_1
from engine.formats.methods.lines import FactorLine, table_of
from engine.formats.methods.questions import Cells
from engine.formats.sheets.text import as_text, csv_bytes
from engine.frozen import frozen
from engine.impacts.background import BackgroundProcess, InventoryLine
from engine.impacts.factors import Factor, Factors
from engine.impacts.names import compartment_path
from engine.impacts.section import first_found
from engine.library.backgrounds.importing import ImportedBackground, OfferedProcess, distinct
from engine.problems import MatterflowError, error, listing, suggestion

_ACTIVITY_TYPES = (None, "process", "processwithreferenceproduct")
_FLOW_TYPES = ("emission", "natural resource", "inventory indicator", "economic", "social", "biosphere")


class _Flow(NamedTuple):
    name: str
    compartment: str
    unit: str


@frozen
class BrightwaySource:
    project: str
    database: str

    def offered(self) -> list[OfferedProcess]:
        with _in_project(self.project) as bw2data:
            _check_known("database", self.database, list(bw2data.databases))
            nodes = bw2data.Database(self.database)
            offered = [_offered(node) for node in nodes if node.get("type") in _ACTIVITY_TYPES]
        if not offered:
            raise refusal(f"The database '{self.database}' holds no activity.")
        return distinct(offered)

    def read(self, chosen: Sequence[OfferedProcess]) -> ImportedBackground:
        processes = []
        notes = []
        with _in_project(self.project) as bw2data:
            flows: dict[int, _Flow] = {}
            for each in chosen:
                activity = bw2data.get_node(database=self.database, code=each.identifier)
                # ecoinvent writes the treatment of a waste as the production of minus one unit.
                demand = -1 if any(edge["amount"] < 0 for edge in activity.production()) else 1
                if demand < 0:
                    notes.append(f"'{each.title}' treats a waste. Book what is treated as a positive amount.")
                inventory = []
                for node, amount in _solved(activity, demand).items():
                    if node not in flows:
                        flows[node] = _flow(bw2data.get_node(id=node))
                    inventory.append(InventoryLine(*flows[node], amount))
                source = f"Brightway, {self.database}"
                processes.append(
                    BackgroundProcess(each.name, each.location, each.unit, tuple(inventory), source)
                )
        return ImportedBackground(tuple(processes), tuple(notes))


def method_families(project: str) -> list[str]:
    """The names that `method_cells` takes. Raises MatterflowError."""
    with _in_project(project) as bw2data:
        # bw2io puts the release of ecoinvent before the family's name.
        families = (
            key[1] if key[0].startswith("ecoinvent-") and key[1:] else key[0] for key in bw2data.methods
        )
        found = sorted(set(families), key=str.casefold)
    if not found:
        raise refusal(f"The project '{project}' holds no method.")
    return found


def method_cells(project: str, name: str) -> Cells:
    """A factor table of all the methods that have `name` among the parts of theirs.

    Brightway scores a flow by its own factor or not at all. So a flow gets a factor of 0 wherever it would
    otherwise take that of a synonym or of its main compartment. Raises MatterflowError.
    """
    with _in_project(project) as bw2data:
        _check_known("method", name, list(dict.fromkeys(part for key in bw2data.methods for part in key[:2])))
        keys = [key for key in bw2data.methods if name in key[:2]]
        characterised = {key: _factors(bw2data, key) for key in keys}
        with_factors = set[int]().union(*characterised.values())
        databases = {bw2data.get_node(id=node)["database"] for node in with_factors}
        nodes = (node for database in sorted(databases) for node in bw2data.Database(database))
        flows = {
            node.id: _flow(node)
            for node in nodes
            if node.id in with_factors or node.get("type") in _FLOW_TYPES
        }
        lines = []
        published = {}
        for key, factors in characterised.items():
            parts = key[key.index(name) + 1 :] or (name,)
            category = as_text(": ".join(parts))
            published[category] = parts[0]
            unit = as_text(bw2data.methods[key].get("unit", ""))
            for node, value in (factors | dict.fromkeys(_lookalikes(factors, flows), 0.0)).items():
                flow, compartment, per = map(as_text, flows[node])
                lines.append(FactorLine(category, unit, flow, compartment, per, repr(value)))
    title = f"{name}, from Brightway"
    if is_ef_3_1(name):
        return table_of(title, [*lines, *ef_scales(published)], [BORROWED])
    return table_of(title, lines)


@contextmanager
def _in_project(project: str) -> Iterator[Any]:
    with brightway() as bw2data:
        _check_known("project", project, [known.name for known in bw2data.projects])
        if project != bw2data.projects.current:
            bw2data.projects.set_current(project)
        yield bw2data


def _check_known(kind: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        advice = suggestion(name, known) or f" There are {listing(known, 20) or 'none'}."
        raise refusal(f"There is no {kind} '{name}'.{advice}")


def _offered(node: Any) -> OfferedProcess:
    unit = unit_symbol(node.get("unit") or "unit")
    location = str(node.get("location") or "")
    return OfferedProcess(
        node.get("name") or node["code"], location, unit, node.get("reference product", ""), node["code"]
    )


def _flow(node: Any) -> _Flow:
    path = compartment_path("/".join(node.get("categories") or ()))
    if not path or path[0] not in ELEMENTARY:  # indicators and the like, as in an openLCA package
        path = ("resource", *(path or ("other",)))
    return _Flow(node.get("name") or node["code"], "/".join(path), unit_symbol(node.get("unit") or "unit"))


def _solved(activity: Any, demand: float) -> dict[int, float]:
    """The cumulative inventory, by the id of each elementary flow."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its advice on faster solvers; a singular matrix shows below
        try:
            import bw2calc
        except ImportError:
            raise refusal(
                'Its calculator is not installed. Install it with: pip install "bw2calc>=2"'
            ) from None
        try:
            lca = bw2calc.LCA({activity: demand})
            lca.lci()
        except (bw2calc.errors.BW2CalcError, ValueError, RuntimeError) as fault:
            raise refusal(f"Brightway cannot solve '{activity['name']}': {fault}") from None
    totals = lca.biosphere_matrix @ lca.supply_array
    if not all(map(math.isfinite, lca.supply_array)):
        raise refusal(f"Brightway cannot solve '{activity['name']}': its technosphere matrix is singular.")
    return {int(node): float(totals[row]) for node, row in lca.dicts.biosphere.items() if totals[row]}


def _factors(bw2data: Any, key: tuple[str, ...]) -> dict[int, float]:
    """Without those for a single place, which a plain calculation leaves out too."""
    factors: dict[int, float] = defaultdict(float)
    for flow, factor, *place in bw2data.Method(key).load():
        if not place or place[0] == bw2data.config.global_location:
            node = flow if isinstance(flow, int) else bw2data.get_id(tuple(flow))
            factors[node] += float(factor["amount"] if isinstance(factor, Mapping) else factor)
    return dict(factors)


def _lookalikes(factors: Mapping[int, float], flows: Mapping[int, _Flow]) -> Iterator[int]:
    """The flows that have no factor, but to which our looser matching would give one."""
    scored = [flows[node] for node in factors]
    table = Factors(
        Factor(each.name, compartment_path(each.compartment), each.unit, "", 0, "") for each in scored
    )
    taken = set(scored)
    for node, flow in flows.items():
        if flow not in taken and first_found([table], "", flow.name, flow.compartment):
            yield node


def write_method(project: str, name: str, folder: Path) -> Path:
    """As a table that is named after the method. Raises MatterflowError."""
    file = folder / file_name(name, ".csv")
    cells = method_cells(project, name)
    title = csv_bytes(cells[:1]).removeprefix(BOM_UTF8)
    if file.exists() and not read_bytes(file).removeprefix(BOM_UTF8).startswith(title):
        raise MatterflowError(error(file.name, "This file exists, and is no earlier import of that method."))
    write_atomically(file, csv_bytes(cells))
    return file
