"""One run with all that an export needs to know of it."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING

from engine.analysis.choices import METHODS
from engine.analysis.quantities import Quantity
from engine.frozen import frozen
from engine.impacts.assessment import scores
from engine.model.diagram import ABOUT_KEYS, Diagram
from engine.model.display_units import DisplayUnits
from engine.model.substances import DERIVED
from engine.problems import MatterflowError, Problem
from engine.process import Process
from engine.runtime.run import Run, Setup

if TYPE_CHECKING:
    from engine.analysis.monte_carlo import Uncertainty
    from engine.analysis.statistics import Statistics

KEPT = 10_000  # samples for the report's histograms


@frozen
class RunData:
    """What every export is made from. Raises MatterflowError if the run has an error.

    Attributes:
        process: The diagram, compiled.
        setup: The values and materials that were chosen for this run.
        run: Its results.
        uncertainty: The Monte Carlo results of the same setup, if it was sampled.
    """

    process: Process
    setup: Setup
    run: Run
    uncertainty: Uncertainty | None = None

    def __post_init__(self) -> None:
        if not self.run.ok:
            raise MatterflowError(*self.run.problems)

    @property
    def diagram(self) -> Diagram:
        return self.process.diagram

    @property
    def name(self) -> str:
        return self.diagram.name or "Untitled"

    @property
    def problems(self) -> tuple[Problem, ...]:
        sampled = self.uncertainty.problems if self.uncertainty else ()
        return tuple(dict.fromkeys([*self.run.problems, *sampled]))

    def unit(self, substance: str) -> str:
        known = None if substance in DERIVED else self.run.substances.get(substance)
        return known.unit if known else "kg"

    @property
    def display(self) -> DisplayUnits:
        return DisplayUnits(self.diagram.display, self.run.substances)

    def in_order(self, substances: Container[str]) -> list[str]:
        """The derived ones, such as Mass, first, and then the others as the run lists them."""
        return [name for name in (*DERIVED, *self.run.substances) if name in substances]

    def plain(self, quantity: Quantity) -> tuple[float, str]:
        """The plain run's value of a sampled quantity, and its unit."""
        kind, name = quantity[:2]
        if kind == "impacts":
            return scores(self.run)[name]
        if kind == "results":
            return self.run.results[name], self.diagram.results[name].unit
        _, _, substance = quantity
        return self.run.outputs[name][substance], self.unit(substance)

    def spread_of(self, name: str) -> list[Statistics | None]:
        """Of a kept value in each of its passes. None where it was not sampled."""
        kept = self.run.kept[name]
        spread = self.uncertainty.by_pass.get(name) if self.uncertainty else None
        return spread.along(kept) if spread else [None] * len(kept.passes)

    def circumstances(self) -> Iterator[tuple[str, str]]:
        """What someone needs, beside the diagram, to get the same numbers."""
        from importlib.metadata import version  # slow to import

        for name, material in self.setup.materials.items():
            yield f"Material of {name}" if name else "Material", material.name
        if self.setup.only:
            yield "Only the fractions", ", ".join(self.setup.only)
        if self.setup.parameters:
            settings = [f"{name} = {value}" for name, value in self.setup.parameters.items()]
            yield "Set for this run", ", ".join(settings)
        if per := self.run.functional_unit:
            mark = f", incomplete without {', '.join(per.incomplete)}" if per.incomplete else ""
            yield "Functional unit", f"{per} (the run delivers {per.amount:.6g} {per.unit}{mark})"
        if method := self.diagram.impacts.get("method"):
            yield "Impact method", method
        if drawn := self.uncertainty:
            failed = f", {drawn.failed:,} failed" if drawn.failed else ""
            how = f"{drawn.samples:,} samples{failed}, {METHODS[drawn.sampling]}"
            yield "Monte Carlo", f"{how}, seed {drawn.seed}"
        yield "Calculated with", f"Matterflow {version('matterflow')}"


def about(diagram: Diagram) -> dict[str, list[str]]:
    """The [about] section, with each entry as a list of texts."""
    entries = {"description": diagram.description, **diagram.about}
    texts = {}
    for key in ABOUT_KEYS:
        if entry := entries.get(key):
            items = entry if isinstance(entry, list | tuple) else [entry]
            texts[key] = [str(item) for item in items]
    return texts
