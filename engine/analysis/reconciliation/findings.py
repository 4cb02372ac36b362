"""What a reconciliation finds, and how that is put in words."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.analysis.quantities import Array, Quantity
from engine.frozen import frozen
from engine.model.exchange import Lacking
from engine.problems import Problem, listing, several

LEVEL = 0.05  # of every test
NOT_DETERMINED = "not determined"


@frozen
class Estimate:
    """A reconciled value. Without an `sd` the measurements do not determine it, and it is arbitrary."""

    value: float
    sd: float | None
    incomplete: Lacking = ()

    def to_json(self) -> dict[str, Any]:
        marks = {"incomplete": list(self.incomplete)} if self.incomplete else {}
        return {"value": self.value, "sd": self.sd, **marks}


@frozen
class ReconciledMeasurement:
    """One measurement beside its reconciled value.

    Attributes:
        of: The measured expression.
        flow: The two ends of the measured flow, if it is of one.
        title: Both of these in words.
        measured, measured_sd: As they were given.
        value, sd: As they are reconciled.
        z: The size of the adjustment over the adjustment's sd. None if no other measurement checks this one.
        suspect: Whether it is among those that may hold a gross error.
    """

    of: str
    flow: tuple[str, str] | None
    title: str
    measured: float
    measured_sd: float
    value: float
    sd: float
    z: float | None
    suspect: bool

    @property
    def remark(self) -> str:
        if self.suspect:
            return "suspect"
        return "not checked by any other" if self.z is None else ""

    def to_json(self) -> dict[str, Any]:
        ends = dict(zip(("from", "to"), self.flow, strict=True)) if self.flow else {}
        figures = {"measured": self.measured, "value": self.value, "sd": self.sd, "z": self.z}
        return {"of": self.of, **ends, **figures, "suspect": self.suspect}


@frozen
class NearTie:
    """Other values of the parameters that fit about as well."""

    chi2: float
    parameters: Mapping[str, float]


@dataclass(frozen=True)
class Reconciliation:
    """The best fit that was found.

    Attributes:
        parameters: The adjusted ones, by name.
        results: The diagram's results at those values.
        measurements: In the order of the file.
        chi2: The sum of the squared adjustments, each over its measurement's sd.
        degrees_of_freedom: How many more measurements there are than they determine values.
        p: The chance of a chi2 this large from random errors alone. None without a degree of freedom.
        near_ties: Other minima that the measurements cannot rule out.
        problems: Warnings, such as where the standard deviations are unreliable.
        seed: From which the starting points were drawn.
        quantities: Every result, impact and output amount, and each flow's amounts if they were asked for.
        correlations: Between the parameters that are determined, in their order.
    """

    parameters: Mapping[str, Estimate]
    results: Mapping[str, Estimate]
    measurements: tuple[ReconciledMeasurement, ...]
    chi2: float
    degrees_of_freedom: int
    p: float | None
    near_ties: tuple[NearTie, ...]
    problems: tuple[Problem, ...]
    seed: int
    quantities: Mapping[Quantity, Estimate] = field(repr=False)
    correlations: Array = field(repr=False, compare=False)

    @property
    def suspects(self) -> list[ReconciledMeasurement]:
        """The most suspect first."""
        return sorted((each for each in self.measurements if each.suspect), key=lambda each: -(each.z or 0))

    @property
    def is_contradicted(self) -> bool:
        return self.p is not None and self.p < LEVEL

    @property
    def verdict(self) -> str:
        """The chi-square test and the suspects, in plain words."""
        if self.p is None:
            return (
                "There is no measurement to spare, so nothing checks them against each other. "
                "Measure more, or adjust fewer parameters."
            )
        freedom = several(self.degrees_of_freedom, "degree")
        chance = "under 0.1" if self.p < 0.001 else f"{100 * self.p:.3g}"
        if self.is_contradicted:
            opening = "The measurements disagree by more than their uncertainties explain."
        else:
            opening = "The measurements agree with each other within their uncertainties."
        return (
            f"{opening} Random errors alone would give a mismatch this large {chance} % of the time "
            f"(χ² = {self.chi2:.4g} on {freedom} of freedom).{self._advice}"
        )

    @property
    def _advice(self) -> str:
        if suspects := self.suspects:
            counts = Counter(each.title for each in self.measurements)
            names = [
                each.title if counts[each.title] == 1 else f"{each.title} = {each.measured:g}"
                for each in suspects
            ]
            return (
                f" Suspects to check: {listing(names)}. The test cannot prove "
                "which is wrong, and a flow that the diagram lacks would look the same."
            )
        if self.is_contradicted:
            return " No measurement stands out. Their sd may be too small, or the diagram may lack a flow."
        return ""

    def to_json(self) -> dict[str, Any]:
        impacts = {
            quantity[1]: each for quantity, each in self.quantities.items() if quantity[0] == "impacts"
        }
        return {
            "parameters": {name: each.to_json() for name, each in self.parameters.items()},
            "results": {name: each.to_json() for name, each in self.results.items()},
            "impacts": {name: each.to_json() for name, each in impacts.items()},
            "measurements": [each.to_json() for each in self.measurements],
            "chi2": self.chi2,
            "degrees_of_freedom": self.degrees_of_freedom,
            "p": self.p,
            "verdict": self.verdict,
            "near_ties": [{"chi2": tie.chi2, "parameters": dict(tie.parameters)} for tie in self.near_ties],
            "seed": self.seed,
        }
