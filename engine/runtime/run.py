"""What goes into a run, and what comes out of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from engine.expressions.formula import Formula
from engine.expressions.tree import Tree
from engine.frozen import frozen
from engine.impacts.assessment import FunctionalUnit, Impact
from engine.impacts.profile import ImpactProfile, profile_of
from engine.model.answers import Answers
from engine.model.diagram import Address, Substance
from engine.model.exchange import Exchange, Lacking
from engine.model.material import Material
from engine.problems import Location, Problem, errors_in, several
from engine.runtime.kept import KeptValue

FlowAddress = tuple[Address, int]  # the composite (or () for the diagram) and the index in its flows
ByRow = Mapping[tuple[str, str], float]  # by material and fraction
LEDGER_LINES = ("entered", "made", "used", "outputs", "emitted", "degraded", "unrouted")


@frozen
class Setup:
    """What one run changes, while the diagram stays as it is drawn.

    `parameters` sets values by name. One inside a template node is named "node.parameter".
    """

    parameters: Mapping[str, float | str] = field(default_factory=dict)
    materials: Mapping[str, Material] = field(default_factory=dict)  # by input; "" is the only input
    only: tuple[str, ...] = ()  # fractions to keep
    assume: Answers = field(default_factory=dict)  # in place of what the materials do not give


@dataclass(frozen=True)
class Content:
    """A stream in numbers. Zero amounts are left out, except for Mass and TS."""

    rows: Mapping[tuple[str, str], Mapping[str, float]]  # by (material, fraction)
    total: Mapping[str, float]
    incomplete: Mapping[str, Lacking] = field(default_factory=dict)  # by substance, also where it shows none
    incomplete_cells: Mapping[tuple[str, str], Mapping[str, Lacking]] = field(default_factory=dict)

    @property
    def fractions(self) -> dict[str, dict[str, float]]:
        """By fraction alone: equally named fractions of different materials add up."""
        merged: dict[str, dict[str, float]] = {}
        for (_, fraction), amounts in self.rows.items():
            row = merged.setdefault(fraction, {})
            for name, amount in amounts.items():
                row[name] = row.get(name, 0.0) + amount
        return merged

    def __getitem__(self, substance: str) -> float:
        return self.total.get(substance, 0.0)

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"total": dict(self.total), "fractions": self.fractions}
        if self.incomplete:
            data["incomplete"] = _listed(self.incomplete)
        return data


@dataclass(frozen=True)
class Snapshot:
    """The streams of a whole run, or of one pass. Each is worked out when it is first read."""

    nodes: Mapping[Address, Content] = field(default_factory=dict)  # after acting; ports are inner nodes
    flows: Mapping[FlowAddress, Content] = field(default_factory=dict)
    unrouted: Mapping[Address, Content] = field(default_factory=dict)  # only where something is left
    idle_nodes: frozenset[Address] = frozenset()  # no enabled flow reached them
    disabled_flows: frozenset[FlowAddress] = frozenset()


@dataclass(frozen=True)
class Loop:
    """How a recycle, a feedback or an iteration was worked out."""

    kind: str  # "recycle", "feedback" or "iteration"
    nodes: tuple[Address, ...]
    method: str  # "exact" or "accelerated" for a recycle, else "passes"
    passes: int  # 0 where solved exactly
    error: float  # the estimated relative error left
    steps: Sequence[Snapshot] = ()  # pass by pass; for a recycle, its start-up from empty

    def __str__(self) -> str:
        names = ", ".join(".".join(node) for node in self.nodes)
        if self.method == "accelerated":
            return f"Recycle through {names}: converged in {self.passes} passes, error below {self.error:.0e}"
        if self.method == "exact":
            return f"Recycle through {names}: linear, solved exactly"
        return f"{self.kind.capitalize()} at {names}: {several(self.passes, 'pass')}"


@frozen
class Working:
    """One evaluation of a formula: what it came to, and the value of each name, cell and sum that it read."""

    formula: Formula
    value: float | str | ByRow
    reads: tuple[tuple[Tree, float | ByRow], ...]
    substance: str  # that a flow's amount was worked out for, if it reads `substance`
    is_rolled: bool = False  # it is one of the passes of a loop, whose others are not listed


@frozen
class TemplateRun:
    """What one template node worked with and found. A result that cannot be worked out is None."""

    parameters: Mapping[str, float | str]
    results: Mapping[str, float | None]
    incomplete_results: Mapping[str, Lacking]

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"parameters": dict(self.parameters), "results": dict(self.results)}
        if self.incomplete_results:
            data["incomplete"] = _listed(self.incomplete_results)
        return data


@dataclass(frozen=True)
class Run:
    """The outcome of one plain run, which is a run with every distribution at its nominal value.

    If `problems` holds an error, `ok` is false and the run has no numbers. A figure is incomplete where it
    rests on a substance that the material does not give. The `incomplete_` fields name those substances.
    """

    problems: tuple[Problem, ...] = ()
    substances: Mapping[str, Substance] = field(default_factory=dict)
    parameters: Mapping[str, float | str] = field(default_factory=dict)  # as this run used them
    outputs: Mapping[str, Content] = field(default_factory=dict)  # by the id of the output node
    results: Mapping[str, float] = field(default_factory=dict)
    inventory: tuple[Exchange, ...] = ()  # summed over the nodes
    exchanges: tuple[Exchange, ...] = ()  # the inventory, node by node
    ledger: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # by substance and LEDGER_LINES
    balances: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # in, out
    loops: tuple[Loop, ...] = ()
    streams: Snapshot = Snapshot()  # added up over passes
    # What each expression last gave, by its path: one value, or one for each fraction.
    values: Mapping[Location, float | str | Mapping[str, float | str]] = field(default_factory=dict)
    impacts: Mapping[str, Impact] = field(default_factory=dict)  # by category
    functional_unit: FunctionalUnit | None = None
    incomplete_results: Mapping[str, Lacking] = field(default_factory=dict)
    incomplete_impacts: Mapping[str, Lacking] = field(default_factory=dict)  # by category
    incomplete_ledger: Mapping[str, Lacking] = field(default_factory=dict)  # by substance
    incomplete_balances: Mapping[str, Lacking] = field(default_factory=dict)
    templates: Mapping[Address, TemplateRun] = field(default_factory=dict)  # at any depth
    workings: Mapping[Location, Sequence[Working]] = field(default_factory=dict)  # in the order of the work
    # The values that were solved for, by parameter. One of a template node is named "node.parameter".
    specifications: Mapping[str, float] = field(default_factory=dict)
    kept: Mapping[str, KeptValue] = field(default_factory=dict)  # by pass, under names such as "site.methane"

    @property
    def ok(self) -> bool:
        return not errors_in(self.problems)

    @property
    def profile(self) -> ImpactProfile:
        """All impact categories side by side, with their person-equivalents and weighted points."""
        return profile_of(self)

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "problems": [problem.to_json() for problem in self.problems],
            "outputs": {name: content.to_json() for name, content in self.outputs.items()},
            "results": dict(self.results),
            "specifications": dict(self.specifications),
            "inventory": [exchange.to_json() for exchange in self.inventory],
            "impacts": {category: impact.to_json() for category, impact in self.impacts.items()},
            **({"functional_unit": self.functional_unit.to_json()} if self.functional_unit else {}),
            "ledger": {name: dict(lines) for name, lines in self.ledger.items()},
            "balances": {
                name: {"in": entering, "out": leaving} for name, (entering, leaving) in self.balances.items()
            },
            "loops": [
                {
                    "kind": loop.kind,
                    "nodes": [".".join(node) for node in loop.nodes],
                    "method": loop.method,
                    "passes": loop.passes,
                    "error": loop.error,
                }
                for loop in self.loops
            ],
        }
        if self.profile.normalised:
            data["normalised"] = self.profile.to_json()
        if self.templates:
            data["templates"] = {".".join(node): inner.to_json() for node, inner in self.templates.items()}
        if self.kept:
            data["kept"] = {name: kept.to_json() for name, kept in self.kept.items()}
        for category, lacking in self.incomplete_impacts.items():
            data["impacts"][category]["incomplete"] = list(lacking)
        for name, lacking in self.incomplete_balances.items():
            data["balances"][name]["incomplete"] = list(lacking)
        if self.incomplete_results or self.incomplete_impacts:
            data["incomplete"] = {
                "results": _listed(self.incomplete_results),
                "impacts": _listed(self.incomplete_impacts),
            }
        return data


def _listed(marks: Mapping[str, Lacking]) -> dict[str, list[str]]:
    return {name: list(lacking) for name, lacking in marks.items()}
