"""What an optimisation found."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from engine.frozen import frozen
from engine.model.diagram import Expression
from engine.model.exchange import Lacking
from engine.problems import Problem, several

CLOSE = 0.05  # another optimum comes close if it is within this share of the best


@frozen
class Aim:
    """An objective. `sense` is "maximise" or "minimise", and `incomplete` lists what was never given."""

    sense: str
    expression: str
    unit: str
    incomplete: Lacking

    @property
    def title(self) -> str:
        unit = f" [{self.unit}]" if self.unit else ""
        mark = " (incomplete)" if self.incomplete else ""
        return f"{self.expression}{unit}{mark}"


@frozen
class Constraint:
    """A constraint at the best values, with its two sides. It is `active` if it leaves no room."""

    condition: str
    active: bool
    lesser: float
    greater: float
    incomplete: Lacking


@frozen
class OtherOptimum:
    objective: float
    parameters: Mapping[str, Expression]
    close: bool


@frozen
class FrontPoint:
    objective: float
    against: float
    parameters: Mapping[str, Expression]


@dataclass(frozen=True)
class Optimisation:
    """The best that was found. A search from several starts cannot prove that nothing is better.

    Attributes:
        aim: What was optimised.
        objective: Its best value.
        parameters: The values that give it, by name.
        units: Of those parameters.
        constraints: In the order of the file.
        at_limit: "min" or "max", for each parameter that ends there.
        idle: The parameters that make no difference at the best values.
        other_optima: Where other searches ended, from the best down.
        against: The second objective, if there is one.
        front: Points at which neither objective was bettered without harm to the other.
        searches: How many were made.
        agreeing: How many of them reached the best value.
        seed: Of the starting points.
        problems: Warnings.
    """

    aim: Aim
    objective: float
    parameters: Mapping[str, Expression]
    units: Mapping[str, str]
    constraints: tuple[Constraint, ...]
    at_limit: Mapping[str, str]
    idle: tuple[str, ...]
    other_optima: tuple[OtherOptimum, ...]
    against: Aim | None
    front: tuple[FrontPoint, ...]
    searches: int
    agreeing: int
    seed: int
    problems: tuple[Problem, ...]

    @property
    def verdict(self) -> str:
        unit = f" {self.aim.unit}" if self.aim.unit else ""
        mark = " (incomplete)" if self.aim.incomplete else ""
        verdict = (
            f"Best found: {self.aim.expression} = {self.objective:.6g}{unit}{mark}. "
            f"It was {self.aim.sense}d from {several(self.searches, 'start')}, and {self.agreeing} led here."
        )
        if any(other.close for other in self.other_optima):
            verdict += f" Other values come within {100 * CLOSE:g} % of it."
        return verdict

    def to_json(self) -> dict[str, Any]:
        data = {
            "objective": self.objective,
            "parameters": dict(self.parameters),
            "constraints": [asdict(each) for each in self.constraints],
            "aim": asdict(self.aim),
            "at_limit": dict(self.at_limit),
            "idle": list(self.idle),
            "other_optima": [asdict(each) for each in self.other_optima],
            "verdict": self.verdict,
            "seed": self.seed,
        }
        if self.against:
            data["against"] = asdict(self.against)
            data["front"] = [asdict(each) for each in self.front]
        return data
