"""The state that one planning shares, and where in the program it stands."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from engine.frozen import frozen
from engine.kernel.graph import Value
from engine.kernel.operations import Bounds
from engine.model.addresses import node_location
from engine.model.answers import Answers
from engine.model.derivation import Derivation
from engine.model.diagram import Address, Substance
from engine.model.material import Material
from engine.planner.demands import Demands
from engine.planner.gaps import OWN_ROW, Lack, carbon_in, joined, sources
from engine.planner.record import Check, Record
from engine.planner.streams import Streams
from engine.problems import TOP, Location, Place, Problem
from engine.program import Formula, Module

if TYPE_CHECKING:
    from engine.planner.reuse import NodePlans

FIRST_PASSES = 8  # planned for a loop whose length differs between samples; doubled when it falls short


Row = tuple[str, str]  # material, fraction
_AXES = ("material", "fraction")


class Lookup(NamedTuple):
    """A column of a table, read by a key."""

    cells: Value
    missing: Value  # where the table has no such cell and no default


class Solved(NamedTuple):
    """The value that a specification gives its parameter."""

    value: Value
    active: Value  # the samples in which its diagram runs
    other: Value | None  # in a plain run, another value that meets the target too, or NaN


class OutOfRows(Exception):
    """More fractions turned up than there is room for."""

    def __init__(self, needed: int) -> None:
        self.needed = needed  # rows, at the least


class NeedsValues(Exception):
    """A loop's length depends on the parameters, so a plain run is planned for their values."""


class Observation(NamedTuple):
    """An expression to read after the run. Its substances are what `flows`, by level and index, carry."""

    formula: Formula
    flows: tuple[tuple[Address, int], ...] = ()


@frozen
class PlanRequest:
    """What to plan for.

    Attributes:
        substances: Every substance that the run may meet, with its unit.
        fixed: The variables and parameters that are given a value.
        varying: Those that are left as the plan's inputs, and the range of each.
        materials: By input node, the material that replaces its own.
        only: By input node, the fractions to keep.
        plain: Whether this is one run with every detail, rather than many samples.
        effort: By loop, how many earlier plans fell short there. See `Check.site`.
        answers: What the user has said about figures that a material does not give.
        demands: The substances that the program asks of its materials.
        analysed: The substances that any of the run's materials gives.
        observations: What an analysis reads besides the results.
    """

    substances: Mapping[str, Substance]
    fixed: Mapping[str, float | str]
    varying: Mapping[str, Bounds]
    materials: Mapping[str, Material]
    only: Mapping[str, tuple[str, ...]]
    plain: bool
    effort: Mapping[Hashable, int] = field(default_factory=dict)
    answers: Answers = field(default_factory=dict)
    demands: Demands = field(default_factory=Demands)
    analysed: frozenset[str] = frozenset()
    observations: tuple[Observation, ...] = ()


@frozen
class IncompleteFraction:
    """A fraction that lacks something, and the node by which it enters."""

    node: str
    place: Place
    fraction: str
    derivation: Derivation


class Planning:
    """What all parts of one plan share. Unlike a Record, it keeps what trial passes add to it.

    A template node is planned with one of its own. What it needs to know of the rest must therefore be among
    its `Circumstances` in reuse.py, and what it notes must be taken over by `absorb`.

    Attributes:
        graph: Makes the values.
        streams: The arithmetic of streams.
        rows: The row of the arrays that each material and fraction has.
        inputs: The placeholder of each variable that differs between samples.
        sought: The value of each parameter that a specification varies, while its diagram is planned.
        texts: Every text in use. A value stands for a text by its position here.
        selections: The names that each distributor picks, to warn of any that never occurs.
        node_plans: Remembers the plans of template nodes.
        can_fix_values: Whether NeedsValues would lead to a plan for the very values of the run.
        has_gaps: Whether any fraction lacks something.
        undivided_rows: Those of such fractions whose total carbon is known.
    """

    def __init__(
        self, request: PlanRequest, rows: Sequence[Row], streams: Streams, node_plans: NodePlans | None = None
    ) -> None:
        self.request = request
        self.graph = streams.graph
        self.streams = streams
        self.node_plans = node_plans
        self.rows = {row: index for index, row in enumerate(rows)}
        self.inputs = {name: self.graph.variable(name, bounds) for name, bounds in request.varying.items()}
        self.can_fix_values = request.plain and bool(self.inputs)
        self.sought: dict[str, Value] = {}
        self.texts: list[str] = []
        self.open_ended: set[Hashable] = set()  # loops whose length the plan does not know
        self.selections: dict[tuple[Place, str], list[str]] = {}
        self.occurring: set[tuple[str, str]] = set()  # (axis, name), also where nothing came of it
        self.notes: list[Problem] = []  # from reading the materials in use
        self.sources: dict[int, IncompleteFraction] = {}  # by row; empty if nothing is unknown
        self.has_gaps = False
        self.undivided_rows = 0
        self.has_new_material = bool(request.materials)  # rather than the author's own
        self.spared: Lack = {}  # what given() found missing, so that the diagram did without it
        self.used_answers: set[str] = set()
        self.result_lacks: dict[tuple[str, ...], Lack] = {}  # by address and name, as last worked out
        self.given: dict[str, dict[int, Value]] = {}  # the cells that entered, by substance and row
        self.transformed: dict[tuple[Place, str], bool] = {}  # whether a transformer met its substance
        self.apart: dict[Place, Problem | None] = {}  # by node, the warning that its reactants never meet
        self.lookups: dict[Hashable, Lookup] = {}
        self.cells: dict[Hashable, Value | None] = {}  # of tables, as far as they have been read
        self.row_indices: dict[int, dict[float, int]] = {}  # of each table, by key
        self._codes: dict[str, int] = {}
        self._labels: dict[tuple[int, int], Value] = {}

    def absorb(self, inner: Planning) -> None:
        """Takes over what a template node has noted, which started with these rows and texts."""
        self.rows.update(inner.rows)
        for text in inner.texts[len(self.texts) :]:
            self.code(text)
        self.open_ended |= inner.open_ended
        self.selections.update(inner.selections)
        self.occurring |= inner.occurring
        self.notes += inner.notes
        for row, source in inner.sources.items():
            self.note_incomplete(row, source)
        self.has_new_material |= inner.has_new_material
        self.spared = joined(self.spared, inner.spared)
        self.used_answers |= inner.used_answers
        self.result_lacks.update(inner.result_lacks)
        for substance, cells in inner.given.items():
            self.given.setdefault(substance, {}).update(cells)
        self.transformed.update(inner.transformed)
        for place, problem in inner.apart.items():
            if problem is None or place not in self.apart:
                self.apart[place] = problem

    def note_incomplete(self, row: int, source: IncompleteFraction) -> None:
        self.sources[row] = source
        self.has_gaps = True
        self.undivided_rows &= ~(1 << row)
        if "C" in source.derivation.known:
            self.undivided_rows |= 1 << row

    def row(self, material: str, fraction: str) -> int:
        index = self.rows.setdefault((material, fraction), len(self.rows))
        if index >= self.graph.row_count:
            raise OutOfRows(len(self.rows))
        return index

    def selected(self, frame: Frame, place: Place, axis: str, names: Iterable[str]) -> int:
        """The rows that these names pick. The names are noted, to warn of any that never occurs."""
        wanted = list(names)
        if not frame.instance.node:  # a template is written for many feeds
            self.selections[place, axis] = wanted
        self.graph.spend(len(self.rows) // 20)
        chosen = set(wanted)
        position = 1 if axis == "fraction" else 0  # in a Row
        return sum(1 << index for row, index in self.rows.items() if row[position] in chosen)

    def code(self, text: str) -> float:
        """Text is planned as a number. The compiler has made sure that the two never meet."""
        if text not in self._codes:
            self._codes[text] = len(self.texts)
            self.texts.append(text)
        return self._codes[text]

    def literal(self, value: float | str) -> Value:
        return self.graph.number(self.code(value) if isinstance(value, str) else value)

    def row_labels(self, axis: str) -> Value:
        """The name of each row's material or fraction, as a code."""
        position = _AXES.index(axis)
        key = (position, len(self.rows))
        if key not in self._labels:
            codes = [self.code(row[position]) for row in self.rows] or [self.code("")]
            spare_rows = self.graph.row_count - len(codes)
            codes += codes[:1] * spare_rows
            self._labels[key] = self.graph.constant(np.array(codes, float)[:, None])
        return self._labels[key]

    def undivided_carbon(self, lack: Lack) -> Lack:
        """The part of a lack that concerns carbon whose amount is known, but not its kind."""
        if not lack:
            return lack
        rows = self.undivided_rows
        lacking = sources(carbon_in(lack))
        return {(name, OWN_ROW): own & rows for name, own in lacking.items() if own & rows}

    def is_true_zero(self, substance: str, rows: int) -> bool:
        """Whether these rows entered with a 0 for the substance, and none of them with more."""
        cells = {cell for row, cell in self.given.get(substance, {}).items() if rows >> row & 1}
        return cells == {self.graph.zero}

    def is_given(self, name: str) -> bool:
        return name in self.inputs or name in self.request.fixed or name in self.sought

    def variable(self, name: str, nominal: float | str) -> Value:
        if name in self.sought:
            return self.sought[name]
        return self.inputs.get(name) or self.literal(self.request.fixed.get(name, nominal))

    def passes_planned(self, site: Hashable) -> int:
        """For a loop whose length differs between samples."""
        return FIRST_PASSES << self.request.effort.get(site, 0)

    def may_pass(self, site: Hashable, number: int, gate: Value, record: Record, place: Place) -> bool:
        """Whether to plan one more pass of a loop. If not, the plan will notice any sample that needs it."""
        if gate is self.graph.no:
            return False
        self.graph.spend(25)
        if gate.constant is None:
            if self.can_fix_values:
                raise NeedsValues
            self.open_ended.add(site)
        if site in self.open_ended and number >= self.passes_planned(site):
            record.checks.append(Check(gate, place, "", site=site))
            return False
        return True


@frozen
class Instance:
    """A module with its parameters' values: the diagram itself, or one template node."""

    module: Module
    address: Address = ()
    node: Place | None = None  # the template node in the outermost diagram, with the whole way in as text
    parameters: dict[str, Value] = field(default_factory=dict)
    lacks: dict[str, Lack] = field(default_factory=dict)  # of parameters that were set from a stream
    borrowed: dict[str, tuple[Address, str]] = field(default_factory=dict)  # tables of a diagram around it

    def home_of(self, table: str) -> tuple[Address, str]:
        """The diagram that a table belongs to and its name there, by which a run knows its cells."""
        return self.borrowed.get(table, (self.address, table))

    solved: dict[str, Solved] = field(default_factory=dict)  # by its specifications, by variable name

    @cached_property
    def location(self) -> Location:
        return node_location(self.address)

    def place(self, place: Place) -> Place:
        return place if self.node is None else Place(self.node.path, f"{self.node.text}.{place.text}")


@frozen
class TableRow:
    table: str
    index: int | Value  # a value in the passes of a long loop


@dataclass(slots=True)  # not frozen, which would triple the time to make one
class Frame:
    """Where in the program the planner stands, like a frame on a call stack. It is never changed.

    Attributes:
        planning: What the whole plan shares.
        instance: The diagram or template whose parameters and tables are in scope.
        record: Where to note what is planned.
        address: The composite or template node whose graph this is. It is empty for the diagram itself.
        sources: The samples in which inputs and generators deliver.
        locals: The variables of the iterations around this place.
        doubt: What was never given, but decided whether or how often this graph runs.
    """

    planning: Planning
    instance: Instance
    record: Record
    address: Address
    sources: Value
    locals: Mapping[str, Value | TableRow] = field(default_factory=dict)
    doubt: Lack = field(default_factory=dict)

    def for_pass(self, locals: Mapping[str, Value | TableRow] | None = None) -> Frame:
        """A frame with a record of its own, which the caller may absorb or throw away."""
        return replace(self, record=Record(self.record), locals={**self.locals, **(locals or {})})

    def check(self, check: Check) -> None:
        if check.test is not self.planning.graph.no:
            if self.instance.node:
                check = replace(check, place=self.instance.place(check.place), span=None)
            self.record.checks.append(check)

    def ask(self, lack: Lack, active: Value) -> None:
        """Stops the active samples with a question, if anything is lacking."""
        if lack:
            self.check(Check(active, TOP, "", lack=lack))


def variable_name(address: Address, name: str) -> str:
    return ".".join((*address, name))


def cell_name(address: Address, table: str, key: object, column: str) -> str:
    row = f"{key:g}" if isinstance(key, float) else key
    return variable_name(address, f"{table}[{row}].{column}")


def draw_name(node: Address, cell: str) -> str:
    return f"{'.'.join(node)}[{cell}]"
