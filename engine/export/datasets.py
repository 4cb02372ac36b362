"""A run as LCA data sets, in the terms that openLCA and Brightway have in common.

Neither lets a product carry a characterisation factor. So each product gets a stand-in provider, which emits
a marker flow, and the marker carries the factor. A stand-in thus holds no number of the run, and what a user
makes of it stays valid from one export to the next.
"""

from __future__ import annotations

import math
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from engine import units
from engine.export.incomplete import never_given
from engine.export.linking import ExportedFlow, FlowLink, Linking
from engine.export.run_data import RunData, about
from engine.expressions.parser import parse
from engine.expressions.tree import Name, walk
from engine.frozen import frozen
from engine.impacts.assessment import Contribution, providers_used
from engine.model.diagram import Diagram
from engine.model.exchange import Exchange, Lacking
from engine.problems import MatterflowError, error
from engine.runtime.run import Run

_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_URL, "matterflow")
INDICATOR = "indicator"  # the compartment of flows that only carry a score
Linker = Callable[[ExportedFlow], FlowLink]


def identifier(*names: str) -> str:
    """The same for the same names."""
    return str(uuid.uuid5(_NAMESPACE, repr(names)))


@frozen
class DatasetExchange:
    """An exchange of a data set."""

    flow: ExportedFlow  # as the diagram has it
    target: ExportedFlow  # as the other program has it
    amount: float  # in the target's unit
    comment: str = ""


@frozen
class Dataset:
    """Delivers one unit of its product, or treats one unit if that is a waste."""

    name: str
    product: ExportedFlow
    lines: Sequence[DatasetExchange]
    description: str


@frozen
class Category:
    unit: str
    factors: dict[ExportedFlow, float]  # by target


@frozen
class Datasets:
    """All that an export to an LCA program writes.

    Attributes:
        name: The diagram's.
        processes: The diagram, and then its counterfactual if it has one.
        providers: The stand-in for each product that those use.
        categories: The impact categories, by name.
        location: As [about] gives it, or empty.
        linking: Which elementary flows the other program knows.
    """

    name: str
    processes: list[Dataset]
    providers: dict[ExportedFlow, Dataset]
    categories: dict[str, Category]
    location: str
    linking: Linking


def require_inventory(run_data: RunData) -> None:
    if not run_data.run.inventory:
        message = "The inventory is empty. Book flows with an Emission or an Exchange node first."
        raise MatterflowError(error("inventory", message))


def datasets(run_data: RunData, linker: Linker) -> Datasets:
    require_inventory(run_data)
    run = run_data.run
    inventory = _Inventory(run, linker)
    lines = inventory.lines(run.inventory)
    other_lines = inventory.lines(_counterfactual(run))
    categories = {}
    for category, impact in run.impacts.items():
        factors = inventory.factors([*impact.contributions, *impact.counterfactual_contributions])
        correction = ExportedFlow(
            f"{category} from factors that differ between nodes", INDICATOR, impact.unit or "point"
        )
        for written, scored in (
            (lines, impact.contributions),
            (other_lines, impact.counterfactual_contributions),
        ):
            scores = [contribution.score / inventory.delivered for contribution in scored]
            rest = _unexplained(scores, written, factors)
            if rest:
                written.append(DatasetExchange(correction, correction, rest))
                factors[correction] = 1.0
        categories[category] = Category(impact.unit, factors)

    name = run_data.name
    product = _product(run_data)
    linking = inventory.linking()
    description = "\n".join([*_facts(run_data), *linking.notes])
    processes = [Dataset(name, product, lines, description)]
    if other_lines:
        processes.append(Dataset(f"{name}: counterfactual", product, other_lines, description))
    return Datasets(
        name=name,
        processes=processes,
        providers={flow: _stand_in(flow, name) for flow in inventory.links if flow.is_product},
        categories=categories,
        location=", ".join(about(run_data.diagram).get("location", ())),
        linking=linking,
    )


class _Inventory:
    """Electricity in MJ and in kWh is one flow, in the unit that came first."""

    def __init__(self, run: Run, linker: Linker) -> None:
        self.delivered = run.functional_unit.amount if run.functional_unit else 1.0
        self.links: dict[ExportedFlow, FlowLink] = {}
        self._linker = linker
        self._incomplete: list[str] = []

    def lines(self, exchanges: Iterable[Exchange]) -> list[DatasetExchange]:
        amounts: dict[ExportedFlow, float] = defaultdict(float)
        missing: dict[ExportedFlow, Lacking] = defaultdict(tuple)
        for exchange in exchanges:
            flow, scale = self._flow_of(exchange)
            amounts[flow] += exchange.amount * scale / self.delivered
            missing[flow] += exchange.incomplete
        lines = []
        for flow, amount in amounts.items():
            gap = never_given(missing[flow])
            if gap and amount == 0:  # neither program can tell an unknown amount from none
                self._incomplete.append(f"Left out as unknown: {flow}. {gap}.")
                continue
            if gap:
                self._incomplete.append(f"Incomplete: {flow}. {gap}.")
            comment = f"Incomplete. {gap}." if gap else ""
            lines.append(DatasetExchange(flow, self.links[flow].target, amount, comment))
        return lines

    def factors(self, contributions: Iterable[Contribution]) -> dict[ExportedFlow, float]:
        """Where a flow has several, the first."""
        factors: dict[ExportedFlow, float] = {}
        for contribution in contributions:
            flow, scale = self._flow_of(contribution.exchange)
            factors.setdefault(_carrier(self.links[flow].target), contribution.factor / scale)
        return factors

    def linking(self) -> Linking:
        elementary = {flow: link for flow, link in self.links.items() if not flow.is_product}
        notes = []
        for flow, link in elementary.items():
            if link.remark:
                heading = "Linked to a near flow" if link.is_linked else "Not linked"
                notes.append(f"{heading}: {flow}. {link.remark}")
        return Linking(
            linked=tuple(flow.name for flow, link in elementary.items() if link.is_linked),
            unlinked=tuple(flow.name for flow, link in elementary.items() if not link.is_linked),
            notes=tuple(dict.fromkeys([*notes, *self._incomplete])),
        )

    def _flow_of(self, exchange: Exchange) -> tuple[ExportedFlow, float]:
        """With what turns the exchange's unit into that of the flow's target."""
        for flow, link in self.links.items():
            same = flow.name == exchange.flow and flow.compartment == exchange.compartment
            if same and converts(exchange.unit, flow.unit):
                return flow, units.factor(exchange.unit, flow.unit) * link.scale
        flow = ExportedFlow(exchange.flow, exchange.compartment, exchange.unit)
        self.links[flow] = FlowLink(flow) if flow.is_product else self._linker(flow)
        return flow, self.links[flow].scale


def converts(from_unit: str, to_unit: str) -> bool:
    try:
        units.factor(from_unit, to_unit)
    except ValueError:
        return False
    return True


def _counterfactual(run: Run) -> list[Exchange]:
    first = next(iter(run.impacts.values()), None)
    if first is None:
        return []
    scored = [contribution.exchange for contribution in first.counterfactual_contributions]
    return scored + [found.exchange for found in first.without_factor if found.in_counterfactual]


def _carrier(flow: ExportedFlow) -> ExportedFlow:
    """The flow that carries this one's factors."""
    return ExportedFlow(f"{flow.name} from a stand-in", INDICATOR, flow.unit) if flow.is_product else flow


def _stand_in(product: ExportedFlow, diagram: str) -> Dataset:
    marker = _carrier(product)
    remark = f"Stands for a real provider. Only the method of '{diagram}' scores it."
    return Dataset(f"{product.name} (stand-in)", product, [DatasetExchange(marker, marker, 1.0)], remark)


def _unexplained(
    scores: list[float], lines: Iterable[DatasetExchange], factors: dict[ExportedFlow, float]
) -> float:
    """What one factor for each flow misses, since a template may score a flow by a factor of its own."""
    written = [line.amount * factors.get(_carrier(line.target), 0.0) for line in lines]
    rest = math.fsum(scores) - math.fsum(written)
    return rest if abs(rest) > 1e-12 * sum(map(abs, scores + written)) else 0.0


def _facts(run_data: RunData) -> Iterator[str]:
    notes = about(run_data.diagram)
    yield from notes.get("description", ())
    yield from (f"{key}: {text}" for key, text in run_data.circumstances())
    for flow, (_, process) in providers_used(run_data.run):
        yield f"Background of {flow}: {process.title}. {process.source}".strip()
    for category, lacking in run_data.run.incomplete_impacts.items():
        yield f"Incomplete score: {category}. Only what is known counts: {never_given(lacking)}."
    yield from (f"Source: {source}" for source in notes.get("sources", ()))


def _product(run_data: RunData) -> ExportedFlow:
    per = run_data.run.functional_unit
    if per is None:
        return ExportedFlow(run_data.name, "technosphere", "run")
    entry = run_data.diagram.impacts["functional_unit"]
    is_treatment = entry.get("treatment")
    if is_treatment is None:
        read = _nodes_read(str(entry["amount"]), run_data.diagram)
        is_matter = converts(per.unit, "kg") or converts(per.unit, "m3")
        is_treatment = is_matter and read == {"input"}
    product = ExportedFlow(per.description or run_data.name, "technosphere", per.unit)
    return replace(product, compartment="technosphere/waste") if is_treatment else product


def _nodes_read(formula: str, diagram: Diagram) -> set[str]:
    """The operators of the nodes that a formula reads, itself or through results."""
    operators = set()
    pending = [formula]
    seen: set[str] = set()
    while pending:
        names = {branch.parts[0] for branch in walk(parse(pending.pop())) if isinstance(branch, Name)}
        for name in names - seen:
            if name in diagram.results:
                pending.append(str(diagram.results[name].formula))
            elif name in diagram.graph.nodes:
                operators.add(diagram.graph.nodes[name].op)
        seen |= names
    return operators
