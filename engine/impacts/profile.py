"""All the categories of a run side by side: in person-equivalents, weighted, and by process."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Protocol

from engine.frozen import frozen
from engine.impacts.assessment import AssessedRun, Impact
from engine.model.exchange import Lacking

COUNTERFACTUAL = "counterfactual, avoided"  # stands beside the processes, so that they add up to the net
MANY_CATEGORIES = 5  # from so many on, an overview comes first and the details are cut short


class ProfiledRun(AssessedRun, Protocol):
    @property
    def incomplete_impacts(self) -> Mapping[str, Lacking]: ...


@frozen
class CategoryScore:
    """One category of a profile.

    Attributes:
        score: In `unit`, on the profile's basis.
        by_process: What each node of the outermost diagram adds to the score.
        normalisation: What one person causes in a year. None where the method gives none, as for cost.
        weight: The points that one person-equivalent is worth. None where the method gives none.
        incomplete: What the score lacks.
    """

    score: float
    unit: str
    by_process: Mapping[str, float]
    normalisation: float | None
    weight: float | None
    incomplete: Lacking

    @property
    def person_equivalents(self) -> float | None:
        return None if self.normalisation is None else self.score / self.normalisation

    @property
    def weighted(self) -> float | None:
        if self.normalisation is None or self.weight is None:
            return None
        return self.score / self.normalisation * self.weight

    def to_json(self) -> dict[str, Any]:
        assert self.normalisation is not None
        data = {
            "person_equivalents": self.person_equivalents,
            "weighted": self.weighted,
            "normalisation": self.normalisation,
            "weight": self.weight,
            "by_process": {name: score / self.normalisation for name, score in self.by_process.items()},
        }
        return data | ({"incomplete": list(self.incomplete)} if self.incomplete else {})


@frozen
class ImpactProfile:
    """The scores per functional unit and net of the counterfactual, as far as the diagram has those.

    Attributes:
        categories: In the method's order.
        per: The functional unit's unit, or empty.
        is_net: Whether a counterfactual is taken off.
    """

    categories: Mapping[str, CategoryScore]
    per: str
    is_net: bool

    @property
    def basis(self) -> str:
        """In words, such as "net per t". Empty for the totals of a run."""
        words = ["net"] if self.is_net else []
        if self.per:
            words.append(f"per {self.per}")
        return " ".join(words)

    @property
    def normalised(self) -> dict[str, CategoryScore]:
        return {name: each for name, each in self.categories.items() if each.normalisation is not None}

    @property
    def weighted(self) -> dict[str, CategoryScore]:
        return {name: each for name, each in self.categories.items() if each.weighted is not None}

    @property
    def single_score(self) -> float | None:
        """The sum of the weighted categories, in points. None if the method has no weights."""
        if not self.weighted:
            return None
        return math.fsum(each.weighted or 0.0 for each in self.weighted.values())

    @property
    def single_score_lacks(self) -> Lacking:
        return tuple(dict.fromkeys(name for each in self.weighted.values() for name in each.incomplete))

    def to_json(self) -> dict[str, Any]:
        data = {
            "per": self.per,
            "net": self.is_net,
            "categories": {name: each.to_json() for name, each in self.normalised.items()},
            "single_score": self.single_score,
            "left_out": [name for name in self.categories if name not in self.weighted],
        }
        return data | ({"incomplete": list(self.single_score_lacks)} if self.single_score_lacks else {})


def profile_of(run: ProfiledRun) -> ImpactProfile:
    functional_unit = run.functional_unit
    delivered = functional_unit.amount if functional_unit else 1.0
    categories = {
        name: _category_score(impact, delivered, run.incomplete_impacts.get(name, ()))
        for name, impact in run.impacts.items()
    }
    is_net = any(impact.net is not None for impact in run.impacts.values())
    return ImpactProfile(categories, functional_unit.unit if functional_unit else "", is_net)


def _category_score(impact: Impact, delivered: float, lacking: Lacking) -> CategoryScore:
    parts = impact.by_node(depth=1)
    if impact.counterfactual:
        parts[COUNTERFACTUAL] = -impact.counterfactual
    score = impact.total if impact.net is None else impact.net
    by_process = {name: part / delivered for name, part in parts.items() if part}
    return CategoryScore(
        score / delivered, impact.unit, by_process, impact.normalisation, impact.weight, lacking
    )
