"""The impacts of a run, in numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from engine.frozen import frozen
from engine.impacts.background import Provider
from engine.impacts.section import score_name
from engine.model.diagram import Address
from engine.model.exchange import Exchange, Lacking

MEASURES = {
    "per_unit": "Per functional unit",
    "counterfactual": "Counterfactual",
    "net": "Net",
    "net_per_unit": "Net per functional unit",
}


@frozen
class Contribution:
    """What one exchange at one node adds to a category's score."""

    exchange: Exchange
    factor: float  # per unit of the exchange
    source: str = ""  # whose factor it is, in words
    owner: Address = ()  # the template node that the factor comes from; empty for the diagram
    provider: Provider | None = None  # the background process that the factor was worked out from
    incomplete_factor: Lacking = ()  # what the factor's formula reads but was never given

    @property
    def score(self) -> float:
        return self.exchange.amount * self.factor + 0.0  # turns -0.0 into 0.0

    @property
    def incomplete(self) -> Lacking:
        """What the score lacks. A known zero on either side makes up for what the other side lacks."""
        lacking: set[str] = set()
        if self.factor or self.incomplete_factor:
            lacking.update(self.exchange.incomplete)
        if self.exchange.amount or self.exchange.incomplete:
            lacking.update(self.incomplete_factor)
        return tuple(sorted(lacking))

    def to_json(self) -> dict[str, Any]:
        data = {**self.exchange.to_json(), "factor": self.factor, "score": self.score, "source": self.source}
        if self.incomplete_factor:
            data["incomplete_factor"] = list(self.incomplete_factor)
        if self.provider:
            data["background"] = self.provider.to_json()
        return data


@frozen
class Unmatched:
    """A flow that has no factor, and so is not part of the score."""

    exchange: Exchange
    hint: str = ""
    in_counterfactual: bool = False


@dataclass(frozen=True)
class Impact:
    """One category. A measure is None where the diagram has no functional unit or no counterfactual."""

    unit: str
    method: str
    total: float
    contributions: tuple[Contribution, ...]  # of each flow at each node
    counterfactual_contributions: tuple[Contribution, ...]
    without_factor: tuple[Unmatched, ...]
    per_unit: float | None = None
    counterfactual: float | None = None
    net: float | None = None  # the total less the counterfactual
    net_per_unit: float | None = None
    normalisation: float | None = None  # what one person causes in a year, if the method says
    weight: float | None = None  # of one person-equivalent

    @property
    def measures(self) -> dict[str, float]:
        values = {name: getattr(self, name) for name in MEASURES}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def never_given(self) -> Lacking:
        """The substances that its contributions rest on, and that the material does not give."""
        contributions = (*self.contributions, *self.counterfactual_contributions)
        return tuple(sorted({name for each in contributions for name in each.incomplete}))

    def by_node(self, depth: int | None = None) -> dict[str, float]:
        """Largest first. With a depth of 1, a composite or a template counts as one node."""
        return _ranked((".".join(part.exchange.node[:depth]), part.score) for part in self.contributions)

    def by_flow(self) -> dict[str, float]:
        """Largest first. A flow's name is followed by its compartment."""
        return _ranked(
            (f"{part.exchange.flow} ({part.exchange.compartment})", part.score) for part in self.contributions
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "unit": self.unit,
            "method": self.method,
            "total": self.total,
            **self.measures,
            "by_node": self.by_node(),
            "by_flow": self.by_flow(),
            "contributions": [
                {"node": ".".join(part.exchange.node), **part.to_json()} for part in self.contributions
            ],
            "counterfactual_contributions": [part.to_json() for part in self.counterfactual_contributions],
            "without_factor": [
                {
                    **unmatched.exchange.to_json(),
                    "hint": unmatched.hint,
                    "in_counterfactual": unmatched.in_counterfactual,
                }
                for unmatched in self.without_factor
            ],
        }


@dataclass(frozen=True)
class FunctionalUnit:
    """The run delivers `amount` functional units. The inventory, results and outputs here are per one."""

    amount: float
    unit: str
    description: str
    inventory: tuple[Exchange, ...]
    results: Mapping[str, float]  # those whose unit shows them to be amounts
    outputs: Mapping[str, Mapping[str, float]]
    incomplete: Lacking = ()  # what `amount` lacks, and so every figure per unit

    def __str__(self) -> str:
        return f"1 {self.unit} {self.description}".strip()

    def to_json(self) -> dict[str, Any]:
        data = {**vars(self), "inventory": [exchange.to_json() for exchange in self.inventory]}
        if lacking := data.pop("incomplete"):
            data["incomplete"] = list(lacking)
        return data


class AssessedRun(Protocol):
    """The part of a run that holds its impacts."""

    @property
    def impacts(self) -> Mapping[str, Impact]: ...

    @property
    def functional_unit(self) -> FunctionalUnit | None: ...


def scores(run: AssessedRun) -> dict[str, tuple[float, str]]:
    """Every score with its unit, by the name that an analysis knows it by: "GWP100", "GWP100.net"."""
    per = f"/{run.functional_unit.unit}" if run.functional_unit else ""
    found = {}
    for category, impact in run.impacts.items():
        for measure, value in {"": impact.total, **impact.measures}.items():
            unit = impact.unit + per if measure.endswith("per_unit") else impact.unit
            found[score_name(category, measure)] = (value, unit)
    return found


def providers_used(run: AssessedRun) -> list[tuple[str, Provider]]:
    """Each product that a background process scores, with that process."""
    used = (
        (part.exchange.flow, part.provider)
        for impact in run.impacts.values()
        for part in (*impact.contributions, *impact.counterfactual_contributions)
        if part.provider
    )
    return sorted(dict.fromkeys(used), key=lambda pair: pair[0])


def _ranked(parts: Iterable[tuple[str, float]]) -> dict[str, float]:
    sums: dict[str, float] = {}
    for name, score in parts:
        sums[name] = sums.get(name, 0.0) + score
    return dict(sorted(sums.items(), key=lambda item: -abs(item[1])))
