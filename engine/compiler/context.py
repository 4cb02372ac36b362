"""What the compiler knows and gathers while it works through one diagram."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from engine.frozen import lightly_frozen
from engine.impacts.section import Section
from engine.kernel.budget import Budget
from engine.model.compounds import advice_on
from engine.model.diagram import Address, Graph, Raw, Substance
from engine.model.distributions import Distribution
from engine.model.material import Material
from engine.model.operators import Operators, Role
from engine.model.resources import Source
from engine.model.schema import KEYS, ValueType
from engine.problems import Location, MatterflowError, Place, Problem, Span, error, suggestion, warning
from engine.program import CompiledGraph, DataTable, Formula, Program

if TYPE_CHECKING:
    from engine.compiler.scope import Scope


@lightly_frozen
class Use:
    """One mention of a name. `span` is None where the whole text, or a key, is the name."""

    path: Location
    span: Span | None
    kind: str  # parameter, result, table, column, substance or node
    target: tuple[str, ...]


@lightly_frozen
class Ports:
    """The ids of the inputs and outputs inside a composite or a template."""

    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()


@dataclass
class Compilation:
    """The compiler's working state for one diagram, and afterwards its result.

    `program` is None if there is an error. The rest is filled in as far as the diagram allows, so that the
    editor can complete and rename names in a diagram that does not run yet.
    """

    source: Source
    operators: Operators
    budget: Budget  # of expression text, shared with the templates inside

    # The result.
    program: Program | None = None
    graph: CompiledGraph | None = None  # None only if the diagram is too large to compile
    problems: list[Problem] = field(default_factory=list)
    tables: dict[str, DataTable] = field(default_factory=dict)
    impacts: Section | None = None
    readings: dict[str, Formula] = field(default_factory=dict)  # the expressions that the tests compare
    derivatives: dict[str, str] = field(default_factory=dict)  # of solvers' equations, for a built template
    # The distributions typed in expressions, by name, and the name of each by where and how it is written.
    uncertain: dict[str, Distribution] = field(default_factory=dict)
    uncertain_names: dict[tuple[Location, Span, str], str] = field(default_factory=dict)

    # What the diagram can name.
    substances: dict[str, Substance] = field(default_factory=dict)  # built in, declared or in a sample
    declared: dict[str, Substance] = field(default_factory=dict)  # here or in a template inside
    ports: dict[Address, Ports] = field(default_factory=dict)  # of each composite and template node
    text_names: set[str] = field(default_factory=set)  # parameters that hold text

    # The files that it names, as they were read.
    inner: dict[Address, Compilation] = field(default_factory=dict)  # of each template node
    templates_by_name: dict[str, Compilation] = field(default_factory=dict)
    samples: dict[str, Material] = field(default_factory=dict)
    methods: dict[str, list[list[str]]] = field(default_factory=dict)  # the cells of factor tables

    # For the editor and the checks: each mention of a name, and each expression with what it can see.
    uses: list[Use] = field(default_factory=list)
    scopes: dict[Location, Scope] = field(default_factory=dict)
    formulas: dict[Location, Formula] = field(default_factory=dict)

    # For ordering the nodes: which of them the expressions read.
    reads: list[tuple[Address, str]] = field(default_factory=list)  # a graph's address, and a node in it
    result_reads: dict[str, set[str]] = field(default_factory=dict)  # by result

    # For the limits.
    size: int = 0  # nodes, with templates unfolded
    text_length: int = 0  # of its own expressions, as the budget counts it
    depth: int = 0  # levels of composites and templates

    @property
    def templates(self) -> dict[Address, Source]:
        return {address: inner.source for address, inner in self.inner.items()}

    def error(self, place: Place, message: str, span: Span | None = None) -> None:
        self.problems.append(error(place, message, span))

    def warn(self, place: Place, message: str, span: Span | None = None) -> None:
        self.problems.append(warning(place, message, span))

    @property
    def is_swamped(self) -> bool:
        """Nobody reads the thousandth suggestion, and each costs a search."""
        return len(self.problems) > 200

    def suggest(self, name: str, known: Iterable[str]) -> str:
        if self.is_swamped:
            return ""
        names = list(known)
        return advice_on(name, names) if "Water" in names else suggestion(name, names)

    def use(self, place: Place, kind: str, *target: str, span: Span | None = None) -> None:
        self.uses.append(Use(place.path, span, kind, target))

    def role(self, op: str) -> Role | None:
        return self.operators[op].role if op in self.operators else None

    def ids(self, graph: Graph, *roles: Role) -> tuple[str, ...]:
        return tuple(name for name, node in graph.nodes.items() if self.role(node.op) in roles)

    def fits(self, value: Any, value_type: ValueType, place: Place) -> bool:
        """Whether the value is of this type. If it is not, that is reported."""
        if value_type.fits(value):
            return True
        has_decimal_comma = isinstance(value, str) and "," in value and value.replace(",", "").isdigit()
        advice = " Write a decimal point." if has_decimal_comma else ""
        self.error(place, f"This must be {value_type.wording}.{advice}")
        return False

    def keys(self, given: Raw, types: Mapping[str, ValueType], place: Place, *others: str) -> dict[str, Any]:
        """The keys that are known and hold the right type. The rest are reported.

        `others` are further keys that may be suggested for a misspelt one.
        """
        if all(key in types and types[key].fits(value) for key, value in given.items()):
            return dict(given)
        for key in given:
            if key not in types:
                advice = self.suggest(key, [*types, *others]) or f" Its keys are: {', '.join(types)}."
                self.error(place / key, f"There is no key '{key}' here.{advice}")
        return {
            key: value
            for key, value in given.items()
            if key in types and self.fits(value, types[key], place / key)
        }

    def report_at(self, place: Place, fault: MatterflowError) -> None:
        """Reports the problems of another file at the place that names it."""
        for problem in fault.problems:
            self.problems.append(replace(problem, place=place, message=str(problem), span=None))

    def extra(self, record: Any, place: Place, *others: str) -> None:
        """Reports what the reader had to set aside."""
        if record.extra:
            self.keys(record.extra, KEYS[type(record)], place, *others)
