"""The compiled program: plain data, with names resolved, nodes ordered and templates unfolded.

A Program holds a Module, which holds a CompiledGraph of nodes and flows. Each node holds the primitive
steps that its operator was lowered to. The planner gives the steps their effect.

A built template stores these records by the name of their class and the order of their fields. Keep both
as they are, or give the stored name in `engine.building.packing`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field, replace
from typing import Literal, NamedTuple

from engine.expressions.formula import Formula as Formula
from engine.expressions.tree import Call, Tree
from engine.frozen import lightly_frozen
from engine.impacts.section import Section
from engine.model.answers import Answers
from engine.model.diagram import Address, Parameter, Substance
from engine.model.distributions import Distribution
from engine.model.material import Material
from engine.model.operators import Role
from engine.problems import Place

Label = str | Formula  # a name, or text to look up while running
Amount = float | Formula | Distribution


@lightly_frozen
class Iteration:
    """A loop that counts from `min` to `max`, or goes through the rows of the table `over`."""

    place: Place
    name: str  # by which expressions read the counter or the row
    min: Formula | None = None
    max: Formula | None = None
    over: str = ""  # a table's name


# The primitive steps. An operator lowers to a list of them, which act in turn on the node's stream.


@lightly_frozen
class AddFractions:
    """Adds fractions to the stream, each given as its name and the amounts of its substances.

    With no `material`, they belong to the nearest one that is named upstream, or else to `fallback`.
    """

    fractions: tuple[tuple[Label, tuple[tuple[Label, Amount], ...]], ...]
    material: Label | None
    fallback: str = ""


@lightly_frozen
class AddSample:
    """Adds the fractions of a material file to the stream, under the name `material`."""

    sample: Material
    material: Label
    only: tuple[str, ...] = ()  # the fractions to keep; empty for all
    mass: Formula | None = None  # scales the sample


@lightly_frozen
class Feed:
    """An input's own content, unless the run or an outer diagram supplies another."""

    content: AddFractions | AddSample | None
    material: Label | None
    only: tuple[str, ...] = ()  # the fractions to keep; empty for all
    answers: Answers = field(default_factory=dict)  # about its own content
    is_replaced: bool = False  # a user has put the content in place of the one that the author tested


@lightly_frozen
class NameMaterial:
    """Makes this the material that fractions added downstream belong to."""

    material: Label


@lightly_frozen
class Let:
    """Per fraction: a local value. A `percent` must lie between 0 and 100, and is kept as a share of 1."""

    name: str
    value: Formula
    percent: bool = False


@lightly_frozen
class Set:
    """Per fraction: a substance's new amount."""

    substance: Label
    value: Formula


@lightly_frozen
class Take:
    """Per fraction: removes a percentage of a substance, and calls what it took `name`."""

    substance: Label
    share: Formula
    name: str


@lightly_frozen
class Change:
    """Per fraction: adds to substances. Rounding aside, `scarce` ones may not fall below zero."""

    changes: tuple[tuple[Label, Formula], ...]
    scarce: tuple[str, ...] = ()


@lightly_frozen
class Unknown:
    """A value that a solver seeks, with where it starts and the bounds that it stays within."""

    name: str
    guess: Formula | None
    min: Formula | None
    max: Formula | None


@lightly_frozen
class Solve:
    """Per fraction: finds the unknowns. Each equation's tree is a comparison of its two sides."""

    unknowns: tuple[Unknown, ...]
    equations: tuple[Formula, ...]
    jacobian: tuple[tuple[Formula, ...], ...] | None  # None: use finite differences


@lightly_frozen
class Move:
    """Per fraction: moves a percentage of some fractions (None: all) into another."""

    fractions: tuple[Label, ...] | None
    into: Label
    material: Label | None
    share: Formula


@lightly_frozen
class Select:
    """Flows into this node carry only these materials, fractions or substances."""

    axis: str  # "material", "fraction" or "substance"
    names: tuple[Label, ...]
    place: Place


@lightly_frozen
class Degrade:
    """Per fraction: a percentage of the stream disappears, and the ledger counts it as degraded."""

    share: Formula


@lightly_frozen
class Book:
    """Adds an exchange to the inventory. `flow` is its name there, and no flow of the diagram."""

    flow: Label
    compartment: Label
    unit: Label
    amount: Formula


@lightly_frozen
class Require:
    """Stops the run with `message` unless the condition holds."""

    condition: Formula
    message: str
    each: bool = False  # of every fraction, rather than of the whole stream


@lightly_frozen
class Warn:
    """A plain run warns if `amount` is above 0 in any fraction.

    In the message, {amount} stands for its sum, and {fractions} for the names of those fractions.
    """

    amount: Formula
    message: str


@lightly_frozen
class Need:
    """The run stops and asks if a fraction was never given one of these substances."""

    substances: tuple[Label, ...]
    place: Place


@lightly_frozen
class Keep:
    """Remembers a value at the end of each pass. It comes last in a Repeat, or after a RunComposite."""

    name: str
    value: Formula
    unit: str


@lightly_frozen
class Repeat:
    """Does its steps once for each pass of the iteration."""

    iteration: Iteration
    steps: tuple[Step, ...]


@lightly_frozen
class WholeStream:
    """Does its steps once, on the sum of all fractions. What they add goes to those that held `source`."""

    steps: tuple[Step, ...]
    source: str = ""  # with none, each fraction keeps its share of each substance


@lightly_frozen
class AsFound:
    """Steps that work with whatever the stream happens to hold.

    What they read is not asked of the materials, and an exchange of something that is not there is left out.
    """

    steps: tuple[Let | Require | Warn | Book, ...]


@lightly_frozen
class Outlet:
    """What leaves by one of a node's outlets. Its formulas are per fraction, and its shares are of 1."""

    name: str
    share: Formula | None = None  # of the substances that have none of their own
    shares: tuple[tuple[tuple[str, ...], Formula], ...] = ()
    converted: tuple[str, ...] = ()  # its share of these does not arrive, but has become what is `made`
    made: tuple[tuple[str, Formula], ...] = ()


@lightly_frozen
class Divide:
    """A node's last step: the outlets take their shares of the stream, and `rest` takes what they leave."""

    outlets: tuple[Outlet, ...]
    rest: Outlet
    intake: tuple[tuple[str, Formula], ...] = ()  # such as air, which the ledger counts as entered
    lost: tuple[tuple[str, Formula], ...] = ()  # such as heat, which it counts as degraded
    fractions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # that each property names


@lightly_frozen
class FeedBack:
    """Sends the stream back to an input for another pass, until a condition holds."""

    to: str  # the id of an input
    until: Formula
    max_passes: int


@lightly_frozen
class RunComposite:
    """Passes the node's streams through the graph inside it, once or for each pass of an iteration."""

    graph: CompiledGraph
    iteration: Iteration | None = None
    carry: str = ""  # the output that feeds the next pass
    loss: Formula | None = None


@lightly_frozen
class RunTemplate:
    """Passes the node's streams through another diagram, which has its own parameters and tables."""

    module: Module
    settings: Mapping[str, Formula]  # the template's parameters that this node sets
    borrowed: Mapping[str, str] = field(default_factory=dict)  # its tables that are the diagram's, by name


Step = (
    Feed | AddFractions | AddSample | NameMaterial | Let | Set | Take | Change | Solve | Move | Select
    | Degrade | Book | Require | Need | Keep | Repeat | WholeStream | FeedBack | RunComposite | RunTemplate
    | AsFound | Divide | Warn
)  # fmt: skip


@lightly_frozen
class CompiledFlow:
    """A flow between two nodes, which it names by their ids. A port is "" where there is none."""

    index: int  # among the flows of the graph as it is drawn
    place: Place
    source: str
    source_port: str
    target: str
    target_port: str
    amount: Formula | None
    condition: Formula | None
    residue: bool  # it carries what the source's other flows leave
    iteration: Iteration | None


@lightly_frozen
class CompiledNode:
    """A node: its part in the graph, and the steps that act in turn on its stream."""

    id: str
    place: Place
    role: Role
    steps: tuple[Step, ...]


class Task(NamedTuple):
    """Half of a node's work. First it acts, by doing its steps. Then it routes the stream into its flows."""

    kind: Literal["act", "route"]
    node: str


@lightly_frozen
class Stage:
    """One task, or a recycle's tasks in the order of one pass.

    A recycle has no first task, so it is torn open: some streams are guessed before each pass.
    """

    tasks: tuple[Task, ...]
    torn_flows: tuple[int, ...] = ()  # flows that are needed before the pass has made them
    torn_nodes: tuple[str, ...] = ()  # likewise, nodes that expressions read

    @property
    def is_recycle(self) -> bool:
        return bool(self.torn_flows or self.torn_nodes)


@lightly_frozen
class CompiledGraph:
    """The diagram's graph, or a composite's."""

    nodes: Mapping[str, CompiledNode]
    flows: tuple[CompiledFlow, ...]
    stages: tuple[Stage, ...]  # in the order of their work

    def ids(self, *roles: Role) -> tuple[str, ...]:
        return tuple(name for name, node in self.nodes.items() if node.role in roles)


@lightly_frozen
class DataTable:
    """A cell is a number, text, a Distribution, or None where it was left empty."""

    columns: tuple[str, ...]
    text_columns: tuple[str, ...]
    rows: tuple[tuple[float | str | Distribution | None, ...], ...]
    default: float | str | None  # for a key that is not in the table
    ignore_case: bool = False

    def in_place_of(self, other: DataTable) -> DataTable:
        """As a template reads it in place of `other`: with that key name, and that default if it has none."""
        key = other.columns[0]
        further_texts = (column for column in self.text_columns if column not in other.columns)
        return replace(
            self,
            columns=(key, *self.columns[1:]),
            text_columns=(*other.text_columns, *further_texts),
            default=other.default if self.default is None else self.default,
            ignore_case=self.ignore_case or other.ignore_case,
        )


@lightly_frozen
class Conserved:
    """A balance. What the nodes in `made_at` add to it counts as entering."""

    formula: Formula
    made_at: tuple[Address, ...]


@lightly_frozen
class CompiledSpecification:
    """A parameter to vary between two limits until an equation holds."""

    vary: str  # "node.parameter" for one of a template node
    guess: float
    low: float
    high: float
    unit: str
    equation: Formula

    @property
    def sides(self) -> tuple[Tree, ...]:
        assert isinstance(self.equation.tree, Call)
        return self.equation.tree.arguments


@lightly_frozen
class Module:
    """A whole diagram: the one being run, or a template inside it."""

    name: str
    parameters: Mapping[str, Parameter]  # each after those it depends on
    formulas: Mapping[str, Formula]  # of the parameters that have one
    tables: Mapping[str, DataTable]
    graph: CompiledGraph
    results: Mapping[str, Formula]  # each after those it depends on
    balances: Mapping[str, Conserved] = field(default_factory=dict)
    uncertain: Mapping[str, Distribution] = field(default_factory=dict)  # typed in expressions, by name
    specifications: tuple[CompiledSpecification, ...] = ()


@lightly_frozen
class Program:
    """All that the planner needs of a diagram that has no errors."""

    module: Module
    substances: Mapping[str, Substance]  # the catalogue and every declaration, templates' too
    readings: Mapping[str, Formula]  # the expressions that the diagram's tests compare
    impacts: Section | None = None
