"""The figures of a run that can be traced, and one step of a trace."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from engine.frozen import frozen
from engine.model.diagram import Address
from engine.model.exchange import Lacking
from engine.problems import Location
from engine.runtime.run import ByRow, Content


class Part(NamedTuple):
    """Some rows of a stream. An empty name stands for all."""

    fraction: str = ""
    material: str = ""

    def has(self, row: tuple[str, str]) -> bool:
        material, fraction = row
        return self.fraction in ("", fraction) and self.material in ("", material)

    def of(self, by_row: ByRow) -> dict[tuple[str, str], float]:
        return {row: number for row, number in by_row.items() if self.has(row)}

    def amounts(self, content: Content, substance: str) -> ByRow:
        return self.of({row: cells[substance] for row, cells in content.rows.items() if substance in cells})


WHOLE = Part()


@frozen
class NamedFigure:
    """A result or a parameter, of the diagram or of the template node at `owner`."""

    name: str
    owner: Address = ()


@frozen
class HeldFigure:
    """How much of a substance a node holds after acting."""

    node: Address
    substance: str
    part: Part = WHOLE


@frozen
class CarriedFigure:
    """How much of a substance a flow carries."""

    level: Address
    index: int
    substance: str
    part: Part = WHOLE


@frozen
class OutputsFigure:
    """How much of a substance all the outputs of the diagram, or of a template node, hold together."""

    substance: str
    owner: Address = ()


@frozen
class BookedFigure:
    """A line of the inventory, as far as it is booked at `node` or inside it."""

    flow: str
    compartment: str
    unit: str
    node: Address = ()


@frozen
class ScoreFigure:
    """A category's total or one of its measures, or else what is booked inside `node` adds to the total."""

    category: str
    measure: str = ""
    node: Address = ()


Traceable = NamedFigure | HeldFigure | CarriedFigure | OutputsFigure | BookedFigure | ScoreFigure


@dataclass(frozen=True, eq=False)
class TraceStep:
    """One figure on the way back.

    Attributes:
        title: What the figure is. Two steps with the same title, formula and location are the same.
        value: None where there is no single value, as for a share that differs between fractions.
        formula: The user's expression that gives it, if there is one.
        remark: How it comes about, in words.
        location: Where the canvas shows it. What is inside a template lies under the template's node.
        by_row: The value for each material and fraction, where it has one.
        incomplete: What the material did not give of it.
        sources: What it is worked out from. They are found only when asked for, as recycles have no end.
    """

    title: str
    value: float | str | None
    unit: str = ""
    formula: str = ""
    remark: str = ""
    location: Location = ()
    by_row: ByRow = field(default_factory=dict)
    incomplete: Lacking = ()
    sources: Callable[[], Iterable[TraceStep]] = tuple

    @property
    def identity(self) -> tuple[str, str, Location]:
        return self.title, self.formula, self.location


def lacking_in(steps: Iterable[TraceStep]) -> Lacking:
    return tuple(dict.fromkeys(name for step in steps for name in step.incomplete))
